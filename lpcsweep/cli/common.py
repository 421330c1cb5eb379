"""Output that all commands share. It imports nothing heavy until it is used."""

import json
import logging
import math
import sys
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from rich.console import Console


def console(stderr: bool = False) -> "Console":
    """A Rich console that takes strings as plain text, so users' labels are never markup."""
    from rich.console import Console

    return Console(stderr=stderr, markup=False, emoji=False, highlight=False)


def note(message: str) -> None:
    """One unwrapped line on standard error."""
    print(printable(message), file=sys.stderr, flush=True)


class _Notes(logging.Handler):
    def emit(self, record: logging.LogRecord) -> None:
        note(record.getMessage())


@contextmanager
def noting_inputs() -> Iterator[None]:
    """Within the block, the readers' accounts of what they read go to standard error."""
    logger, notes = logging.getLogger("lpcsweep.inputs"), _Notes()
    logger.setLevel(logging.INFO)
    logger.addHandler(notes)
    logger.propagate = False  # a command's own handler would repeat them
    try:
        yield
    finally:
        logger.removeHandler(notes)
        logger.setLevel(logging.NOTSET)
        logger.propagate = True


def printable(text: str) -> str:
    """The text on one line, without the control characters that a terminal would obey."""
    line = " ".join(text.splitlines())
    return "".join(char if char.isprintable() else " " for char in line)


def emit_json(value: Any) -> None:
    print(json_text(value))


def json_text(value: Any) -> str:
    """Strict JSON. Arrays become lists, complex numbers pairs, and NaN and infinities null."""
    return json.dumps(_plain(value), allow_nan=False)


def _plain(value: Any) -> Any:
    if hasattr(value, "tolist"):
        if value.dtype.kind == "f" and math.isfinite(abs(value).max(initial=0)):
            return value.tolist()  # spares a walk over a million weights
        value = value.tolist()
    if isinstance(value, Mapping):
        return {key: _plain(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [_plain(item) for item in value]
    if isinstance(value, complex):
        return _plain([value.real, value.imag])
    if isinstance(value, float) and not math.isfinite(value):
        return None
    return value
