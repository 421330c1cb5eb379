"""Units of work, and the one function through which every engine runs them."""

import sys
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager
from functools import cache
from typing import Any, NamedTuple

import numpy as np
from threadpoolctl import ThreadpoolController

from lpcsweep.errors import RunError
from lpcsweep.work import Arrays


class Call(NamedTuple):
    """One call of a pure function. Its result is stored under `key`."""

    key: str
    name: str  # for messages
    function: Callable[..., Arrays]
    arguments: tuple[Any, ...]


Task = tuple[Call, ...]  # what a worker is given at one time
Records = dict[str, Arrays]  # by key


def execute(task: Task) -> Records:
    with one_blas_thread():
        return {call.key: _result(call) for call in task}


@contextmanager
def one_blas_thread() -> Iterator[None]:
    """A context with one BLAS thread: more would crowd the workers and change the rounding."""
    # After a fork, OpenBLAS answers any setting, even of one thread, by starting its whole pool
    # again. So a limit that is in force already, as in a forked worker, must not be set anew.
    pools = _thread_pools("scipy.linalg" in sys.modules).lib_controllers
    counts = [(pool, pool.num_threads) for pool in pools]
    with ExitStack() as restore:
        for pool, count in counts:
            if count != 1:
                restore.callback(pool.set_num_threads, count)
                pool.set_num_threads(1)
        yield


@cache
def _thread_pools(with_scipy: bool) -> ThreadpoolController:
    """SciPy brings its own BLAS, which is seen only once loaded."""
    return ThreadpoolController()


def as_stored(arrays: Arrays) -> Arrays:
    """Memory order affects rounding, so fresh results get the order that stored ones have."""
    return tuple(np.asarray(array, order="C") for array in arrays)


def _result(call: Call) -> Arrays:
    try:
        return as_stored(call.function(*call.arguments))
    except Exception as error:
        raise RunError(f"{call.name} failed: {type(error).__name__}: {error}") from error
