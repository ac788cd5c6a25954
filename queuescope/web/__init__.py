"""The server: the Dash shell, the one callback, the JSON routes and security."""
