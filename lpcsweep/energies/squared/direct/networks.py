"""Whole networks from the rotation and the climb.

Units whose gain is zero are *slack*: they send nothing to the others, and among themselves they
are still an ideal gas, of what the others leave unexplained in their inputs.
"""

import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from lpcsweep.energies.squared.direct.climb import LEAST_GAIN, Step, climb, evaluate, is_slack
from lpcsweep.energies.squared.direct.rotation import symmetric_root, turned, with_unit_diagonal
from lpcsweep.model.network import eigenvalues
from lpcsweep.model.problem import Array

# Errors in the diagonal. F is good to about the square of the last.
_ROUGH, _FINE, _ACCEPTED = 3e-3, 1e-7, 1e-5
_ROUNDS = 8  # of moving units into and out of the slack set
# A climb that ends with this error is on a ridge, where the bound is not tight. More rounds seldom
# help then, and above that size they take long.
_STALLED, _PERSISTS_UP_TO = 0.02, 150
_MOST_STILL = 0.9  # the share of the trace that a mode may take and be left unturned
_NEAR_TOP = 1.1  # within this factor of the top, the gas there is a start
_TOP_WIDTH = 1e-7  # relative; to which the top is sought where no bound gives it


class Network(NamedTuple):
    """I+W, with a diagonal of exactly 1. Only in an ideal gas is its stability checked."""

    A: Array
    T: float
    gains: Array  # all zero in an ideal gas
    exact: bool  # the diagonal came out as 1, and did not have to be forced


def direct_network(C: Array, T: float, floor: float, start: Network | None = None) -> Network:
    """The optimum at T if it is an ideal gas or meets the weighted-trace bound; else a guess.

    `start` is the answer at a slightly lower T.
    """
    if start is not None and start.gains.any():
        return _reciprocal(C, T, floor, start.gains)

    def root(step: Step) -> float:
        return math.sqrt(step.T / T)

    # Either some D rules the gas out, or some root has room to be turned.
    step = climb(
        C, np.ones(len(C)), None, _FINE, lambda s: s.T < T or root(s) * s.diagonal.min() >= 1
    )
    if step.T < T:
        return _reciprocal(C, T, floor, step.gains)
    for start_A in _turned_roots(C, T, floor, root(step) * step.network(), step):
        A = with_unit_diagonal(start_A)
        if A is not None and _is_valid((gas := _finished(A, T, np.zeros(len(C)), True)).A, floor):
            return gas
    return _finished(start_A if A is None else A, T, np.zeros(len(C)), False)


def gas_at_top(C: Array, floor: float) -> Network | None:
    """A valid ideal gas at the highest T that has one; `exact` if a bound rules out any higher."""
    top = _reciprocal(C, None, floor, np.ones(len(C)))
    if top.exact and _is_valid(top.A, floor):
        return top._replace(gains=np.zeros(len(C)))
    # Otherwise a gas from well below is followed upwards for as long as it lasts.
    for share in (0.9, 0.7, 0.5, 0.25):
        low, high = share * top.T, top.T
        A = with_unit_diagonal(turned(symmetric_root(C, low)))
        if A is None or not _is_valid(A, floor):
            continue
        while high > low * (1 + _TOP_WIDTH):
            middle = math.sqrt(low * high)
            moved = with_unit_diagonal(A * math.sqrt(low / middle))
            if moved is not None and _is_valid(moved, floor):
                A, low = moved, middle
            else:
                high = middle
        return _finished(A, low, np.zeros(len(C)), False)
    return None


def _turned_roots(C: Array, T: float, floor: float, root: Array, step: Step) -> Iterator[Array]:
    """Starts for the rotation, the most promising first."""
    n, strongest = len(C), step.vectors[:, 0]
    # Turning a mode that dwarfs the rest scatters the diagonal, so it is first left as it is.
    if n > 2 and strongest @ root @ strongest < _MOST_STILL * n:
        yield turned(root, strongest)
    yield turned(root)
    if step.T < _NEAR_TOP * T:
        top = _reciprocal(C, None, floor, step.gains)
        yield top.A * math.sqrt(top.T / T)


def _reciprocal(C: Array, T: float | None, floor: float, gains: Array) -> Network:
    """From gains that rule the gas out. With no T, the gas at its top."""
    gains, within = gains.copy(), _ROUGH if gains.all() else _FINE
    whole_step = None
    for _ in range(_ROUNDS):
        active = gains != 0
        if (gains < 0).any() or active.sum() < 2:
            break
        step = climb(C[np.ix_(active, active)], gains[active], T, within)
        whole_step = step if active.all() else whole_step
        if T and whole_step and len(C) > _PERSISTS_UP_TO and _has_stalled(step):
            return _finished(whole_step.network(), T, whole_step.gains, False)
        gains[active] = np.where(is_slack(step), 0.0, step.gains)
        if is_slack(step).any() or within != _FINE:
            within = _FINE
            continue
        if active.all():
            return _finished(step.network(), step.T, gains, _meets(step))
        whole = _with_slack(C, floor, active, step)
        if whole.exact:
            return whole
        if active.sum() > len(C) - 3 or not whole.gains[~active].any():
            break
        gains = whole.gains
    return _signed(C, T, floor, gains)


def _with_slack(C: Array, floor: float, active: NDArray[np.bool_], step: Step) -> Network:
    """The network around solved active units. Slack ones that cannot be a gas get small gains."""
    slack, A, gains = ~active, np.eye(len(C)), np.zeros(len(C))
    own = _finished(step.network(), step.T, step.gains, True).A
    explained = np.linalg.solve(C[np.ix_(active, active)], C[np.ix_(active, slack)]).T
    left = C[np.ix_(slack, slack)] - explained @ C[np.ix_(active, slack)]
    A[np.ix_(active, active)], A[np.ix_(slack, active)] = own, explained @ own
    gains[active] = step.gains
    if slack.sum() == 1:
        return Network(A, step.T, gains, abs(2 * left[0, 0] / step.T - 1) < _FINE)
    # No row of a gas is shorter than its diagonal entry, so these need no climb to be ruled out.
    if (weak := 2 * left.diagonal() < step.T).any() and len(C) > _PERSISTS_UP_TO:
        gains[slack] = 30 * LEAST_GAIN * weak
        return Network(A, step.T, gains, False)
    rest = direct_network(left, step.T, floor)
    A[np.ix_(slack, slack)] = rest.A
    gains[slack] = 30 * LEAST_GAIN * np.abs(rest.gains)
    return Network(A, step.T, gains, _meets(step) and rest.exact and not rest.gains.any())


def _signed(C: Array, T: float | None, floor: float, gains: Array) -> Network:
    """Too few slack units cannot turn among themselves, and one gain goes negative instead."""
    active = gains != 0
    if active.sum() == 1:
        alone = evaluate(C[np.ix_(active, active)], gains[active], T)
        if (whole := _with_slack(C, floor, active, alone)).exact:
            return whole
    gains = np.where(active, gains, 30 * LEAST_GAIN)
    if not active.all():
        gains[np.where(active, -np.inf, evaluate(C, gains, T).diagonal).argmax()] *= -1
    step = climb(C, gains, T, _FINE, signed=True)
    return _finished(step.network(), step.T, step.gains, _meets(step))


def _has_stalled(step: Step) -> bool:
    return bool(np.abs(step.diagonal - 1)[~is_slack(step)].max(initial=0) > _STALLED)


def _meets(step: Step) -> bool:
    return bool(np.abs(step.diagonal - 1).max() < _ACCEPTED)


def _finished(A: Array, T: float, gains: Array, exact: bool) -> Network:
    # Scaling the columns leaves a reciprocal network stable, and keeps what each unit cancels.
    if (A.diagonal() > 0).all():
        A = A / A.diagonal()
    np.fill_diagonal(A, 1.0)
    return Network(A, T, gains, exact)


def _is_valid(A: Array, floor: float) -> bool:
    return bool(eigenvalues(A - np.eye(len(A)))[0].real >= floor)
