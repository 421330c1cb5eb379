"""Stage 1: complete the minima at the grid points, and thread them into branches."""
