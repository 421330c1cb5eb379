"""How a search or an analysis hands its work to whoever runs it."""

from collections.abc import Callable, Iterable, Sequence
from typing import Any, TypeVar

from numpy.typing import NDArray

Arrays = tuple[NDArray[Any], ...]
Function = Callable[..., Arrays]
Tasks = Sequence[tuple[Any, ...]]
Result = TypeVar("Result")
Other = TypeVar("Other")


class Run:
    """Runs everything in this process, in order. A sweep's runner shares it among workers.

    A function is pure and lives at module level. Its arguments are scalars, strings, None,
    arrays, and tuples or frozen dataclasses of those. It returns arrays without objects.
    """

    def __call__(self, stage: str, function: Function, tasks: Tasks) -> list[Arrays]:
        """The result of `function(*arguments)` for each task, in their order."""
        return [function(*arguments) for arguments in tasks]

    def as_needed(self, stage: str, function: Function, tasks: Tasks) -> Iterable[Arrays]:
        """The same, for a caller that may stop early."""
        return (function(*arguments) for arguments in tasks)

    def ahead(self, function: Function, tasks: Tasks) -> None:
        """Name tasks that may be wanted soon, for workers that would otherwise be idle."""

    def side_by_side(self, jobs: Sequence[Callable[[], Result]], stage: str = "") -> list[Result]:
        """The result of each job. While one waits for its tasks the others go on, so none of them
        may change what another reads. With a `stage`, progress is counted in these jobs."""
        return [job() for job in jobs]

    def job(self, name: str, function: Function, arguments: tuple[Any, ...]) -> Arrays:
        """As one task, for a function that hands on work of its own, to a last argument `run`."""
        return function(*arguments, self)

    def both(
        self, first: Callable[[], Result], second: Callable[[], Other]
    ) -> tuple[Result, Other]:
        """Two jobs side by side."""
        results: list[Any] = self.side_by_side([first, second])
        return results[0], results[1]


run_here = Run()
