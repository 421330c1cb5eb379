"""One point: direct solutions, restarts and moves, the stopping rule, distinct minima."""
