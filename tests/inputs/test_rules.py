"""Wiring rules as users give them."""

import re

import numpy as np
import pytest

from lpcsweep.errors import InputError
from lpcsweep.inputs.config.load import parse_config
from lpcsweep.inputs.config.point import read_point

INPUTS = "correlation: C.csv\nT: 1\n"


@pytest.fixture(autouse=True)
def files(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "C.csv").write_text("x,y,z\n1,.5,.2\n.5,1,.1\n.2,.1,1")
    (tmp_path / "ring.csv").write_text("0,1,0\n0,0,1\n1,0,0")
    # The same ring in another order, within a larger connectome.
    (tmp_path / "large.csv").write_text(",z,w,x,y\nz,,1,0.3,0\nw,1,,1,1\nx,0,1,,12\ny,2,1,0,")
    (tmp_path / "truth.csv").write_text("False,True,False\nFalse,False,True\nTrue,False,False")


@pytest.mark.parametrize(
    "mask", ["ring.csv", "large.csv", "truth.csv", "[[0, 1, 0], [0, 0, true], [1, 0, 1]]"]
)
@pytest.mark.parametrize("excitatory", ["y", "2", "[y]"])
def test_the_rules_combine(mask, excitatory):
    text = f"{INPUTS}mask: {mask}\nexcitatory: {excitatory}"
    rules = parse_config(text).settings.wiring.rules(3)
    assert rules.tolist() == [[2, -1, 2], [2, 2, 1], [1, 2, 2]]


def test_the_config_of_a_point_keeps_its_rules():
    signs = np.array([[0, 1, 0], [-1, 0, 0], [0, 0, 0]])
    keys = {"N": 3, "c": 0.5, "T": 1, "signs": signs, "mask": "ring.csv", "excitatory": []}
    point = read_point(keys | {"effort": 2.5})
    assert point.settings.wiring.signs == tuple(map(tuple, signs)) and point.settings.effort == 2.5
    assert parse_config(point.config_text()).settings == point.settings


@pytest.mark.parametrize(
    ("rules", "cause"),
    [
        ("mask: [[0, 1], [1, 0]]", "line 3: mask is 2 by 2, but there are 3 units"),
        ("units: 1-2\nmask: ring.csv", "line 4: ring.csv: mask is 3 by 3"),
        ("signs: large.csv", "line 3: large.csv, row 4, column 5: signs must hold 1, -1 or 0"),
        ("excitatory: [x, v]", "line 3: excitatory names 'v'"),
        ("excitatory: 4", "positions run from 1 to 3"),
        ("excitatory: y\nsigns: ring.csv", "line 4: ring.csv: excitatory and signs contradict"),
        ("nonnegative: true\nexcitatory: z", "at row 1, column 3"),
        ("mask: 1", "line 3: mask must be a matrix"),
        ("effort: 0", "line 3: effort must be above 0"),
    ],
)
def test_a_bad_rule_is_named_with_its_place(rules, cause):
    with pytest.raises(InputError, match=re.escape(cause)):
        parse_config(INPUTS + rules)
