"""What a network does with a feature, read from W alone."""

import numpy as np
from numpy.typing import NDArray

from lpcsweep.model.minimum import Minimum
from lpcsweep.model.network import Array, entropy
from lpcsweep.model.order import excitatory
from lpcsweep.model.signal import Feature
from lpcsweep.search.names import held

EQUAL = 1e-3  # responses or weights that differ by this share of the largest are equal
# Unlike units have taken a feature once the others carry under this share of what their inputs do.
TAKEN = 0.8
SLOW = 0.1  # the entropy of each unit above which the modes are slower than a unit by itself


def description(feature: Feature, minimum: Minimum, even: bool) -> str:
    """`even` says that all units have equal parts of the feature."""
    W = minimum.W
    takers = _takers(feature, W, even)
    count = int(takers.sum())
    parts = [f"feature in {count} unit{'s' * (count > 1)}" if count else "feature spread"]
    if entropy(W) > SLOW * len(W):
        parts.append("slow")
    elif even and _circulates(W[np.ix_(~takers, ~takers)]):
        parts.append("the rest circulating" if count else "circulating")
    return ", ".join(parts + held(minimum))


def of_samples(minimum: Minimum) -> str:
    """The numbers of excitatory and inhibitory units, as for any matrix."""
    exciters = int(excitatory(minimum.W).sum())
    return ", ".join([f"{exciters}e-{len(minimum.W) - exciters}i", *held(minimum)])


def _takers(feature: Feature, W: Array, even: bool) -> NDArray[np.bool_]:
    """The units that respond the most, if they have drawn the feature from the others."""
    power = feature.responses(W) ** 2
    takers = power > (1 - EQUAL) * power.max()
    before, after = (feature.direction[~takers] ** 2).sum(), power[~takers].sum() / power.sum()
    return takers & (after < (1 if even else TAKEN) * before)


def _circulates(W: Array) -> bool:
    return bool(np.abs(W - W.T).max(initial=0) > EQUAL)
