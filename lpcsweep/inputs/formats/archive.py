"""Zip files, which are NumPy's .npz or workbooks."""

from functools import partial
from typing import BinaryIO
from zipfile import ZipFile

from lpcsweep.errors import InputError
from lpcsweep.inputs.formats import npy
from lpcsweep.inputs.formats.contents import Wanted, choose
from lpcsweep.inputs.tables.table import Table
from lpcsweep.inputs.text import check_bytes
from lpcsweep.limits import MAX_WORKBOOK_BYTES


def read(stream: BinaryIO, wanted: Wanted) -> list[Table]:
    with ZipFile(stream) as archive:
        members = archive.namelist()
        if "xl/workbook.xml" in members:
            from lpcsweep.inputs.formats import workbook

            unpacked = sum(member.file_size for member in archive.infolist())
            check_bytes(unpacked, MAX_WORKBOOK_BYTES, f"{wanted.name}, unpacked,")
            return workbook.read(stream, wanted)
        entries = [
            npy.entry(member.removesuffix(".npy"), partial(archive.open, member))
            for member in members
            if member.endswith(".npy")
        ]
        if not entries:
            raise InputError(
                f"{wanted.name} is a zip archive, but neither .xlsx nor .npz: "
                "unpack it, or save it as one of those"
            )
        return choose(entries, wanted)
