"""`lpcsweep sweep`."""
