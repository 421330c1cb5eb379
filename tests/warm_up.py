"""Loaded once by the server that forks `lpcsweep sweep`, so that no run has to import anything."""

import gc
import io
import tempfile
from contextlib import redirect_stderr, redirect_stdout
from pathlib import Path

from lpcsweep.cli.app import run

with tempfile.TemporaryDirectory() as folder:
    config = Path(folder, "grid.yaml")
    config.write_text("N: 2\nc: 0.5\nT: 1\n")
    with redirect_stdout(io.StringIO()), redirect_stderr(io.StringIO()):
        run(["sweep", str(config), "-o", f"{folder}/grid.h5", "--workers", "1"])
gc.freeze()
