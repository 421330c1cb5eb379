"""Matrix Market's .mtx, as SciPy and R write sparse matrices."""

import io
from typing import Any, BinaryIO

import numpy as np
import scipy.io
from numpy.typing import NDArray

from lpcsweep.inputs.formats import sparse
from lpcsweep.inputs.formats.contents import Wanted, choose
from lpcsweep.inputs.formats.entry import Entry
from lpcsweep.inputs.tables.table import Table
from lpcsweep.inputs.text import read_stream
from lpcsweep.limits import MAX_TEXT_BYTES


def read(stream: BinaryIO, wanted: Wanted) -> list[Table]:
    data = read_stream(stream, MAX_TEXT_BYTES, wanted.name)
    rows, columns, _, _, field, _ = scipy.io.mminfo(io.BytesIO(data))

    def load() -> NDArray[Any]:
        matrix = scipy.io.mmread(io.BytesIO(data))
        return matrix if isinstance(matrix, np.ndarray) else sparse.of_scipy(matrix)

    dtype = np.dtype(complex if field == "complex" else float)
    return choose([Entry("", (rows, columns), dtype, load)], wanted)
