"""Stage 2: detect, locate and classify what lies between two solved places."""
