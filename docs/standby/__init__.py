"""A whole model, as an example for `docs/architecture.md`. The app does not serve it."""
