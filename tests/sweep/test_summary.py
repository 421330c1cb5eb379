"""What `lpcsweep sweep` says of mistaken file names, and of how sure its result is."""

from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest
from command_support import Program
from sweep_support import POINTS

import lpcsweep
from lpcsweep.cli.sweep import report
from lpcsweep.energies.squared.energy import Squared
from lpcsweep.model.family import Uniform
from lpcsweep.results import Status


@pytest.mark.parametrize(
    ("name", "advice"),
    [("out.csv", "--csv"), ("out.PNG", "diagram"), ("out.yaml", "out.h5"), ("out.npy", "out.h5")],
)
def test_the_suffix_of_another_format_is_refused(sweep, capsys, name, advice):
    said = Program(capsys).refusal(f"sweep {sweep.config} -o {sweep.folder / name} --force")
    assert "writes HDF5" in said and advice in said
    assert list(sweep.folder.iterdir()) == [sweep.config]


@pytest.mark.parametrize("name", ["out", "out.hdf5", "out.nc", "c0.8"])
def test_any_other_name_will_do(sweep, capsys, name):
    facts = Program(capsys).json(f"sweep {sweep.config} -o {sweep.folder / name} --status")
    assert facts["state"] == "not started"


@pytest.mark.parametrize("rest", ["", "--status", "-o {}", "grid.yaml"])
def test_a_results_file_given_as_the_config_is_recognised(finished, capsys, rest):
    said = Program(capsys).refusal(f"sweep {finished.output} {rest.format(finished.output)}")
    assert "a results file, not a config" in said and "lpcsweep diagram" in said


def summary(finished, n, unsettled):
    """Of a sheet said to have n units, three proved points, and doubts if `unsettled`."""
    results = lpcsweep.load(finished.output)
    sheet = results[4]
    place = np.arange(POINTS // 2).reshape(sheet.grid.shape)
    marks = {"proved": place < 3, "settled": place < (5 if unsettled else POINTS)}
    marks["status"] = np.where((place == 7) & unsettled, Status.FAILED, Status.OK)
    one = replace(sheet.transitions[0], kind="continuous")
    transitions = tuple(replace(one, settled=mark) for mark in (True, None, not unsettled))
    grid, points = replace(sheet.grid, family=Uniform(Squared, n)), sheet.points | marks
    sheet = replace(sheet, grid=grid, points=points, transitions=transitions)
    return report.finished(replace(results, sheets=(sheet,)), Path("out.h5"))


def test_what_is_proved_and_unsettled_is_counted_and_the_warning_names_effort(finished):
    said = summary(finished, 64, unsettled=True)
    counted = ("proved_points", "unsettled_points", "unsettled_transitions", "failed_points")
    assert [said.facts[key] for key in counted] == [3, 2, 1, 1]
    assert said.lines == [
        "out.h5: finished; 8 points (3 proved, 2 unsettled), 3 transitions (1 unsettled)"
    ]
    assert "2 unsettled points, 1 unsettled transition" in said.warning
    assert "`effort`" in said.warning and "past what" not in said.warning
    assert "`restarts`" in said.warning  # which this config fixes


def test_above_the_searched_sizes_more_effort_is_not_advised(finished):
    warning = summary(finished, 65, unsettled=True).warning
    assert "past what the search can do" in warning and "effort" not in warning


def test_a_settled_sweep_has_no_warning(finished):
    said = summary(finished, 4, unsettled=False)
    assert (said.facts["unsettled_points"], said.warning) == (0, "")
