"""What `lpcsweep anneal` does once its options are read."""

from pathlib import Path

from lpcsweep.api import solve_at
from lpcsweep.cli import options
from lpcsweep.cli.anneal import outputs, report
from lpcsweep.cli.common import emit_json, note
from lpcsweep.cli.progress import reporting
from lpcsweep.inputs.config.point import read_point


def carry_out(
    keys: options.Keys, every: bool, workers: int | None, output: Path | None, json: bool
) -> None:
    options.check_output(output, keys)
    if output is not None:
        outputs.protect_sweep(output)
    point = read_point(keys)
    with reporting() as progress:
        solution = solve_at(point, every, workers, progress=progress)
    # A closed pipe must not cost the file, nor a full disk the answer.
    try:
        if output is not None:
            outputs.write(output, solution, point)
            note(f"wrote {output}")
    finally:
        if json:
            emit_json(report.solution_json(solution))
        else:
            inputs = options.describe_inputs(keys, point.problem.energy)
            report.print_solution(solution, point, inputs)
    for warning in report.warnings(solution, point.settings):
        note(f"warning: {warning}")
