"""`lpcsweep diagram`."""
