"""How a search or an analysis hands its work to whoever runs it."""

from collections.abc import Callable, Iterable, Sequence
from typing import Any, Protocol

from numpy.typing import NDArray

Arrays = tuple[NDArray[Any], ...]


class Run(Protocol):
    """Calls `function(*arguments)` for each task and returns the results in the tasks' order.

    A function is pure and lives at module level. Its arguments are scalars, strings, None,
    arrays, and tuples or frozen dataclasses of those. It returns arrays without objects.
    """

    def __call__(
        self, stage: str, function: Callable[..., Arrays], tasks: Sequence[tuple[Any, ...]]
    ) -> list[Arrays]: ...


def run_here(
    stage: str, function: Callable[..., Arrays], tasks: Sequence[tuple[Any, ...]]
) -> list[Arrays]:
    """Run the tasks one by one in this process."""
    return [function(*arguments) for arguments in tasks]


def as_needed(
    run: Run, stage: str, function: Callable[..., Arrays], tasks: Sequence[tuple[Any, ...]]
) -> Iterable[Arrays]:
    """As `run`, but in this process a task is run only once its result is asked for."""
    if run is run_here:
        return (function(*arguments) for arguments in tasks)
    return run(stage, function, tasks)
