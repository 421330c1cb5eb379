"""Results to figures: the only user of matplotlib. Solves nothing."""
