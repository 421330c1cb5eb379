"""How small an eigenvalue of a correlation matrix the rounding of its data can account for."""

import numpy as np

from lpcsweep.model.problem import Array

_PROBE_VALUES = 20_000
_MOST_DIGITS = 9  # rounding that is finer than this is far inside the limit on the condition
_EXACT = 1e-3  # steps coarser than this are those of counts, or of values that were typed
_SAMPLE_MARGIN = 4  # over the mean square of the rounding error, for few samples and bad luck
_MATRIX_MARGIN = 0.9  # of a step; [[1, 0.999], [0.999, 1]] is then taken at its word


def of_samples(values: Array, spread: Array) -> float:
    """Rounding to steps of q adds noise of variance q²/12, even to a sum that should be 0."""
    steps = _steps(values[: max(2, _PROBE_VALUES // values.shape[1])])
    noise = float(np.median(np.mean((steps / spread) ** 2, axis=0))) / 12
    return _SAMPLE_MARGIN * noise if noise < _EXACT else 0.0


def of_matrix(R: Array) -> float:
    """Rounding its entries to steps of q moves an eigenvalue by up to about q."""
    rows, spread = max(2, _PROBE_VALUES // len(R)), np.sqrt(R.diagonal())
    with np.errstate(over="ignore"):
        relative = _steps(R[:rows]) / spread / spread[:rows, None]
    step = float(np.median(relative[np.eye(len(relative), len(R)) == 0]))
    return _MATRIX_MARGIN * step if step <= _EXACT else 0.0


def _steps(values: Array) -> Array:
    """The last digit of each value, whether decimals or significant digits were fixed."""
    sizes = np.abs(values)
    decades = 10.0 ** np.floor(np.log10(np.where(sizes > 1e-300, sizes, 1)))
    significant = np.where(sizes > 0, decades * _step(sizes / decades), 0)
    top = float(decades[sizes > 0].max(initial=1e-300))
    return np.maximum(significant, top * _step(sizes / top))


def _step(values: Array) -> float:
    """The largest power of ten, from 1 down, of which all are multiples; 0 if there is none."""
    for digits in range(_MOST_DIGITS):
        if np.allclose(values, np.round(values, digits), rtol=1e-13, atol=0):
            return 10.0**-digits
    return 0.0
