"""One point: anneals, the polish and distinct minima."""
