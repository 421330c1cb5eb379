"""What a results file records about the run that made it."""

import platform
import shlex
import sys
from datetime import UTC, datetime
from importlib import metadata

import h5py
import numpy as np

from lpcsweep.search import metropolis
from lpcsweep.version import __version__


def provenance() -> dict[str, str]:
    """Versions, kernel path, platform, time and command line."""
    return {
        "version": __version__,
        "created": datetime.now(UTC).isoformat(timespec="seconds"),
        "command": shlex.join(sys.orig_argv),
        "platform": f"{platform.system()} {platform.release()} {platform.machine()}",
        "kernel_path": metropolis.path(),
        "python_version": platform.python_version(),
        "numpy_version": np.__version__,
        "scipy_version": metadata.version("scipy"),
        "h5py_version": h5py.__version__,
        "hdf5_version": h5py.version.hdf5_version,
    }
