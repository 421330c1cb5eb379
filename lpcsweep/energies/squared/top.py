"""The top of the ideal gas of any C."""

import math

import numpy as np

from lpcsweep.energies.squared.direct import gas_at_top
from lpcsweep.model.energy import Energy
from lpcsweep.model.problem import DEFAULT_FLOOR, Problem
from lpcsweep.model.sizes import methods_for
from lpcsweep.search.minima import descend
from lpcsweep.search.theory import Top

FIRST_STRIDE, LAST_STRIDE = 1e-3, 1e-8  # in ln T


def ideal_gas_top(energy: Energy, floor: float = DEFAULT_FLOOR) -> Top | None:
    """None if no gas is found at any T."""
    C = energy.C
    if (top := gas_at_top(C, floor)) is None:
        return None
    if top.exact or not methods_for(len(C)).searched:
        return Top(top.T, top.exact)
    # The rotation stalls short of the fold at which a gas ends, and the polish does not.
    T, W, stride = top.T, top.A - np.eye(len(C)), FIRST_STRIDE
    while stride > LAST_STRIDE:
        moved = descend(Problem(energy, T * math.exp(stride), floor=floor), W)
        if moved and moved.structure.ideal:
            T, W, stride = moved.T, moved.W, 1.3 * stride
        else:
            stride /= 4
    return Top(T, False)
