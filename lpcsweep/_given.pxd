"""How an energy reaches the compiled code, for the kernel and the polish alike."""

from cpython.buffer cimport PyBUF_C_CONTIGUOUS, PyBuffer_Release, PyObject_GetBuffer
from libcpp.string cimport string
from libcpp.vector cimport vector


cdef extern from "energies/given.hpp" namespace "energies" nogil:
    struct Array:
        const double* data
        size_t size

    cppclass Given:
        string name
        vector[Array] arrays


cdef inline int read_energy(tuple compiled, Given& given) except -1:
    """`given` points into the arrays, which have to outlive it."""
    cdef Py_buffer view
    name, arrays = compiled
    given.name = <bytes>name.encode()
    for array in arrays:
        PyObject_GetBuffer(array, &view, PyBUF_C_CONTIGUOUS)
        given.arrays.push_back(Array(<const double*>view.buf, view.len // sizeof(double)))
        PyBuffer_Release(&view)
    return 0
