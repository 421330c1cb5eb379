"""Stopping promptly on the signals that terminals and batch systems send."""

import os
import signal
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import NoReturn

STOP_SIGNALS = (signal.SIGINT, signal.SIGTERM, signal.SIGUSR1)

# Seconds allowed for an orderly stop. Pieces are safe at any moment, so leaving loses nothing.
_GRACE = 1.0


class _Stop(BaseException):
    """Unwinds the sweep, past every handler of ordinary errors."""


@contextmanager
def stopping(
    announce: Callable[[signal.Signals], None], leave: Callable[[int], NoReturn] = os._exit
) -> Iterator[None]:
    """On signal n, unwind the block, announce the signal and leave with status 128+n."""
    received: list[signal.Signals] = []
    coordinator = os.getpid()

    def finish(*_: object) -> NoReturn:
        signal.setitimer(signal.ITIMER_REAL, 0)
        try:
            announce(received[0])
        finally:
            leave(128 + received[0])

    def stop(number: int, _: object) -> None:
        if received or os.getpid() != coordinator:  # a new worker briefly has this handler too
            return
        received.append(signal.Signals(number))
        # Python drops an exception raised within a finaliser, and the timer covers that too.
        signal.signal(signal.SIGALRM, finish)
        signal.setitimer(signal.ITIMER_REAL, _GRACE)
        raise _Stop

    previous = {number: signal.signal(number, stop) for number in STOP_SIGNALS}
    try:
        yield
    finally:
        if received:
            finish()
        for number, handler in previous.items():
            signal.signal(number, handler)


def leave_signals_to_coordinator() -> None:
    """For workers. A signal often goes to the whole job, and one process should answer it."""
    for number in STOP_SIGNALS:
        signal.signal(number, signal.SIG_IGN)
