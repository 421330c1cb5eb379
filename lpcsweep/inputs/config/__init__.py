"""A sweep's config, from YAML or from Python values."""
