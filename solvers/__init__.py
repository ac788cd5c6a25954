"""The mathematics: one engine for controlled Markov chains, and the five models built on it."""
