"""A sweep's progress on standard error: a bar on a terminal, an occasional line in a log."""

import logging
import sys
import time
from collections.abc import Iterator
from contextlib import contextmanager

from lpcsweep.cli.common import console, note
from lpcsweep.sweep.runner import Progress

_REDRAW = 0.1  # seconds between drawings of the bar
_FIRST_LINE = 5.0  # seconds before the first plain line; the gaps then double ...
_LONGEST_GAP = 300.0  # ... up to this, so that a night's log stays short


def duration(seconds: float) -> str:
    if seconds < 100:
        return f"{max(seconds, 0.1):.1f} s" if seconds < 10 else f"{seconds:.0f} s"
    return f"{seconds / 60:.0f} min" if seconds < 6000 else f"{seconds / 3600:.1f} h"


class Meter:
    """Follows the stages, and shows where they are from time to time."""

    def __init__(self, gap: float) -> None:
        self._gap = gap
        self._due = time.monotonic() + gap
        self._start: tuple[float, int] | None = None  # the time and count as the stage began

    def __call__(self, stage: str, done: int, total: int) -> None:
        now = time.monotonic()
        began, first = self._start or (now, done)
        self._start = (began, first) if done < total else None
        if now >= self._due:
            left = (now - began) * (total - done) / (done - first) if done > first else None
            self.show(stage, done, total, "" if left is None else f"about {duration(left)} left")
            self._due = now + self._gap

    def show(self, stage: str, done: int, total: int, left: str) -> None:
        note(f"{time.strftime('%H:%M:%S')} {stage}: {done} of {total}{', ' if left else ''}{left}")
        self._gap = min(2 * self._gap, _LONGEST_GAP)


class Bar(Meter):
    """Drawn by the caller's thread, since workers are forked and a fork must not meet a thread."""

    def __init__(self) -> None:
        import rich.progress  # slow to import, and a log has no use for it

        super().__init__(_REDRAW)
        self.display = rich.progress.Progress(
            rich.progress.TextColumn("{task.description}", markup=False),
            rich.progress.BarColumn(),
            rich.progress.MofNCompleteColumn(),
            rich.progress.TextColumn("{task.fields[left]}"),
            console=console(stderr=True),
            auto_refresh=False,
            transient=True,
        )
        self._row = self.display.add_task("", left="", visible=False)

    def show(self, stage: str, done: int, total: int, left: str) -> None:
        self.display.update(
            self._row, description=stage, completed=done, total=total, left=left, visible=True
        )
        self.display.refresh()


class _Notes(logging.Handler):
    def emit(self, record: logging.LogRecord) -> None:
        note(f"{'warning: ' if record.levelno >= logging.WARNING else ''}{record.getMessage()}")


@contextmanager
def reporting() -> Iterator[Progress]:
    """Show the library's messages within the block, and yield what shows its progress."""
    logger, notes = logging.getLogger("lpcsweep"), _Notes()
    level = logger.level  # a notebook goes on using the logger
    logger.setLevel(logging.INFO)
    logger.addHandler(notes)
    try:
        if sys.stderr.isatty() and console(stderr=True).is_interactive:
            bar = Bar()
            with bar.display:
                yield bar
        else:
            yield Meter(_FIRST_LINE)
    finally:
        logger.removeHandler(notes)
        logger.setLevel(level)
