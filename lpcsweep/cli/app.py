"""The `lpcsweep` program: its commands, and how each kind of failure ends."""

import gc
import inspect
import io
import os
import signal
import sys
from collections.abc import Callable
from types import FrameType
from typing import Annotated, NoReturn

import typer

from lpcsweep.cli import init, slips
from lpcsweep.cli.anneal import command as anneal
from lpcsweep.cli.common import note, noting_inputs
from lpcsweep.cli.diagram import command as diagram
from lpcsweep.cli.stability import command as stability
from lpcsweep.cli.sweep import command as sweep
from lpcsweep.errors import InputError, RunError
from lpcsweep.version import __version__

COMMANDS: dict[str, Callable[..., None]] = {
    "anneal": anneal.command,
    "sweep": sweep.command,
    "diagram": diagram.command,
    "stability": stability.command,
    "init": init.command,
}
BLAS_THREAD_VARIABLES = (
    "OMP_NUM_THREADS",
    "OPENBLAS_NUM_THREADS",
    "MKL_NUM_THREADS",
    "BLIS_NUM_THREADS",
    "VECLIB_MAXIMUM_THREADS",
)
COLLECT_EVERY = 200_000  # new objects
DEBUG_VARIABLE = "LPCSWEEP_TRACEBACK"


class Signalled(BaseException):
    """Unwinds the stack after a signal, so that temporary files are removed on the way."""

    def __init__(self, number: int) -> None:
        self.number = number


def main() -> NoReturn:
    # The matrices are small, so BLAS threads only fight each other. NumPy reads these on import.
    os.environ.update(dict.fromkeys(BLAS_THREAD_VARIABLES, "1"))
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="replace")  # a label may not fit the locale's encoding
    for number in signal.SIGINT, signal.SIGTERM, signal.SIGUSR1:
        signal.signal(number, _raise_signalled)
    # Imports make many objects and no garbage, so collecting at the usual pace, and again on
    # the way out, would take a fifth of a short command.
    gc.set_threshold(COLLECT_EVERY)
    status = run(sys.argv[1:])
    gc.freeze()
    sys.exit(status)


def run(arguments: list[str]) -> int:
    """Run one command line and return its exit status."""
    try:
        with noting_inputs():
            app = build(*arguments[:1])
            status = app(arguments or ["--help"], prog_name="lpcsweep", standalone_mode=False)
        sys.stdout.flush()
        return status or 0
    except Signalled as stop:
        note(f"lpcsweep: stopped by {signal.Signals(stop.number).name}")
        return 128 + stop.number
    except BrokenPipeError:
        return _leave_quietly()
    except SystemExit as leaving:
        # Typer and Rich both answer a broken pipe with an exit of their own.
        if isinstance(leaving.__context__, BrokenPipeError):
            return _leave_quietly()
        raise
    except Exception as error:
        if os.environ.get(DEBUG_VARIABLE):
            raise
        message, status = _explain(error, arguments)
        note(f"lpcsweep: error: {message}")
        return status


def build(wanted: str = "") -> typer.Typer:
    """With the wanted command alone, if it is one: typer takes long over the others."""
    # Plain help: loading Rich to draw it would double the start-up time.
    app = typer.Typer(
        rich_markup_mode=None,
        pretty_exceptions_enable=False,
        context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 100},
    )
    app.callback(help=_help(_program))(_program)
    for name, command in COMMANDS.items():
        if name == wanted or wanted not in COMMANDS:
            text = _help(command)
            # A summary of our own is wrapped, where one that typer makes is cut off.
            app.command(name, help=text, short_help=text.split("\n\n")[0])(command)
    return app


def _show_version(wanted: bool) -> None:
    if wanted:
        from lpcsweep.search import metropolis

        print(f"lpcsweep {__version__} (kernel: {metropolis.path()}, {metropolis.lanes()} lanes)")
        raise typer.Exit


def _program(
    version: Annotated[
        bool,
        typer.Option(
            "--version",
            callback=_show_version,
            is_eager=True,
            help="Show the version and the kernel's path on this processor.",
        ),
    ] = False,
) -> None:
    """Optimal networks and phase diagrams of linear lateral predictive coding.

    Example:
      lpcsweep init grid.yaml
      lpcsweep sweep grid.yaml -o grid.h5
      lpcsweep diagram grid.h5 -o grid.png
    """


def _help(command: Callable[..., None]) -> str:
    """The docstring, with its examples marked so that they are not rewrapped."""
    paragraphs = (inspect.getdoc(command) or "").split("\n\n")
    return "\n\n".join(
        f"\b\n{text}" if text.startswith(("Example", " ")) else text for text in paragraphs
    )


def _explain(error: Exception, arguments: list[str]) -> tuple[str, int]:
    """The line to print, and the exit status."""
    if isinstance(error, InputError):
        return str(error), 2
    if isinstance(error, typer.TyperException):
        return slips.mistyped_flag(error, arguments) or error.format_message(), error.exit_code
    if isinstance(error, RunError):
        return str(error), 1
    if isinstance(error, MemoryError):
        return "out of memory", 1
    if isinstance(error, OSError):
        place = f"{error.filename}: " if error.filename else ""
        return f"{place}{error.strerror or error}", 1
    return f"unexpected {type(error).__name__}: {error} ({DEBUG_VARIABLE}=1 shows where)", 1


def _raise_signalled(number: int, frame: FrameType | None) -> NoReturn:
    raise Signalled(number)


def _leave_quietly() -> int:
    # Python flushes standard output once more at exit, and would complain.
    os.dup2(os.open(os.devnull, os.O_WRONLY), 1)
    return 128 + signal.SIGPIPE
