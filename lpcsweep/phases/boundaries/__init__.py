"""Stage 3: link the transitions of a plane into curves, regions and special points."""
