"""What is asked of a file, and how messages name it."""

from dataclasses import dataclass

from lpcsweep.errors import InputError, shown
from lpcsweep.inputs.reading import Role
from lpcsweep.inputs.text import plain_label


@dataclass(frozen=True)
class Wanted:
    name: str  # of the file, for messages
    role: Role
    select: str | None = None
    several: bool = False  # a whole stack is welcome
    n: int = 0  # for a rule, the number of units ...
    units: tuple[str, ...] = ()  # ... and their labels, if they have any

    @property
    def is_rule(self) -> bool:
        return self.role in ("mask", "signs")

    @property
    def square(self) -> bool:
        return self.role != "samples"

    def part(self, *names: str) -> str:
        """The name of one table of several."""
        inner = plain_label(":".join(filter(None, names)))
        return f"{self.name} ({inner})" if inner else self.name

    def undecided(self, what: str, example: str) -> InputError:
        way = f"choose one with --select, as in --select {example}"
        if self.role not in ("C", "samples"):
            way = f"choose one, as in {self.name}::{example}"
        return InputError(f"{self.name} holds {what}; {way}")

    def unknown(self, choices: str) -> InputError:
        verb = "--select" if self.role in ("C", "samples") else "select"
        return InputError(f"{self.name} has no {shown(self.select or '')} to {verb}; {choices}")
