"""`lpcsweep diagram`: draw, list and export the results of a sweep."""

import warnings
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from lpcsweep.cli.common import emit_json, note
from lpcsweep.errors import InputError

if TYPE_CHECKING:
    from lpcsweep.results import Results
    from lpcsweep.results.selection import Part, Selection

Range = tuple[float, float] | None


def _option(*names: str, metavar: str, help: str) -> Any:
    return typer.Option(*names, metavar=metavar, help=help, show_default=False)


def command(
    path: Annotated[Path, typer.Argument(metavar="RESULTS", help="A file from sweep or anneal.")],
    output: Annotated[
        Path | None, _option("-o", "--output", metavar="FILE", help="The figure: .png, .pdf, .svg.")
    ] = None,
    csv: Annotated[
        Path | None, _option("--csv", metavar="FILE", help="Write the transitions as CSV.")
    ] = None,
    grid_csv: Annotated[
        Path | None, _option("--grid-csv", metavar="FILE", help="Write each grid point as CSV.")
    ] = None,
    as_json: Annotated[bool, typer.Option("--json", help="Print JSON, not tables.")] = False,
    n: Annotated[int | None, _option("-N", metavar="N", help="Only this size.")] = None,
    c: Annotated[
        list[float] | None, _option("-c", metavar="C", help="Only this c; may be repeated.")
    ] = None,
    matrix: Annotated[
        list[str] | None,
        _option("--matrix", metavar="NAME", help="Only this correlation matrix; may be repeated."),
    ] = None,
    T: Annotated[float | None, _option("-T", metavar="T", help="Only this temperature.")] = None,
    S: Annotated[
        float | None, _option("--entropy", metavar="S", help="Only this S of a fixed-S sweep.")
    ] = None,
    c_range: Annotated[Range, _option("--c-range", metavar="LOW HIGH", help="Zoom in c.")] = None,
    T_range: Annotated[Range, _option("--T-range", metavar="LOW HIGH", help="Zoom in T.")] = None,
    S_range: Annotated[Range, _option("--S-range", metavar="LOW HIGH", help="Zoom in S.")] = None,
    view: Annotated[
        str,
        _option(
            "--view",
            metavar="VIEW",
            help="phases, map, curves, entropy, tangents or network; by default, what fits.",
        ),
    ] = "auto",
    quantity: Annotated[
        list[str] | None,
        _option(
            "--quantity",
            metavar="NAME",
            help="What a map or the curves show, such as E, chi, O_EI or proved; may be repeated.",
        ),
    ] = None,
    scale: Annotated[
        str | None,
        _option("--scale", metavar="log|linear", help="Of the T axis; by default, as the grid."),
    ] = None,
    hide: Annotated[
        list[str] | None,
        _option(
            "--hide",
            metavar="CAUSE",
            help="Leave out the kinks of this cause (zero-weight, floor, symmetry-change or "
            "unknown), and join the regions that they part; may be repeated.",
        ),
    ] = None,
) -> None:
    """Draw the results of a sweep, finished or not, and list its transitions.

    A grid gives its phase diagram, one c gives curves against T, and one point gives its
    network. With none of -o, --csv, --grid-csv and --json, a PNG is written beside RESULTS.

    Examples:
      lpcsweep diagram grid.h5 -o phases.pdf --csv transitions.csv
      lpcsweep diagram grid.h5 --c-range 0.9 1 --T-range 0.03 0.2 -o corner.png
      lpcsweep diagram grid.h5 --quantity O_EI -o balance.png
      lpcsweep diagram dale.h5 --hide zero-weight -o main.png
      lpcsweep diagram grid.h5 -c 0.8 -o curves.svg
      lpcsweep diagram grid.h5 -c 0.8 -T 0.13 -o network.png
    """
    from lpcsweep.cli.diagram.tables import closing_warning, print_tables
    from lpcsweep.results import export, hiding
    from lpcsweep.results.selection import Selection, select

    selection = Selection(n, c or (), matrix or (), T, S, c_range, T_range, S_range)
    causes = hiding.read_causes(hide or ())
    results = hiding.hide(_read(path), causes)
    parts = select(results, selection)
    _check_outputs(path, [file for file in (output, csv, grid_csv) if file])
    for message in dict.fromkeys(message for part in parts for message in part.notes):
        note(message)
    styled = view != "auto" or quantity or scale
    if output is None and (styled or not (csv or grid_csv or as_json)):
        styles = [view, *(quantity or ()), *(f"no {cause}" for cause in causes)]
        output = _default_figure(path, parts, selection, styles)
    if output:
        looks = {"view": view, "quantity": quantity or (), "scale": scale, "hide": causes}
        _draw(results, output, **looks, **vars(selection))
    if csv:
        export.write_transitions(csv, parts)
    if grid_csv:
        export.write_grid(grid_csv, parts)
        for n in (part.sheet.grid.n for part in parts):
            if n > export.MOST_UNITS_IN_CSV:
                note(f"{grid_csv} leaves out the weights of N={n}; they are /N{n}/W in {path}.")
    if as_json:
        emit_json(export.report(parts, results.complete) | ({"hidden": causes} if causes else {}))
    else:
        print_tables(results, parts, causes)
    for file in filter(None, (output, csv, grid_csv)):
        note(f"Wrote {file}")
    if warning := closing_warning(parts):
        note(warning)


def _read(path: Path) -> "Results":
    from lpcsweep.results.hdf.store import read_results
    from lpcsweep.sweep.plan import read_plan

    if not path.exists():
        from lpcsweep.sweep.status import read_partial

        if partial := read_partial(path):
            note(f"The sweep of {path} is unfinished: this shows the points searched so far.")
            return partial
    elif read_plan(path) is not None:
        note(f"A newer sweep of {path} is unfinished: this shows the last finished one.")
    try:
        return read_results(path)
    except InputError:
        if path.suffix.lower() not in (".yaml", ".yml") or not path.is_file():
            raise
    swept = path.with_suffix(".h5")
    first = "" if swept.exists() else f"`lpcsweep sweep {path} -o {swept}` and then "
    raise InputError(f"{path} is a config, not its results; run {first}`lpcsweep diagram {swept}`")


def _check_outputs(source: Path, files: list[Path]) -> None:
    """Refuse before anything is written."""
    from lpcsweep.disk import check_writable

    taken = {source.resolve(): "the results file"}
    for file in files:
        if file.resolve() in taken:
            raise InputError(f"cannot write {file}: it is also {taken[file.resolve()]}")
        taken[file.resolve()] = "another output"
        check_writable(file)


def _default_figure(
    source: Path, parts: "list[Part]", selection: "Selection", styles: list[str]
) -> Path | None:
    """A name that tells the views apart, so that a closer look does not replace the overview."""
    from lpcsweep.plots.views import MOST_PANELS

    tags = [source.stem]
    for name, value in vars(selection).items():
        if value not in (None, ()):
            values = value if isinstance(value, list | tuple) else [value]
            tags.append(name.removesuffix("_range") + "_".join(map(_tag, values)))
    tags += [_tag(style) for style in styles if style != "auto"]
    figure = source.with_name("-".join(tags) + ".png")
    try:
        if len(parts) > MOST_PANELS:
            raise InputError(f"there are {len(parts)} sizes; choose one with -N")
        _check_outputs(source, [figure])
    except InputError as error:
        note(f"No figure: {error}")
        return None
    return figure


def _tag(value: float | str) -> str:
    if isinstance(value, str):
        return "".join(letter if letter.isalnum() else "_" for letter in value)
    return f"{value:g}"


def _draw(results: "Results", output: Path, **options: Any) -> None:
    from lpcsweep.plots.figure import draw, figure_format, save

    figure_format(output)
    with warnings.catch_warnings(record=True) as caught:
        save(draw(results, **options), output)
    for message in dict.fromkeys(str(warning.message) for warning in caught):
        note(f"Warning: {message}")
