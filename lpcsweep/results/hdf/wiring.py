"""The group /wiring: the rules as the user gave them, which may be too large for attributes."""

import h5py
import numpy as np

from lpcsweep.model.wiring import Wiring
from lpcsweep.results.hdf.columns import add_group, read_columns, write_columns

GROUP = "wiring"


def write_wiring(file: h5py.File, wiring: Wiring) -> None:
    given = {"mask": wiring.mask, "signs": wiring.signs}
    tables = {name: np.array(rows, np.int8) for name, rows in given.items() if rows is not None}
    if not tables and wiring.excitatory is None:
        return
    group = add_group(file, GROUP)
    write_columns(group, tables, ())
    if wiring.excitatory is not None:
        write_columns(group, {"excitatory": np.array(wiring.excitatory, np.int64)}, ("row",))


def read_wiring(file: h5py.File, nonnegative: bool) -> Wiring:
    given = read_columns(file[GROUP]) if GROUP in file else {}
    units = given["excitatory"].tolist() if "excitatory" in given else None
    return Wiring.of(nonnegative, units, given.get("mask"), given.get("signs"))
