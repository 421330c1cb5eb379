"""What lets a stretch of S pass as smooth, on curves in closed form."""

import math

import numpy as np
import pytest

from lpcsweep.energies.squared.energy import Squared
from lpcsweep.model.family import Uniform
from lpcsweep.model.minimum import Evidence, Minimum, Slopes, Structure
from lpcsweep.phases.plane import Plane
from lpcsweep.phases.transitions.crossings import Path
from lpcsweep.phases.transitions.detect import Probe, _bends, is_smooth
from lpcsweep.settings import Settings

PATH = Path(Plane(Uniform(Squared, 3), "T", Settings(), 12), False, 0.5)
BLANK = Minimum(0, 0, 0, 0, 0, 0, Slopes(0, 0, 0), Structure(), Evidence(0, 0, 0, 0, 0))


def passes(curve):
    """`curve` gives S and its slope, for a height ln T from 0 to 1."""
    states = [BLANK._replace(S=S, slopes=Slopes(chi, 0, 0)) for S, chi in map(curve, (0, 0.5, 1))]
    probes = (Probe(math.exp(k / 2), [state], "") for k, state in enumerate(states))
    return is_smooth(PATH, *probes)


def test_a_bending_curve_and_one_that_nears_a_fold_pass():
    assert passes(lambda h: (math.exp(h / 2), math.exp(h / 2) / 2))
    assert passes(lambda h: (math.sqrt(h + 0.01), 0.5 / math.sqrt(h + 0.01)))


def test_a_small_jump_or_kink_fails_wherever_it_lies():
    for place in np.linspace(0.01, 0.99, 197).tolist():
        assert not passes(lambda h, p=place: (h + h * h / 10 + 0.005 * (h > p), 1 + h / 5))
        assert not passes(lambda h, p=place: (h + 0.055 * max(h - p, 0), 1 + 0.055 * (h > p)))


@pytest.mark.parametrize("along_c", [False, True])
@pytest.mark.parametrize("span", [1e-2, 1e-5])
def test_a_jump_that_leaves_chi_alone_is_seen_on_either_path_however_short(along_c, span):
    path = Path(PATH.plane, along_c, 0.5)

    def ends(jump):
        for x, S in ((0.4, 0), (path.moved(0.4, span), 3 * span + jump)):
            yield Probe(x, [BLANK._replace(S=S, slopes=Slopes(3, 0, 3))], "")

    assert _bends(path, *ends(0.001)) and not _bends(path, *ends(0))
