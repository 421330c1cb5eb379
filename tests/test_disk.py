"""Files appear whole or not at all."""

import os

import pytest

from lpcsweep.disk import check_writable, replacing
from lpcsweep.errors import InputError, RunError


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


def test_outputs_that_cannot_be_written_are_refused_beforehand(tmp_path):
    os.mkfifo(tmp_path / "pipe")
    for name, reason in {".": "a directory", "no/out": "does not exist", "pipe": "regular"}.items():
        with pytest.raises(InputError, match=reason):
            check_writable(tmp_path / name)
    check_writable(tmp_path / "fine")
    assert [path.name for path in tmp_path.iterdir()] == ["pipe"]


def test_a_write_that_fails_is_a_run_error(tmp_path):
    with pytest.raises(RunError, match="cannot write .* does not exist"):
        write(tmp_path / "no" / "out", "text")
