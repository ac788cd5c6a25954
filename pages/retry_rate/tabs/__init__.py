"""The tabs that only the retry-rate page has."""
