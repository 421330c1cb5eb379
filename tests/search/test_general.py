"""A user's own matrix: moves between basins, evidence, families and conditioning."""

from itertools import combinations

import numpy as np
import pytest
from witness import HETEROGENEOUS, assert_honest, energy_and_entropy, factors, uniform

import lpcsweep
from lpcsweep.energies.squared.energy import Squared
from lpcsweep.energies.squared.top import ideal_gas_top
from lpcsweep.model.problem import Problem
from lpcsweep.model.wiring import Wiring
from lpcsweep.search import evidence, moves
from lpcsweep.search.minima import polish, same

MATRICES = {name: np.array(C) for name, C in HETEROGENEOUS["matrices"].items()}


@pytest.mark.parametrize("point", HETEROGENEOUS["points"][:3], ids=lambda p: p["matrix"])
def test_default_settings_reach_and_settle_the_best_known_value(point):
    C, nonnegative = MATRICES[point["matrix"]], point["nonnegative"]
    solution = lpcsweep.solve(correlation=C, T=point["T"], nonnegative=nonnegative, seed=11)
    assert_honest(solution, nonnegative=nonnegative)
    assert solution.bound < solution.F < point["F"] + 1e-6
    assert solution.settled and not solution.proved


def test_too_little_effort_is_not_called_settled():
    solution = lpcsweep.solve(correlation=MATRICES["strong6"], T=0.05, effort=0.04, workers=1)
    assert (solution.searches, solution.settled) == (2, False)


def test_the_result_is_the_same_on_any_number_of_workers():
    C = MATRICES["strong6"][:5, :5]
    one, two = (lpcsweep.solve(correlation=C, T=0.05, workers=count) for count in (1, 2))
    assert one.searches > 0 and one.W.tobytes() == two.W.tobytes()
    assert (one.hits, one.votes, one.restarts) == (two.hits, two.votes, two.restarts)


@pytest.mark.parametrize(
    ("votes", "searches", "settled"),
    [(5, 5, False), (6, 6, True), (6, 7, False), (7, 8, True), (2, 16, False), (3, 16, True)]
    + [(3, 15, False), (4, 32, False)],
)
def test_dissent_calls_for_more_searches(votes, searches, settled):
    assert (evidence.lacking(votes, searches) == 0) == settled


def test_swaps_come_in_the_order_of_their_change_of_e():
    C, W = MATRICES["strong6"], 0.2 * np.random.default_rng(1).standard_normal((6, 6))
    swapped = [W[order][:, order] for order in swaps_of(6)]
    swapped.sort(key=lambda each: energy_and_entropy(each, C)[0])
    assert np.array_equal(list(moves.every_swap(Problem(Squared(C), 1.0), W)), swapped)


def test_no_swap_lowers_e_after_a_recast():
    C, rng = MATRICES["weak7"], np.random.default_rng(1)
    for W in 0.3 * rng.standard_normal((5, 7, 7)):
        cast = moves.recast(Problem(Squared(C), 1.0), W, rng)
        rivals = [energy_and_entropy(cast[order][:, order], C)[0] for order in swaps_of(7)]
        assert energy_and_entropy(cast, C)[0] < min(rivals)


@pytest.mark.parametrize("move", [moves.turn, moves.spin])
def test_a_turn_changes_neither_e_nor_s(move):
    C, rng = MATRICES["weak7"], np.random.default_rng(1)
    W = 0.3 * rng.standard_normal((7, 7)) * (1 - np.eye(7))
    turned = move(Problem(Squared(C), 1.0), W, rng) - np.eye(7)
    assert np.linalg.norm(turned - W) > 1
    assert energy_and_entropy(turned, C) == pytest.approx(energy_and_entropy(W, C))


def swaps_of(n):
    return [[{i: j, j: i}.get(k, k) for k in range(n)] for i, j in combinations(range(n), 2)]


@pytest.mark.parametrize("move", [moves.swap, moves.swap_twice, moves.shuffle, moves.recast])
def test_a_relabelling_keeps_dales_law_and_the_spectrum(move):
    rng, law = np.random.default_rng(2), Wiring(excitatory=(2, 5))
    W = np.abs(rng.standard_normal((6, 6))) * [1, -1, 1, 1, -1, 1] * (1 - np.eye(6))
    moved = [
        move(Problem(Squared(MATRICES["strong6"]), 0.1, wiring=law), W, rng) for _ in range(10)
    ]
    assert all(map(law.allows, moved)) and any((each != W).any() for each in moved)
    assert np.array([np.poly(each) for each in moved]) == pytest.approx(
        np.tile(np.poly(W), (10, 1))
    )


@pytest.mark.parametrize("name", MATRICES)
def test_an_ideal_gas_is_reported_by_one_fast_member(name):
    C = MATRICES[name]
    T = ideal_gas_top(Squared(C)).T / 2
    first, other = (lpcsweep.solve(correlation=C, T=T, seed=seed) for seed in (1, 2))
    A = np.eye(len(C)) + first.W
    assert A @ A.T == pytest.approx(2 * C / T, abs=1e-8)
    assert np.array_equal(first.W, other.W) and first.response_time < 10


def test_so_is_one_that_only_a_search_finds():
    networks = [lpcsweep.solve(5, 0.4, 0.0978, seed=seed) for seed in (1, 2, 3)]
    assert {solution.phase for solution in networks} == {"gamma1"}
    assert all(np.array_equal(networks[0].W, solution.W) for solution in networks)


def test_the_circulant_is_the_member_where_it_exists():
    W = lpcsweep.solve(5, 0.6, 0.45).W
    assert W == pytest.approx(np.roll(W, 1, axis=(0, 1)))


@pytest.mark.parametrize(
    ("n", "c", "T", "dimension"),
    [(10, 0.8, 0.05, 0), (5, 0.6, 0.02652, 0), (5, 0.6, 0.2303, 2), (7, 0.8, 0.2, 6)]
    + [(10, 0.8, 0.109, 12), (10, 0.8, 0.106, 2)],
)
def test_the_dimension_is_the_rank_of_kicked_and_polished_copies(n, c, T, dimension):
    solution, problem, kick = (
        lpcsweep.solve(n, c, T, restarts=24),
        Problem(Squared(uniform(n, c)), T),
        1e-3,
    )
    (centre,) = polish(problem, [solution.W])
    kicks = kick * np.random.default_rng(1).standard_normal((3 * dimension + 20, n, n))
    copies = polish(problem, centre.W + kicks)
    assert all(same(copy, centre) for copy in copies)
    moved = np.array([(copy.W - centre.W).ravel() for copy in copies])
    # Any that ran far along a family would show its curvature as a further direction.
    moved = moved[np.linalg.norm(moved, axis=1) < 2 * n * kick]
    assert len(moved) > dimension + 5
    assert solution.dimension == np.linalg.matrix_rank(moved, tol=0.3 * kick) == dimension


@pytest.mark.parametrize("T", [0.05, 0.5, 1.5])
@pytest.mark.parametrize(
    "C", [MATRICES["strong6"][:4, :4], uniform(5, 0.8)], ids=["own", "uniform"]
)
def test_the_unit_of_a_covariance_does_not_matter(C, T):
    plain, *scaled = (
        lpcsweep.solve(correlation=unit * C, T=unit * T, restarts=16, workers=1)
        for unit in (1, 1e-12, 1e6)
    )
    for solution in scaled:
        assert solution.W == pytest.approx(plain.W, abs=1e-6)
        assert (solution.phase, solution.proved) == (plain.phase, plain.proved)


@pytest.mark.parametrize("condition", [1e4, 9e7])
def test_a_nearly_singular_matrix_has_one_transition_and_no_negative_gap(condition):
    samples = np.random.default_rng(1).standard_normal((200, 5))
    C = np.corrcoef((samples - samples.mean(axis=1, keepdims=True)).T)
    C += np.linalg.eigvalsh(C)[-1] / condition * np.eye(5)
    sheet = lpcsweep.run_sweep({"correlation": C, "T": [0.4, 0.6, 0.8, 1, 2]}, workers=1)[5]
    assert [(t.below, t.above) for t in sheet.transitions] == [("ideal gas", "reciprocal")]
    assert sheet.points["proved"].all() and sheet.points["gap"].min() > -1e-11


def test_the_reciprocal_branch_is_symmetric_up_to_a_gain_for_each_unit():
    solution = lpcsweep.solve(correlation=factors(7, 1), T=2)
    gains = np.append(1, solution.W[0, 1:] / solution.W[1:, 0])
    assert gains[:, None] * solution.W == pytest.approx(gains * solution.W.T, abs=1e-9)
    assert (solution.phase, solution.proved, solution.restarts) == ("reciprocal", True, 1)
