"""Fresh searches on the boundaries, until those near each of their points agree."""

import numpy as np

from lpcsweep.model.minimum import Minimum, Records, unpack
from lpcsweep.model.problem import Array, Problem
from lpcsweep.phases.boundaries.atlas import Atlas
from lpcsweep.phases.boundaries.cells import Place
from lpcsweep.phases.boundaries.geometry import dot, gradient, point
from lpcsweep.phases.boundaries.seams import sow
from lpcsweep.phases.boundaries.stored import Seed, pack_seeds, unpack_seeds
from lpcsweep.phases.boundaries.tally import Flags, Record, Sites, Tally, distances
from lpcsweep.phases.plane import Plane
from lpcsweep.phases.transitions.identity import is_gas, outdoes
from lpcsweep.phases.transitions.tolerances import TIED
from lpcsweep.search import evidence
from lpcsweep.search.minima import follow, resolution, same
from lpcsweep.search.restarts import search_once
from lpcsweep.work import Arrays, Run

TARGETS, TARGET_REACH = 12, 1.5  # the sites at which the runners-up of a search are tried
TRIES = 2  # of those, for each runner-up
QUICK_TRIALS = 16  # make one task, where a search is short


def search_boundaries(atlas: Atlas, record: Record, run: Run) -> Flags:
    """Search and trace again until nothing is new. Says whether each crossing is settled."""
    plane = atlas.plane
    while True:
        sites = Sites.of(atlas)
        if not (chosen := _choose(plane, tally := Tally(sites, record))):
            return tally.settled
        jobs = []
        for number, k in enumerate(chosen, len(record.points)):
            picks = [k, *_targets(sites, k)]
            jobs.append((number, sites.places[picks], sites.minima[picks]))
        size = QUICK_TRIALS if plane.quick else 1
        tasks = [(plane, tuple(jobs[k : k + size])) for k in range(0, len(jobs), size)]
        votes, places, networks = map(
            np.concatenate, zip(*run("searching boundaries", try_sites, tasks), strict=True)
        )
        record.points += sites.points[chosen].tolist()
        record.voted += votes.tolist()
        record.void += [False] * len(chosen)
        record.void_near(plane, places.tolist())
        sow(atlas, unpack_seeds(places, networks), run)


def try_sites(plane: Plane, jobs: tuple[tuple[int, Array, Records], ...]) -> Arrays:
    """For each job, a search at its first site. Returns their votes, and what they found lower."""
    votes: list[bool] = []
    seeds: list[Seed] = []
    for number, places, records in jobs:
        (here, known), *targets = zip(map(tuple, places.tolist()), unpack(records), strict=True)
        problem = plane.problem(*here)
        budget = evidence.budget(problem, plane.settings.effort)
        met = search_once(problem, plane.settings.seed, number, budget.restarts, budget.patience)
        votes.append(bool(met) and met[0].objective < known.objective + TIED * known.E)
        seeds += [(here, m.W) for m in met[:1] if _is_lower(problem, m, known)]
        rivals = [m for m in met[: 2 * plane.keep] if not same(m, known)]
        seeds += winners(plane, here, known, rivals, targets)
    return np.array(votes), *pack_seeds(seeds, plane.n)


def _is_lower(problem: Problem, new: Minimum, known: Minimum) -> bool:
    """The two sides of a jump differ by a little within its bracket, and that is no find."""
    if is_gas(new):
        return outdoes(problem, new, known)
    return new.objective < known.objective - 10 * resolution(known)


def winners(
    plane: Plane,
    here: Place,
    known: Minimum,
    rivals: list[Minimum],
    targets: list[tuple[Place, Minimum]],
) -> list[Seed]:
    """A basin that wins in a small region is a runner-up in a large one. So each is followed to
    the sites at which its tangent plane, beside that of the known best, comes lowest."""
    behind: dict[int, float] = {}  # how far the known best is from each target's own
    seeds = []
    for rival in rivals:
        tilt, hopes = gradient(plane, rival) - gradient(plane, known), []
        for k, (place, best) in enumerate(targets):
            change = dot(tilt, point(plane, place) - point(plane, here))
            lead = rival.objective - known.objective + change - abs(change) / 2
            if lead < 0:
                if k not in behind:
                    moved = follow(plane.problem(*place), known)
                    behind[k] = moved.objective - best.objective if moved else 0
                hopes.append((lead + abs(change) / 2 + behind[k], abs(change) / 2, k))
        for _, _, k in sorted(each for each in hopes if each[0] < each[1])[:TRIES]:
            place, best = targets[k]
            problem = plane.problem(*place)
            if (moved := follow(problem, rival)) and _is_lower(problem, moved, best):
                seeds.append((place, moved.W))
                break
    return seeds


def _choose(plane: Plane, tally: Tally) -> list[int]:
    """The sites of the next searches, each as far as can be from all the others.

    They are as many as it takes if all agree, and never depend on the number of workers.
    """
    sites = tally.sites
    chosen: list[int] = []
    if not len(sites.points):
        return []
    most = evidence.budget(plane.problem(*sites.places[0]), plane.settings.effort).most
    while True:
        wanted = ~tally.settled & np.where(tally.visited, tally.searches < most, True)
        wanted &= tally.spent - tally.searches < 4 * most  # finds that never end
        if not wanted.any():
            return chosen
        urgency = np.minimum(tally.nearest, 2) + 2 * (sites.at_junction & ~tally.visited)
        chosen.append(int(np.argmax(np.where(wanted, urgency, -1))))
        tally.add(sites.points[chosen[-1]], voted=True, void=False)


def _targets(sites: Sites, k: int) -> list[int]:
    apart = distances(sites.points, sites.points[k])
    near = np.flatnonzero(apart < TARGET_REACH)
    return sites.spread(near, apart[near], TARGETS)
