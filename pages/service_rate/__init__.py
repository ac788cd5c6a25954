"""When should the server speed up?"""
