"""One of the things that a file holds, as far as it is known before it is loaded."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from lpcsweep.errors import shown
from lpcsweep.inputs.formats.columns import REAL
from lpcsweep.inputs.formats.wanted import Wanted
from lpcsweep.inputs.tables.table import Table

VIRTUAL = "a virtual dataset"
EXTERNAL = "a dataset stored in another file"
SPARSE = "a sparse matrix"
CONNECTIONS = "a list of connections"
NESTED = "a table nested in a cell"


@dataclass(frozen=True)
class Entry:
    """An array in a file, which is loaded only once its size has passed."""

    name: str
    shape: tuple[int, ...]
    dtype: np.dtype[Any]
    load: Callable[[], NDArray[Any]]
    labels: Callable[[], Sequence[Sequence[str]]] | None = None  # the format's own, for each axis
    frame: Callable[[str, Wanted], Table] | None = None  # reads it, if it has named columns
    obstacle: str = ""  # why it cannot be read, if it cannot
    inner: bool = False  # a part of another entry, which is read only if it is selected
    kind: str = ""  # what it is, if it can be neither read nor looked into
    form: str = ""  # what it is, if it gives way to a plain table beside it

    @classmethod
    def framed(
        cls, name: str, shape: tuple[int, int], frame: Callable[[str, Wanted], Table]
    ) -> "Entry":
        return cls(name, shape, np.dtype(float), lambda: np.empty(0), frame=frame)

    @classmethod
    def unreadable(cls, name: str, obstacle: str, shape: tuple[int, ...] = ()) -> "Entry":
        """It may be the table that is meant, so no other may be taken for the only one."""
        return cls(name, shape, np.dtype(float), lambda: np.empty(0), obstacle=obstacle)

    @classmethod
    def opaque(cls, name: str, kind: str, way: str) -> "Entry":
        """Nothing shows what it holds. A table beside it is read, and it is named."""
        return replace(cls.unreadable(name, f"is {kind}, {way}"), kind=kind)

    @classmethod
    def of(cls, name: str, array: NDArray[Any]) -> "Entry":
        return cls(name, array.shape, array.dtype, lambda: array)

    @property
    def axes(self) -> tuple[int, ...]:
        """The shape without axes of length 1; records count their fields as columns."""
        fields = (len(self.dtype.names),) if self.dtype.names else ()
        return tuple(length for length in self.shape + fields if length != 1)

    @property
    def is_table(self) -> bool:
        if self.frame or (self.obstacle and not self.shape):
            return True
        records = bool(self.dtype.names) and len(self.axes) == 2
        return records or (self.dtype.kind in REAL and len(self.axes) >= 2 and all(self.axes))

    @property
    def may_be_square(self) -> bool:
        axes = self.axes
        if self.form == CONNECTIONS:  # it stands for a square table, whatever its length
            return True
        return len(axes) < 2 or axes[0] == axes[1] or axes[-1] == axes[-2]

    def describe(self) -> str:
        return f"{shown(self.name)} ({'×'.join(map(str, self.axes)) or 'not readable'})"

    def mention(self) -> str:
        """As it is named where it is passed over."""
        what = self.kind or self.form
        return f"{shown(self.name)} ({what})" if self.name else what


def matlab_object(name: str, kind: str) -> list[Entry]:
    """MATLAB does not publish how it stores its objects. Some of them are tables."""
    ways = {"table": "writetable", "timetable": "writetimetable"}
    ways |= dict.fromkeys(("graph", "digraph"), "writetable, from its Edges")
    if kind not in ways:
        return []
    way = f"which only MATLAB reads; save it with {ways[kind]}"
    return [Entry.opaque(name, f"a MATLAB {kind}", way)]
