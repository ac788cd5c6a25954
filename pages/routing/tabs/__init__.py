"""The tabs that only the routing page has."""
