"""The sweeps that several benchmarks share, by name."""

import json
from pathlib import Path

ROOT = Path(__file__).parents[1]
FILES = {"diagram-5": "figure03", "diagram-10": "phases-n10", "dale": "dale"}
PLANES = {"plane-6": "strong6", "plane-8": "strong8"}


def text_of(name: str) -> str:
    """Its config."""
    if name in FILES:
        return (ROOT / "configs" / f"{FILES[name]}.yaml").read_text()
    if name not in PLANES:
        raise SystemExit(f"there is no sweep {name}; choose from {', '.join(FILES | PLANES)}")
    matrices = json.loads((ROOT / "tests/data/heterogeneous.json").read_text())["matrices"]
    return (
        f"correlation: {matrices[PLANES[name]]}\n"
        "c: {start: 0.1, stop: 1, num: 10}\n"
        "T: {start: 0.02, stop: 2, num: 30, spacing: log}\n"
    )
