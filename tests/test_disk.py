"""Files appear whole or not at all."""

import errno
import os
import struct

import pytest

from lpcsweep.disk import check_writable, replacing
from lpcsweep.errors import InputError, RunError

ACCESS, DEFAULT = "system.posix_acl_access", "system.posix_acl_default"
# In the kernel's form: owner rw, user 4321 r, group nothing, mask r, others nothing.
ENTRIES = [(1, 6, -1), (2, 4, 4321), (4, 0, -1), (16, 4, -1), (32, 0, -1)]
ACL = struct.pack("<I", 2) + b"".join(struct.pack("<HHi", *entry) for entry in ENTRIES)

as_root = pytest.mark.skipif(os.geteuid() != 0, reason="gives a file to another group")


def set_acl(path, name):
    try:
        os.setxattr(path, name, ACL)
    except (AttributeError, OSError):
        pytest.skip("there are no POSIX ACLs here")


@pytest.fixture
def old(tmp_path):
    """A file for its group's eyes only, under the usual umask."""
    before = os.umask(0o022)
    path = tmp_path / "old"
    path.touch(0o640)
    yield path
    os.umask(before)


def write(path, text):
    with replacing(path) as temporary:
        temporary.write_text(text)


def test_an_interrupted_write_keeps_the_old_file_and_leaves_nothing(tmp_path):
    path = tmp_path / "out"
    write(path, "old")
    with pytest.raises(KeyboardInterrupt), replacing(path) as temporary:
        temporary.write_text("new")
        raise KeyboardInterrupt
    assert path.read_text() == "old"
    assert list(tmp_path.iterdir()) == [path]


def test_two_writers_do_not_share_a_temporary_file(tmp_path):
    path = tmp_path / ("x" * 255)
    with replacing(path) as temporary:
        temporary.write_text("slow")
        write(path, "quick")
        assert path.read_text() == "quick"
    assert path.read_text() == "slow"


def test_a_link_is_written_through_and_permissions_are_kept(tmp_path):
    real, link = tmp_path / "real", tmp_path / "link"
    real.touch()
    real.chmod(0o640)
    link.symlink_to(real)
    write(link, "new")
    assert link.is_symlink()
    assert (real.read_text(), real.stat().st_mode & 0o777) == ("new", 0o640)


def test_a_replacement_is_private_until_it_is_whole_and_a_new_file_follows_the_umask(old):
    with replacing(old) as temporary:
        assert temporary.stat().st_mode & 0o777 == 0o600
    write(old.with_name("new"), "text")
    assert old.with_name("new").stat().st_mode & 0o777 == 0o644


@as_root
def test_owner_and_group_are_kept(old):
    os.chown(old, 4321, 8765)
    write(old, "new")
    assert (old.stat().st_uid, old.stat().st_gid, old.stat().st_mode & 0o777) == (4321, 8765, 0o640)


@as_root
def test_the_rights_of_a_group_that_cannot_be_kept_go_to_no_other(old, monkeypatch, caplog):
    def forbidden(*_):
        raise PermissionError(errno.EPERM, "not a member")

    os.chown(old, -1, 8765)
    monkeypatch.setattr(os, "chown", forbidden)
    write(old, "new")
    assert (old.read_text(), old.stat().st_mode & 0o777) == ("new", 0o600)
    assert "loses its group 8765" in caplog.text


def test_an_acl_is_kept(old):
    set_acl(old, ACCESS)
    write(old, "new")
    assert os.getxattr(old, ACCESS) == ACL


def test_the_folders_acl_goes_to_a_new_file_but_not_to_a_replacement(old):
    set_acl(old.parent, DEFAULT)
    write(old, "new")
    write(old.with_name("new"), "text")
    assert ACCESS not in os.listxattr(old) and old.stat().st_mode & 0o777 == 0o640
    assert os.getxattr(old.with_name("new"), ACCESS) == ACL


def test_outputs_that_cannot_be_written_are_refused_beforehand(tmp_path):
    os.mkfifo(tmp_path / "pipe")
    for name, reason in {".": "a directory", "no/out": "does not exist", "pipe": "regular"}.items():
        with pytest.raises(InputError, match=reason):
            check_writable(tmp_path / name)
    check_writable(tmp_path / "fine")
    assert [path.name for path in tmp_path.iterdir()] == ["pipe"]


@as_root
def test_anothers_file_in_a_sticky_folder_is_refused_beforehand(old, monkeypatch):
    os.chown(old, 4321, -1)
    monkeypatch.setattr(os, "geteuid", lambda: 8765)
    check_writable(old)
    old.parent.chmod(0o1777)
    with pytest.raises(InputError, match="another user's file in a sticky folder"):
        check_writable(old)
    os.chown(old, 8765, -1)
    check_writable(old)


def test_a_write_that_fails_is_a_run_error(tmp_path):
    with pytest.raises(RunError, match="cannot write .* does not exist"):
        write(tmp_path / "no" / "out", "text")
