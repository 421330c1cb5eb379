"""The folder of finished work beside a sweep's output."""

import logging
import stat
import time
from collections import defaultdict
from collections.abc import Iterable, Mapping
from contextlib import suppress
from pathlib import Path

from lpcsweep.disk import followed, remove_abandoned
from lpcsweep.errors import InputError
from lpcsweep.sweep import pieces
from lpcsweep.work import Arrays

SEARCH = "search"
ANALYSIS = "analysis"

_PACKED_BYTES = 16_000_000  # of arrays in a merged piece: few files, yet cheap to hold in memory
# Seconds. Quicker pieces are left for the system to write out: a sync costs as much as a small
# task, and if the machine itself fails, the checksum shows which pieces to repeat.
_SYNC_GAP = 1.0
_FEW_PIECES = 3  # not worth merging

log = logging.getLogger(__name__)


def pieces_folder(output: Path) -> Path:
    """Beside the file itself, since a link to it is often there to spare a quota."""
    file = followed(output)
    return file.with_name(f"{file.name}.pieces")


def make_folder(output: Path) -> None:
    """The pieces hold the same results as the output, so they are hidden from the same people."""
    folder = pieces_folder(output)
    shown = output.stat().st_mode if output.exists() else 0o777
    group = stat.S_IRWXG if shown & stat.S_IRGRP else 0
    others = stat.S_IRWXO if shown & stat.S_IROTH else 0
    try:
        folder.mkdir(stat.S_IRWXU | group | others, exist_ok=True)
    except OSError as error:
        raise InputError(f"cannot make the folder {folder}: {error.strerror}") from error


def remove_leftovers(output: Path) -> None:
    """Remove the temporary files of killed runs."""
    file = followed(output)
    remove_abandoned(file.parent, file.name)
    remove_abandoned(pieces_folder(output))


class Archive:
    """The pieces of one kind. Other runs may add or remove pieces at any time."""

    def __init__(self, output: Path, kind: str, *, read_only: bool = False) -> None:
        self._folder = pieces_folder(output)
        self._kind = kind
        self._read_only = read_only
        self._synced = time.monotonic()
        self._contents: dict[Path, list[str]] = {}
        self._places: dict[str, Path] = {}
        for path in pieces.list_pieces(self._folder, kind):
            try:
                self._index(path, pieces.read_keys(path))
            except (OSError, pieces.DamagedPiece) as error:
                self._reject(path, error)

    def __contains__(self, key: str) -> bool:
        return key in self._places

    def __len__(self) -> int:
        return len(self._places)

    def load(self, keys: Iterable[str]) -> dict[str, Arrays]:
        """The records of those keys that are stored and intact."""
        wanted: dict[Path, set[str]] = defaultdict(set)
        for key in keys:
            if key in self._places:
                wanted[self._places[key]].add(key)
        records: dict[str, Arrays] = {}
        for path, subset in wanted.items():
            try:
                records |= pieces.read_records(path, subset)
            except (OSError, pieces.DamagedPiece) as error:
                self._reject(path, error)
        return records

    def save(self, records: Mapping[str, Arrays], *, sync: bool = False) -> Path:
        sync = sync or time.monotonic() - self._synced >= _SYNC_GAP
        path = pieces.write_piece(self._folder, self._kind, records, sync=sync)
        if sync:
            self._synced = time.monotonic()
        self._index(path, list(records))
        return path

    def pack(self, records: Mapping[str, Arrays], *, drop_others: bool) -> None:
        """Merge the pieces that hold these records into a few. Other work stays unless dropped."""
        spent = [
            path
            for path, keys in self._contents.items()
            if drop_others or all(key in records for key in keys)
        ]
        wanted = all(key in records for path in spent for key in self._contents[path])
        if len(spent) <= _FEW_PIECES and wanted and all(key in self for key in records):
            return
        packed = {self.save(part, sync=True) for part in _parts(records)}
        _remove(path for path in spent if path not in packed)

    def clear(self) -> None:
        _remove(self._contents)

    def _index(self, path: Path, keys: list[str]) -> None:
        self._contents[path] = keys
        self._places.update(dict.fromkeys(keys, path))

    def _reject(self, path: Path, error: Exception) -> None:
        if isinstance(error, FileNotFoundError):
            return  # another run has finished and merged it
        reason = error.strerror if isinstance(error, OSError) else error
        log.warning("%s is damaged (%s); its work will be recomputed", path, reason)
        if isinstance(error, pieces.DamagedPiece) and not self._read_only:
            _remove([path])


def _parts(records: Mapping[str, Arrays]) -> Iterable[dict[str, Arrays]]:
    part: dict[str, Arrays] = {}
    size = 0
    for key, arrays in records.items():
        part[key] = arrays
        size += len(key) + sum(array.nbytes for array in arrays)
        if size >= _PACKED_BYTES:
            yield part
            part, size = {}, 0
    if part:
        yield part


def _remove(paths: Iterable[Path]) -> None:
    for path in paths:
        with suppress(OSError):  # a piece left behind costs only space
            path.unlink()
