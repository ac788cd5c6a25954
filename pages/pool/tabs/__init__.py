"""The tabs that only the pool pages have."""
