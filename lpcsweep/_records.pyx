# distutils: language = c++
# cython: language_level=3, boundscheck=False, wraparound=False
"""Named tuples to and from the rows of a structured array, several times faster than NumPy."""

import numpy as np

from cpython.buffer cimport PyBUF_WRITABLE, PyBuffer_Release, PyObject_GetBuffer
from cpython.object cimport PyTypeObject
from cpython.ref cimport Py_INCREF
from cpython.tuple cimport PyTuple_SET_ITEM
from libc.stdint cimport int32_t
from libc.string cimport memcpy


cdef extern from "Python.h":
    object PyType_GenericAlloc(PyTypeObject*, Py_ssize_t)


cdef object empty = np.empty


cdef class Layout:
    """Of one kind of tuple in a row. Each field is d for a double, i for an int32, ? for a bool,
    M for an n×n matrix of doubles, or else the Layout of a tuple within it."""

    cdef object kind, shape
    cdef tuple fields
    cdef bytes codes
    cdef Py_ssize_t matrix
    cdef readonly Py_ssize_t size  # in bytes

    def __init__(self, kind, tuple fields, int n):
        self.kind, self.fields, self.shape, self.matrix = kind, fields, (n, n), 8 * n * n
        self.codes = "".join([each if isinstance(each, str) else "L" for each in fields]).encode()
        sizes = {"d": 8, "i": 4, "?": 1, "M": self.matrix}
        self.size = sum([sizes.get(each) or each.size for each in fields])

    def unpack(self, bytes rows):
        cdef const char* at = rows
        return [self.read(&at) for _ in range(len(rows) // self.size)]

    def pack(self, items):
        cdef bytearray rows = bytearray(len(items) * self.size)
        cdef char* at = rows
        for item in items:
            self.write(item, &at)
        return rows

    cdef read(self, const char** at):
        cdef double number
        cdef int32_t count
        cdef Py_buffer view
        cdef Py_ssize_t k
        cdef const char* codes = self.codes
        made = PyType_GenericAlloc(<PyTypeObject*>self.kind, len(self.codes))
        for k in range(len(self.codes)):
            if codes[k] == b"d":
                take(&number, at, 8)
                value = number
            elif codes[k] == b"i":
                take(&count, at, 4)
                value = count
            elif codes[k] == b"?":
                value = at[0][0] != 0
                at[0] += 1
            elif codes[k] == b"M":
                value = empty(self.shape)
                PyObject_GetBuffer(value, &view, PyBUF_WRITABLE)
                take(view.buf, at, self.matrix)
                PyBuffer_Release(&view)
            else:
                value = (<Layout>self.fields[k]).read(at)
            Py_INCREF(value)
            PyTuple_SET_ITEM(made, k, value)
        return made

    cdef int write(self, item, char** at) except -1:
        cdef double number
        cdef int32_t count
        cdef bytes entries
        cdef const char* codes = self.codes
        if not isinstance(item, self.kind) or len(item) != len(self.codes):
            raise TypeError(f"expected a {self.kind.__name__}")
        for k in range(len(self.codes)):
            value = (<tuple>item)[k]
            if codes[k] == b"d":
                number = value
                put(at, &number, 8)
            elif codes[k] == b"i":
                count = value
                put(at, &count, 4)
            elif codes[k] == b"?":
                at[0][0] = 1 if value else 0
                at[0] += 1
            elif codes[k] == b"M":
                entries = value.tobytes()
                if len(entries) != self.matrix:
                    raise ValueError(f"expected a matrix of doubles of shape {self.shape}")
                put(at, <char*>entries, self.matrix)
            else:
                (<Layout>self.fields[k]).write(value, at)
        return 0


cdef inline void take(void* into, const char** at, Py_ssize_t size) noexcept:
    memcpy(into, at[0], size)
    at[0] += size


cdef inline void put(char** at, const void* source, Py_ssize_t size) noexcept:
    memcpy(at[0], source, size)
    at[0] += size
