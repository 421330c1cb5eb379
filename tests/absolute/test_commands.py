"""The absolute energy from the command line: its inputs, its files and its figures."""

import re
import shutil
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from absolute_support import RECORDING
from scipy.io import savemat
from scipy.stats import kurtosis

import lpcsweep
from lpcsweep.errors import InputError

ANNEAL = "anneal --energy absolute -T 1.1"
DIRECTION = np.array([1, -2, 0.5, 3])
TEXTS = {
    "row.csv": "1,-2,0.5,3\n",
    "named.csv": "a,b,c,d\n1,-2,0.5,3\n",
    "column.txt": "1\n-2\n0.5\n3\n",
    "headed.csv": "weight\n1\n-2\n0.5\n3\n",
    "labelled.csv": "unit,weight\na,1\nb,-2\nc,0.5\nd,3\n",
    "series.csv": ",0\n0,1\n1,-2\n2,0.5\n3,3\n",
    "zeros.csv": "0,0,0\n",
    "gap.csv": "1\nnan\n2\n",
    "table.csv": "1,2,3\n4,5,7\n",
}


@pytest.fixture
def files(program):
    for name, text in TEXTS.items():
        Path(name).write_text(text)
    np.save("f.npy", DIRECTION)
    np.savez("f.npz", phi=DIRECTION[:, None], other=np.ones(4))
    savemat("f.mat", {"phi": 1e200 * DIRECTION, "C": np.eye(4)})
    shutil.copy(RECORDING, "rec.csv")


@pytest.mark.parametrize("name", [*list(TEXTS)[:6], "f.npy", "f.npz::phi", "f.mat"])
def test_a_feature_is_a_row_or_a_column_of_any_file(program, files, name):
    report = program.json(f"{ANNEAL} --feature {name} -c 0.95 --sparsity 0.8 --restarts 1")
    response = np.linalg.solve(np.eye(4) + report["W"], DIRECTION)
    assert report["selectivity"] == pytest.approx(abs(response).max() / np.linalg.norm(response))
    assert [report[key] for key in ("energy", "c", "gap", "bound")] == [
        "absolute",
        0.95,
        None,
        None,
    ]
    assert report.get("units") == (list("abcd") if name in ("named.csv", "labelled.csv") else None)


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ("--feature uniform -N 4 -c 1", "c must be from 0 to below 1"),
        ("--samples rec.csv -c 1", "c must be from 0 to below 1"),
        ("--feature uniform -N 4 -c -0.1", "c must be from 0 to below 1"),
        ("--feature uniform -N 4", "a feature needs -c"),
        ("--feature uniform -c 0.9", "needs the number of units, -N"),
        ("--feature uniform -N 65 -c 0.9", "up to 64 units"),
        ("--feature zeros.csv -c 0.9", "zeros.csv is all zeros"),
        ("--feature row.csv -N 5 -c 0.9", "row.csv has 4 entries, but N is 5"),
        ("--feature gap.csv -c 0.9", "gap.csv, line 2"),
        ("--feature table.csv -c 0.9", "one row or one column"),
        ("--feature f.npz -c 0.9", "as in f.npz::phi"),
        ("--feature row.csv -c 0.9 --sparsity 1", "sparsity must be from 0 to below 1"),
        ("--feature row.csv -c 0.9 --samples rec.csv", "--feature and --samples both"),
        ("-N 4 -c 0.5 --sparsity 0.5", "--sparsity goes only with --feature"),
    ],
)
def test_bad_input_gets_one_line(program, files, options, words):
    assert words in program.refusal(f"{ANNEAL} {options}")


def test_too_many_samples_are_refused():
    values = np.random.default_rng(0).standard_normal((25_000, 64))
    with pytest.raises(InputError, match="up to 24,414 samples of 64 units"):
        lpcsweep.solve(energy="absolute", samples=values, T=1)


def test_the_squared_energy_cannot_see_a_feature_and_says_so(program):
    line = "anneal -N 4 -T 1"
    assert "cannot see" in program(f"{line} --feature uniform -c 0.9").err
    blind, white = program.json(f"{line} --feature uniform -c 0.9"), program.json(f"{line} -c 0")
    assert blind["F"] == white["F"] and blind["selectivity"] is blind["sparseness"] is None


def test_a_written_network_is_judged_a_minimum(program, files):
    inputs = "--energy absolute --samples rec.csv -T 0.8"
    output = program(f"anneal {inputs} --restarts 4 -o W.csv")
    assert "c = 0.99" in output.out and "0.99 by default" in output.err
    assert program.json(f"stability {inputs} --weights W.csv")["local_minimum"]
    assert not program.json("stability --samples rec.csv -T 0.8 --weights W.csv")["stationary"]
    assert "only Gaussian" in program("stability --energy absolute --samples rec.csv", 2).err


def test_a_minimum_in_a_flat_valley_is_judged_one_and_a_saddle_is_not(program):
    inputs = "--energy absolute --feature uniform -N 10 -c 0.999 -T 0.5"
    program(f"anneal {inputs} --restarts 1 -o W.npy")
    assert program.json(f"stability {inputs} --weights W.npy")["local_minimum"]
    np.save("W.npy", np.zeros((10, 10)))
    assert not program.json(f"stability {inputs} --weights W.npy")["local_minimum"]


def test_a_results_file_needs_no_samples_file(program, files):
    Path("a.yaml").write_text("energy: absolute\nsamples: rec.csv\nT: [0.7, 0.8]\neffort: 0.2\n")
    program("sweep a.yaml -o a.h5 --workers 1")
    assert "already finished" in program("sweep a.yaml -o a.h5").err
    values = pd.read_csv("rec.csv")
    values.iloc[::2, 0] *= -1
    values.to_csv("rec.csv", index=False)
    assert "another config" in program("sweep a.yaml -o a.h5", status=2).err
    Path("rec.csv").unlink()
    labels = [ax.get_ylabel() for ax in lpcsweep.plot("a.h5").axes]
    assert "sparseness" in labels and "selectivity" not in labels
    assert any("activity" in ax.get_ylabel() for ax in lpcsweep.plot("a.h5", T=0.8).axes)
    assert "a feature" in program.refusal("diagram a.h5 --quantity selectivity -o a.png")


def test_a_point_is_stored_with_a_config_that_repeats_it(program, files):
    report = program.json(f"{ANNEAL} --feature row.csv -c 0.9 --sparsity 0.5 -o a.h5")
    stored = lpcsweep.load("a.h5")
    assert stored.to_pandas()["selectivity"].item() == pytest.approx(report["selectivity"])
    Path("again.yaml").write_text(stored.config.text)
    assert lpcsweep.run_sweep("again.yaml", workers=1)[4].points["F"] == pytest.approx(report["F"])
    (panel,) = (ax for ax in lpcsweep.plot(stored).axes if "response" in ax.get_ylabel())
    unit = DIRECTION / np.linalg.norm(DIRECTION)
    expected = [*unit, *np.linalg.solve(np.eye(4) + report["W"], unit)]
    assert [bar.get_height() for bar in panel.patches] == pytest.approx(expected)


def test_shards_and_workers_give_the_same_sweep(program):
    keys = "energy: absolute\nfeature: uniform\nN: 3\nc: [0.9, 0.99]\nT: [0.7, 0.9, 1.1]\n"
    Path("a.yaml").write_text(keys)
    for shard in "--shard 0/2", "--shard 1/2", "--workers 2":
        program(f"sweep a.yaml -o a.h5 {shard}")
    whole, parts = lpcsweep.run_sweep("a.yaml", workers=1)[3], lpcsweep.load("a.h5")[3]
    for name in "W", "selectivity", "sparseness":
        np.testing.assert_array_equal(whole.points[name], parts.points[name])


def test_the_page_takes_a_sparse_recording_to_its_diagram(program):
    docs = Path(__file__).parents[2] / "docs"
    page = (docs / "features.md").read_text()
    shutil.copytree(docs / "features", ".", dirs_exist_ok=True)
    assert Path("sparse.yaml").read_text() in page
    for line in re.findall(r"^lpcsweep ((?:sweep|diagram) .*)", page, re.M):
        program(line)
    assert len(list(Path().glob("*.png"))) == 3
    sheet, inputs = lpcsweep.load("sparse.h5")[4], pd.read_csv("sparse.csv").to_numpy()
    assert sheet.boundaries and sheet.grid.units == tuple("ABCD")
    outputs = np.linalg.solve(np.eye(4) + sheet.points["W"][-1, 3], (inputs / inputs.std(0)).T)
    assert np.count_nonzero(kurtosis(outputs, axis=1) > 2 * kurtosis(inputs).max()) == 2
