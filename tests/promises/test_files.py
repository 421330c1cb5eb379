"""Files that the release wrote open whole and draw, and today's hold all that they hold.

Each tests/data/release/NAME.h5 is the release's sweep of NAME.yaml. Never make them again.
"""

from pathlib import Path

import h5py
import numpy as np
import pytest

import lpcsweep

NAMES = ("plane", "entropy", "hysteresis", "matrices")


def contents(path):
    """The values of every dataset, and the names of its axes."""
    found = {}

    def collect(name, item):
        if isinstance(item, h5py.Dataset):
            values = item.asstr()[...] if item.dtype.hasobject else item[...]
            found[name] = values, [axis[0].name if len(axis) else None for axis in item.dims]

    with h5py.File(path) as file:
        file.visititems(collect)
    return found


def only_numbers_an_axis(name):
    return name.rpartition("/")[2] in ("row", "vertex", "to_unit", "from_unit")


def loaded(results, path):
    """What `load` offers for the dataset at this path."""
    group, *table, column = path.split("/")
    sheet = results[int(group[1:])]
    grid = sheet.grid
    axes = {"c": grid.c, grid.axis: grid.levels}
    if not table:
        own = {"C": grid.matrices, "matrix_name": grid.names, "unit_label": grid.units}
        names = np.array([*sheet.phases, ""])[sheet.points["phase"]]
        return (sheet.points | axes | own | {"phase_name": names})[column]
    rows = getattr(sheet, table[0])
    if table == ["phases"]:
        return list(rows if column == "name" else rows.values())
    if isinstance(rows, dict):
        return (axes | rows)[column]
    if column in ("start", "stop"):
        lengths = [len(row.points) for row in rows]
        return np.cumsum(lengths) - (lengths if column == "start" else 0)
    if column in ("vertex_c", "vertex_level"):
        return [vertex[int(column == "vertex_level")] for row in rows for vertex in row.points]
    return [getattr(row, column) for row in rows]


@pytest.mark.parametrize("name", NAMES)
def test_every_dataset_reaches_load(program, name):
    results, stored = lpcsweep.load(f"{name}.h5"), contents(f"{name}.h5")
    assert len(stored) > 70
    for path, (values, _) in stored.items():
        if not only_numbers_an_axis(path):
            offered = loaded(results, path)
            assert len(offered) == len(values), path
            if len(values):
                np.testing.assert_array_equal(np.array(offered, values.dtype), values, path)
    assert results.config.text == Path(f"{name}.yaml").read_text()


@pytest.mark.parametrize("name", NAMES)
def test_each_draws(program, name):
    with h5py.File(f"{name}.h5") as file:
        assert file.attrs["format_version"] == 1
    figure = lpcsweep.plot(f"{name}.h5")
    assert any(axes.has_data() for axes in figure.axes)
    program(f"diagram {name}.h5")
    assert Path(f"{name}.png").read_bytes().startswith(b"\x89PNG")


@pytest.mark.parametrize("name", NAMES)
def test_each_is_still_the_finished_result_of_its_config(program, name):
    before = Path(f"{name}.h5").read_bytes()
    assert "already finished" in program(f"sweep {name}.yaml -o {name}.h5").err
    facts = program.json(f"sweep {name}.yaml -o {name}.h5 --status")
    assert facts["state"] == "finished"
    assert facts["unsettled_points"] is facts["unsettled_transitions"] is None
    assert Path(f"{name}.h5").read_bytes() == before


@pytest.mark.parametrize("name", NAMES[1:])  # the plane has no dataset of its own, and is slow
def test_a_new_file_has_every_dataset_and_attribute_of_the_old(program, name):
    lpcsweep.run_sweep(f"{name}.yaml", "new.h5", workers=1)
    old, new = contents(f"{name}.h5"), contents("new.h5")
    assert old.keys() - new.keys() == set()
    for path, (values, axes) in old.items():
        assert (new[path][0].dtype.kind, new[path][1]) == (values.dtype.kind, axes), path
    with h5py.File(f"{name}.h5") as then, h5py.File("new.h5") as now:
        assert set(then.attrs) - set(now.attrs) == set()
        settings = (
            "program config seed floor nonnegative restarts recipe refine hysteresis branches"
        )
        for key in settings.split():
            assert now.attrs[key] == then.attrs[key], key
