import json
from dataclasses import fields, replace
from pathlib import Path

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from witness import PUBLISHED

from lpcsweep import solve
from lpcsweep.cli.anneal import actions as anneal_actions
from lpcsweep.cli.anneal.report import warnings
from lpcsweep.errors import RunError
from lpcsweep.inputs.config.load import parse_config
from lpcsweep.inputs.matrices import read_weights
from lpcsweep.model.correlation import uniform_correlation
from lpcsweep.results.hdf.store import read_results
from lpcsweep.settings import Schedule, Settings

POINT = "anneal -N 3 -c 0.5 -T 0.2 --restarts 16"
SHORT_PAPER = "--recipe paper --schedule epoch_trials=1e2 --schedule greedy_trials=0"
LABELS = ("[bold]a[/]", ":smile:", "[/oops]")
GENERAL = PUBLISHED["all_ideal_gas_matrices"][1]


@pytest.fixture
def labelled(program):
    rows = [LABELS, *([str(value) for value in row] for row in GENERAL["C"])]
    Path("C.csv").write_text("".join(",".join(row) + "\n" for row in rows))
    return "anneal --correlation C.csv -T 0.7 --restarts 8"


def test_the_json_has_the_promised_keys_and_follows_from_its_weights(program):
    report = program.json(POINT)
    assert {"N", "c", "T", "O_CD", "O_EI", "phase", "gap"} < report.keys()
    assert 1 <= report["hits"] <= report["restarts"] == 16
    A = np.eye(3) + report["W"]
    E = np.trace(np.linalg.solve(A @ A.T, uniform_correlation(3, 0.5)))
    S = -np.log(np.linalg.det(A))
    assert_allclose([report[key] for key in "ESF"], [E, S, E - 0.2 * S], rtol=1e-12)
    assert program.json(POINT) == report


def test_a_person_sees_the_same_answer(program):
    report, text = program.json(POINT), program(POINT).out
    for shown in f"{report['F']:.10g}", f"{report['W'][0][1]:.4f}", report["phase"], "not proved":
        assert shown in text
    assert f"{report['hits']} of 16" in text
    assert "proved: it meets" in program("anneal -N 3 -c 0.5 -T 1").out


def test_fixed_entropy_gives_back_the_temperature(program):
    at_T = program.json(POINT)
    at_S = program.json(f"anneal -N 3 -c 0.5 --entropy {at_T['S']} --restarts 16")
    assert at_S["S"] == pytest.approx(at_T["S"], abs=1e-9)
    assert at_S["T"] == pytest.approx(0.2, rel=1e-5)


def test_the_constraints_reach_the_search(program):
    report = program.json(f"{POINT} --nonnegative --floor 0.25")
    assert np.min(report["W"]) >= 0
    assert report["response_time"] == pytest.approx(4, rel=1e-6)


def test_a_searched_order_parameter_is_marked(program):
    line = "anneal -N 11 -c 0.5 -T 1"
    assert program.json(line)["O_CD_exact"] is False
    assert "lower bound" in program(line).out


def test_all_minima_are_listed_and_stored_with_their_labels(program, labelled):
    report = program.json(f"{labelled} --all -o all.h5")
    assert report["c"] is None and len(report["minima"]) == len(GENERAL["W"])
    assert all(low < 0.7 < high for low, high in (m["T_range"] for m in report["minima"]))
    sheet = read_results("all.h5")[3]
    assert sheet.grid.units == tuple(report["units"]) == LABELS
    assert_allclose(sheet.minima["W"], [m["W"] for m in report["minima"]], atol=1e-12)


def test_labels_are_plain_text(program, labelled):
    text = program(labelled).out
    assert all(text.count(label) == 2 for label in LABELS)


def test_samples_stand_in_for_their_correlation(program):
    samples = np.random.default_rng(0).normal(size=(40, 3))
    np.savetxt("samples.txt", samples)
    np.save("C.npy", np.corrcoef(samples.T))
    estimated, given = (
        program.json(f"anneal {source} -T 0.7 --restarts 8")
        for source in ("--samples samples.txt", "--correlation C.npy")
    )
    assert estimated["F"] == pytest.approx(given["F"], abs=1e-9)


@pytest.mark.parametrize("line", [POINT, f"anneal -N 3 -c 0.5 --entropy -3 {SHORT_PAPER}"])
def test_the_file_holds_the_answer_and_a_config_that_asks_for_it(program, line):
    report = program.json(f"{line} --seed 7 -o point.h5")
    results = read_results("point.h5")
    assert_array_equal(results[3].points["W"][0, 0], report["W"])
    config = parse_config(results.config.text)
    assert config.settings == results.config.settings and config.settings.seed == 7
    assert_array_equal(config.grids[0].levels, results[3].grid.levels)


def test_every_constant_of_the_schedule_can_be_set_and_is_in_the_help(program, monkeypatch):
    def stop(point, *others, progress):
        asked.append(point.settings.schedule)
        raise RunError

    asked = []
    monkeypatch.setattr(anneal_actions, "solve_at", stop)
    for field in fields(Schedule):
        value = field.type(field.default * 1.5)
        program(f"{POINT} --recipe paper --schedule {field.name}={value}", status=1)
        assert asked.pop() == Schedule(**{field.name: value})
        assert field.name in program("anneal --help").out
    monkeypatch.undo()
    assert program.json(f"{POINT} {SHORT_PAPER}")["F"] > program.json(POINT)["F"] + 1e-12


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        ("-N 5 -c 1 -T 1", "c must be"),
        ("-N 5 -c -0.25 -T 1", "c must be"),
        ("-N 5 -c nan -T 1", "nan"),
        ("-N 1 -c 0.5 -T 1", "N must be"),
        ("-N 100000 -c 0.5 -T 1", "N must be"),
        ("-N 5 -c 0.5 -T 0", "T must be"),
        ("-N 5 -c 0.5 -T inf", "T must be"),
        ("-N 5 -c 0.5", "-T"),
        ("-c 0.5 -T 1", "-N"),
        ("-N 5 -T 1", "-c"),
        ("-N 5 -c 0.5 -T 1 --entropy 0", "not both"),
        ("-N 2 -c 0.5 --entropy 50", "cannot be reached"),
        ("-N 5 -c 0.5 -T 1 --floor 0", "floor"),
        ("-N 5 -c 0.5 -T 1 --seed -1", "seed"),
        ("-N 5 -c 0.5 -T 1 --restarts 0", "restarts"),
        ("-N 5 -c 0.5 -T 1 --recipe fast", "fast"),
        ("-N 5 -c 0.5 -T 1 --schedule step_min=1", "--recipe paper"),
        ("-N 5 -c 0.5 -T 1 --recipe paper --schedule kapa_end=1", "kappa_end"),
        ("-N 5 -c 0.5 -T 1 --recipe paper --schedule epoch_trials=1.5", "whole number"),
        ("-N 5 -c 0.5 -T 1 --recipe paper --schedule acceptance", "NUMBER"),
        ("--correlation missing.csv -T 1", "missing.csv"),
        ("--correlation C.csv --samples C.csv -T 1", "only one"),
    ],
)
def test_bad_input_gets_one_line_and_no_file(program, tmp_path, arguments, cause):
    assert cause in program.refusal(f"anneal {arguments} -o out.h5 --json")
    assert not list(tmp_path.iterdir())


def test_a_bad_output_is_refused_before_the_search(program, labelled, monkeypatch):
    monkeypatch.delattr(anneal_actions, "solve_at")
    assert "cannot write" in program.refusal(f"{POINT} -o nowhere/out.h5")
    assert "also an input" in program.refusal(f"{labelled} -o C.csv")
    assert "3 units" in program.refusal(f"{labelled} -N 4")


def test_a_point_replaces_a_point_but_never_a_sweep(program):
    program(f"{POINT} -o point.h5")
    program("anneal -N 2 -c 0.5 -T 3 --restarts 8 -o point.h5")
    assert read_results("point.h5").sheets[0].grid.n == 2
    Path("grid.yaml").write_text("{N: 2, c: 0.5, T: [3, 4]}")
    program("sweep grid.yaml -o grid.h5 --workers 1")
    assert "holds a sweep" in program.refusal(f"{POINT} -o grid.h5")


GAS = "anneal -N 3 -c 0.5 -T 0.7"
DATA = Path(__file__).parents[1] / "data" / "inputs"


@pytest.mark.parametrize(
    ("arguments", "F"),
    [
        ("metadata_nan.csv --units V1,V2,LGN --drop-missing", 1.9621677),
        ("units_in_rows.mat --transpose", 1.9621677),
        ("two_sheets.xlsx --select 2", 1.9621677),
        ("counts_ids.csv --header", 1.492),
    ],
)
def test_the_options_for_files_reach_the_reader(program, monkeypatch, arguments, F):
    monkeypatch.chdir(DATA)
    output = program(f"anneal --samples {arguments} -T 0.7 --json")
    assert json.loads(output.out)["F"] == pytest.approx(F, abs=1e-7 if F > 1.5 else 1e-3)
    assert output.err.startswith("read ") and output.err.count("\n") == 1


def test_a_matrix_that_is_uniform_but_for_rounding_is_named_as_uniform(program, monkeypatch):
    monkeypatch.chdir(DATA)
    report = program.json("anneal --correlation diag_eps.csv -T 0.7")
    assert (report["c"], report["phase"]) == (0.5, "beta1")


@pytest.mark.parametrize("name", ["W.csv", "W.npy", "report.json", "point.h5", "point.out"])
@pytest.mark.parametrize("labels", ["", ",17,V2,0.5"])
def test_stability_reads_whatever_anneal_writes(program, name, labels):
    rows = [",".join(map(str, row)) for row in GENERAL["C"]]
    if labels:
        rows = [labels, *map("{},{}".format, labels.split(",")[1:], rows)]
    Path("C.csv").write_text("\n".join(rows))
    report = program.json(f"anneal --correlation C.csv -T 0.7 -o {name}")
    W, units = read_weights(name)
    assert_array_equal(W, report["W"])
    assert units == (() if name == "W.npy" else tuple(labels.split(",")[1:]))
    verdict = program.json(f"stability --weights {name} --correlation C.csv -T 0.7")
    assert verdict["local_minimum"] and verdict["F"] == pytest.approx(report["F"], abs=1e-12)


def test_the_suffix_decides_the_format(program):
    report = program.json(GAS)
    for name in "W.CSV", "W.npy", "report.json", "network.svg":
        Path(name).write_text("older")
        program(f"{GAS} -o {name}")
    assert_array_equal(np.loadtxt("W.CSV", delimiter=","), report["W"])
    assert_array_equal(np.load("W.npy"), report["W"])
    assert json.loads(Path("report.json").read_text()) == report
    assert "<svg" in Path("network.svg").read_text()


@pytest.mark.parametrize(
    ("arguments", "advice"),
    [
        (
            "-N 5 -c 0.5 -T 0.1,0.2",
            "not '0.1,0.2'; it takes one value; for several, put 'T: [0.1, 0.2]'",
        ),
        ("-N 5 -c 0.5 -T 0.1 -T 0.2", "-T 0.1 -T 0.2: -T is repeated"),
        ("-N 5 -c 0.5 -T 0.1:2", "not '0.1:2'; a range goes in a config"),
        ("-N 5 -c 0,5 -T 1", "not '0,5'; use a decimal point, as in -c 0.5"),
        ("-c corr.csv -T 1", "use --correlation corr.csv"),
        ("-n 5 -c 0.5 -T 1", "-n 5; did you mean -N 5?"),
        ("-N 5 -c 0.5 -t0.3", "did you mean -T 0.3?"),
    ],
)
@pytest.mark.parametrize("command", ["anneal", "stability"])
def test_a_slip_is_echoed_with_what_was_meant(program, command, arguments, advice):
    assert advice in program.refusal(f"{command} {arguments}")


def test_a_costly_lift_off_the_floor_is_told_from_a_polish_that_stalled():
    solution = solve(3, 0.8, 0.05)
    lifted = replace(solution, F=solution.F + 2e-3, converged=False, settled=False)
    (warning,) = warnings(lifted, Settings())
    assert "not converged" in warning and "costs 2.0e-03 in F" in warning
    stalled = replace(lifted, _minimum=solution._minimum.with_evidence(converged=False))
    assert "the polish did not converge" in warnings(stalled, Settings())[0]


def test_a_proved_point_meets_its_bound_without_a_warning(program):
    report = program.json(GAS)
    bound = 1.5 * 0.7 * (1 - np.log(0.35)) + 0.35 * np.log(2 * 0.5**2)
    assert report["bound"] == pytest.approx(bound, rel=1e-9)
    assert report["proved"] is report["settled"] is True
    assert program(GAS).err == ""


@pytest.mark.parametrize(
    ("n", "words"), [(3, "search harder with --effort 8"), (100, "past what the search can do")]
)
def test_an_unsettled_point_is_marked_and_a_large_one_summarised(program, monkeypatch, n, words):
    W = np.random.default_rng(0).normal(size=(n, n)) * (1 - np.eye(n)) / 100
    W[1, 2] = 0.25
    doubts = {"proved": False, "settled": False, "dimension": None}
    solution = replace(solve(3, 0.5, 0.7), N=n, W=W, eigenvalues=1 + np.linalg.eigvals(W), **doubts)
    monkeypatch.setattr(anneal_actions, "solve_at", lambda *_, progress: solution)
    output = program(f"{GAS} --effort 2")
    assert "NOT SETTLED" in output.out and words in output.err.splitlines()[-1]
    assert len(output.out) < 2000 and ("0.25, from unit 3 to unit 2" in output.out) == (n == 100)


def test_workers_never_change_the_result(program):
    assert program.json(f"{POINT} --workers 1") == program.json(f"{POINT} --workers 2")
