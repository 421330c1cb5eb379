# distutils: language = c++
# cython: language_level=3, boundscheck=False, wraparound=False
"""The constrained Newton polish. The method is in native/polish/."""

import numpy as np

from cpython.exc cimport PyErr_CheckSignals
from libc.math cimport NAN
from scipy.linalg.cython_blas cimport dgemm, dtrsm
from scipy.linalg.cython_lapack cimport dgees, dlaexc, dpotrf


cdef extern from "polish/polisher.hpp" namespace "polish" nogil:
    """
    template <class Function> void bind_routine(Function& slot, void* routine) {
        slot = reinterpret_cast<Function>(routine);
    }
    """
    cdef struct Lapack:
        void* dgemm
        void* dtrsm
        void* dpotrf
        void* dgees
        void* dlaexc

    Lapack lapack
    const int REPORT_FIELDS
    void bind_routine "bind_routine"(void* slot, void* routine)

    cdef cppclass Polisher:
        Polisher(int, const double*, double, bint, double, bint) except +
        bint begin(const double*, double, int) except +
        bint resume() except +
        void write(double*) except +
        void write_detuned(int, const double*, double*) except +
        double shape(double*, double*) except +


bind_routine(lapack.dgemm, <void*>dgemm)
bind_routine(lapack.dtrsm, <void*>dtrsm)
bind_routine(lapack.dpotrf, <void*>dpotrf)
bind_routine(lapack.dgees, <void*>dgees)
bind_routine(lapack.dlaexc, <void*>dlaexc)


cdef Polisher* polisher_for(problem, starts) except NULL:
    cdef const double[:, ::1] C = np.ascontiguousarray(problem.C, dtype=np.float64)
    cdef int n = C.shape[0]
    if C.shape[1] != n or starts.shape[starts.ndim - 2 :] != (n, n):
        raise ValueError("W and C must be square and of one size")
    return new Polisher(
        n, &C[0, 0], problem.level, problem.axis == "S", problem.floor, problem.nonnegative
    )


cdef int finish(Polisher* polisher) except -1:
    cdef bint finished = False
    while not finished:
        with nogil:
            finished = polisher.resume()
        PyErr_CheckSignals()
    return 0


def polish(problem, starts, double reach, int most_steps):
    """Descend from each start. A row is a report and then W, or NaN if the start was invalid."""
    cdef const double[:, :, ::1] W = starts
    rows = np.empty((W.shape[0], REPORT_FIELDS + W.shape[1] * W.shape[2]))
    cdef double[:, ::1] out = rows
    cdef Polisher* polisher = polisher_for(problem, starts)
    cdef Py_ssize_t k
    try:
        for k in range(W.shape[0]):
            if polisher.begin(&W[k, 0, 0], reach, most_steps):
                finish(polisher)
                polisher.write(&out[k, 0])
            else:
                out[k, :] = NAN
    finally:
        del polisher
    return rows


def detuned(problem, W, double reach, int most_steps, const double[::1] amounts):
    """The minimum below W with its frequencies on the floor pulled apart by each amount."""
    cdef const double[:, ::1] start = W
    networks = np.empty((amounts.shape[0], *W.shape))
    cdef double[:, :, ::1] out = networks
    cdef Polisher* polisher = polisher_for(problem, W)
    try:
        if not polisher.begin(&start[0, 0], reach, most_steps):
            return W[None]
        finish(polisher)
        polisher.write_detuned(amounts.shape[0], &amounts[0], &out[0, 0, 0])
    finally:
        del polisher
    return networks


def local_shape(problem, W):
    """The Hessian at W along its binding constraints, over the largest curvature, and the change
    of W that each of its coordinates makes, one a row. None if W is not valid."""
    cdef const double[:, ::1] start = W
    hessian, motion = np.empty((2, W.size, W.size))
    cdef double[:, ::1] hessian_view = hessian, motion_view = motion
    cdef Polisher* polisher = polisher_for(problem, W)
    try:
        if not polisher.begin(&start[0, 0], 1, 0):
            return None
        largest = polisher.shape(&hessian_view[0, 0], &motion_view[0, 0])
    finally:
        del polisher
    return hessian / largest, motion
