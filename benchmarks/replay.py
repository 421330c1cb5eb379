"""What a sweep gains from many cores, simulated from the recorded times of its tasks.

python -m benchmarks.replay [SWEEP ...] [--cores K ...] [--real] [--environment FOLDER] [--alone]

The real coordinator runs, with its real dependencies, against workers that only pretend: each
returns a task's recorded result once the task's recorded CPU time has passed on a made-up clock.
That clock also runs while the coordinator computes, stores or writes, and each message takes 1 ms.
"""

import argparse
import heapq
import pickle
import subprocess
import sys
import tempfile
import time
from collections.abc import Collection, Sequence
from concurrent.futures import Future
from itertools import count
from pathlib import Path
from types import SimpleNamespace

from benchmarks import release
from benchmarks.sweeps import ROOT, text_of
from lpcsweep.inputs.config.load import parse_config
from lpcsweep.settings import Config
from lpcsweep.sweep import runner
from lpcsweep.sweep.driver import run_sweep
from lpcsweep.sweep.engines import Engine, Outcome, Processes
from lpcsweep.sweep.tasks import Task, execute

MESSAGE = 1e-3  # seconds
# The gain that is wanted from 64 cores.
AIMS = {"plane-8": 30, "dale": 30, "diagram-10": 20, "diagram-5": 8}
PREDICTION, TWO_WORKERS = 0.15, 1.8

Recording = dict[str, tuple[float, bytes]]  # for each task, its seconds and its pickled result


class Pretending(Engine):
    """Workers that take tasks from one queue. A task with no record is run, and recorded."""

    def __init__(self, workers: int, recording: Recording) -> None:
        self.workers, self.recording = workers, recording
        self._free = [0.0] * workers
        self._ends: list[tuple[float, int, Outcome, bytes]] = []
        self._order = count()
        self._offset = -time.process_time()

    @property
    def now(self) -> float:
        return time.process_time() + self._offset

    @property
    def capacity(self) -> int:
        return Processes(self.workers).capacity

    def submit(self, task: Task) -> Outcome:
        sent, now = pickle.dumps(task), self.now
        if (key := task[0].key) not in self.recording:
            result = pickle.dumps(execute(pickle.loads(sent)))
            self.recording[key] = self.now - now, result
            self._offset -= self.now - now
        seconds, result = self.recording[key]
        end = max(heapq.heappop(self._free), now + MESSAGE) + seconds
        heapq.heappush(self._free, end)
        heapq.heappush(self._ends, (end + MESSAGE, next(self._order), outcome := Future(), result))
        return outcome

    def wait(self, flying: Collection[Outcome], seconds: float) -> Collection[Outcome]:
        self._offset += max(self._ends[0][0] - self.now, 0)
        now, ended = self.now + 1e-9, []
        while self._ends and self._ends[0][0] <= now:
            *_, outcome, result = heapq.heappop(self._ends)
            outcome.set_result(pickle.loads(result))
            ended.append(outcome)
        return [outcome for outcome in ended if outcome in flying]


def sweep(config: Config, engine: Engine) -> None:
    with tempfile.TemporaryDirectory() as folder:
        run_sweep(config, Path(folder) / "out.h5", engine=engine)


def simulated(config: Config, workers: int, recording: Recording) -> float:
    engine = Pretending(workers, recording)
    if hasattr(runner, "wait"):  # version 0.2.0 does not ask its engine to wait
        runner.wait = lambda flying, *_: SimpleNamespace(done=set(engine.wait(flying, 0)))
    sweep(config, engine)
    return engine.now


def gains(name: str, version: str, cores: list[int], recording: Recording) -> dict[int, float]:
    """Print the row. On one core the coordinator's time adds to the tasks'; of many, it has one."""
    config, began = parse_config(text_of(name)), time.process_time()
    simulated(config, 1, recording)
    alone = time.process_time() - began
    found = {k: alone / simulated(config, k - (k > 2), recording) for k in cores}
    cells = [f"{gain:.1f}" for gain in found.values()]
    print("|", " | ".join([name, version, f"{alone:.0f}", *cells]), "|", flush=True)
    return found


def real(config: Config, workers: int) -> float:
    began = time.perf_counter()
    sweep(config, Processes(workers))
    return time.perf_counter() - began


def main(arguments: Sequence[str] = ()) -> bool:
    """Whether every sweep meets its aims."""
    parser = argparse.ArgumentParser("python -m benchmarks.replay", description=__doc__)
    parser.add_argument("names", nargs="*", metavar="SWEEP", help=f"of {', '.join(AIMS)}")
    parser.add_argument("--cores", type=int, nargs="+", default=[4, 16, 64])
    parser.add_argument("--real", action="store_true", help="also time one and two real workers")
    parser.add_argument("--environment", type=Path, default=release.ENVIRONMENT)
    parser.add_argument("--alone", action="store_true", help="leave the release out")
    options, met = parser.parse_args(arguments), True
    old = None if options.alone else release.install(options.environment)
    print("| sweep | version | one core, s |", *(f"gain on {k} |" for k in options.cores))
    print("|---" * (len(options.cores) + 3) + "|", flush=True)
    for name in options.names or AIMS:
        config, recording = parse_config(text_of(name)), Recording()
        met &= gains(name, "now", options.cores, recording).get(64, 64) >= AIMS.get(name, 0)
        if old:  # the checkout comes last on its path, so that it imports its own lpcsweep
            call = (
                f"import benchmarks.replay as r; r.gains({name!r}, '0.2.0', {options.cores}, {{}})"
            )
            script = f"import sys; sys.path.append({str(ROOT)!r}); {call}"
            subprocess.run([old, "-I", "-c", script], check=True)
        if options.real:
            foretold, one, two = simulated(config, 2, recording), real(config, 1), real(config, 2)
            print(
                f"{name}: two workers take {two:.1f} s, and {foretold:.1f} s in the replay; "
                f"{one / two:.2f} times as fast as one",
                flush=True,
            )
            met &= abs(foretold / two - 1) <= PREDICTION and one / two >= TWO_WORKERS
    return met


if __name__ == "__main__":
    sys.exit(0 if main(sys.argv[1:]) else 1)
