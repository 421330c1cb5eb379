"""A user's options for sbatch, sorted by which of a sweep's two jobs they are meant for."""

import re
from collections import deque
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Self

from lpcsweep.errors import InputError, shown

# sbatch takes any unique beginning of a name; these are the shortest.
_LONG = {"ar": "array", "dep": "dependency", "qui": "quiet", "wait": "wait"}
_LONG |= {"te": "test-only", "wr": "wrap"}
_SHORT = {"a": "array", "d": "dependency", "Q": "quiet", "W": "wait"}
_SWITCHES = "HOQsvW"  # short options without a value, which may share a dash with the next
_RANGE = r"([0-9]{1,9})(?:-([0-9]{1,9})(?::([1-9][0-9]{0,8}))?)?"


@dataclass(frozen=True)
class Options:
    common: tuple[str, ...]
    array: str
    dependency: str
    wait: bool

    @classmethod
    def parse(cls, words: Sequence[str]) -> Self:
        """As in sbatch, the last of a repeated option holds."""
        waiting, common, found = deque(words), [], {}
        while waiting:
            word = waiting.popleft()
            if re.match(f"-[{_SWITCHES}].", word):
                waiting.appendleft(f"-{word[2:]}")
                word = word[:2]
            name, value = _recognise(word)
            if name is None:
                common.append(word)
            elif name in ("test-only", "wrap"):
                raise InputError(f"sbatch's --{name} would queue no sweep; leave it out")
            elif name in ("array", "dependency") and not value:
                if not waiting or "=" in word:
                    raise InputError(f"sbatch's --{name} needs a value")
                found[name] = waiting.popleft()
            else:
                found[name] = value  # --quiet goes no further, since it would hide the job's id
        array, dependency = found.get("array", ""), found.get("dependency", "")
        return cls(tuple(common), array, dependency, "wait" in found)

    def indices(self, count: int) -> str | None:
        """The value of --array for `count` shards, or None if there are none."""
        if not count:
            if self.array:
                raise InputError("--array needs shards: give their number to --submit")
            return None
        chosen, percent, most = self.array.partition("%")
        chosen = chosen or f"0-{count - 1}"
        ranges = [re.fullmatch(_RANGE, part) for part in chosen.split(",")]
        if not all(ranges) or (percent and not most.isdecimal()):
            raise InputError(f"--array must be like 0-7, 3,7 or 0-7%2, not {shown(self.array)}")
        for first, last, step in (match.groups() for match in ranges if match):
            shards = range(int(first), int(last or first) + 1, int(step or 1))
            if not shards or shards[-1] >= count:
                raise InputError(
                    f"--array={self.array} does not fit {count} shards, which are 0 to {count - 1}"
                )
        return chosen + percent + most

    def for_shards(self, indices: str) -> list[str]:
        return [*self.common, f"--array={indices}", *_dependency(self.dependency)]

    def for_last_job(self, shards: int | None) -> list[str]:
        if shards is None:
            condition = self.dependency
        elif "?" in self.dependency:
            # Slurm cannot join "or" with "and". Shards that succeed show that one condition held.
            condition = f"afterok:{shards}"
        else:
            # The user's condition stays, or shards cancelled for want of it would start this job.
            # "afterany", because the last job also searches whatever a failed shard left undone.
            own = self.dependency.replace("aftercorr", "afterok")  # this job is no array
            condition = ",".join(filter(None, (own, f"afterany:{shards}")))
        return [*self.common, *_dependency(condition), *(["--wait"] if self.wait else [])]


def _recognise(word: str) -> tuple[str | None, str]:
    """The full name of an option that concerns us, and the value that is joined to it."""
    if not word.startswith("--"):
        return _SHORT.get(word[1:2]) if word.startswith("-") else None, word[2:]
    given, _, value = word[2:].partition("=")
    names = (name for least, name in _LONG.items() if given.startswith(least))
    return next((name for name in names if name.startswith(given)), None), value


def _dependency(condition: str) -> list[str]:
    return [f"--dependency={condition}"] if condition else []
