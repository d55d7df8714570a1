"""Observed spectra, from tables as naima and gammapy write them."""

from __future__ import annotations

import warnings
from collections.abc import Callable
from pathlib import Path

import astropy.units as u
import numpy as np
from astropy.table import QTable, Table

from snrmpi.config.values.text import read_text
from snrmpi.errors import InputError

SED = u.erg / (u.cm**2 * u.s)
_TRUE, _FALSE = ("true", "t", "1", "1.0", "yes"), ("false", "f", "0", "0.0", "no", "--", "")


def read_observations(path: str | Path, tell: Callable[[str], None] = warnings.warn) -> QTable:
    """`e_ref`, `e2dnde`, `e2dnde_errn`, `e2dnde_errp`, `e2dnde_ul` and `is_ul`."""
    try:
        return _points(_read_table(Path(path)))
    except InputError:
        raise
    except (ValueError, TypeError, KeyError, IndexError, OSError) as error:
        raise InputError(f"{path}: {error}") from None


def _read_table(path: Path) -> Table:
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")  # an unknown unit matters only in a column that is used
        if path.name.lower().endswith((".fits", ".fit", ".fits.gz")):
            table = Table.read(path, format="fits")
        else:
            lines = [line for line in read_text(path).split("\n") if line.strip()]
            if lines and "%ECSV" in lines[0]:
                table = Table.read(lines, format="ascii.ecsv")
            elif any(line.startswith("|") for line in lines):
                table = Table.read(lines, format="ascii.ipac", guess=False)
            else:
                raise ValueError("is not an IPAC, ECSV or FITS table, so it states no units")
    table.rename_columns(table.colnames, [name.strip().lower() for name in table.colnames])
    return table


def _column(table: Table, *names: str) -> u.Quantity | None:
    """The first of these columns that exists, with NaN for what is missing."""
    for name in names:
        if name in table.colnames:
            column = table[name]
            if isinstance(column.unit, u.UnrecognizedUnit):
                raise ValueError(f"the unit {str(column.unit)!r} of column {name} is not known")
            if column.size != len(table):
                raise ValueError(f"column {name} must hold one number in each row")
            values = np.ma.filled(np.ma.asarray(column).astype(float), np.nan)
            return u.Quantity(np.asarray(values).ravel(), column.unit)
    return None


def _energy(table: Table, *names: str) -> u.Quantity | None:
    column = _column(table, *names)
    if column is None:
        return None
    if not column.unit.is_equivalent(u.eV, u.spectral()) or not np.all(column.value > 0):
        raise ValueError(f"column {' or '.join(names)} must be positive, in a unit such as TeV")
    return column.to(u.eV, u.spectral())


def _limit_flags(table: Table) -> np.ndarray:
    name = next((name for name in ("ul", "is_ul") if name in table.colnames), None)
    if name is None:
        return np.zeros(len(table), dtype=bool)
    words = [str(flag).strip().lower() for flag in table[name].ravel()]
    if unknown := [word for word in words if word not in _TRUE + _FALSE]:
        raise ValueError(f"column {name} holds {unknown[0]!r}; write True or False, 1 or 0")
    return np.isin(words, _TRUE)


def _points(table: Table) -> QTable:
    low, high = _energy(table, "e_min"), _energy(table, "e_max")
    energy = _energy(table, "energy", "e_ref")
    if energy is None and low is not None and high is not None:
        energy = np.sqrt(low * high)
    name = next(
        (name for name in ("e2dnde", "dnde", "norm", "flux", "eflux") if name in table.colnames), ""
    )
    flux = _column(table, name)
    if energy is None or flux is None:
        raise ValueError(
            "needs the columns energy and flux, or e_ref and one of dnde, e2dnde, flux, eflux "
            f"and norm; it has {', '.join(table.colnames)}"
        )

    # gammapy's flux and eflux are integrals over the bin. Within it, take dN/dE ∝ E⁻².
    factor = 1 * u.one
    if name == "norm":
        factor = _column(table, "ref_dnde")
        if factor is None:
            raise ValueError("the column norm needs the column ref_dnde")
    elif name in ("flux", "eflux") and low is not None and high is not None:
        if flux.unit.is_equivalent(SED / u.erg):
            factor = 1 / (1 / low - 1 / high)
        elif name == "eflux":
            factor = 1 / np.log(high / low)
    if (flux * factor).unit.is_equivalent(SED / u.erg**2):
        factor = factor * energy**2
    elif flux.unit.is_equivalent(u.Jy):
        factor = energy.to(u.Hz, u.spectral())
    if not (flux * factor).unit.is_equivalent(SED):
        raise ValueError(
            f"column {name} is in {str(flux.unit) or 'no unit'}; it needs a unit such as "
            "1 / (cm2 s TeV), erg / (cm2 s) or Jy"
        )

    def converted(*suffixes: str) -> u.Quantity:
        column = _column(table, *(name + suffix for suffix in suffixes))
        if column is None:
            return np.full(len(table), np.nan) * SED
        if not column.unit.is_equivalent(flux.unit):
            raise ValueError(f"the errors and limits of {name} need a unit like its {flux.unit}")
        return (column * factor).to(SED)

    value, limit = converted(""), converted("_ul")
    is_limit = _limit_flags(table) | (np.isnan(value) & np.isfinite(limit))
    value = np.where(is_limit & np.isfinite(limit), limit, value)
    error = abs(converted("_error", "_err"))
    points = QTable({"energy": energy, "e2dnde": value, "is_limit": is_limit})
    for side, suffixes in (("low", ("_error_lo", "_errn")), ("high", ("_error_hi", "_errp"))):
        own = abs(converted(*suffixes))
        points[f"error_{side}"] = np.where(np.isfinite(own), own, error)
    if not np.isfinite(value).any():
        raise ValueError("has no row with a flux")
    return QTable(
        {
            "e_ref": energy,
            "e2dnde": np.where(is_limit, np.nan * SED, value),
            "e2dnde_errn": np.where(is_limit, np.nan * SED, points["error_low"]),
            "e2dnde_errp": np.where(is_limit, np.nan * SED, points["error_high"]),
            "e2dnde_ul": np.where(is_limit, value, np.nan * SED),
            "is_ul": is_limit,
        }
    )[np.isfinite(value)]
