"""From a state and its results to controls, charts, the regions of a page, and CSV."""
