"""The failures that reach a user as one line."""

from collections.abc import Sequence

_SHOWN_LENGTH = 40  # of a user's text, quoted in a one-line message


class InputError(ValueError):
    """Bad input. The message names the cause and the place; the exit status is 2."""


class RunError(RuntimeError):
    """Valid input, but the work failed; the exit status is 1."""


def shown(text: str) -> str:
    """A user's text, quoted and cut short, with control characters escaped."""
    return repr(text if len(text) <= _SHOWN_LENGTH else text[:_SHOWN_LENGTH] + "...")


def listed(items: Sequence[str], most: int = 8) -> str:
    """The items with commas; of many, the first few and the last."""
    return ", ".join(items if len(items) <= most else [*items[: most - 2], "...", items[-1]])
