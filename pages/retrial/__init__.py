"""When is a slow server worth using?"""
