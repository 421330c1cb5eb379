"""Reading one file as `anneal` does, without solving."""

from lpcsweep.inputs.config.point import read_point


def read_correlation(source, **keys):
    point = read_point({"correlation": source, "T": 1, **keys})
    return point.problem.energy.C, point.units


def read_samples(source, **keys):
    point = read_point({"samples": source, "T": 1, **keys})
    return point.problem.energy.C, point.units
