"""What a log says about its queue: arrivals, service times, patience and the servers' speeds.

All times are in seconds. `fit.of` gives everything.
"""
