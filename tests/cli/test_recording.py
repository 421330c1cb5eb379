"""The page that takes a recording to its diagram does what it says."""

import re
import shutil
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import lpcsweep

DOCS = Path(__file__).parents[2] / "docs"


def test_three_commands_take_the_recording_to_its_diagram(program):
    page = (DOCS / "recording.md").read_text()
    for name in "recording.csv", "plane.yaml":
        shutil.copy(DOCS / "recording" / name, name)
    assert Path("plane.yaml").read_text() in page
    anneal, _, _ = map(program, re.findall(r"^lpcsweep (.*)", page, re.M))
    assert anneal.err.startswith("read ") and anneal.err in page
    assert Path("plane.png").read_bytes().startswith(b"\x89PNG")

    R = pd.read_csv("recording.csv", skiprows=1).iloc[:, 2:].dropna().corr().to_numpy()
    sheet = lpcsweep.load("plane.h5")[5]
    assert sheet.boundaries and sheet.grid.units == ("V1", "V2", "V4", "LGN", "MT")
    assert sheet.grid.names == ("recording.csv",)
    assert [point.kind for point in sheet.special_points] == ["triple"] * 3
    T = sheet.grid.levels[5]
    for c, F in zip(sheet.grid.c, sheet.points["F"][:, 5], strict=True):  # the ideal gas
        determinant = np.linalg.det((1 - c) * np.eye(5) + c * R)
        assert F == pytest.approx(T / 2 * (5 - 5 * np.log(T / 2) + np.log(determinant)), abs=1e-8)
