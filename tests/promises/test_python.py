"""The release's Python names and signatures."""

import inspect
from importlib import import_module

import numpy as np
import pytest

import lpcsweep

# A later version may add arguments that have defaults.
SIGNATURES = {
    "lpcsweep": {
        "solve": lambda N=None, c=None, T=None, *, S=None, correlation=None, samples=None,
        nonnegative=False, floor=1e-5, seed=1, restarts=None, recipe="default", schedule=None,
        all_minima=False: ...,
        "run_sweep": lambda config, output=None, *, workers=None, force=False: ...,
        "load": lambda path: ...,
        "plot": lambda results, view="auto", **options: ...,
        "plot_style": lambda: ...,
        "save_figure": lambda figure, path: ...,
    },
    "lpcsweep.model.quantities": {
        "energy": lambda W, C: ...,
        "entropy": lambda W: ...,
        "free_energy": lambda W, C, T: ...,
        "gradient": lambda W, C, T: ...,
        "hessian": lambda W, C, T: ...,
        "hessian_product": lambda W, root, T, change: ...,
        "response_time": lambda W: ...,
    },
    "lpcsweep.model.exact": {"symmetric_weight": lambda n, c, T: ...},
    "lpcsweep.model.ideal_gas": {
        "ideal_gas_matrices": lambda C, T, floor=1e-5: ...,
        "ideal_gas_range": lambda C, W, T, floor=1e-5: ...,
    },
}  # fmt: skip
SOLUTION = (
    "N c T F E S W O_CD O_EI sign_balance O_CD_exact phase description gap proved restarts hits "
    "converged chi response_time eigenvalues on_floor zero_weights dimension T_range minima C"
)
FIELDS = {
    "transitions": "c T S along low high kind cause above below dE dS chi_above chi_below "
    "W_above W_below",
    "special_points": "c level kind phases c_error level_error",
    "boundaries": "kind cause first second points",
    "patches": "phase points",
}


def lacks(thing, names):
    return [name for name in names.split() if not hasattr(thing, name)]


def breaches(function, promise):
    """The arguments for which a call that suits `promise` would fail, or mean something else."""
    now, then = (dict(inspect.signature(each).parameters) for each in (function, promise))
    broken = []
    for place, old in enumerate(then.values()):
        new = now.get(old.name)
        if new is None or old.default not in (old.empty, new.default):
            broken.append(old.name)
        elif old.kind is not old.KEYWORD_ONLY:
            moved = old.kind is old.POSITIONAL_OR_KEYWORD and list(now).index(old.name) != place
            broken += [old.name] if moved or new.kind is not old.kind else []
    added = (new for new in now.values() if new.name not in then)
    return broken + [n.name for n in added if n.default is n.empty and n.kind is not n.VAR_KEYWORD]


@pytest.mark.parametrize(
    ("module", "name"), [(module, name) for module, names in SIGNATURES.items() for name in names]
)
def test_every_call_that_worked_still_does(module, name):
    assert breaches(getattr(import_module(module), name), SIGNATURES[module][name]) == []


@pytest.mark.parametrize(
    "changed",
    [lambda b, a=1: ..., lambda a, b=2: ..., lambda a, *, b=1: ..., lambda a, b=1, *, c: ...],
)
def test_a_changed_signature_is_noticed(changed):
    assert breaches(changed, lambda a, b=1: ...)


def test_the_public_names():
    types = {"InputError", "RunError", "Results", "Solution", "__version__"}
    assert types | set(SIGNATURES["lpcsweep"]) <= set(lpcsweep.__all__)
    assert not lacks(lpcsweep, " ".join(lpcsweep.__all__))
    assert issubclass(lpcsweep.InputError, ValueError)
    with pytest.raises(lpcsweep.InputError):
        lpcsweep.solve(N=1, c=0.5, T=1)


def test_the_fields_of_a_solution():
    best = lpcsweep.solve(3, 0.6, 1)
    assert isinstance(best, lpcsweep.Solution) and not lacks(best, SOLUTION)
    assert (best.W.shape, best.C.shape, best.eigenvalues.shape) == ((3, 3), (3, 3), (3,))


def test_the_fields_of_results(program):
    results = lpcsweep.load("plane.h5")
    sheet = results[2]
    assert isinstance(results, lpcsweep.Results) and results.sheets == (sheet, results[3])
    assert results.provenance["version"] == "0.1.0"
    assert not lacks(sheet.grid, "n c levels axis")
    for name in ("points", "phases", "minima", "branches", "cooling", "warming"):
        assert isinstance(getattr(sheet, name), dict)
    for name, fields in FIELDS.items():
        rows = getattr(sheet, name)
        assert isinstance(rows, tuple) and not lacks(rows[0], fields)


def test_the_options_of_plot(program):
    from matplotlib.figure import Figure

    zoom = {"N": 2, "c_range": (0.6, 0.7), "T_range": (1, 1.5), "scale": "log", "legend": False}
    with lpcsweep.plot_style():
        figure = Figure()
        lpcsweep.plot("plane.h5", "map", quantity="E", title="mine", ax=figure.subplots(), **zoom)
    assert figure.axes[0].has_data()
    for name, options in [
        ("entropy.h5", {"c": 0.8, "S_range": (-1, 0.5), "metastable": []}),
        ("entropy.h5", {"S": 0}),
        ("matrices.h5", {"matrix": "covariance.csv", "T": 0.7}),
    ]:
        assert lpcsweep.plot(name, **options).axes


def test_the_example_of_the_model_page():
    from lpcsweep.model.ideal_gas import ideal_gas_matrices, ideal_gas_range

    C = np.array([[1.0, 0.15, 0.1], [0.15, 1.1, 0.25], [0.1, 0.25, 1.2]])
    ranges = [ideal_gas_range(C, W, T=0.7) for W in ideal_gas_matrices(C, T=0.7)]
    assert len(ranges) == 8 and all(low < 0.7 < high for low, high in ranges)
