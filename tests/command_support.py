"""Running the program within a test."""

import json
from dataclasses import dataclass

from lpcsweep.cli.app import run


def _no_constant(name):
    raise AssertionError(f"{name} is not strict JSON")


@dataclass
class Program:
    """Runs command lines in this process, and checks what every command promises."""

    capsys: object

    def __call__(self, line, status=0):
        assert run(line.split()) == status, self.capsys.readouterr().err
        return self.capsys.readouterr()

    def json(self, line):
        return json.loads(self(f"{line} --json").out, parse_constant=_no_constant)

    def refusal(self, line):
        output = self(line, status=2)
        assert output.out == "" and output.err.count("\n") == 1
        return output.err
