"""The release's config keys, with their meanings and defaults."""

from dataclasses import asdict
from pathlib import Path

import pytest

from lpcsweep.inputs.config.load import parse_config

DATA = Path(__file__).parents[1] / "data" / "release"
POINT = "N: 2\nc: 0.5\nT: 1\n"
SCHEDULE = {"kappa_start": 1e2, "kappa_end": 1e8, "kappa_factor": 1.01, "epoch_trials": 100_000}
SCHEDULE |= {"greedy_trials": 1_000_000, "single_share": 0.5, "acceptance": 0.5}
SCHEDULE |= {"step_start": 0.1, "step_min": 1e-6, "step_reset": 1e-4}


def in_force(text):
    config = parse_config(text)
    return vars(config) | vars(config.settings) | vars(config.settings.wiring)


@pytest.mark.parametrize(
    ("key", "default", "other"),
    [
        ("seed", 1, 2**63 - 1),
        ("nonnegative", False, True),
        ("floor", 1e-5, 0.1),
        ("restarts", None, 100_000),
        ("recipe", "default", "paper"),
        ("refine", True, False),
        ("hysteresis", False, True),
        ("branches", 12, 1000),
    ],
)
def test_settings(key, default, other):
    assert in_force(POINT)[key] == default
    assert in_force(f"{POINT}{key}: {str(other).lower()}")[key] == other


@pytest.mark.parametrize(("key", "default"), SCHEDULE.items())
def test_constants_of_the_schedule(key, default):
    other = 7 if isinstance(default, int) else 1.5 * default
    assert asdict(in_force(POINT)["schedule"])[key] == default
    changed = in_force(f"{POINT}recipe: paper\nschedule: {{{key}: {other}}}")
    assert asdict(changed["schedule"])[key] == other


@pytest.mark.parametrize(("key", "axis"), [("T", "T"), ("t", "T"), ("S", "S")])
@pytest.mark.parametrize(
    ("written", "values"),
    [
        ("{start: 1, stop: 2, step: 0.3}", [1, 1.3, 1.6, 1.9, 2]),
        ("{start: 2, stop: 1, num: 3}", [1, 1.5, 2]),
        ("{start: 0.02, stop: 2, num: 3, spacing: log}", [0.02, 0.2, 2]),
        ("[0.99, {start: 0.1, stop: 0.3, step: 0.1}]", [0.1, 0.2, 0.3, 0.99]),
    ],
)
def test_levels_and_ranges(key, axis, written, values):
    grids = parse_config(f"N: [3, 64]\nc: [0.5, 0.2]\n{key}: {written}").grids
    assert [(grid.n, grid.c.tolist(), grid.axis) for grid in grids] == [
        (n, [0.2, 0.5], axis) for n in (3, 64)
    ]
    assert grids[0].levels == pytest.approx(values, rel=1e-12)


def test_matrices_are_numbered_by_size_with_correlations_before_samples():
    text = "samples: recording.csv\ncorrelation: [[[1, 0.4], [0.4, 2]], covariance.csv]\nT: 1"
    two, three = parse_config(text, DATA).grids
    assert two.correlation(0).tolist() == [[1, 0.4], [0.4, 2]]
    assert three.c.tolist() == [0, 1]
    assert [three.correlation(line)[2, 2] for line in (0, 1)] == [1.2, 1]
