"""Observed flux points, from a table of any usual form."""

from __future__ import annotations

import re
import warnings
from collections.abc import Callable
from os import PathLike
from pathlib import Path

import astropy.units as u
import numpy as np
from astropy.table import QTable, Table

from snrmpi.config.tables import Sheet, read_sheets, sheet_of
from snrmpi.config.values.text import naming, read_bytes, shown
from snrmpi.errors import InputError

from . import limits, names, remarks
from .cells import Reading
from .energies import Energies
from .fluxes import first_of, read_fluxes
from .names import Role
from .units import SED


def read_observations(
    source: str | PathLike[str] | Table, tell: Callable[[str], None] | None = None
) -> QTable:
    """Flux points as E² dN/dE, from a file (see docs/tables.md) or an astropy table.

    The columns are `e_ref`, `e2dnde`, `e2dnde_errn`, `e2dnde_errp`, `e2dnde_ul` and `is_ul`.
    A limit has only `e2dnde_ul`, and a measurement has none; what is absent is NaN.
    Whatever is left out or assumed is said in a warning, or to `tell`, and in `meta["notes"]`.
    Raises InputError.
    """
    if isinstance(source, Table):
        label, raw = "the table", b""
    elif isinstance(source, str | PathLike):
        label, raw = str(source), read_bytes(Path(source).expanduser())
    else:
        raise InputError(f"observed points need a file's path or a table, not {shown(source)}")
    with naming(label), np.errstate(all="ignore"):
        if isinstance(source, Table):
            reading = _chosen([sheet_of(source, names.SUBJECT)])
        else:
            reading = _chosen(read_sheets(raw, names.SUBJECT))
        points = _points(reading)
    points.meta["notes"] = [f"{label}: {note}" for note in dict.fromkeys(reading.notes)]
    for note in points.meta["notes"]:
        if tell:
            tell(note)
        else:
            warnings.warn(note, stacklevel=2)
    return points


def _chosen(sheets: list[Sheet]) -> Reading:
    """The first table of a file that has fluxes. fermipy adds its model as another."""
    spectra = [x for x in sheets if any(map(names.SUBJECT.is_ordinate, x.names))] or sheets[:1]
    sheet, *others = [x for x in spectra if x.title != "MODEL_FLUX"] or spectra
    if not (sheet.columns and sheet.columns[0].cells):
        raise InputError("is empty; it needs rows of energy and flux")
    if not any(
        name or column.unit for name, column in zip(sheet.names, sheet.columns, strict=True)
    ):
        raise InputError(f"its columns need names and units, as in `{names.SUBJECT.example}`")
    reading = Reading(sheet)
    if others:
        reading.notes.append(f"holds {1 + len(others)} spectra, and only the first is read")
    return reading


def _points(reading: Reading) -> QTable:
    remarks.refuse_light_curve(reading)
    energies = Energies(reading)
    families, flux = read_fluxes(reading, energies)
    flags = limits.flagged(reading, families)
    is_limit, is_lower = flags or (limits.undetected(reading, flux), False)
    is_lower = is_lower | np.isin(flux.sign, [">", "≥"])
    # naima, and a sign in the cell, put the limit in the place of the flux.
    in_place = np.isin(flux.sign, ["<", "≤"])
    if not any(family.having(Role.LIMIT) for family in families):
        in_place |= is_limit
        if reading.find("isul"):  # where the flux is, by rights, the fitted one
            fitted = is_limit & (flux.value > 0) & np.isfinite(flux.above)
            reading.note(fitted, "there is no column of limits, so the flux is taken as the limit")
    limit = first_of(flux.limit, np.where(in_place, flux.value, np.nan))
    is_limit = is_limit | in_place | (np.isnan(flux.value) & np.isfinite(limit))

    kept = np.isfinite(np.where(is_limit, limit, flux.value)) & ~is_lower
    if not kept.any():
        raise InputError("has no row with a flux or a positive upper limit")
    reading.note(is_lower, "left out, as a lower limit")
    reading.note(
        is_limit & ~kept & ~is_lower, "left out: flagged as a limit, but no positive limit is given"
    )
    reading.note(~is_limit & ~kept & ~is_lower, "left out: there is no flux and no limit")

    measured = kept & ~is_limit
    one_sided = np.isnan(flux.below) != np.isnan(flux.above)
    reading.note(measured & one_sided, "the error is given on one side only, and is used on both")
    below, above = first_of(flux.below, flux.above), first_of(flux.above, flux.below)
    reading.note(measured & np.isnan(below), "the flux has no error, and cannot count in chi^2")
    remarks.note_mixtures(reading, energies.centres, kept)
    remarks.note_unused(reading)
    columns = {
        "e_ref": energies.centres * u.eV,
        "e2dnde": np.where(measured, flux.value, np.nan) * SED,
        "e2dnde_errn": np.where(measured, below, np.nan) * SED,
        "e2dnde_errp": np.where(measured, above, np.nan) * SED,
        "e2dnde_ul": np.where(measured, np.nan, limit) * SED,
        "is_ul": is_limit,
    }
    return QTable(columns, meta={"SED_TYPE": "e2dnde"} | _confidence(reading.sheet))[kept]


def _confidence(sheet: Sheet) -> dict[str, float]:
    """The confidence level of the limits, as the gamma-ray formats or naima state it."""
    stated = str(sheet.meta.get("ul_conf", sheet.meta.get("cl")))
    return {"UL_CONF": float(stated)} if re.fullmatch(r"0\.[0-9]+", stated) else {}
