import csv
import json
import os
import subprocess
import sys
from dataclasses import replace
from functools import cache

import pytest
from toy_results import (
    crowded,
    large,
    layered,
    named_matrices,
    results_of,
    transition,
    two_branches,
    unsure,
)

from lpcsweep.cli.app import run
from lpcsweep.results import Status
from lpcsweep.results.hdf.store import write_results
from lpcsweep.results.regions import region_numbers

LAYERED, UNSURE = layered(), unsure()


@pytest.fixture(scope="module")
def written(tmp_path_factory):
    """The bytes of a sheet's results file, which is made once."""

    @cache
    def image(sheet):
        path = tmp_path_factory.mktemp("results") / "grid.h5"
        write_results(path, results_of(sheet))
        return path.read_bytes()

    return image


@pytest.fixture
def diagram(written, tmp_path, monkeypatch, capsys):
    """Writes a sheet to grid.h5 in an empty folder and runs the command on it."""
    monkeypatch.chdir(tmp_path)

    def call(sheet, *options):
        (tmp_path / "grid.h5").write_bytes(written(sheet))
        return run(["diagram", "grid.h5", *options]), *capsys.readouterr()

    return call


def rows_of(path):
    with path.open(newline="", encoding="utf-8") as file:
        return list(csv.DictReader(file))


@cache
def with_added_lines():
    sheet = layered(causes=[("discontinuous", "branch crossing"), ("smooth", "unknown")])
    between = transition(0.4321, 0.15, "beta2", "gamma3b")
    along_c = transition(0.3456, 0.17, "beta2", "gamma3b", along="c")
    return replace(sheet, transitions=(*sheet.transitions, between, along_c))


def test_json_holds_every_transition_and_no_smooth_edge(diagram, tmp_path):
    status, out, _ = diagram(with_added_lines(), "--json")
    report = json.loads(out, parse_constant=pytest.fail)
    first = report["transitions"][0]
    assert status == 0 and len(report["transitions"]) == 11
    assert {"N", "c", "T", "along", "low", "high", "kind", "cause"} <= set(first)
    assert {"above", "below", "dE", "dS"} <= set(first)
    assert (first["chi_above"], first["chi_below"]) == (2.5, None)
    assert {"N": 3, "c": 0.5, "T": 0.14, "kind": "triple"}.items() <= report["special_points"][
        0
    ].items()
    assert [path.name for path in tmp_path.iterdir()] == ["grid.h5"]


def test_the_table_keeps_to_the_grids_lines_and_the_csv_holds_all(diagram, tmp_path):
    _, out, _ = diagram(with_added_lines(), "--csv", "all.csv")
    assert out.count("branch crossing") == 9 and "2 more" in out
    assert {"0.4321", "0.3456"} <= {row["c"] for row in rows_of(tmp_path / "all.csv")}


def test_with_no_options_a_figure_appears_beside_the_results(diagram, tmp_path):
    assert "Wrote grid.png" in diagram(LAYERED)[2]
    _, out, err = diagram(LAYERED, "-c", "0.52", "--quantity", "E")
    assert "showing c=0.5" in err and out.count("branch crossing") == 2
    assert {path.name for path in tmp_path.glob("*.png")} == {"grid.png", "grid-c0.52-E.png"}


def test_the_grid_csv_has_every_point_and_no_values_for_a_failed_one(diagram, tmp_path):
    sheet = layered()
    sheet.points["status"][0, 1] = Status.FAILED
    _, out, _ = diagram(sheet, "--grid-csv", "grid.csv", "--json")
    rows = rows_of(tmp_path / "grid.csv")
    assert len(rows) == 270 and rows[-1]["phase"] == "alpha"
    assert float(rows[-1]["E"]) == sheet.points["E"][-1, -1]
    assert float(rows[0]["w_1_2"]) == sheet.points["W"][0, 0, 0, 1]
    assert (rows[1]["status"], rows[1]["E"]) == ("failed", "")
    assert [point["status"] for point in json.loads(out)["doubtful_points"]] == ["failed"]


def test_matrices_go_by_name_and_names_stay_plain_text(diagram, tmp_path):
    sheet = named_matrices(("=1+1", "[red]x\x1b[2J"))
    _, out, _ = diagram(sheet, "--csv", "all.csv")
    assert "[red]x" in out and "\x1b" not in out
    assert rows_of(tmp_path / "all.csv")[0]["matrix"] == "'=1+1"
    (found,) = json.loads(diagram(sheet, "--json", "--matrix", "=1+1")[1])["transitions"]
    assert (found["c"], found["matrix"]) == (None, "=1+1")


def test_a_fixed_entropy_sweep_reports_its_common_tangents(diagram):
    (tangent,) = json.loads(diagram(two_branches(0.3), "--json")[1])["common_tangents"]
    assert tangent["T"] == pytest.approx(0.3, rel=1e-4)


def test_what_is_unsettled_is_marked_in_the_tables_and_the_last_line_says_what_to_do(
    diagram, tmp_path
):
    _, out, err = diagram(UNSURE, "--csv", "all.csv", "--grid-csv", "grid.csv")
    count = (UNSURE.points["settled"] == 0).sum()
    assert [line.split()[0] for line in out.splitlines() if line.endswith("unsettled")] == [
        "0.1",
        "0.2",
        "0.3",
    ]
    assert "Unsettled boundaries" in out and f"Grid points unsettled: {count} of 270" in out
    stretches = out.split("Unsettled grid points\n")[1].split("\n\n")[0].splitlines()[1:]
    assert len(stretches) == 3 and sum(int(line.split()[-1]) for line in stretches) == count
    last = err.splitlines()[-1]
    assert f"{count} grid points, 3 transitions, 1 boundary." in last and "raise `effort`" in last
    jumps, points = rows_of(tmp_path / "all.csv"), rows_of(tmp_path / "grid.csv")
    assert list(jumps[0])[-3:] == ["chi_below", "settled", "dW"]
    assert sorted(row["settled"] for row in jumps) == ["0"] * 3 + ["1"] * 15
    assert list(points[0])[-5:] == ["w_3_2", "bound", "settled", "dimension", "description"]
    assert list(points[0].values())[-4:] == ["0.25", "0", "", "2e-1i"]


def test_json_says_what_is_unsettled_in_the_part_that_is_kept(diagram):
    _, out, err = diagram(UNSURE, "--json")
    report = json.loads(out)
    assert len(report["unsettled_points"]) == (UNSURE.points["settled"] == 0).sum()
    assert [row["settled"] for row in report["transitions"]].count(False) == 3
    assert [row["settled"] for row in report["boundaries"]] == [False, True]
    assert report["doubtful_points"] == [] and "effort" in err
    _, out, err = diagram(UNSURE, "--json", "-c", "0.8")
    assert (json.loads(out)["unsettled_points"], err) == ([], "")


def test_an_older_file_is_neither_settled_nor_unsettled(diagram, tmp_path):
    _, out, err = diagram(LAYERED, "--csv", "all.csv")
    assert "settled" not in (out + err).lower()
    assert {row["settled"] for row in rows_of(tmp_path / "all.csv")} == {""}


def test_the_table_numbers_every_region_as_the_figure_does(diagram):
    sheet = crowded(40)
    rows = [line.split(maxsplit=1) for line in diagram(sheet, "--csv", "all.csv")[1].splitlines()]
    listed = {row[1]: int(row[0]) for row in rows if row and row[0].isdigit()}
    assert listed == region_numbers(sheet) and len(listed) == 37


def test_a_large_blend_is_named_and_its_weights_stay_in_the_file(diagram, tmp_path):
    _, out, err = diagram(large(65), "--grid-csv", "grid.csv")
    assert "c blends from independent inputs (0) to v1.npy (1)" in out
    assert "/N65/W in grid.h5" in err and "`effort` does not help" in err
    row = rows_of(tmp_path / "grid.csv")[0]
    assert (row["c"], row["matrix"], row["phase"]) == ("0.9", "v1.npy", "unresolved")
    assert "w_1_2" not in row


def test_a_config_in_place_of_results_gets_the_command_that_was_meant(program, tmp_path, capsys):
    (tmp_path / "grid.yaml").write_text("N: 2\n")
    for meant in ("`lpcsweep sweep grid.yaml -o grid.h5`", "run `lpcsweep diagram grid.h5`"):
        assert run(["diagram", "grid.yaml"]) == 2
        err = capsys.readouterr().err
        assert meant in err and err.count("\n") == 1
        (tmp_path / "grid.h5").touch()


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        (["-o", "figure.doc"], ".png, .pdf or .svg"),
        (["-o", "nowhere/figure.png"], "does not exist"),
        (["--grid-csv", "grid.h5"], "the results file"),
        (["-o", "a.png", "--view", "network"], "one point"),
        (["-N", "9"], "N=9"),
    ],
)
def test_a_bad_request_gets_one_line_and_writes_nothing(diagram, tmp_path, options, cause):
    status, out, err = diagram(LAYERED, "--csv", "all.csv", *options)
    assert (status, out) == (2, "") and cause in err and err.count("\n") == 1
    assert [path.name for path in tmp_path.iterdir()] == ["grid.h5"]


@pytest.mark.parametrize("backend", ["TkAgg", "module://matplotlib_inline.backend_inline"])
def test_drawing_needs_neither_a_display_nor_a_home_nor_the_backend(written, tmp_path, backend):
    (tmp_path / "grid.h5").write_bytes(written(LAYERED))
    dropped = ("DISPLAY", "MPLCONFIGDIR", "XDG_CACHE_HOME", "XDG_CONFIG_HOME")
    environment = {key: value for key, value in os.environ.items() if key not in dropped}
    # Not even root can make a folder inside a file.
    homeless = {"HOME": str(tmp_path / "grid.h5")} if backend == "TkAgg" else {}
    environment |= homeless | {"MPLBACKEND": backend}
    command = [sys.executable, "-m", "lpcsweep", "diagram", "grid.h5", "-o", "figure.pdf"]
    done = subprocess.run(command, cwd=tmp_path, env=environment, capture_output=True, text=True)
    assert done.returncode == 0 and "temporary" not in done.stderr
    assert (tmp_path / "figure.pdf").read_bytes().startswith(b"%PDF")
