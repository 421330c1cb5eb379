"""The physics, in plain NumPy."""
