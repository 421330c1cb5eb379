"""Read a file in a child process, so that a library that crashes on it takes only the child."""

import faulthandler
import os
import pickle
import resource
import signal
from collections.abc import Callable
from contextlib import suppress
from typing import NoReturn, TypeVar

from lpcsweep.errors import InputError

Result = TypeVar("Result")

_CPU_SECONDS = 300  # the largest table allowed unpacks in a fraction of this; the rest are loops


def isolated(read: Callable[[], Result]) -> Result:
    """What `read` returns or raises; a RuntimeError if it crashed."""
    source, sink = os.pipe()
    with os.fdopen(source, "rb") as incoming:
        try:
            if (child := os.fork()) == 0:
                _answer(read, sink)
        except OSError as error:
            raise MemoryError from error
        finally:
            os.close(sink)
        try:
            result, failure = pickle.load(incoming)  # from our own child, never from the file
        except (EOFError, pickle.UnpicklingError) as error:
            raise RuntimeError("the reader crashed") from error
        finally:
            with suppress(ChildProcessError, ProcessLookupError):
                os.kill(child, signal.SIGKILL)
                os.waitpid(child, 0)
    if failure:
        raise failure
    return result


def _answer(read: Callable[[], object], sink: int) -> NoReturn:
    try:
        faulthandler.disable()
        os.dup2(os.open(os.devnull, os.O_WRONLY), 2)  # the C library reports its own death
        resource.setrlimit(resource.RLIMIT_CORE, (0, 0))
        with suppress(ValueError):  # a batch system may have set a lower limit
            resource.setrlimit(resource.RLIMIT_CPU, (_CPU_SECONDS, _CPU_SECONDS))
        answer: tuple[object, Exception | None]
        try:
            answer = read(), None
        except (InputError, ImportError, MemoryError) as error:
            answer = None, MemoryError() if isinstance(error, MemoryError) else error
        except Exception as error:
            answer = None, RuntimeError(repr(error))
        with os.fdopen(sink, "wb") as outgoing:
            pickle.dump(answer, outgoing, protocol=5)
    finally:
        os._exit(0)  # the parent's buffers and exit handlers are not ours to run
