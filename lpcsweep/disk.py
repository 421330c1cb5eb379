"""Open a file to read, or write one so that it appears whole or not at all."""

import errno
import glob
import logging
import os
import stat
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import BinaryIO

from lpcsweep.errors import InputError, RunError, shown

_STEM_LENGTH = 48  # characters of up to four bytes each, under the usual 255 bytes for a name
_RANDOM_DIGITS = 12  # in a temporary name; two hosts on one file system can share a process id
_ABANDONED = 120.0  # seconds; a younger temporary file may belong to a run that is alive
_ACLS = ("system.posix_acl_access", "system.nfs4_acl")  # Linux keeps them as extended attributes

log = logging.getLogger(__name__)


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


def file_and_part(named: str | Path) -> tuple[Path, str | None]:
    """The two halves of FILE::NAME. Either may hold "::" itself, so the longest file counts."""
    pieces = str(named).split("::")
    for count in range(len(pieces), 0, -1):
        file = "::".join(pieces[:count])
        if os.path.lexists(file):
            return Path(file), "::".join(pieces[count:]) or None
    return Path(named), None


@contextmanager
def replacing(path: str | Path) -> Iterator[Path]:
    """Yield a temporary path, ending in ".tmp"; on success, sync it and rename it to `path`.

    On any failure the temporary file is removed and `path` is as it was. An OSError becomes a
    RunError. The new file gets the owner, group, mode and ACL of the one that it replaces.
    """
    try:
        target = _target(path)
        with _temporary_beside(target) as temporary:
            yield temporary
            _sync(temporary)
            _keep_access(target, temporary)
            temporary.replace(target)
    except OSError as error:
        raise RunError(f"cannot write {path}: {_reason(error)}") from error
    _sync_folder(target.parent)


def add_file(path: Path, content: bytes, *, sync: bool) -> None:
    """A quicker `replacing` for files of our own, which are no links and have no access to keep.

    Without `sync` the file survives the death of this process, but perhaps not that of the machine.
    """
    temporary = _temporary_name(path)
    try:
        temporary.write_bytes(content)
        if sync:
            _sync(temporary)
        temporary.replace(path)
    except OSError as error:
        raise RunError(f"cannot write {path}: {_reason(error)}") from error
    finally:
        with suppress(OSError):
            temporary.unlink()
    if sync:
        _sync_folder(path.parent)


def check_writable(path: str | Path) -> None:
    """Refuse an output that could not be written, by trying a file beside it."""
    try:
        target = _target(path)
        if target.exists() and not os.access(target, os.W_OK):
            raise InputError(f"cannot write {path}: the file is read-only")
        if target.exists() and _is_protected(target):
            raise InputError(
                f"cannot write {path}: it is another user's file in a sticky folder, so only "
                "they may replace it"
            )
        with _temporary_beside(target) as temporary:
            temporary.write_bytes(b"\0")
    except OSError as error:
        kind = RunError if error.errno in (errno.ENOSPC, errno.EDQUOT) else InputError
        raise kind(f"cannot write {path}: {_reason(error)}") from error


def remove_abandoned(folder: Path, name: str | None = None) -> None:
    """Remove the temporary files that killed runs left in a folder, for one file name or any."""
    stem = "*" if name is None else glob.escape(name[:_STEM_LENGTH])
    for path in folder.glob(f".{stem}.{'[0-9a-f]' * _RANDOM_DIGITS}.tmp"):
        with suppress(OSError):
            if time.time() - path.stat().st_mtime > _ABANDONED:
                path.unlink()


def followed(path: Path) -> Path:
    """Where a file written to `path` will lie, even if the link there has no file yet."""
    return Path(os.path.realpath(path)) if path.is_symlink() else path


def _target(path: str | Path) -> Path:
    """The file to replace. A rename would destroy a link or a device rather than write to it."""
    target = Path(os.path.realpath(path))
    if target.is_dir():
        raise InputError(f"cannot write {path}: it is a directory")
    if Path(path).exists() and not target.is_file():
        raise InputError(f"cannot write {path}: it is not a regular file")
    return target


def _is_protected(target: Path) -> bool:
    """In a folder such as /tmp, leave to write to a file is no leave to rename another over it."""
    folder = target.parent.stat()
    owners = (0, folder.st_uid, target.stat().st_uid)
    return bool(folder.st_mode & stat.S_ISVTX) and os.geteuid() not in owners


def _temporary_name(target: Path) -> Path:
    digits = os.urandom(_RANDOM_DIGITS // 2).hex()
    return target.with_name(f".{target.name[:_STEM_LENGTH]}.{digits}.tmp")


@contextmanager
def _temporary_beside(target: Path) -> Iterator[Path]:
    temporary = _temporary_name(target)
    try:
        # The old file may be private. A new one is left to the umask and the folder's ACL.
        temporary.touch(0o600 if target.exists() else 0o666, exist_ok=False)
        yield temporary
    finally:
        with suppress(OSError):
            temporary.unlink()


def _keep_access(old: Path, new: Path) -> None:
    """Let the same people use the new file as could use the old."""
    try:
        before = old.stat()
    except OSError:
        return
    mode = stat.S_IMODE(before.st_mode)
    for owner in (before.st_uid, -1):  # only root may give a file away
        with suppress(OSError):
            os.chown(new, owner, before.st_gid)
            break
    if new.stat().st_gid == before.st_gid:
        _copy_acls(old, new)
    else:
        # To the old file, the members of the new group were only "others".
        mode = (mode & ~stat.S_IRWXG) | (mode & stat.S_IRWXO) << 3
        log.warning("%s loses its group %d, which you may not give to files", old, before.st_gid)
    with suppress(OSError):  # some file systems have no modes
        if stat.S_IMODE(new.stat().st_mode) != mode:  # a needless chmod can rewrite an NFS ACL
            new.chmod(mode)


def _copy_acls(old: Path, new: Path) -> None:
    if not hasattr(os, "getxattr"):
        return
    for name in _ACLS:
        try:
            os.setxattr(new, name, os.getxattr(old, name))
        except OSError:
            with suppress(OSError):  # one inherited from the folder would let more people in
                os.removexattr(new, name)


def _sync(path: Path) -> None:
    descriptor = os.open(path, os.O_RDONLY)
    try:
        os.fsync(descriptor)
    finally:
        os.close(descriptor)


def _sync_folder(folder: Path) -> None:
    with suppress(OSError):  # some network file systems cannot sync a directory
        _sync(folder)


def _reason(error: OSError) -> str:
    reasons: dict[int | None, str] = {
        errno.ENOSPC: "the disk is full (no space left on device)",
        errno.ENOENT: "its directory does not exist",
    }
    return reasons.get(error.errno, (error.strerror or str(error)).lower())
