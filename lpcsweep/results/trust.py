"""How far each grid point can be trusted."""

import numpy as np
from numpy.typing import NDArray

from lpcsweep.results.sheets import Sheet, Status

Mask = NDArray[np.bool_]

UNSETTLED = "unsettled"
# What differs between the members of a family of equally good W.
OF_ONE_MEMBER = ("W", "O_CD", "O_EI", "sign_balance", "response_time")


def has_network(sheet: Sheet) -> Mask:
    return _column(sheet, "status", Status.OK) <= Status.UNRESOLVED


def doubts(sheet: Sheet) -> dict[str, Mask]:
    """The points that are unsettled, unresolved, failed or pending, by those words.

    Where a file does not record what is settled, no point is called unsettled.
    """
    status = _column(sheet, "status", Status.OK)
    unsettled = has_network(sheet) & (_column(sheet, "settled", 1) == 0)
    return {UNSETTLED: unsettled} | {s.name.lower(): status == s for s in Status if s != Status.OK}


def grades(sheet: Sheet) -> dict[str, Mask]:
    """The points that have a network, divided by how sure it is to be the best."""
    proved = has_network(sheet) & (_column(sheet, "proved", 0) == 1)
    rest = has_network(sheet) & ~proved
    if "settled" not in sheet.points:
        return {"proved": proved, "not proved": rest}
    unsettled = doubts(sheet)[UNSETTLED]
    return {"proved": proved, "settled": rest & ~unsettled, UNSETTLED: rest & unsettled}


def in_family(sheet: Sheet) -> Mask:
    """Where other W are known to be as good as the stored one."""
    return has_network(sheet) & (_column(sheet, "dimension", 0) > 0)


def _column(sheet: Sheet, name: str, default: int) -> NDArray[np.integer]:
    return sheet.points.get(name, np.full(sheet.grid.shape, default))
