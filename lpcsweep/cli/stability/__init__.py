"""`lpcsweep stability`."""
