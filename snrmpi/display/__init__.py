"""Numbers as people read them: in a unit that suits their size, and to the digits that hold."""

from __future__ import annotations

import math
from typing import NamedTuple

from ..constants import EV, PARSEC, YEAR

_AU = 1.495978707e13


class Unit(NamedTuple):
    name: str  # as an input and astropy spell it
    size: float  # in cgs
    least: float = 1.0  # it suits values of at least this many of it


TIME = (Unit("s", 1), Unit("h", 3600, 3), Unit("d", 86400), Unit("yr", YEAR))
LENGTH = (
    Unit("km", 1e5),
    Unit("AU", _AU, 0.01),
    Unit("pc", PARSEC, 0.01),
    Unit("kpc", 1e3 * PARSEC),
    Unit("Mpc", 1e6 * PARSEC),
)
FIELD = (Unit("uG", 1e-6), Unit("mG", 1e-3), Unit("G", 1))
ENERGY = (
    Unit("MeV", 1e6 * EV),
    Unit("GeV", 1e9 * EV),
    Unit("TeV", 1e12 * EV),
    Unit("PeV", 1e15 * EV, 10),
)


def suiting(units: tuple[Unit, ...], value: float) -> Unit:
    """The largest of these units that is not too large for a value in cgs."""
    fitting = [unit for unit in units if abs(value) >= unit.least * unit.size * (1 - 1e-9)]
    return fitting[-1] if fitting else units[0]


def number(value: float, digits: int = 3) -> str:
    """To so many significant digits, and with no exponent below a million."""
    return f"{float(f'{value:.{digits}g}'):g}"


def quantity(units: tuple[Unit, ...], value: float, digits: int = 3) -> str:
    unit = suiting(units, value)
    return f"{number(value / unit.size, digits)} {'days' if unit.name == 'd' else unit.name}"


def plus_minus(value: float, error: float) -> str:
    """A value, to the precision that its error allows."""
    if not 0 < error < math.inf:
        return number(value)
    if error > abs(value):
        return f"{number(value, 2)} ± {number(error, 2)}"
    places = min(-math.floor(math.log10(error / 2)), 4 - math.floor(math.log10(abs(value))))
    value, error = round(value, places), max(round(error, places), 10.0**-places)
    if places > 6:
        return f"{value:g} ± {error:g}"
    return f"{value:.{max(places, 0)}f} ± {error:.{max(places, 0)}f}"


def measured(units: tuple[Unit, ...], value: float, error: float) -> str:
    unit = suiting(units, value)
    return f"{plus_minus(value / unit.size, error / unit.size)} {unit.name}"
