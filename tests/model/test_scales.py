"""No false proof where variances differ by forty orders, checked in exact arithmetic."""

import math
from fractions import Fraction

import numpy as np
import pytest
from witness import DATA, uniform

import lpcsweep
from lpcsweep.energies.squared import bounds, cascade
from lpcsweep.energies.squared.energy import Squared
from lpcsweep.energies.squared.exact import ideal_gas_bound
from lpcsweep.errors import RunError
from lpcsweep.model.energy import Energy
from lpcsweep.model.problem import Problem
from lpcsweep.model.wiring import Wiring
from lpcsweep.search import proof, starts
from lpcsweep.search.minima import polish

exactly = np.vectorize(Fraction, otypes=[object])


def eliminated(A):
    """The inverse, and the pivots, of a matrix of fractions whose leading minors are not zero."""
    n = len(A)
    rows, pivots = np.hstack([A, exactly(np.eye(n))]), []
    for k in range(n):
        pivots.append(rows[k, k])
        rows[k] /= pivots[-1]
        others = np.arange(n) != k
        rows[others] -= np.outer(rows[others, k], rows[k])
    return rows[:, n:], pivots


def exact_free_energy(W, C, T):
    G, pivots = eliminated(exactly(W + np.eye(len(W))))
    if (determinant := math.prod(pivots)) <= 0:
        return math.inf  # at such scales a polish may end on a network that is not stable
    return float((G @ exactly(C) @ G.T).trace()) + T * math.log(determinant)


def is_stable(W):
    """For three units, by Routh and Hurwitz."""
    A = exactly(W + np.eye(3))
    minors, determinant = (9 - (A @ A).trace()) / 2, math.prod(eliminated(A)[1])
    return 0 < determinant < 3 * minors


def cases():
    """Problems with valid networks: those that whiten in some order, and the minima below them."""
    rng = np.random.default_rng(4)
    for k in range(40):
        n = 2 + k % 4
        scales = rng.permutation([1e-10, 1e10, *10 ** rng.uniform(-10, 10, n - 2)])
        C = np.corrcoef(rng.standard_normal((n, 3 * n))) * np.outer(scales, scales)
        C = (C + C.T) / 2
        rules = Wiring(nonnegative=k % 5 == 0)
        problem = Problem(Squared(C), 10 ** rng.uniform(-20, 20 if k % 3 else -10), wiring=rules)
        networks = []
        for order in np.argsort(scales), np.argsort(-scales), rng.permutation(n):
            root, back = np.linalg.cholesky(C[order][:, order]), np.argsort(order)
            networks.append(rules.nearest((root / root.diagonal())[back][:, back]))
        # Units that rotate in pairs shed any variance, so this is near the optimum at low T.
        pairs, strongest = np.zeros((n, n)), np.argsort(-scales)
        for i, j in zip(strongest[::2], strongest[1::2], strict=False):
            pairs[i, j], pairs[j, i] = scales[[i, j]] * [1, -1] * np.sqrt(2 / problem.level)
        networks.append(rules.nearest(pairs))
        begun = [*networks, *starts.random_starts(problem, rng, 3, 0)]
        yield problem, networks + [minimum.W for minimum in polish(problem, begun, 0.5)]


CASES = list(cases())


def worst_excess():
    """By what share of F a bound, from any network, rises above the F of any other."""
    shares = []
    for problem, networks in CASES:
        C, T = problem.energy.C, problem.level
        F = min(exact_free_energy(W, C, T) for W in networks)
        shares += [(bounds.lower_bound(problem, T, W) - F) / (abs(F) + T) for W in networks]
    return np.max(shares)


def test_no_valid_network_lies_under_any_bound():
    assert worst_excess() < 1e-12


def test_control_a_least_eigenvalue_lost_in_rounding_is_caught(monkeypatch):
    rounded = property(lambda energy: 1e-16 * np.linalg.eigvalsh(energy.C)[-1])
    monkeypatch.setattr(Energy, "least_eigenvalue", rounded)
    assert worst_excess() > 1e-3


def test_the_least_eigenvalue_is_right_to_nine_digits():
    for problem, _ in CASES:
        C, least = problem.energy.C, problem.energy.least_eigenvalue
        for factor, definite in (1 - 1e-9, True), (1 + 1e-9, False):
            _, pivots = eliminated(exactly(C) - exactly(factor * least * np.eye(len(C))))
            assert (min(pivots) > 0) == definite


@pytest.mark.parametrize(("name", "known"), [("wide", 48.5205), ("narrow", math.inf)])
def test_unequal_variances_get_a_true_bound(name, known):
    found = lpcsweep.solve(correlation=DATA / f"inputs/variances_{name}.csv", T=1, restarts=4)
    assert found.bound <= min(found.F, known)
    assert not found.proved or found.F <= known


@pytest.mark.filterwarnings("error")
def test_strong_units_rotate_in_a_pair_and_come_near_the_gas():
    found = lpcsweep.solve(correlation=DATA / "inputs/variances_wide.csv", T=1, restarts=4)
    assert 0 <= exact_free_energy(found.W, found.C, 1) - found.bound < 1e-4
    assert is_stable(found.W)


@pytest.mark.filterwarnings("error")
def test_a_faint_unit_relieves_the_others_of_what_it_explains():
    found = lpcsweep.solve(correlation=DATA / "inputs/variances_narrow.csv", T=1, restarts=4)
    C, others = found.C, np.ix_([0, 2], [0, 2])
    left = (C - np.outer(C[1], C[1]) / C[1, 1])[others]
    assert exact_free_energy(found.W, C, 1) == pytest.approx(ideal_gas_bound(left, 1.0), abs=1e-8)
    assert is_stable(found.W)


def test_the_cascade_keeps_to_the_rules_and_beats_plain_whitening():
    for problem, networks in CASES[:10]:
        begun = cascade.starts(problem)
        assert len(begun) == 2 and all(map(problem.wiring.allows, begun))
        if problem.wiring.free:
            F = [
                exact_free_energy(W, problem.energy.C, problem.level) for W in begun + networks[:4]
            ]
            assert min(F[:2]) <= min(F[2:]) * (1 + 1e-9 * np.sign(min(F[2:])))
    assert not cascade.starts(Problem(Squared(uniform(4, 0.5)), 1.0))


@pytest.mark.parametrize(("n", "c"), [(3, -0.5 + 1e-16), (3, 1 - 2e-16), (5, -0.25 + 1e-16)])
def test_the_bound_holds_within_rounding_of_the_limits_of_c(n, c):
    found = lpcsweep.solve(n, c, 1e-19, restarts=4)
    assert found.bound <= found.F
    assert found.bound <= exact_free_energy(found.W, uniform(n, c), 1e-19) * (1 + 1e-6)


def test_a_bound_above_f_is_an_error_and_no_proof():
    assert proof.meets(1.0, 1.0 + 1e-13, 1.0) and proof.checked(1.0, 1.0 + 1e-13, 1.0) == 1
    assert not proof.meets(50.0, 1873.0, 1.0)
    assert math.isnan(proof.checked(1.0, math.nan, 1.0))
    with pytest.raises(RunError, match="under the lower bound"):
        proof.checked(np.array([1.0, 50.0]), np.array([0.0, 1873.0]), np.ones(2))
