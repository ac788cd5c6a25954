"""Getting results: the cache, long jobs, grids of settings, target search and simulation runs."""
