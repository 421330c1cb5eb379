import csv
import json
import math
from pathlib import Path

import numpy as np
import pytest

from lpcsweep.model.correlation import uniform_correlation
from lpcsweep.model.exact import circulant_ideal_gas, symmetric_matrix, symmetric_weight


def judge(program, W, arguments):
    np.savetxt("W.txt", W)
    line = f"stability --weights W.txt {arguments}"
    report = program.json(line)
    shown = [row.split("  ")[-1].split()[0] for row in program(line).out.splitlines()[1:5]]
    verdicts = [report[key] for key in ("stable", "feasible", "stationary", "local_minimum")]
    assert shown == ["yes" if verdict else "no" for verdict in verdicts]
    return verdicts, report


def test_one_point_gives_t_rb_beside_the_formula(program):
    report = program.json("stability -N 5 -c 0.8")
    expected = 2 * (math.sqrt(4.2) + 4 * math.sqrt(0.2)) ** 2 / 25
    assert [report["T_rb"], report["T_rb_formula"]] == pytest.approx([expected] * 2, abs=1e-9)
    assert report["soft_modes"] == 6
    assert sum(mode["multiplicity"] for mode in report["spectrum"]) == 20


@pytest.mark.parametrize(("T", "verdict"), [("-T 1.2", "yes"), ("-T 1.1", "no:"), ("", "marginal")])
def test_the_verdict_changes_at_t_rb(program, T, verdict):
    assert f"local minimum  {verdict}" in program(f"stability -N 5 -c 0.8 {T}").out


def test_no_instability_is_null(program):
    report = program.json("stability -N 2 -c 0.95")
    assert (report["T_rb"], report["T_rb_formula"], report["soft_modes"]) == (None, None, 0)
    assert "none" in program("stability -N 2 -c 0.95").out


def test_lost_digits_are_reported(program):
    assert "rounding" in program("stability -N 3 -c 0.9999999999999").err


def test_a_config_without_temperatures_gives_a_table_and_a_plot(program):
    Path("grid.yaml").write_text("N: [2, 4]\nc: [-0.2, 0.95]\n")
    rows = program.json("stability grid.yaml -o t.csv")["results"]
    assert [(row["N"], row["c"]) for row in rows] == [(2, -0.2), (2, 0.95), (4, -0.2), (4, 0.95)]
    written = list(csv.DictReader(Path("t.csv").read_text().splitlines()))
    assert [row["T_rb"] for row in written] == [str(row["T_rb"] or "") for row in rows]
    assert len(program("stability grid.yaml -o t.png").out.splitlines()) == 1 + len(rows)
    assert Path("t.png").read_bytes().startswith(b"\x89PNG")
    program("stability grid.yaml -o t.json")
    assert json.loads(Path("t.json").read_text()) == {"results": rows}


@pytest.mark.parametrize(("T", "minimum"), [(1.5, True), (1.17, False), (0.5, False)])
def test_the_symmetric_network_is_a_saddle_below_t_rb(program, T, minimum):
    W = symmetric_matrix(5, symmetric_weight(5, 0.8, T))
    assert judge(program, W, f"-c 0.8 -T {T}")[0] == [True, True, True, minimum]


def test_an_ideal_gas_is_a_minimum_at_its_own_temperature_only(program):
    W = circulant_ideal_gas(5, 0.6, 0.5)
    np.save("C.npy", uniform_correlation(5, 0.6))
    verdicts, report = judge(program, W, "--correlation C.npy -T 0.5")
    assert verdicts == [True] * 4 and report["E"] == pytest.approx(5 * 0.5 / 2)
    assert judge(program, W, "-c 0.6 -T 0.6")[0] == [True, True, False, False]
    assert judge(program, W, "-c 0.6 -T 0.5 --nonnegative")[0] == [True, False, False, False]
    assert judge(program, W, "-c 0.6 -T 0.5 --floor 0.9")[0] == [True, False, False, False]


@pytest.mark.parametrize("constraint", ["--floor 0.25", "--nonnegative"])
def test_a_minimum_held_by_a_constraint_is_none_without_it(program, constraint):
    W = program.json(f"anneal -N 3 -c 0.35 -T 0.12 --restarts 16 {constraint}")["W"]
    assert judge(program, W, f"-c 0.35 -T 0.12 {constraint}")[0] == [True] * 4
    assert judge(program, W, "-c 0.35 -T 0.12")[0] == [True, True, False, False]


@pytest.mark.parametrize("w", [1.0, 2.0])
def test_a_singular_or_unstable_network_is_judged_and_not_refused(program, w):
    verdicts, report = judge(program, symmetric_matrix(2, w), "-c 0.5 -T 1")
    assert verdicts == [False] * 4
    assert report["F"] is report["S"] is report["response_time"] is None


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        ("", "-N"),
        ("-N 5", "-c"),
        ("-N 5 -c -0.3", "c must be"),
        ("-N 1001 -c 0.3", "N must be"),
        ("-N 5 -c 0.3 -T 0", "T must be"),
        ("-N 5 -c 0.3 -T 1e300", "too high"),
        ("-N 5 -c 0.3 --nonnegative", "--weights"),
        ("-N 5 -c 0.3 -o t.h5", ".png"),
        ("missing.yaml", "missing.yaml"),
        ("general.yaml -c 0", "-c"),
        ("--correlation C.csv -T 1", "-T goes only with --weights"),
        ("--weights W.csv -c 0.3", "-T"),
        ("--weights W.csv -T 1", "-c"),
        ("--weights W.csv -T 1 -c 0.3 -N 3", "2 units"),
        ("--weights W.csv -T 1 -c 0.3 -o W.png", ".json"),
        ("--weights W.csv -T 1 --correlation C.csv", "another order"),
    ],
)
def test_bad_input_gets_one_line(program, arguments, cause):
    Path("general.yaml").write_text("correlation: C.csv\n")
    Path("W.csv").write_text("a,b\n0,0.1\n0.2,0\n")
    Path("C.csv").write_text("b,a\n1,0.1\n0.1,2\n")
    assert cause in program.refusal(f"stability {arguments}")


@pytest.mark.parametrize(
    ("rule", "breach"),
    [
        ("--excitatory a", None),
        ("--excitatory 2", "row 1, column 2 is 0.1, and must be at most 0"),
        ("--mask one_way.csv", "row 2, column 1 is -0.2, and must be 0"),
        ("--signs one_way.csv", None),
    ],
)
def test_a_network_is_held_against_the_rules(program, rule, breach):
    Path("W.csv").write_text("a,b\n0,0.1\n-0.2,0\n")
    Path("one_way.csv").write_text("0,1\n0,0\n")
    line = f"stability --weights W.csv -c 0.3 -T 1 {rule}"
    assert program.json(line)["feasible"] is (breach is None)
    assert (breach or "constraints met     yes") in program(line).out


def test_the_top_of_the_ideal_gas_is_found_for_the_users_own_matrix(program):
    expected = [2 * (math.sqrt(1 + 4 * c) + 4 * math.sqrt(1 - c)) ** 2 / 25 for c in (0.6, 0.8)]
    np.save("C.npy", 3 * uniform_correlation(5, 0.8))  # T scales with the variances
    assert program.json("stability --correlation C.npy")["T_rb"] == pytest.approx(3 * expected[1])
    assert "highest T of an ideal gas" in program("stability --correlation C.npy").out
    Path("plane.yaml").write_text("correlation: C.npy\nc: [0.75, 1]")
    rows = program.json("stability plane.yaml -o top.csv")["results"]
    assert [row["c"] for row in rows] == [0.75, 1]
    assert [row["T_rb"] / 3 for row in rows] == pytest.approx(expected)
    assert len(program("stability plane.yaml").out.splitlines()) == 3
