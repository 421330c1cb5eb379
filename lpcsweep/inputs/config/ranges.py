"""The values of one axis of a grid: numbers, ranges, or a list of both."""

import math
from collections.abc import Callable
from fractions import Fraction

import numpy as np

from lpcsweep.inputs.config.document import Node, Pairs
from lpcsweep.limits import MAX_AXIS_VALUES
from lpcsweep.model.problem import Array

_RANGE_KEYS = ("start", "stop", "step", "num", "spacing")
_SAME_VALUE = 1e-14  # relative: 0.1 + 0.2 repeats 0.3, and a slope between the two would be noise
_SLIVER = Fraction(1, 1000)  # of a step: three steps of 0.33333 are meant to end at 1
_LOG_DIGITS = 13  # fewer than pow() gets right, so that 0.1 is 0.1 and machines agree


def axis_values(node: Node, name: str, check: Callable[[float], None]) -> Array:
    """Ascending, distinct values. `check` sees both ends of each range."""
    values: list[float] = []
    for item in node.items(name):
        room = MAX_AXIS_VALUES - len(values)
        part = _range(item, name, room) if isinstance(item.value, Pairs) else [item.number(name)]
        _check_room(item, name, len(part), room)
        with item.blamed():
            check(min(part))
            check(max(part))
        values += part
    ordered = np.sort(values) + 0.0  # the sum turns -0.0 into 0.0
    repeats = np.isclose(ordered[1:], ordered[:-1], rtol=_SAME_VALUE, atol=0)
    return ordered[np.append(True, ~repeats)]


def _range(node: Node, name: str, room: int) -> list[float]:
    entries = node.entries(name, _RANGE_KEYS)
    for key in ("start", "stop"):
        if key not in entries:
            raise node.error(f"the range of {name} needs '{key}'")
    if ("step" in entries) == ("num" in entries):
        raise node.error(f"the range of {name} needs either 'step' or 'num'")
    start, stop = entries["start"].number("start"), entries["stop"].number("stop")
    log = "spacing" in entries and entries["spacing"].choice("spacing", ("linear", "log")) == "log"
    if "step" in entries:
        if log:
            raise entries["step"].error("a range with log spacing takes 'num', not 'step'")
        return _stepped(start, stop, entries["step"], name, room)
    count = entries["num"].integer("num")
    if count < (1 if start == stop else 2):
        raise entries["num"].mismatch("num", "at least 2, to include both ends")
    _check_room(entries["num"], name, count, room)
    low, high = sorted((start, stop))
    if log and low <= 0 <= high:
        raise node.error(f"a range of {name} with log spacing cannot reach or cross 0")
    if low == high:
        return [low]
    if log:
        return _geometric(low, high, count)
    return _arithmetic(
        _as_written(low), (_as_written(high) - _as_written(low)) / (count - 1), count
    )


def _stepped(start: float, stop: float, node: Node, name: str, room: int) -> list[float]:
    """Both ends are included, so the last interval may be shorter than the rest."""
    step = node.number("step")
    if step == 0:
        raise node.error("step must not be 0")
    if step < 0 and start < stop:
        raise node.error(f"step is negative, but the range rises from {start:g} to {stop:g}")
    span = _as_written(stop) - _as_written(start)
    stride = _as_written(math.copysign(step, stop - start))
    steps = max(1, math.ceil(span / stride - _SLIVER))
    _check_room(node, name, steps + 1, room)
    return [*_arithmetic(_as_written(start), stride, steps), stop]


def _as_written(value: float) -> Fraction:
    """The decimal that the user typed, rather than the nearest binary fraction."""
    return Fraction(repr(value))


def _arithmetic(start: Fraction, step: Fraction, count: int) -> list[float]:
    """Each value is exact until one final rounding."""
    scale = math.lcm(start.denominator, step.denominator)
    first, stride = int(start * scale), int(step * scale)
    return [(first + index * stride) / scale for index in range(count)]


def _geometric(low: float, high: float, count: int) -> list[float]:
    # A value depends on its share alone, so halving the intervals keeps every old value.
    shares = (index / (count - 1) for index in range(1, count - 1))
    sizes = (abs(low) ** (1 - share) * abs(high) ** share for share in shares)
    return [low, *(math.copysign(float(f"{size:.{_LOG_DIGITS}g}"), low) for size in sizes), high]


def _check_room(node: Node, name: str, count: int, room: int) -> None:
    if count > room:
        raise node.error(f"{name} has too many values; the limit is {MAX_AXIS_VALUES:,}")
