# distutils: language = c++
# cython: language_level=3, boundscheck=False, wraparound=False
"""The constrained Newton polish. The method is in native/polish/."""

import numpy as np

from cpython.exc cimport PyErr_CheckSignals
from libc.math cimport INFINITY
from libc.stdint cimport int8_t
from libcpp cimport bool as flag
from libcpp.memory cimport unique_ptr
from scipy.linalg.cython_lapack cimport dgees, dlaexc


cdef extern from "polish/job.hpp" namespace "polish" nogil:
    """
    template <class Function> void bind_routine(Function& slot, void* routine) {
        slot = reinterpret_cast<Function>(routine);
    }
    """
    struct Lapack:
        void* dgees
        void* dlaexc

    Lapack lapack
    void bind_routine "bind_routine"(void* slot, void* routine)

    struct Job:
        int n
        const double* correlation
        const double* change
        const int8_t* rules
        double level, floor
        flag fixed_entropy

    struct Report:
        double objective, T, E, S, chi, spread, drift, tilt, residual, blur
        int iterations
        flag converged, proved, ideal, confined
        int on_floor, real_on_floor, zeros, classes, twins, plain

    cppclass Polisher:
        flag begin(const double*, double, int, double) except +
        flag resume() except +
        flag given_up()
        Report write(double*) except +
        void write_detuned(int, const double*, double*) except +
        int shape(double*, double*) except +

    cppclass Path:
        const char* name
        Polisher* open(const Job&) except +

    const Path* avx512_path()
    const Path* avx2_path()
    const Path* generic_path()


bind_routine(lapack.dgees, <void*>dgees)
bind_routine(lapack.dlaexc, <void*>dlaexc)

cdef const Path* paths[3]
paths[:] = [avx512_path(), avx2_path(), generic_path()]
cdef dict numbers = {paths[k].name.decode(): k for k in range(3) if paths[k] != NULL}


cdef class Solver:
    """The polish of one problem, on one instruction set."""

    cdef unique_ptr[Polisher] polisher
    cdef int n

    def __init__(self, str path, problem):
        cdef const double[:, ::1] C = np.ascontiguousarray(problem.C, dtype=np.float64), dC
        self.n = C.shape[0]
        cdef const int8_t[:, ::1] rules = problem.wiring.rules(self.n)
        cdef Job job = Job(
            self.n, self.square(C), NULL, &rules[0, 0],
            problem.level, problem.floor, problem.axis == "S",
        )
        if problem.dC is not None:
            dC = np.ascontiguousarray(problem.dC, dtype=np.float64)
            job.change = self.square(dC)
        self.polisher.reset((<Path*>paths[numbers[path]]).open(job))

    cdef const double* square(self, const double[:, ::1] matrix) except NULL:
        if matrix.shape[0] != self.n or matrix.shape[1] != self.n:
            raise ValueError("W and C must be square and of one size")
        return &matrix[0, 0]

    cdef bint descend(self, W, double reach, int most_steps, double ceiling) except -1:
        cdef Polisher* polisher = self.polisher.get()
        start = np.ascontiguousarray(W, dtype=np.float64)
        if not polisher.begin(self.square(start), reach, most_steps, ceiling):
            return False
        cdef bint finished = False
        while not finished:
            with nogil:
                finished = polisher.resume()
            PyErr_CheckSignals()
        return not polisher.given_up()

    def polish(self, W, double reach, int most_steps, double ceiling):
        """The fields of the minimum below W. None if no valid start is near, or if the descent
        was given up for ending above `ceiling`."""
        if not self.descend(W, reach, most_steps, ceiling):
            return None
        end = np.empty((self.n, self.n))
        cdef double[:, ::1] view = end
        cdef dict fields = self.polisher.get().write(&view[0, 0])
        fields["W"] = end
        return fields

    def detuned(self, W, double reach, int most_steps, const double[::1] amounts):
        """The minimum below W with its frequencies on the floor pulled apart by each amount."""
        if not self.descend(W, reach, most_steps, INFINITY):
            return W[None]
        networks = np.empty((amounts.shape[0], self.n, self.n))
        cdef double[:, :, ::1] out = networks
        self.polisher.get().write_detuned(amounts.shape[0], &amounts[0], &out[0, 0, 0])
        return networks

    def local_shape(self, W):
        """The Hessian at W along its binding constraints, over the largest curvature, and the
        change of W that each of its coordinates makes, one a row. None if W is not valid."""
        if not self.descend(W, 1, 0, INFINITY):
            return None
        hessian, motion = np.empty(W.size**2), np.empty((W.size, W.size))
        cdef double[::1] hessian_view = hessian
        cdef double[:, ::1] motion_view = motion
        size = self.polisher.get().shape(&hessian_view[0], &motion_view[0, 0])
        return hessian[: size * size].reshape(size, size), motion[:size]
