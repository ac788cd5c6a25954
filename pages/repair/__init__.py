"""Which repairer should take the next broken machine?"""
