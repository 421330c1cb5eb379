"""Names for the regions that are left once some kinks are hidden."""

import re
from collections import defaultdict
from collections.abc import Collection, Hashable, Iterable, Mapping
from itertools import count, product
from string import ascii_lowercase

# The clauses of a description that change at a kink of each cause.
CLAUSES = {
    "zero weight": r"\d+ zero weights?.*",
    "floor": r".* on the floor",
    "symmetry change": r"\d+ kinds of unit|\d+ interchangeable|exciters in rotation",
    "unknown": r"",
}
_LETTER = re.compile(r" \([a-z]+\)$")
_MINOR = 0.05  # a part with less of a joined region has no say in its name
_MOST_HEADS = 3

Members = list[tuple[str, float]]  # the old name and the size of each part


def joined_name(members: Members, causes: Collection[str]) -> str:
    """What its main parts are, and then the clauses that hold in most of each."""
    changing = re.compile("|".join(CLAUSES.get(cause, "") for cause in causes))
    heads: dict[str, float] = defaultdict(float)
    clauses: dict[str, dict[str, float]] = defaultdict(lambda: defaultdict(float))
    total = sum(size for _, size in members)
    for name, size in sorted(members, key=lambda member: -member[1]):
        share = size / total if total else 1 / len(members)
        head, *rest = _LETTER.sub("", name).split(", ")
        heads[head] += share
        for clause in rest:
            clauses[clause][head] += share
    ranked = sorted(heads, key=lambda head: -heads[head])
    main = ranked[:1] + [head for head in ranked[1:_MOST_HEADS] if heads[head] >= _MINOR]
    kept = [
        clause
        for clause, shares in clauses.items()
        if all(shares[head] > heads[head] / 2 for head in main) and not changing.fullmatch(clause)
    ]
    return ", ".join([" or ".join(sorted(main)), *kept])


def distinct_names(
    members: Mapping[Hashable, Members],
    touching: Iterable[tuple[Hashable, Hashable]],
    causes: Collection[str],
) -> dict[Hashable, str]:
    """Regions that touch and would share a name get a letter, all but the largest."""
    beside = defaultdict(set)
    for first, second in touching:
        # Unless they shared their name before, as the paper's phases may.
        alone = len(members[first]) == len(members[second]) == 1
        if not (alone and members[first][0][0] == members[second][0][0]):
            beside[first].add(second)
            beside[second].add(first)
    names: dict[Hashable, str] = {}
    for group in sorted(members, key=lambda group: -sum(size for _, size in members[group])):
        base = joined_name(members[group], causes)
        taken = {names.get(other) for other in beside[group]}
        letters = ("".join(w) for n in count(1) for w in product(ascii_lowercase, repeat=n))
        choices = (base if letter == "a" else f"{base} ({letter})" for letter in letters)
        names[group] = next(name for name in choices if name not in taken)
    return names
