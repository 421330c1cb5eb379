"""Excel's .xlsx. A sheet is read as the text that Excel would save, but with every digit."""

import io
import re
from collections.abc import Iterator
from contextlib import closing, suppress
from dataclasses import replace
from itertools import islice
from typing import Any, BinaryIO
from zipfile import ZipFile

import openpyxl
from defusedxml.ElementTree import iterparse
from openpyxl.utils.cell import coordinate_to_tuple, get_column_letter

from lpcsweep.errors import InputError, listed, shown
from lpcsweep.inputs.formats import plain
from lpcsweep.inputs.formats.contents import Wanted
from lpcsweep.inputs.tables.cells import Lines, is_number
from lpcsweep.inputs.tables.listing import ends
from lpcsweep.inputs.tables.table import Table, without_numbering
from lpcsweep.inputs.tables.unread import Unread
from lpcsweep.inputs.text import check_bytes
from lpcsweep.limits import MAX_TEXT_BYTES, MIB

_SHEET_ROWS = 2**20  # Excel's own limit
_PROBE_ROWS = 200
_STRICT = re.compile(rb"http://purl\.oclc\.org/ooxml/(\w+)/")  # Strict Open XML's namespaces
_FORMULA = re.compile(rb"[<:]f[ >/]")
_NO_RESULT = ("0", "", None)


def read(stream: BinaryIO, archive: ZipFile, wanted: Wanted) -> list[Table]:
    outline = archive.read("xl/workbook.xml")
    if _STRICT.search(outline):
        stream = _transitional(archive)
    # Of a formula, only the stored value is read.
    book = openpyxl.load_workbook(stream, read_only=True, data_only=True, keep_links=False)
    with closing(book):
        sheets = {sheet.title: sheet for sheet in book.worksheets}
        stale = re.search(rb"fullCalcOnLoad=.(1|true)", outline) is not None

        def table_of(title: str) -> Table:
            name = wanted.part(title if len(sheets) > 1 else "")
            places = _uncalculated(archive, sheets[title]._worksheet_path, stale)
            formulas = {(i, j): f"{get_column_letter(j)}{i}" for i, j in places}
            return _table(sheets[title], name, Unread(formulas=formulas), wanted)

        titles = _titles(sheets, wanted)
        if len(titles) == 1:
            return [table_of(titles[0])]
        # As among arrays, a lone matrix of numbers comes before lists and tables with blanks.
        full = [title for title in titles if _holds_numbers(_top(sheets[title]))]
        with suppress(InputError):
            if len(full) == 1 and without_numbering(table := table_of(full[0])).is_square:
                passed = tuple(f"the sheet {shown(t)}" for t in titles if t not in full)
                return [replace(table, unread=replace(table.unread, parts=passed))]
    raise wanted.undecided(f"the sheets {listed(list(map(shown, titles)), 20)}", shown(titles[0]))


def _table(sheet: Any, name: str, unread: Unread, wanted: Wanted) -> Table:
    lines, width, size = [], 0, 0
    for cells in _rows(sheet):
        lines.append("\t".join(cells))
        width, size = max(width, len(cells)), size + len(lines[-1])
        check_bytes(size, MAX_TEXT_BYTES, f"{name}, as text,")
    check_bytes(width * sum(map(bool, lines)), MAX_TEXT_BYTES, f"{name}, as text,")
    text = "\n".join(line and line + "\t" * (width - 1 - line.count("\t")) for line in lines)
    # Text that was pasted into one column still has its own separators.
    separator = "\t" if width > 1 else None
    if wanted.role == "feature":  # it has no cell to spare
        unread.check_formulas(name, lambda row, column: True)
    with unread.as_suspect():
        if wanted.is_rule:
            table = plain.parse_rule(text, name, wanted, separator)
        else:
            table = plain.parse(Lines(text, separator), name, wanted)
    return replace(table, unread=unread)


def _transitional(archive: ZipFile) -> BinaryIO:
    """A strict workbook under the usual namespaces, which is all that sets its cells apart."""
    stream = io.BytesIO()
    with ZipFile(stream, "w") as copy:
        for member in archive.namelist():
            usual = rb"http://schemas.openxmlformats.org/\1/2006/"
            copy.writestr(member, _STRICT.sub(usual, archive.read(member)))
    return stream


def _uncalculated(archive: ZipFile, member: str, stale: bool) -> Iterator[tuple[int, int]]:
    """Programs that cannot calculate store no result, or store 0 and mark the workbook stale."""
    sheet: Any
    with archive.open(member) as sheet:
        # The parts overlap, as a tag may lie across the end of one.
        parts = iter(lambda: sheet.read(MIB) + sheet.peek(2)[:2], b"")
        if not any(map(_FORMULA.search, parts)):
            return
        sheet.seek(0)
        row = 0
        for _, element in iterparse(sheet):
            if not element.tag.endswith("}row"):
                continue
            # A row or a cell that does not give its place follows the one before.
            row, column = int(float(element.get("r", row + 1))), 0
            for cell in element.iterfind("{*}c"):
                column = coordinate_to_tuple(at)[1] if (at := cell.get("r")) else column + 1
                value = cell.findtext("{*}v")
                blank = not value and cell.get("t") not in ("str", "inlineStr")
                if cell.find("{*}f") is not None and (blank or (stale and value in _NO_RESULT)):
                    yield row, column
            element.clear()


def _titles(sheets: dict[str, Any], wanted: Wanted) -> list[str]:
    """Those of the sheets that may be meant."""
    titles, select = list(sheets), wanted.select
    if select is not None:
        numbered = {str(place): title for place, title in enumerate(titles, start=1)}
        if select not in sheets and select not in numbered:
            raise wanted.unknown(f"its sheets are {listed(list(map(shown, titles)), 20)}")
        return [select if select in sheets else numbered[select]]
    if wanted.role in sheets and wanted.role in ("W", "mask", "signs"):
        return [wanted.role]
    if len(titles) > 1:
        titles = [title for title in titles if _holds_table(sheets[title], wanted)]
    if not titles:
        raise InputError(f"{wanted.name} has no sheet with a table of numbers")
    return titles


def _holds_table(sheet: Any, wanted: Wanted) -> bool:
    rows = _top(sheet)
    if wanted.is_rule:  # it may have one number to a row, or none
        numbered = sum(any(is_number(cell) or cell == "True" for cell in cells) for cells in rows)
        wide = max(map(len, rows), default=0) > 2
        if (wide and numbered >= 2) or any(ends(cells, wanted.units) for cells in rows):
            return True
    return _holds_numbers(rows)


def _holds_numbers(rows: list[list[str]]) -> bool:
    return sum(sum(map(is_number, cells)) >= 2 for cells in rows) >= 2


def _top(sheet: Any) -> list[list[str]]:
    return list(islice(filter(None, _rows(sheet)), _PROBE_ROWS))


def _rows(sheet: Any) -> Iterator[list[str]]:
    sheet.reset_dimensions()  # some programs state them wrongly
    for values in islice(sheet.iter_rows(values_only=True), _SHEET_ROWS):
        cells = ["" if value is None else re.sub(r'[\s"]+', " ", str(value)) for value in values]
        while cells and not cells[-1]:
            cells.pop()
        yield cells
