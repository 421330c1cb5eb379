"""What lets a stretch of S pass as smooth, on curves in closed form."""

import pytest

from lpcsweep.energies.squared.energy import Squared
from lpcsweep.model.family import Uniform
from lpcsweep.model.minimum import Evidence, Minimum, Slopes, Structure
from lpcsweep.phases.plane import Plane
from lpcsweep.phases.transitions.crossings import Path
from lpcsweep.phases.transitions.detect import Probe, _bends
from lpcsweep.settings import Settings

PATH = Path(Plane(Uniform(Squared, 3), "T", Settings(), 12), False, 0.5)
BLANK = Minimum(0, 0, 0, 0, 0, 0, Slopes(0, 0, 0), Structure(), Evidence(0, 0, 0, 0, 0))


@pytest.mark.parametrize("along_c", [False, True])
@pytest.mark.parametrize("span", [1e-2, 1e-5])
def test_a_jump_that_leaves_chi_alone_is_seen_on_either_path_however_short(along_c, span):
    path = Path(PATH.plane, along_c, 0.5)

    def ends(jump):
        for x, S in ((0.4, 0), (path.moved(0.4, span), 3 * span + jump)):
            yield Probe(x, [BLANK._replace(S=S, slopes=Slopes(3, 0, 3))], "")

    assert _bends(path, *ends(0.001)) and not _bends(path, *ends(0))
