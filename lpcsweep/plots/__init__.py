"""Results to figures: the only user of matplotlib. Nothing here solves."""

import logging
import os
import sys
from contextlib import suppress

# With a read-only home, matplotlib moves its cache to a temporary folder and works as usual.
# Its warning about that would only clutter every batch log.
logging.getLogger("matplotlib").addFilter(
    lambda record: record.funcName != "_get_config_or_cache_dir"
)

# Matplotlib will not load if MPLBACKEND names a backend that is not installed, as Jupyter's may
# not be in a program started from a notebook. Our figures need none; the user's own pyplot may.
if "matplotlib" not in sys.modules and (_backend := os.environ.pop("MPLBACKEND", None)):
    try:
        import matplotlib
    finally:
        os.environ["MPLBACKEND"] = _backend
    with suppress(ValueError):
        matplotlib.rcParams["backend"] = _backend
