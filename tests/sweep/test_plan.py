"""Which configs count as the same, or as grown, in the plan and in a finished result."""

from dataclasses import replace
from itertools import combinations

import numpy as np
import pytest

from lpcsweep.energies.squared.energy import Squared
from lpcsweep.errors import InputError
from lpcsweep.inputs.config.load import parse_config
from lpcsweep.model.family import Blend, Uniform
from lpcsweep.model.wiring import Wiring
from lpcsweep.settings import Config, Grid, Schedule, Settings
from lpcsweep.sweep.archive import make_folder, pieces_folder
from lpcsweep.sweep.driver import run_sweep
from lpcsweep.sweep.existing import finished_result, same_sweep
from lpcsweep.sweep.plan import read_plan, write_plan
from lpcsweep.sweep.searches import search_calls

R = np.array([[1, 0.5, 0.2], [0.5, 2, 0.3], [0.2, 0.3, 1]])
RING = 1 - np.roll(np.eye(3), 1, axis=0)


def plane(blend=R, c=(0.5, 1.0), **rules):
    grid = Grid(Blend(Squared, blend), np.array(c), "T", np.array([3.0]))
    return Config((grid,), Settings(wiring=Wiring.of(**rules), restarts=4), refine=False)


LINE = parse_config("correlation: [[1, 0.123456789], [0.123456789, 1]]\nS: [0.1, 0.3]\n")
CONFIGS = [
    replace(LINE, settings=Settings(restarts=3, schedule=Schedule(epoch_trials=5))),
    plane(),
    plane(R + 1e-9),
    plane(1e-14 * R),
    plane(1e-14 * R.round()),
    plane(mask=RING),
    plane(mask=RING.T),
    plane(signs=-RING),
    plane(excitatory=[]),
    plane(excitatory=[2], mask=RING),
]


@pytest.fixture
def output(tmp_path):
    make_folder(tmp_path / "out.h5")
    return tmp_path / "out.h5"


@pytest.mark.parametrize("config", CONFIGS)
def test_a_plan_gives_back_its_config(output, config):
    write_plan(output, config)
    plan = read_plan(output)
    assert same_sweep(plan, config) and plan.text == config.text
    assert [call.key for call in search_calls(plan)] == [call.key for call in search_calls(config)]


def test_other_rules_or_another_blend_are_another_sweep_with_other_keys():
    for first, second in combinations(CONFIGS, 2):
        assert not same_sweep(first, second)
        assert search_calls(first)[-1].key != search_calls(second)[-1].key


def test_rounding_in_a_users_matrix_is_not_another_sweep():
    assert same_sweep(plane(), plane(np.nextafter(R, 3)))


def test_the_plan_of_a_thousand_units_holds_its_tables_as_arrays(output):
    config = plane(np.eye(1000) + 1 / 3, mask=np.tri(1000))
    write_plan(output, config)
    assert same_sweep(read_plan(output), config)
    (path,) = pieces_folder(output).iterdir()
    assert path.stat().st_size < 9 * 1000**2 + 10_000


def test_a_damaged_plan_is_no_plan(output):
    write_plan(output, plane())
    (path,) = pieces_folder(output).iterdir()
    whole = path.read_bytes()
    for content in (b"", b"text", whole[:-30], whole.replace(b"Settings", b"Sittings")):
        path.write_bytes(content)
        assert read_plan(output) is None


def test_a_blended_plane_with_rules_is_finished_or_grows_only_as_itself(output):
    config = plane(nonnegative=True, mask=np.ones((3, 3)))
    run_sweep(config, output, 1)
    assert finished_result(config, output)
    grown = plane(c=(0.2, 0.5, 1.0), nonnegative=True, mask=np.ones((3, 3)))
    assert finished_result(grown, output) is None
    uniform = replace(
        grown,
        grids=(
            replace(
                grown.grids[0], family=Uniform(Squared, grown.grids[0].n), c=np.array([0.5, 1.0])
            ),
        ),
    )
    for other in (uniform, replace(grown, settings=plane(nonnegative=True, mask=RING).settings)):
        with pytest.raises(InputError, match="another config"):
            finished_result(other, output)
