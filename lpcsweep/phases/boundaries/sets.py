"""Disjoint sets, from which regions and clusters of junctions are built."""

from collections.abc import Hashable, Iterable

from lpcsweep.phases.transitions.crossings import Crossing
from lpcsweep.results.territories import Groups

Spot = tuple[Hashable, str]  # a member, and the key of its phase


class Sets(Groups):
    def join_along(
        self, first: Spot, crossings: Iterable[tuple[int, Crossing]], last: Spot
    ) -> None:
        """Join what lies between the numbered crossings of an edge; (k, 1) is the upper side of k.

        Only spots with one key are joined, so that a missed crossing cannot merge two phases.
        """
        member, key = first
        for k, x in crossings:
            if key == x.below:
                self.join(member, (k, 0))
            member, key = (k, 1), x.above
        if key == last[1]:
            self.join(member, last[0])
