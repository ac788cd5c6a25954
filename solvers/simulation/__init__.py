"""One event simulator for every model, which describes its system as a `facility.Facility`.

It takes a policy from the solvers and nothing else, so it is an independent check on them. It also
answers what they cannot: service times that are not exponential, and many classes of customers.
"""
