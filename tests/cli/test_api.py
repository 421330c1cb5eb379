"""The Python functions, which the commands call too."""

import inspect
import multiprocessing
import subprocess
import sys

import numpy as np
import pandas as pd
import pytest
import typer

import lpcsweep
from lpcsweep.cli import app

FRAME = pd.DataFrame(np.random.default_rng(0).normal(size=(40, 3)), columns=["V1", "V2", "LGN"])


def test_a_data_frame_gives_a_labelled_solution_that_can_be_drawn():
    solution = lpcsweep.solve(samples=FRAME, T=0.7, all_minima=True, restarts=8)
    bound = 1.05 * (1 - np.log(0.35)) + 0.35 * np.log(np.linalg.det(FRAME.corr()))
    assert solution.F == pytest.approx(bound, abs=1e-9)
    assert solution.units == solution.minima[-1].units == ("V1", "V2", "LGN")
    texts = lpcsweep.plot(solution).findobj(lambda artist: hasattr(artist, "get_text"))
    assert "LGN" in {text.get_text() for text in texts}


def test_every_option_of_anneal_that_sets_the_problem_is_an_argument_of_solve():
    options = typer.main.get_command(app.build()).commands["anneal"].params
    names = {option.opts[-1].lstrip("-").replace("-", "_") for option in options}
    arguments = set(inspect.signature(lpcsweep.solve).parameters)
    assert names - arguments == {"entropy", "all", "output", "json"}


def test_a_sweep_reports_its_progress_to_a_function_or_to_the_user(capsys):
    calls = []
    grid = {"N": 2, "c": 0.5, "T": [3, 4]}
    lpcsweep.run_sweep(grid, workers=1, progress=lambda *call: calls.append(call))
    assert calls[0] == ("search", 0, 2) and ("search", 2, 2) in calls
    assert capsys.readouterr().err == ""
    lpcsweep.run_sweep(grid, workers=1, progress=True)
    assert "search: 2 of 2\n" in capsys.readouterr().err


def test_solve_works_in_a_worker_of_a_pool():
    keys = {"N": 3, "c": 0.5, "T": 0.2, "restarts": 32}
    with multiprocessing.get_context("fork").Pool(1) as pool:
        assert pool.apply(lpcsweep.solve, (), keys).F == lpcsweep.solve(**keys).F


def test_anneal_loads_no_library_for_files_that_it_does_not_read():
    code = (
        "import sys; from lpcsweep.cli.app import run; run('anneal -N 3 -c .5 -T .7'.split());"
        "print(*sys.modules, file=sys.stderr)"
    )
    loaded = subprocess.run([sys.executable, "-c", code], capture_output=True, text=True).stderr
    assert "numpy" in loaded.split()
    assert not {"h5py", "openpyxl", "scipy.io", "ruamel", "matplotlib"} & set(loaded.split())
