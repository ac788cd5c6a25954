"""/data: what a log says, and the way from it to the other pages."""
