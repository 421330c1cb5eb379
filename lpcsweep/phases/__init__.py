"""Many points: branches, transitions, phase names and boundaries."""
