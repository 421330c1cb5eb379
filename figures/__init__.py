"""Scripts that compose the figures of the paper and check its values; see figures.mk."""
