"""The failures that reach a user as one line."""


class InputError(ValueError):
    """Bad input. The message names the cause and the place; the exit status is 2."""


class RunError(RuntimeError):
    """Valid input, but the work failed; the exit status is 1."""
