"""Excel's .xlsx. A sheet is read as the text that Excel would save, but with every digit."""

import re
from collections.abc import Iterator
from contextlib import closing
from itertools import islice
from typing import Any, BinaryIO

import openpyxl

from lpcsweep.errors import InputError, listed, shown
from lpcsweep.inputs.formats import plain
from lpcsweep.inputs.formats.contents import Wanted
from lpcsweep.inputs.tables.cells import Lines, is_number
from lpcsweep.inputs.tables.listing import ends
from lpcsweep.inputs.tables.table import Table
from lpcsweep.inputs.text import check_bytes
from lpcsweep.limits import MAX_TEXT_BYTES

_SHEET_ROWS = 2**20  # Excel's own limit
_PROBE_ROWS = 200


def read(stream: BinaryIO, wanted: Wanted) -> list[Table]:
    # Of a formula, only the stored value is read.
    book = openpyxl.load_workbook(stream, read_only=True, data_only=True, keep_links=False)
    with closing(book):
        sheets = {sheet.title: sheet for sheet in book.worksheets}
        title = _title(sheets, wanted)
        name = wanted.part(title if len(sheets) > 1 else "")
        lines, width, size = [], 0, 0
        for cells in _rows(sheets[title]):
            lines.append("\t".join(cells))
            width, size = max(width, len(cells)), size + len(lines[-1])
            check_bytes(size, MAX_TEXT_BYTES, f"{name}, as text,")
    check_bytes(width * sum(map(bool, lines)), MAX_TEXT_BYTES, f"{name}, as text,")
    text = "\n".join(line and line + "\t" * (width - 1 - line.count("\t")) for line in lines)
    # Text that was pasted into one column still has its own separators.
    separator = "\t" if width > 1 else None
    if wanted.is_rule:
        return [plain.parse_rule(text, name, wanted, separator)]
    return [plain.parse(Lines(text, separator), name, wanted)]


def _title(sheets: dict[str, Any], wanted: Wanted) -> str:
    titles, select = list(sheets), wanted.select
    if select is not None:
        numbered = {str(place): title for place, title in enumerate(titles, start=1)}
        if select not in sheets and select not in numbered:
            raise wanted.unknown(f"its sheets are {listed(list(map(shown, titles)), 20)}")
        return select if select in sheets else numbered[select]
    if wanted.role in sheets and wanted.role in ("W", "mask", "signs"):
        return wanted.role
    if len(titles) > 1:
        titles = [title for title in titles if _holds_table(sheets[title], wanted)]
    if not titles:
        raise InputError(f"{wanted.name} has no sheet with a table of numbers")
    if len(titles) > 1:
        raise wanted.undecided(
            f"the sheets {listed(list(map(shown, titles)), 20)}", shown(titles[0])
        )
    return titles[0]


def _holds_table(sheet: Any, wanted: Wanted) -> bool:
    rows = list(islice(filter(None, _rows(sheet)), _PROBE_ROWS))
    if wanted.is_rule:  # it may have one number to a row, or none
        numbered = sum(any(is_number(cell) or cell == "True" for cell in cells) for cells in rows)
        wide = max(map(len, rows), default=0) > 2
        if (wide and numbered >= 2) or any(ends(cells, wanted.units) for cells in rows):
            return True
    return sum(sum(map(is_number, cells)) >= 2 for cells in rows) >= 2


def _rows(sheet: Any) -> Iterator[list[str]]:
    sheet.reset_dimensions()  # some programs state them wrongly
    for values in islice(sheet.iter_rows(values_only=True), _SHEET_ROWS):
        cells = ["" if value is None else re.sub(r'[\s"]+', " ", str(value)) for value in values]
        while cells and not cells[-1]:
            cells.pop()
        yield cells
