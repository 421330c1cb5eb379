"""`lpcsweep anneal`."""
