import numpy as np
import pytest

from lpcsweep.sweep.pieces import DamagedPiece, list_pieces, read_keys, read_records, write_piece

MINIMUM = np.dtype([("F", float), ("W", float, (3, 3))])
RECORDS = {
    "plain": (np.array([np.nan, -0.0]), np.array(3), np.array([True]), np.array(["β1", "a\n"])),
    "minima": (np.ones(2, MINIMUM), np.zeros(0, MINIMUM), np.zeros((0, 2))),
    "nothing": (),
}


def test_arrays_come_back_bit_for_bit(tmp_path):
    path = write_piece(tmp_path, "search", RECORDS)
    assert read_keys(path) == list(RECORDS)
    for key, arrays in read_records(path, RECORDS).items():
        for old, new in zip(RECORDS[key], arrays, strict=True):
            assert (old.dtype, old.shape, old.tobytes()) == (new.dtype, new.shape, new.tobytes())


def test_the_same_work_written_twice_is_one_file(tmp_path):
    path = write_piece(tmp_path, "search", RECORDS)
    write_piece(tmp_path, "search", RECORDS)
    assert list(tmp_path.iterdir()) == list_pieces(tmp_path, "search") == [path]


def test_any_changed_or_missing_byte_is_noticed(tmp_path):
    path = write_piece(tmp_path, "search", RECORDS)
    whole = path.read_bytes()
    for at in range(len(whole)):
        for damaged in (whole[:at], whole[:at] + bytes([whole[at] ^ 1]) + whole[at + 1 :]):
            path.unlink()  # some file systems flush a file that is overwritten
            path.write_bytes(damaged)
            with pytest.raises(DamagedPiece):
                read_keys(path)


def test_python_objects_are_refused(tmp_path):
    with pytest.raises(TypeError):
        write_piece(tmp_path, "search", {"key": (np.array([{}]),)})
