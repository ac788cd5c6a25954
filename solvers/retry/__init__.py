"""How fast to retry (Avrachenkov, Morozov and Nekrasova).

One server has no waiting room. Each class of customers has an orbit, which retries at a constant
rate whenever it is not empty. A class pays for its failed retrials and for the size of its orbit.
"""
