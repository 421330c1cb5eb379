"""Open a file to read, or write one so that it appears whole or not at all."""

import errno
import os
import secrets
import stat
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import BinaryIO

from lpcsweep.errors import InputError, RunError, shown

_STEM_LENGTH = 48  # characters of up to four bytes each, under the usual 255 bytes for a name


@contextmanager
def open_input(path: str | Path) -> Iterator[BinaryIO]:
    """Open a file to read bytes; a failure is an InputError."""
    if "\0" in str(path):
        raise InputError(f"{shown(str(path))} is not a file name")
    try:
        with Path(path).open("rb") as stream:
            yield stream
    except FileNotFoundError as error:
        raise InputError(f"cannot read {path}: no such file") from error
    except OSError as error:
        raise InputError(f"cannot read {path}: {(error.strerror or str(error)).lower()}") from error


@contextmanager
def replacing(path: str | Path) -> Iterator[Path]:
    """Yield a temporary path, ending in ".tmp"; on success, sync it and rename it to `path`.

    On any failure the temporary file is removed and `path` is as it was. An OSError becomes a
    RunError.
    """
    try:
        target = _target(path)
        with _temporary_beside(target) as temporary:
            yield temporary
            _sync(temporary)
            with suppress(OSError):  # there may be no old file whose permissions to keep
                temporary.chmod(stat.S_IMODE(target.stat().st_mode))
            temporary.replace(target)
    except OSError as error:
        raise RunError(f"cannot write {path}: {_reason(error)}") from error
    with suppress(OSError):  # some network file systems cannot sync a directory
        _sync(target.parent)


def check_writable(path: str | Path) -> None:
    """Refuse an output that could not be written, by trying a file beside it."""
    try:
        target = _target(path)
        if target.exists() and not os.access(target, os.W_OK):
            raise InputError(f"cannot write {path}: the file is read-only")
        with _temporary_beside(target) as temporary:
            temporary.write_bytes(b"\0")
    except OSError as error:
        kind = RunError if error.errno in (errno.ENOSPC, errno.EDQUOT) else InputError
        raise kind(f"cannot write {path}: {_reason(error)}") from error


def _target(path: str | Path) -> Path:
    """The file to replace. A rename would destroy a link or a device rather than write to it."""
    target = Path(os.path.realpath(path))
    if target.is_dir():
        raise InputError(f"cannot write {path}: it is a directory")
    if Path(path).exists() and not target.is_file():
        raise InputError(f"cannot write {path}: it is not a regular file")
    return target


@contextmanager
def _temporary_beside(target: Path) -> Iterator[Path]:
    # The name is random because two hosts on one file system can share a process id.
    temporary = target.with_name(f".{target.name[:_STEM_LENGTH]}.{secrets.token_hex(6)}.tmp")
    try:
        temporary.touch(exist_ok=False)
        yield temporary
    finally:
        with suppress(OSError):
            temporary.unlink()


def _sync(path: Path) -> None:
    descriptor = os.open(path, os.O_RDONLY)
    try:
        os.fsync(descriptor)
    finally:
        os.close(descriptor)


def _reason(error: OSError) -> str:
    reasons: dict[int | None, str] = {
        errno.ENOSPC: "the disk is full (no space left on device)",
        errno.ENOENT: "its directory does not exist",
    }
    return reasons.get(error.errno, (error.strerror or str(error)).lower())
