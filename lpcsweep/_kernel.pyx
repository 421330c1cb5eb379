# cython: language_level=3, boundscheck=False, wraparound=False
"""Metropolis annealing in vector lanes. The arithmetic is in native/kernel/."""

from cpython.exc cimport PyErr_CheckSignals
from libc.stdint cimport int8_t, int64_t, uint8_t, uint64_t
from libcpp cimport bool as flag

from lpcsweep._given cimport Given, read_energy

import numpy as np


cdef extern from "kernel/job.hpp" namespace "kernel" nogil:
    const int max_units
    const int move_kinds

    struct Problem:
        int n
        const Given* energy
        double level, floor
        flag fixed_entropy
        const int8_t* rules

    struct Schedule:
        double kappa_start, kappa_factor
        int64_t epochs, epoch_trials, greedy_trials
        double single_share, acceptance, step_start, step_min, step_reset, gain

    struct Job:
        Problem problem
        Schedule schedule
        flag (*interrupted)(void*) noexcept nogil
        void* context
        int64_t restarts
        const double* starts
        const uint64_t* seeds
        double* best
        double* last
        double* steps

    struct Query:
        int n
        double floor
        int64_t count
        const double* weights
        uint8_t* stable
        uint8_t* by_schur

    cppclass Path:
        const char* name
        int lanes
        void anneal(const Job&) except +
        void judge(const Query&) except +

    const Path* avx512_path()
    const Path* avx2_path()
    const Path* generic_path()


cdef const Path* paths[3]
paths[:] = [avx512_path(), avx2_path(), generic_path()]


def available():
    """The lanes of each path that this processor can run, fastest first."""
    return {paths[k].name.decode(): paths[k].lanes for k in range(3) if paths[k] != NULL}


cdef Path* find_path(str name) except NULL:
    cdef bytes wanted = name.encode()
    for k in range(3):
        if paths[k] != NULL and wanted == paths[k].name:
            return <Path*>paths[k]
    raise ValueError(f"this processor cannot run the {name} kernel")


cdef int size_of(const double[:, :, ::1] matrices) except -1:
    if matrices.shape[1] != matrices.shape[2] or not 2 <= matrices.shape[1] <= max_units:
        raise ValueError(f"the kernel takes square matrices of size 2 to {max_units}")
    return matrices.shape[1]


cdef flag run_signal_handlers(void* raised) noexcept with gil:
    """Keep what a handler raises in the list `raised`, until the kernel has returned."""
    try:
        PyErr_CheckSignals()
    except BaseException as error:
        (<list>raised).append(error)
        return True
    return False


cdef Schedule read_schedule(schedule, int64_t epochs, double gain) except *:
    return Schedule(
        kappa_start=schedule.kappa_start,
        kappa_factor=schedule.kappa_factor,
        epochs=epochs,
        epoch_trials=schedule.epoch_trials,
        greedy_trials=schedule.greedy_trials,
        single_share=schedule.single_share,
        acceptance=schedule.acceptance,
        step_start=schedule.step_start,
        step_min=schedule.step_min,
        step_reset=schedule.step_reset,
        gain=gain,
    )


def anneal(str path, problem, const double[:, :, ::1] starts, const uint64_t[::1] seeds,
           schedule, int64_t epochs, double gain):
    """The best W, the last W and the last step sizes of each restart."""
    cdef Path* chosen = find_path(path)
    cdef Given energy
    compiled = problem.energy.compiled
    read_energy(compiled, energy)
    cdef int n = size_of(starts)
    cdef int64_t restarts = starts.shape[0]
    if problem.n != n or seeds.shape[0] != restarts:
        raise ValueError("each start must have the size of the problem, and one seed")

    cdef const int8_t[:, ::1] rules = problem.wiring.rules(n)
    weights, steps = np.empty((2, restarts, n, n)), np.empty((restarts, move_kinds))
    cdef double[:, :, :, ::1] weights_view = weights
    cdef double[:, ::1] steps_view = steps
    raised = []
    cdef Job job = Job(
        problem=Problem(
            n, &energy, problem.level, problem.floor, problem.axis == "S", &rules[0, 0]
        ),
        schedule=read_schedule(schedule, epochs, gain),
        interrupted=run_signal_handlers,
        context=<void*>raised,
        restarts=restarts,
        starts=&starts[0, 0, 0],
        seeds=&seeds[0],
        best=&weights_view[0, 0, 0, 0],
        last=&weights_view[1, 0, 0, 0],
        steps=&steps_view[0, 0],
    )
    with nogil:
        chosen.anneal(job)
    if raised:
        raise raised.pop()
    return weights[0], weights[1], steps


def judge(str path, const double[:, :, ::1] weights, double floor):
    """For each W, whether a trial would count it as stable, and whether Routh's test left it open."""
    cdef Path* chosen = find_path(path)
    cdef int64_t count = weights.shape[0]
    verdicts = np.empty((2, count), dtype=np.uint8)
    cdef uint8_t[:, ::1] view = verdicts
    cdef Query query = Query(
        size_of(weights), floor, count, &weights[0, 0, 0], &view[0, 0], &view[1, 0]
    )
    with nogil:
        chosen.judge(query)
    return verdicts[0].view(bool), verdicts[1].view(bool)
