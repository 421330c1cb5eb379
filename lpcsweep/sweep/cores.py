"""How many cores this process has been given."""

import os
from collections.abc import Iterator
from pathlib import Path


def allowed_cores(root: Path = Path("/")) -> int:
    """The least of the CPU affinity, the cgroup quotas and Slurm's request."""
    return max(1, min([_affinity(), *_cgroup_quotas(root), *_slurm_request()]))


def _affinity() -> int:
    if hasattr(os, "sched_getaffinity"):
        return len(os.sched_getaffinity(0))
    return os.cpu_count() or 1


def _slurm_request() -> list[int]:
    # The first is set only if the job asked for --cpus-per-task.
    for name in ("SLURM_CPUS_PER_TASK", "SLURM_CPUS_ON_NODE"):
        if os.environ.get(name, "").isdecimal():
            return [int(os.environ[name])]
    return []


def _cgroup_quotas(root: Path) -> Iterator[int]:
    """In whole cores, for our cgroup and each above it, in both versions of the interface."""
    for line in _text(root / "proc/self/cgroup").splitlines():
        _, controllers, group = line.split(":", 2)
        if controllers and "cpu" not in controllers.split(","):
            continue
        mount = root / "sys/fs/cgroup" / ("cpu" if controllers else "")
        names = ("cpu.cfs_quota_us", "cpu.cfs_period_us") if controllers else ("cpu.max",)
        own = Path(group.lstrip("/"))
        for folder in (own, *own.parents):
            words = " ".join(_text(mount / folder / name) for name in names).split()
            if len(words) == 2 and words[0].isdecimal():  # no quota reads "max" or "-1"
                yield int(words[0]) // int(words[1])


def _text(path: Path) -> str:
    try:
        return path.read_text()
    except OSError:
        return ""
