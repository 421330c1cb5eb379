"""The file objects through which HDF5 reads and writes, which keep from it what it cannot bear."""

import io
import struct
from typing import Any, BinaryIO

# "Global Heap" in the HDF5 file format specification, with 8-byte lengths.
_SIGNATURE = b"GCOL\x01\0\0\0"
_HEADER = struct.Struct("<8xQ")  # the size of the heap
_ENTRY = struct.Struct("<H6xQ")  # an object's index, 0 for the free space, and its size
_ALIGNMENT = 8


class CheckedStream(io.RawIOBase):
    """Raises ValueError where a read starts at a heap whose objects do not tile it.

    String heaps have no checksum, and HDF5 loops for ever, deaf to Ctrl-C, on one with a block of
    zeros in it: just what a failed copy or a lost disk block leaves.
    """

    def __init__(self, stream: BinaryIO) -> None:
        self._stream: Any = stream
        self._length = stream.seek(0, io.SEEK_END)

    def seek(self, offset: int, whence: int = io.SEEK_SET) -> int:
        return self._stream.seek(offset, whence)

    def readinto(self, buffer: Any) -> int:
        start = self._stream.tell()
        head = self._stream.read(_HEADER.size)
        if len(head) == _HEADER.size and head.startswith(_SIGNATURE):
            (size,) = _HEADER.unpack(head)
            fits = _HEADER.size <= size <= self._length - start
            if not fits or not _is_tiled(self._stream.read(size - _HEADER.size)):
                raise ValueError(f"the strings at byte {start} are corrupt")
        self._stream.seek(start)
        return self._stream.readinto(buffer)


class PatientStream(io.RawIOBase):
    """Carries on in memory once a write has failed, and keeps the `failure` for afterwards.

    HDF5 cannot close a file cleanly after it has seen a write fail. `stream` must be unbuffered.
    """

    def __init__(self, stream: BinaryIO) -> None:
        self._stream: Any = stream
        self.failure: OSError | None = None

    def seek(self, offset: int, whence: int = io.SEEK_SET) -> int:
        return self._stream.seek(offset, whence)

    def readinto(self, buffer: Any) -> int:
        return self._stream.readinto(buffer)

    def write(self, data: Any) -> int:
        rest = memoryview(data)
        while rest:
            rest = rest[self._attempt("write", rest) :]
        return len(data)

    def truncate(self, size: int | None = None) -> int:
        return self._attempt("truncate", size)

    def _attempt(self, method: str, argument: Any) -> int:
        try:
            return getattr(self._stream, method)(argument)
        except OSError as error:
            self.failure, position = error, self._stream.tell()
            self._stream.seek(0)
            self._stream = io.BytesIO(self._stream.read())
            self._stream.seek(position)
            return getattr(self._stream, method)(argument)


def _is_tiled(heap: bytes) -> bool:
    position = 0
    while position + _ENTRY.size <= len(heap):
        index, size = _ENTRY.unpack_from(heap, position)
        if index == 0:
            return position + size == len(heap)
        position += _ENTRY.size + size + -size % _ALIGNMENT
    return position <= len(heap)
