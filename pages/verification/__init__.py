"""The papers' printed numbers, recomputed."""
