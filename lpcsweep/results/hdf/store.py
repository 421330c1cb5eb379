"""Results files: HDF5 that xarray can open.

HDF5 only ever sees Python file objects, so it takes no locks, whatever the environment says.
"""

import math
import re
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import asdict, fields
from pathlib import Path
from typing import Any

import h5py
import numpy as np

from lpcsweep import energies
from lpcsweep.disk import open_input, replacing
from lpcsweep.errors import InputError
from lpcsweep.limits import MAX_RESULTS_BYTES, format_bytes
from lpcsweep.model.wiring import Wiring
from lpcsweep.results.hdf.columns import add_group, storable, text_checksum
from lpcsweep.results.hdf.migrate import current_attributes, current_sheet
from lpcsweep.results.hdf.provenance import provenance
from lpcsweep.results.hdf.sheet import read_sheet, write_sheet
from lpcsweep.results.hdf.stream import CheckedStream, PatientStream
from lpcsweep.results.hdf.wiring import read_wiring, write_wiring
from lpcsweep.results.whole import Results
from lpcsweep.settings import Config, Grid, Schedule, Settings
from lpcsweep.version import __version__

FORMAT_VERSION = 3
_PROGRAM = "lpcsweep"
_HDF5_FORMAT = ("v108", "v108")  # the oldest whose metadata has checksums
_HDF5_SIGNATURE = b"\x89HDF\r\n\x1a\n"
_OWN_TEXT = ("program", "config", "recipe", "energy")  # every other string attribute is provenance
_PLAIN_SETTINGS = [f.name for f in fields(Settings) if f.name not in ("wiring", "schedule")]
_HDF5_ERRORS = (OSError, KeyError, ValueError, TypeError, RuntimeError, OverflowError)


def write_results(path: str | Path, results: Results) -> None:
    """Write a results file, which appears whole or not at all, with this run's provenance."""
    wiring = results.config.settings.wiring
    with replacing(path) as temporary, temporary.open("r+b", buffering=0) as disk:
        stream = PatientStream(disk)
        with h5py.File(stream, "w", libver=_HDF5_FORMAT, track_order=True) as file:
            file.attrs.update(_root_attributes(results))
            for sheet in results.sheets:
                write_sheet(add_group(file, f"N{sheet.grid.n}"), sheet, wiring)
            write_wiring(file, wiring)
        if stream.failure:
            raise stream.failure


def read_results(path: str | Path) -> Results:
    """Read a whole results file. It needs neither the config nor the files that it names."""
    with _opened(path) as (file, attributes):
        names = [name for name in file if re.fullmatch(r"N\d+", name)]
        groups = [file[name] for name in sorted(names, key=lambda name: int(name[1:]))]
        if not groups:
            raise ValueError("it has no group such as /N5")
        _check_size(file, path)
        version = attributes["format_version"]
        kind = energies.named(current_attributes(attributes)["energy"])
        sheets = tuple(current_sheet(read_sheet(group, kind), version) for group in groups)
        recorded = {
            name: value
            for name, value in attributes.items()
            if isinstance(value, str) and name not in _OWN_TEXT
        }
        wiring = read_wiring(file, bool(attributes["nonnegative"]))
        if any(
            "rules" in group and not np.array_equal(group["rules"], wiring.rules(sheet.grid.n))
            for group, sheet in zip(groups, sheets, strict=True)
        ):
            raise ValueError("its wiring does not give the rules stored with its weights")
        grids = tuple(sheet.grid for sheet in sheets)
        config = _config(current_attributes(attributes), grids, wiring)
        return Results(config, sheets, recorded, bool(attributes["complete"]))


def read_attributes(path: str | Path) -> dict[str, Any]:
    """The root attributes of a results file, as Python values. No dataset is read."""
    with _opened(path) as (_, attributes):
        return attributes


def _root_attributes(results: Results) -> dict[str, Any]:
    config, settings = results.config, results.config.settings
    # Results that were read from a file keep the record of the run that made them.
    stamp = {"version": __version__} if "created" in results.provenance else provenance()
    own = {
        "program": _PROGRAM,
        "format_version": FORMAT_VERSION,
        "config": config.text,
        "energy": results.sheets[0].grid.family.kind.name,
        **{name: getattr(settings, name) for name in _PLAIN_SETTINGS},
        "nonnegative": int(settings.wiring.nonnegative),
        "restarts": settings.restarts or 0,
        **{f"schedule_{name}": value for name, value in asdict(settings.schedule).items()},
        "refine": int(config.refine),
        "hysteresis": int(config.hysteresis),
        "branches": config.branches,
        "complete": int(results.complete),
    }
    attributes = {
        name: storable(value) if isinstance(value, str) else value
        for name, value in (stamp | results.provenance | own).items()
    }
    return attributes | {"config_crc32": text_checksum([storable(config.text)])}


def _config(attributes: dict[str, Any], grids: tuple[Grid, ...], wiring: Wiring) -> Config:
    if text_checksum([attributes["config"]]) != attributes["config_crc32"]:
        raise ValueError("the text of its config fails its checksum")
    schedule = {field.name: attributes[f"schedule_{field.name}"] for field in fields(Schedule)}
    plain = {name: attributes[name] for name in _PLAIN_SETTINGS}
    plain["restarts"] = plain["restarts"] or None
    settings = Settings(wiring=wiring, schedule=Schedule(**schedule), **plain)
    return Config(
        grids,
        settings,
        refine=bool(attributes["refine"]),
        hysteresis=bool(attributes["hysteresis"]),
        branches=attributes["branches"],
        text=attributes["config"],
    )


@contextmanager
def _opened(path: str | Path) -> Iterator[tuple[h5py.File, dict[str, Any]]]:
    """A file of ours and its attributes. Whatever HDF5 raises in the block means damage."""
    with open_input(path) as stream:
        start = stream.read(len(_HDF5_SIGNATURE))
        if start != _HDF5_SIGNATURE:
            reason = "it is not HDF5" if start else "it is empty"
            raise InputError(f"{path} is not an lpcsweep results file: {reason}")
        try:
            with h5py.File(CheckedStream(stream), "r") as file:
                attributes = {
                    name: value.item() if isinstance(value, np.generic) else value
                    for name, value in file.attrs.items()
                }
                _check_format(attributes, path)
                yield file, attributes
        except InputError:
            raise
        except _HDF5_ERRORS as error:
            if "truncated file" in str(error):
                raise InputError(f"{path} is truncated: copy or compute it again") from error
            detail = " ".join(str(error).split())
            raise InputError(f"{path} is damaged or truncated: {detail}") from error


def _check_format(attributes: dict[str, Any], path: str | Path) -> None:
    found = attributes.get("format_version")
    if str(attributes.get("program")) != _PROGRAM or not isinstance(found, int) or found < 1:
        raise InputError(f"{path} is an HDF5 file, but not an lpcsweep results file")
    if found > FORMAT_VERSION:
        raise InputError(
            f"{path} has format version {found}, newer than the {FORMAT_VERSION} that lpcsweep "
            f"{__version__} reads: upgrade lpcsweep"
        )


def _check_size(file: h5py.File, path: str | Path) -> None:
    """A small file can declare arrays of any size."""
    sizes: list[int] = []

    def measure(name: bytes) -> None:
        item = h5py.h5o.open(file.id, name)  # cheaper than a whole Dataset
        if isinstance(item, h5py.h5d.DatasetID) and item.shape is not None:
            sizes.append(math.prod(item.shape) * item.dtype.itemsize)

    h5py.h5o.visit(file.id, measure)
    if sum(sizes) > MAX_RESULTS_BYTES:
        raise InputError(
            f"{path} holds {format_bytes(sum(sizes))} of arrays; "
            f"the limit is {format_bytes(MAX_RESULTS_BYTES)}"
        )
