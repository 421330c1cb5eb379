"""NumPy's .npy files. Nothing is ever unpickled."""

from collections.abc import Callable
from contextlib import AbstractContextManager, nullcontext
from typing import IO, Any

from numpy.lib import format as npy
from numpy.typing import NDArray

from lpcsweep.inputs.formats.contents import Wanted, choose
from lpcsweep.inputs.formats.entry import Entry
from lpcsweep.inputs.tables.table import Table

_HEADER_BYTES = 2**20  # NumPy's own limit is passed by records of a few hundred fields


def read(stream: IO[bytes], wanted: Wanted) -> list[Table]:
    return choose([entry("", lambda: nullcontext(stream))], wanted)


def entry(name: str, opener: Callable[[], AbstractContextManager[IO[bytes]]]) -> Entry:
    """The array as its header describes it."""

    def load() -> NDArray[Any]:
        with opener() as stream:
            stream.seek(0)
            return npy.read_array(stream, allow_pickle=False, max_header_size=_HEADER_BYTES)

    with opener() as stream:
        old = npy.read_magic(stream) == (1, 0)
        header = npy.read_array_header_1_0 if old else npy.read_array_header_2_0
        shape, _, dtype = header(stream, max_header_size=_HEADER_BYTES)
    found = Entry(name, shape, dtype, load)
    if dtype.hasobject and found.is_table:
        obstacle = "holds records with pickled objects; save only the fields of numbers"
        return Entry.unreadable(name, obstacle)
    return found
