"""What each weight may be: free, at least zero, at most zero, or absent."""

from collections.abc import Sequence
from dataclasses import dataclass, fields
from enum import IntEnum
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

from lpcsweep.errors import InputError

Table = tuple[tuple[int, ...], ...]  # rows of an N×N matrix, in a form that can be hashed


class Rule(IntEnum):
    """For one weight. The compiled code and the results file use these numbers."""

    AT_MOST_ZERO = -1
    FREE = 0
    AT_LEAST_ZERO = 1
    ABSENT = 2


@dataclass(frozen=True)
class Wiring:
    """The rules on the weights, as the user gave them. All of them hold at once."""

    nonnegative: bool = False
    excitatory: tuple[int, ...] | None = None  # Dale's law; units count from 1
    mask: Table | None = None  # 0 where there is no connection, else 1
    signs: Table | None = None  # 1 for w >= 0, -1 for w <= 0, 0 for either

    @classmethod
    def of(
        cls,
        nonnegative: bool = False,
        excitatory: Sequence[int] | None = None,
        mask: Any = None,
        signs: Any = None,
    ) -> "Wiring":
        """From the values of the config keys of the same names; `keys` undoes it."""
        return cls(
            bool(nonnegative),
            None if excitatory is None else tuple(sorted({int(unit) for unit in excitatory})),
            None if mask is None else _table("mask", np.asarray(mask) != 0),
            None if signs is None else _table("signs", np.asarray(signs)),
        )

    def __reduce__(self) -> tuple[Any, ...]:
        return (_free, ()) if self.free else (Wiring, tuple(self.given().values()))

    def given(self) -> dict[str, Any]:
        return {field.name: getattr(self, field.name) for field in fields(self)}

    def keys(self) -> dict[str, Any]:
        """The config keys that ask for these rules, with plain lists as values."""
        given = self.given().items()
        return {key: np.array(rule).tolist() for key, rule in given if rule not in (None, False)}

    @cached_property
    def free(self) -> bool:
        """No rule was given."""
        return not self.nonnegative and self.excitatory is self.mask is self.signs is None

    def describe(self) -> str:
        """A few words for a heading; empty if no rule was given."""
        words = ["non-negative weights"] if self.nonnegative else []
        if self.excitatory is not None:
            count = len(self.excitatory)
            which = f"excitatory unit{'s' * (count > 1)} {', '.join(map(str, self.excitatory))}"
            if not 0 < count <= 6:
                which = f"{count} excitatory units"
            words.append(f"Dale's law with {which}")
        words += [f"given {key}" for key in ("mask", "signs") if getattr(self, key) is not None]
        return ", ".join(words)

    def rules(self, n: int) -> NDArray[np.int8]:
        """The `Rule` of each weight; the diagonal is absent.

        Raises InputError if a rule does not fit n units, or contradicts another.
        """
        return self._sized(n).rules

    def present(self, n: int) -> NDArray[np.bool_]:
        """Where there is a connection."""
        return self._sized(n).present

    def bounded(self, n: int) -> NDArray[np.bool_]:
        """Where a weight has one sign."""
        return np.abs(self.rules(n)) == 1

    def only_inhibits(self, n: int) -> bool:
        """No weight may be negative."""
        return self._sized(n).only_inhibits

    def nearest(self, W: NDArray[np.float64]) -> NDArray[np.float64]:
        """Each W of a stack, with zeros in place of the weights that break a rule."""
        low, high = self._sized(W.shape[-1]).limits
        return np.minimum(np.maximum(W, low), high)

    def inside(
        self, W: NDArray[np.float64], push: NDArray[np.float64], least: NDArray[np.float64]
    ) -> NDArray[np.float64]:
        """With each weight of one sign pushed that way, and to `least` or more."""
        rules = self.rules(W.shape[-1])
        signed = rules * np.maximum(rules * W + push, least)
        return np.where(self.bounded(len(rules)), signed, W)

    def resisting(self, pulls: NDArray[np.float64]) -> NDArray[np.float64]:
        """Those entries of a gradient along which no allowed W can fall from 0; else zeros."""
        return pulls + self.nearest(-pulls)

    def overlaps(self, n: int) -> tuple[NDArray[np.bool_], NDArray[np.bool_]]:
        """Where (I+W)(I+W)ᵀ can be positive, and where it can be negative."""
        return self._sized(n).overlaps

    def allows(self, W: NDArray[np.float64]) -> bool:
        return bool((self.nearest(W) == W).all())

    def keeps(self, order: list[int] | NDArray[np.intp], n: int) -> bool:
        """Whether units `order` are wired among themselves as the first so many are."""
        rules, k = self.rules(n), len(order)
        return bool((rules[order][:, order] == rules[:k, :k]).all())

    def exchangeable(self, n: int) -> NDArray[np.bool_]:
        """For each pair of units, whether the rules stay as they are if the two trade places."""
        return self._sized(n).exchangeable

    def is_even(self, n: int) -> bool:
        """All weights have one rule, so that no relabelling changes it."""
        return self._sized(n).is_even

    def _sized(self, n: int) -> "_Sized":
        if n not in self._sizes:
            self._sizes[n] = _Sized(_rules(self, n))
        return self._sizes[n]

    @cached_property
    def _sizes(self) -> dict[int, "_Sized"]:
        return {}


FREE = Wiring()


def _free() -> Wiring:
    """Every task of a worker shares this one, and what it has worked out."""
    return FREE


def is_feed_forward(present: NDArray[np.bool_]) -> bool:
    """Whether there are connections, but no loop of them."""
    waiting = present.sum(axis=1)  # for so many senders
    while len(ready := np.flatnonzero(waiting == 0)):
        waiting -= present[:, ready].sum(axis=1)
        waiting[ready] = -1
    return bool(present.any() and (waiting < 0).all())


def _table(name: str, values: NDArray[Any]) -> Table:
    if values.ndim != 2 or values.shape[0] != values.shape[1]:
        raise InputError(f"{name} must be square, not {' by '.join(map(str, values.shape))}")
    values = np.where(np.eye(len(values), dtype=bool), 0, values)
    for i, j in np.argwhere(~np.isin(values, (-1, 0, 1)))[:1]:
        raise InputError(f"{name} must hold 1, -1 or 0, but {_entry(i, j)} is {values[i, j]:g}")
    return tuple(map(tuple, values.astype(int).tolist()))


def _entry(i: int, j: int) -> str:
    return f"row {i + 1}, column {j + 1}"


class _Sized:
    """The rules for one N, and what follows from them."""

    def __init__(self, rules: NDArray[np.int8]) -> None:
        self.rules, self.present = rules, rules != Rule.ABSENT
        self.present.flags.writeable = False
        self.only_inhibits = bool((rules > 0).all())
        self.is_even = not np.ptp(rules[~np.eye(len(rules), dtype=bool)])

    @cached_property
    def limits(self) -> tuple[NDArray[np.float64], NDArray[np.float64]]:
        bounded_above = (self.rules == Rule.AT_MOST_ZERO) | ~self.present
        return np.where(self.rules > 0, 0.0, -np.inf), np.where(bounded_above, 0.0, np.inf)

    @cached_property
    def overlaps(self) -> tuple[NDArray[np.bool_], NDArray[np.bool_]]:
        plus = np.isin(self.rules, (Rule.FREE, Rule.AT_LEAST_ZERO)) + np.eye(len(self.rules))
        minus = np.isin(self.rules, (Rule.FREE, Rule.AT_MOST_ZERO)) * 1.0
        return plus @ plus.T + minus @ minus.T > 0, plus @ minus.T + minus @ plus.T > 0

    @cached_property
    def exchangeable(self) -> NDArray[np.bool_]:
        """Two units must agree on their weights with every third one, and with each other."""
        rules, others = self.rules, ~np.eye(len(self.rules), dtype=bool)
        unlike = (rules[:, None] != rules) | (rules.T[:, None] != rules.T)
        return others & (rules == rules.T) & ~(unlike & others & others[:, None]).any(axis=2)


def _rules(wiring: Wiring, n: int) -> NDArray[np.int8]:
    for name in ("mask", "signs"):
        if (table := getattr(wiring, name)) is not None and len(table) != n:
            raise InputError(f"{name} is {len(table)} by {len(table)}, but there are {n} units")
    present = ~np.eye(n, dtype=bool)
    if wiring.mask is not None:
        present &= np.array(wiring.mask, dtype=bool)
    asked = _signs_asked(wiring, n)
    rules = np.zeros((n, n), dtype=np.int8)
    for name, signs in asked.items():
        for i, j in np.argwhere(present & (rules * signs < 0))[:1]:
            other = next(key for key in asked if asked[key][i, j])
            wants = {1: "w >= 0", -1: "w <= 0"}
            raise InputError(
                f"{other} and {name} contradict each other at {_entry(i, j)}, the weight from unit "
                f"{j + 1} to unit {i + 1}: {wants[rules[i, j]]} against {wants[signs[i, j]]}"
            )
        rules = np.where(signs != 0, signs, rules).astype(np.int8)
    rules[~present] = Rule.ABSENT
    rules.flags.writeable = False
    return rules


def _signs_asked(wiring: Wiring, n: int) -> dict[str, NDArray[np.int_]]:
    asked = {"nonnegative": np.ones((n, n), dtype=int)} if wiring.nonnegative else {}
    if wiring.excitatory is not None:
        for unit in wiring.excitatory:
            if not 1 <= unit <= n:
                raise InputError(f"excitatory names unit {unit}, but the units are 1 to {n}")
        sent = np.where(np.isin(np.arange(1, n + 1), wiring.excitatory), -1, 1)
        asked["excitatory"] = np.tile(sent, (n, 1))
    if wiring.signs is not None:
        asked["signs"] = np.array(wiring.signs)
    return asked
