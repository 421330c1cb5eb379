"""A plane in blocks, each of which is searched and traced by itself, and then stitched."""
