"""Numbers in words, and escaped HTML. Every other folder speaks through these."""
