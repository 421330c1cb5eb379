"""The functions for notebooks and scripts. docs/python.md describes them."""

from collections.abc import Mapping
from contextlib import AbstractContextManager
from os import PathLike
from pathlib import Path
from typing import TYPE_CHECKING, Any, Literal

from numpy.typing import ArrayLike

from lpcsweep.errors import InputError
from lpcsweep.inputs.config.load import config_from_mapping, load_config
from lpcsweep.model.problem import DEFAULT_FLOOR
from lpcsweep.results import Results
from lpcsweep.results.hdf.store import read_results
from lpcsweep.search.solution import Solution, solve_point
from lpcsweep.sweep import driver
from lpcsweep.sweep.tasks import one_blas_thread

if TYPE_CHECKING:
    from matplotlib.figure import Figure

FileName = str | PathLike[str]


def solve(
    N: int | None = None,
    c: float | None = None,
    T: float | None = None,
    *,
    S: float | None = None,
    correlation: ArrayLike | FileName | None = None,
    samples: FileName | None = None,
    nonnegative: bool = False,
    floor: float = DEFAULT_FLOOR,
    seed: int = 1,
    restarts: int | None = None,
    recipe: Literal["default", "paper"] = "default",
    schedule: Mapping[str, float] | None = None,
    all_minima: bool = False,
) -> Solution:
    """The optimal network at one point, as `lpcsweep anneal` finds it.

    The arguments mean what the config keys of the same names do.
    """
    given: dict[str, Any] = {
        "N": N,
        "c": c,
        "T": T,
        "S": S,
        "correlation": correlation,
        "samples": samples,
    }
    given |= {"nonnegative": nonnegative, "floor": floor, "seed": seed, "restarts": restarts}
    given |= {"recipe": recipe, "schedule": schedule}
    config = config_from_mapping({key: value for key, value in given.items() if value is not None})
    grid = config.grids[0]
    if len(config.grids) > 1 or grid.shape != (1, 1):
        raise InputError("solve takes one point; use run_sweep for several")
    problem = config.settings.problem(grid.correlation(0), grid.axis, grid.levels[0])
    with one_blas_thread():
        return solve_point(problem, config.settings, every=all_minima)


def run_sweep(
    config: FileName | Mapping[str, Any],
    output: FileName | None = None,
    *,
    workers: int | None = None,
    force: bool = False,
) -> Results:
    """Sweep a config file, or a mapping with the same keys, as `lpcsweep sweep` does.

    With `output`, the results are stored there and an interrupted sweep resumes.
    """
    read = config_from_mapping(config) if isinstance(config, Mapping) else load_config(Path(config))
    return driver.run_sweep(read, None if output is None else Path(output), workers, force=force)


def load(path: FileName) -> Results:
    """Read a results file."""
    return read_results(Path(path))


def plot(results: Results | FileName, view: str = "auto", **options: Any) -> "Figure":
    """Draw results, or a results file, as `lpcsweep diagram` does."""
    from lpcsweep.plots.figure import draw

    return draw(results if isinstance(results, Results) else load(results), view, **options)


def plot_style() -> AbstractContextManager[None]:
    """A context in which figures of your own get the type sizes and colours of `plot`."""
    from lpcsweep.plots import style

    return style.plot_style()


def save_figure(figure: "Figure", path: FileName) -> None:
    """Write a figure for print as PNG, PDF or SVG. The file appears only when it is whole."""
    from lpcsweep.plots.figure import save

    save(figure, Path(path))
