"""Decode users' text: the one place that knows about encodings."""

import codecs
import io
import re
import unicodedata
from pathlib import Path
from typing import BinaryIO

from lpcsweep.disk import open_input
from lpcsweep.errors import InputError
from lpcsweep.limits import MIB, format_bytes

# UTF-32 comes first because its little-endian mark starts with that of UTF-16.
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_OTHER_FORMATS = {
    b"PK\x03\x04": "a workbook or zip archive",
    b"\xd0\xcf\x11\xe0": "an Excel workbook of the old .xls kind, or with a password",
    b"MATLAB 5.0 MAT": "a MATLAB .mat file",
    b"MATLAB 7.3 MAT": "a MATLAB .mat file",
    b"\x89HDF": "an HDF5 file",
    b"\x1f\x8b": "a compressed file",
    b"\x28\xb5\x2f\xfd": "compressed with Zstandard",
    b"7z\xbc\xaf": "a 7-Zip archive",
    b"PAR1\x15": "a Parquet file",
    b"ARROW1\0": "a Feather or Arrow file",
    b"SQLite format 3\0": "an SQLite database",
    b"CDF\x05": "a netCDF file of the CDF-5 kind",
    b"\x0e\x03\x13\x01": "an HDF4 file",
    b"Octave-1-": "in Octave's own binary format",
    **dict.fromkeys((b"RDX2\n", b"RDX3\n", b"X\n\0\0\0"), "in R's own format"),
    **{bytes([0x80, protocol]): "a pickle, which could run code" for protocol in range(2, 6)},
    **dict.fromkeys((b"\x89PNG", b"\xff\xd8\xff", b"II*\0", b"MM\0*"), "a picture"),
    b"%PDF": "a PDF document",
}
_WINDOWS_1252 = {
    0xDC00 + byte: bytes([byte]).decode("cp1252", errors="replace") for byte in range(128, 256)
}
_ESCAPE_SEQUENCE = re.compile(r"\x1b\[[0-9;?]*[A-Za-z]")
_PROBE_BYTES = 4096


def check_bytes(count: int, limit: int, name: str | Path) -> None:
    if count > limit:
        raise InputError(f"{name} is too large: the limit for such a file is {format_bytes(limit)}")


def read_bytes(path: str | Path, limit: int) -> bytes:
    """The contents of a file or pipe, of which no more than the limit is ever read."""
    with open_input(path) as stream:
        return read_stream(stream, limit, path)


def read_stream(stream: BinaryIO, limit: int, name: str | Path) -> bytes:
    if stream.seekable():
        check_bytes(stream.seek(0, io.SEEK_END), limit, name)
        stream.seek(0)
    return read_parts(stream, limit, name)


def read_parts(stream: BinaryIO, limit: int, name: str | Path) -> bytes:
    """For a stream whose length is known only once it has been read."""
    data = io.BytesIO()
    while part := stream.read(MIB):
        check_bytes(data.tell() + data.write(part), limit, name)
    return data.getvalue()


def decode(data: bytes, name: str | Path) -> str:
    """Text with plain newlines and no byte-order mark.

    Bytes that are not UTF-8 are taken as Windows-1252. That can misspell a label, never a number.
    """
    for signature, kind in _OTHER_FORMATS.items():
        if data.startswith(signature):
            raise InputError(f"{name} is {kind}, not text: save it as plain text")
    encoding = _wide_encoding(data)
    try:
        text = data.decode(encoding or "utf-8")
    except UnicodeDecodeError as error:
        if encoding:
            raise InputError(f"{name} is not valid {encoding.upper()} text") from error
        text = data.decode(errors="surrogateescape").translate(_WINDOWS_1252)
    if "\0" in text:
        raise InputError(f"{name} is not a text file, nor in a binary format that can be read")
    text = text.lstrip("\ufeff").removesuffix("\x1a")  # DOS's end-of-file mark
    # Python's csv module doubles the \r on Windows.
    return text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n")


def plain_label(text: str) -> str:
    """One line with no control characters, which a terminal would obey rather than show."""
    words = unicodedata.normalize("NFC", _ESCAPE_SEQUENCE.sub("", text)).split()
    kept = ("".join(filter(str.isprintable, word)) for word in words)
    return " ".join(filter(None, kept))


def _wide_encoding(data: bytes) -> str | None:
    """UTF-16 or UTF-32, from its mark or from the zero bytes in its ASCII characters."""
    for mark, encoding in _MARKS:
        if data.startswith(mark):
            return encoding
    start = data[:_PROBE_BYTES]
    even, odd = start[0::2].count(0), start[1::2].count(0)
    if max(even, odd) > len(start) / 4 > min(even, odd):
        return "utf-16-be" if even > odd else "utf-16-le"
    return None
