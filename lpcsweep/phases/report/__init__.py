"""Stage 4: check and measure what was found, and arrange it as a sheet."""
