"""The tables that a config names: files, inline matrices, and arrays from Python."""

import logging
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

from lpcsweep.disk import file_and_part
from lpcsweep.inputs.config.document import Held, Node
from lpcsweep.inputs.reading import Reading, Role
from lpcsweep.inputs.text import plain_label
from lpcsweep.limits import MAX_MATRICES
from lpcsweep.model.problem import Array

if TYPE_CHECKING:
    from lpcsweep.inputs.correlations import Correlations

SOURCE_KEYS: dict[str, Role] = {"correlation": "C", "samples": "samples"}
READING_KEYS = (
    "select",
    "units",
    "transpose",
    "drop_missing",
    "drop_silent",
    "unit_diagonal",
    "header",
)
_ONLY_WITH = {"drop_missing": "samples", "header": "samples", "unit_diagonal": "correlation"}
_LOSSES = ("missing values", "that never var", "; passed over ")

Match = Callable[[int, tuple[str, ...]], tuple[str, ...]]

log = logging.getLogger(__name__)


@dataclass(frozen=True)
class Scope:
    """What a config is read for."""

    base_dir: Path  # files are named relative to it
    several: bool = True  # a stack stands for all its matrices
    # Sees N and the inputs' labels, and may refuse them. It returns the labels for the rules.
    match: Match | None = None


class Source(NamedTuple):
    node: Node
    name: str  # as the results file has it
    matrix: "Correlations"


def read_sources(entries: dict[str, Node], scope: Scope) -> list[Source]:
    """The matrices of `correlation`, then those of `samples`, each in the order written."""
    reading = read_reading(entries)
    nodes = [(key, node) for key in SOURCE_KEYS if key in entries for node in _each(key, entries)]
    for key in (key for key in READING_KEYS if key in entries and entries[key].value):
        if key in _ONLY_WITH and _ONLY_WITH[key] not in entries:
            raise entries[key].error(f"{key} goes only with {_ONLY_WITH[key]}")
        if not nodes:
            hint = "; the number of units is N" * (key == "units")
            raise entries[key].error(f"{key} goes only with correlation or samples{hint}")
    found: list[Source] = []
    for key, node in nodes:
        with table_of(node, key, scope, f"matrix {len(found) + 1}") as (data, written, name):
            # The readers are slow to import, and a uniform C needs none.
            from lpcsweep.inputs.correlations import read_correlations
            from lpcsweep.inputs.formats.contents import Wanted

            wanted = Wanted(name, SOURCE_KEYS[key], reading.select, scope.several)
            for matrix in read_correlations(data, wanted, reading):
                found.append(Source(node, written + matrix.name.removeprefix(name), matrix))
        if len(found) > MAX_MATRICES:
            raise node.error(f"too many matrices; the limit is {MAX_MATRICES}")
    return found


def announce(sources: list[Source]) -> None:
    """Say what was read; of a stack, the first matrix stands for all."""
    stacks: dict[Node, list[Correlations]] = {}
    for source in sources:
        stacks.setdefault(source.node, []).append(source.matrix)
    for node, (first, *others) in stacks.items():
        if isinstance(node.value, list) and "left out" not in first.account:
            continue  # it stands in the config for all to see
        tell(first.account + f"; and {len(others)} more from the same stack" * bool(others))


def tell(account: str) -> None:
    """Python shows warnings unasked, and lost samples or units should not pass unseen."""
    lost = any(words in account for words in _LOSSES)
    log.log(logging.WARNING if lost else logging.INFO, "%s", account)


def read_reading(entries: dict[str, Node]) -> Reading:
    given: dict[str, Any] = {}
    for key, node in ((key, entries[key]) for key in READING_KEYS if key in entries):
        if key == "units":
            given[key] = tuple(item.word(key) for item in node.items(key))
        else:
            given[key] = node.word(key) if key == "select" else node.flag(key)
    return Reading(**given)


@contextmanager
def table_of(node: Node, key: str, scope: Scope, unnamed: str) -> Iterator[tuple[Any, str, str]]:
    """The path or array, its name as written, and its name for messages, which get this line."""
    if isinstance(node.value, Held | list):
        data = node.value.data if isinstance(node.value, Held) else _inline(node, key)
        found = data, unnamed, unnamed if scope.several else key
    elif isinstance(node.value, str) and node.value:
        home = node.value.startswith("~/")
        path = Path(node.value).expanduser() if home else scope.base_dir / node.value
        file, part = file_and_part(path)
        written = node.value.removesuffix(f"::{part}") if part else node.value
        found = path, plain_label(written), str(file)
    else:
        raise node.mismatch(key, "a matrix (a list of rows) or the name of a file")
    with node.blamed():
        yield found


def _each(key: str, entries: dict[str, Node]) -> list[Node]:
    """One node for each matrix. A list that starts with a row of numbers is itself a matrix."""
    items = entries[key].items(key)
    first = items[0].value
    is_row = isinstance(first, list) and not any(isinstance(cell.value, list) for cell in first)
    return [entries[key]] if is_row else items


def _inline(node: Node, key: str) -> Array:
    name, rows = SOURCE_KEYS.get(key, key), node.items(key)
    for index, row in enumerate(rows, start=1):
        if not isinstance(row.value, list):
            raise row.mismatch(f"row {index} of {name}", "a list of numbers")
        count = len(row.value)
        if key != "samples" and count != len(rows):
            raise row.error(
                f"{name} is not square: it has {len(rows)} rows, and row {index} has {count} values"
            )
        if count != len(rows[0].value):
            raise row.error(f"row {index} of {name} has {count} values, unlike row 1")

    def value(cell: Node, i: int, j: int) -> float:
        if key == "mask" and isinstance(cell.value, bool):
            return cell.value
        if key == "samples" and (cell.value is None or cell.value != cell.value):
            return np.nan
        return cell.number(f"row {i + 1}, column {j + 1} of {name}")

    cells = ([value(cell, i, j) for j, cell in enumerate(row.value)] for i, row in enumerate(rows))
    return np.array(list(cells), dtype=float)
