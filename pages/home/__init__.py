"""The home page, and the page for a wrong address."""
