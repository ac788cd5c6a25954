"""A second solver, for checking the first: it lists every state and shares no code with `solvers`."""
