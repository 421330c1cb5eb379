"""Find what an HDF5 file holds. Links within the file are followed, and none to another file."""

from collections import deque
from collections.abc import Iterator
from typing import Any

import h5py

_MOST_LINKS = 64  # on one path; more are a circle


def members(file: h5py.File) -> dict[str, Any]:
    """Each group and dataset once, by its path, and the links to other files."""
    found: dict[str, Any] = {}
    file.visititems(found.__setitem__)
    groups = {"": file} | {
        f"{n}/": item for n, item in found.items() if isinstance(item, h5py.Group)
    }
    for path, group in groups.items():
        for name in group:
            if isinstance(link := group.get(name, getlink=True), h5py.ExternalLink):
                found[path + name] = link
    return found


def children(group: h5py.Group) -> Iterator[tuple[str, Any]]:
    """What lies in a group itself, and not behind a link."""
    for name in group:
        if isinstance(group.get(name, getlink=True), h5py.HardLink):
            yield name, group[name]


def find(group: h5py.Group, path: str) -> Any:
    """What a path leads to within the file, or None."""
    item: Any = group.file if path.startswith("/") else group
    steps, followed = deque(path.split("/")), 0
    while steps:
        if (step := steps.popleft()) in ("", "."):
            continue
        link = item.get(step, getlink=True) if isinstance(item, h5py.Group) else None
        if isinstance(link, h5py.HardLink):
            item = item[step]
        elif isinstance(link, h5py.SoftLink) and (followed := followed + 1) <= _MOST_LINKS:
            steps.extendleft(reversed(link.path.split("/")))
            item = item.file if link.path.startswith("/") else item
        else:
            return None
    return item


def real_name(file: h5py.File, found: dict[str, Any], select: str) -> str:
    """The path among the members of what is selected, perhaps with a position, through links."""
    stack, colon, position = select.rpartition(":")
    for path, rest in (select, ""), (stack, colon + position):
        if path and (item := find(file, path)) is not None:
            return next((name + rest for name, known in found.items() if item == known), select)
    return select
