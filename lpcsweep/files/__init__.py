"""Configs, matrix files and results files: the only users of YAML and h5py."""
