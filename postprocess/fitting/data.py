"""The entries under `data`: tables of flux points, and the size and growth of the remnant."""

from __future__ import annotations

from collections import Counter
from collections.abc import Callable
from dataclasses import dataclass, replace
from fractions import Fraction
from pathlib import Path
from typing import Any

import numpy as np
from astropy.table import QTable

from snrmpi.config.reading.base import only_keys
from snrmpi.config.reading.overrides import locate
from snrmpi.config.values import units
from snrmpi.config.values.kinds import Number, Quantity
from snrmpi.config.values.numerals import split_number
from snrmpi.config.values.text import naming, shown
from snrmpi.errors import InputError

from ..emission.arguments import photon_energies
from ..observations import read_observations
from .parameters import read_value

_USUAL_CONFIDENCE = 0.95
_ANGLE = Quantity(units.ANGLE, "1e-12 deg", "90 deg")
_ARCSEC_A_YEAR = Fraction(units.ANGLE.usual["deg"]) / 3600 / units.TIME.usual["yr"]
_MOTION = Quantity(
    units.Dimension("proper motion", "rad/s", {"arcsec/yr": _ARCSEC_A_YEAR}),
    "1e-15 arcsec/yr",
    "1e6 arcsec/yr",
)
_RATE = Quantity(
    units.Dimension("rate", "1/s", {"%/yr": Fraction(1, 100) / units.TIME.usual["yr"]}),
    "1e-9 %/yr",
    "1e9 %/yr",
)
_ERROR_SHARE = Number("1e-4%", "100%")
_KINDS = ("file", "angular_radius", "expansion_rate")


@dataclass(frozen=True)
class FluxTable:
    name: str
    points: QTable  # only those that count: limits, and fluxes with an error
    calibration: float  # the width of the prior of its scale; 0 for a fixed scale of 1
    confidence: float  # of its upper limits


@dataclass(frozen=True)
class Measure:
    """The forward shock's angular radius in rad, or its rate of growth in rad/s or 1/s."""

    name: str
    value: float
    error: float
    fractional: bool = False


def read_data(
    entries: Any, folder: Path, warn: Callable[[str], None]
) -> tuple[list[FluxTable], list[Measure]]:
    if not entries:
        raise InputError("data: needs a list of entries, such as `- {file: tev.ecsv}`")
    tables, measures, files = [], [], []
    for number, entry in enumerate(entries if isinstance(entries, list) else [entries], start=1):
        with naming(f"data: entry {number}"):
            entry = {"file": entry} if isinstance(entry, str) else entry
            only_keys(entry, (*_KINDS, "calibration", "confidence", "error"), "an entry of data")
            kinds = [kind for kind in _KINDS if kind in entry]
            if len(kinds) != 1:
                raise InputError(f"needs just one of {', '.join(_KINDS)}")
            if kinds != ["file"]:
                measures.append(_measure(kinds[0], entry))
                continue
            if not entry["file"] or not isinstance(entry["file"], str):
                raise InputError(f"file = {shown(entry['file'])}: must name one table")
            path = locate(entry["file"], folder)
            tables.append(_table(path, entry, warn))
            if path.resolve() in files:
                raise InputError(f"{path} is listed twice, and would count twice; remove one")
            files.append(path.resolve())
    uses = Counter(table.name for table in tables)
    return [
        replace(table, name=f"{table.name}@{number}") if uses[table.name] > 1 else table
        for number, table in enumerate(tables, start=1)
    ], measures


def _table(path: Path, entry: dict[str, Any], warn: Callable[[str], None]) -> FluxTable:
    only_keys(entry, ("file", "calibration", "confidence"), "a table")
    points = read_observations(path, warn)
    has_errors = (points["e2dnde_errn"] > 0) & (points["e2dnde_errp"] > 0)
    points = points[np.asarray(points["is_ul"] | has_errors)]
    if not len(points):
        raise InputError(f"{path}: no flux has an error, so none can be fitted; add their errors")
    with naming(path):
        photon_energies(points["e_ref"])
    confidence = points.meta.get("UL_CONF", _USUAL_CONFIDENCE)
    if entry.get("confidence") is not None or not 0.6 <= confidence < 1:
        written = entry.get("confidence") or confidence
        confidence = read_value("confidence", Number("60%", "99.99999%"), written)
    elif points["is_ul"].any() and "UL_CONF" not in points.meta:
        warn(f"{path}: its limits are taken to be at 95%; if they are not, give `confidence`")
    written = entry.get("calibration")
    calibration = read_value("calibration", Number("0", "100%"), 0 if written is None else written)
    return FluxTable(path.stem, points, calibration, confidence)


def _measure(name: str, entry: dict[str, Any]) -> Measure:
    only_keys(entry, (name, "error"), f"an entry with {name}")
    if entry.get("error") is None:
        raise InputError(f"{name} needs an `error`, in the same kind of unit or in per cent")
    value, error = entry[name], entry["error"]
    kind = _ANGLE if name == "angular_radius" else _MOTION
    if kind is _MOTION and _is_fractional(str(value)):
        kind = _RATE
    mean = read_value(name, kind, value)
    if str(error).strip().endswith("%"):
        return Measure(name, mean, mean * read_value("error", _ERROR_SHARE, error), kind is _RATE)
    return Measure(name, mean, read_value("error", kind, error), kind is _RATE)


def _is_fractional(rate: str) -> bool:
    try:
        return units.measures(split_number(rate)[1], _RATE.dimension)
    except ValueError:
        return False
