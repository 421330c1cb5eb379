# distutils: language = c++
# cython: language_level=3, boundscheck=False, wraparound=False
"""The constrained Newton polish. The method is in native/polish/."""

import numpy as np

from lpcsweep.model import minimum

from cpython.buffer cimport PyBUF_WRITABLE, PyBuffer_Release, PyObject_GetBuffer
from cpython.exc cimport PyErr_CheckSignals
from libc.math cimport INFINITY, isfinite, sqrt
from libc.stdint cimport int8_t
from libcpp cimport bool as flag
from libcpp.memory cimport unique_ptr
from libcpp.vector cimport vector

from lpcsweep._given cimport Given, read_energy


cdef extern from "polish/job.hpp" namespace "polish" nogil:
    struct Job:
        int n
        const Given* energy
        const double* signature
        const int8_t* rules
        double level, floor
        flag fixed_entropy

    struct Slopes:
        double chi, dF_dc, dS_dc

    struct Structure:
        flag ideal, confined
        int on_floor, real_on_floor, zeros, classes, twins, undirected

    struct Evidence:
        flag converged, proved
        double residual, rounding, grain
        int iterations

    struct Report:
        double objective, T, E, S, fingerprint
        Slopes slopes
        Structure structure
        Evidence evidence

    struct Aim:
        double ceiling, bar

    enum class Outcome:
        POLISHED, ESTIMATED, GIVEN_UP

    cppclass Polisher:
        flag begin(const double*, double, int, Aim) except +
        flag resume() except +
        Outcome outcome()
        Report write(double*) except +
        double write_estimate(double*) except +
        flag write_detuned(double, double*) except +
        int shape(double*, double*) except +
        double differentiate(const double*, double*, const double*, double*) except +
        int pairs_by_cost(const double*, const flag*, int*) except +
        void cheapen(const double*, const flag*, int*) except +

    cppclass Path:
        const char* name
        Polisher* open(const Job&) except +

    const Path* avx512_path()
    const Path* avx2_path()
    const Path* generic_path()


cdef extern from "schur.hpp" namespace "schur":
    double least_real_part(int, const double*) except +


cdef const Path* paths[3]
paths[:] = [avx512_path(), avx2_path(), generic_path()]
cdef dict numbers = {paths[k].name.decode(): k for k in range(3) if paths[k] != NULL}
cdef object asarray = np.asarray, empty = np.empty, FLOAT = np.dtype(np.float64)
cdef object make = tuple.__new__, MINIMUM = minimum.Minimum, SLOPES = minimum.Slopes
cdef object STRUCTURE = minimum.Structure, EVIDENCE = minimum.Evidence


cdef inline const double* entries(bytes matrix):
    return <const double*><char*>matrix


cdef double* memory(array) except NULL:
    """Of a new array, which has to outlive its use."""
    cdef Py_buffer view
    PyObject_GetBuffer(array, &view, PyBUF_WRITABLE)
    PyBuffer_Release(&view)
    return <double*>view.buf


cdef minimum_of(const Report& r, W):
    """Each part in the order of its fields: keywords would add a tenth to a small polish."""
    cdef Structure s = r.structure
    cdef Evidence e = r.evidence
    slopes = r.slopes.chi, r.slopes.dF_dc, r.slopes.dS_dc
    structure = (
        s.ideal, s.confined, s.on_floor, s.real_on_floor, s.zeros, s.classes, s.twins, s.undirected
    )
    evidence = e.converged, e.proved, e.residual, e.rounding, e.iterations, e.grain, 0, 0, 0, 0
    return make(MINIMUM, (
        r.objective, r.T, r.E, r.S, W, r.fingerprint,
        make(SLOPES, slopes), make(STRUCTURE, structure), make(EVIDENCE, evidence),
    ))


def depths(W):
    """For each W of a stack, how far its eigenvalues reach into the negative half-plane."""
    W = asarray(W, FLOAT)
    cdef bytes stack = W.tobytes()
    cdef int count, n, columns
    count, n, columns = W.shape
    if n != columns:
        raise ValueError("W must be square")
    return [-least_real_part(n, entries(stack) + k * n * n) for k in range(count)]


def distance(first, second):
    """Between two networks, over the size of the first one's I+W."""
    cdef bytes a = asarray(first, FLOAT).tobytes(), b = asarray(second, FLOAT).tobytes()
    if len(a) != len(b):
        raise ValueError("the networks must be of one size")
    cdef double apart = 0, size = len(first)
    for k in range(len(a) // sizeof(double)):
        apart += (entries(a)[k] - entries(b)[k]) ** 2
        size += entries(a)[k] ** 2
    return sqrt(apart / size)


cdef class Solver:
    """The polish of one problem, on one instruction set."""

    cdef unique_ptr[Polisher] polisher
    cdef tuple compiled  # the polisher reads its arrays in place
    cdef int n

    def __init__(self, str path, problem):
        self.n, self.compiled = problem.n, problem.energy.compiled
        cdef Given energy
        read_energy(self.compiled, energy)
        cdef bytes signature = self.square(problem.energy.signature)
        cdef bytes rules = problem.wiring.rules(self.n).tobytes()
        cdef Job job = Job(
            self.n, &energy, entries(signature),
            <const int8_t*><char*>rules, problem.level, problem.floor, problem.axis == "S",
        )
        self.polisher.reset((<Path*>paths[numbers[path]]).open(job))

    cdef bytes square(self, matrix, kind=FLOAT):
        """A copy of the entries, which costs less than a typed view of them."""
        matrix = asarray(matrix, kind)
        if matrix.shape != (self.n, self.n):
            raise ValueError("W must be square and of the size of the problem")
        return matrix.tobytes()

    cdef bint descend(
        self, W, double reach, int most_steps, double ceiling=INFINITY, double bar=INFINITY
    ) except -1:
        cdef Polisher* polisher = self.polisher.get()
        cdef bytes start = self.square(W)
        if not polisher.begin(entries(start), reach, most_steps, Aim(ceiling, bar)):
            return False
        cdef bint finished = False
        while not finished:
            with nogil:
                finished = polisher.resume()
            PyErr_CheckSignals()
        return polisher.outcome() != Outcome.GIVEN_UP

    def polish(self, W, double reach, int most_steps, double ceiling):
        """The minimum below W. None if no valid start is near, or if the descent was given up for
        ending above `ceiling`."""
        if not self.descend(W, reach, most_steps, ceiling):
            return None
        return self.polished()

    def hop(self, W, double reach, int most_steps, double ceiling, double bar):
        """As `polish`, but it may give only an estimate of a minimum that lies above `bar`."""
        if not self.descend(W, reach, most_steps, ceiling, bar):
            return None
        if self.polisher.get().outcome() == Outcome.POLISHED:
            return self.polished()
        end = empty((self.n, self.n))
        return minimum.Estimate(self.polisher.get().write_estimate(memory(end)), end)

    cdef polished(self):
        end = empty((self.n, self.n))
        cdef Report r = self.polisher.get().write(memory(end))
        return minimum_of(r, end) if isfinite(r.objective) else None

    def detuned(self, W, double reach, int most_steps, double missing):
        """W with its frequencies on the floor pulled apart, if that costs less than a lift by
        `missing`; or else W."""
        if not self.descend(W, reach, most_steps):
            return W
        end = np.array(W, FLOAT, order="C")
        return end if self.polisher.get().write_detuned(missing, memory(end)) else W

    def pairs_by_cost(self, W, allowed):
        """Each allowed pair of units i < j as i N + j, first those whose swap raises E least."""
        cdef bytes weights = self.square(W), flags = self.square(allowed, bool)
        cdef vector[int] pairs = vector[int](self.n * self.n)
        pairs.resize(
            self.polisher.get().pairs_by_cost(entries(weights), <flag*><char*>flags, pairs.data())
        )
        return pairs

    def cheaper_order(self, W, allowed, vector[int] order):
        """That order of the units, after any allowed swaps that lower E."""
        cdef bytes weights = self.square(W), flags = self.square(allowed, bool)
        if sorted(order) != list(range(self.n)):
            raise ValueError("the order must name each unit once")
        self.polisher.get().cheapen(entries(weights), <flag*><char*>flags, order.data())
        return order

    def gradient(self, W):
        """E at any W, and its gradient in every entry, the diagonal included."""
        cdef bytes weights = self.square(W)
        gradient = empty((self.n, self.n))
        value = self.polisher.get().differentiate(entries(weights), memory(gradient), NULL, NULL)
        return value, gradient

    def hessian_product(self, W, X):
        """How fast that gradient changes as W moves along X."""
        cdef bytes weights = self.square(W), direction = self.square(X)
        gradient, product = empty((self.n, self.n)), empty((self.n, self.n))
        self.polisher.get().differentiate(
            entries(weights), memory(gradient), entries(direction), memory(product)
        )
        return product

    def local_shape(self, W):
        """The Hessian at W along its binding constraints, over the largest curvature, and the
        change of W that each of its coordinates makes, one a row. None if W is not valid."""
        if not self.descend(W, 1, 0):
            return None
        hessian, motion = np.empty(W.size**2), np.empty((W.size, W.size))
        cdef double[::1] hessian_view = hessian
        cdef double[:, ::1] motion_view = motion
        size = self.polisher.get().shape(&hessian_view[0], &motion_view[0, 0])
        return hessian[: size * size].reshape(size, size), motion[:size]
