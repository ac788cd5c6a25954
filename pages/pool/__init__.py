"""What `/retrial` and `/repair` share: they are two corners of one pool of unequal servers."""
