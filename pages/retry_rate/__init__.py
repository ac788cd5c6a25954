"""How fast should clients retry?"""
