"""What users bring: configs, and one reader for each format."""
