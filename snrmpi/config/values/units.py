"""Units as people write them, as exact factors to cgs."""

from __future__ import annotations

import math
import re
import warnings
from dataclasses import dataclass
from fractions import Fraction
from functools import lru_cache
from typing import Any

from ... import constants
from .numerals import plain_signs
from .text import closest, shown

_EV, _PARSEC, _SOLAR_MASS, _YEAR = (
    Fraction(repr(value))
    for value in (constants.EV, constants.PARSEC, constants.SOLAR_MASS, constants.YEAR)
)


@dataclass(frozen=True, eq=False)
class Dimension:
    name: str
    cgs: str
    # Read without astropy, whose import would take a good part of a run's start-up.
    # The first is the unit in which the resolved input is written.
    usual: dict[str, Fraction | int]

    @property
    def unit(self) -> str:
        return next(iter(self.usual))

    @property
    def examples(self) -> str:
        others = {DENSITY: "cm^-3, ", TEMPERATURE: "keV, "}.get(self, "")
        return f"{others}{', '.join(self.usual)} or the like"


TIME = Dimension("time", "s", {"s": 1, "min": 60, "h": 3600, "d": 86400, "yr": _YEAR})
LENGTH = Dimension("length", "cm", {"cm": 1, "km": 10**5, "pc": _PARSEC})
MASS = Dimension("mass", "g", {"Msun": _SOLAR_MASS, "g": 1})
PARTICLE_MASS = Dimension("mass", "g", {"g": 1})
ENERGY = Dimension("energy", "erg", {"erg": 1})
PARTICLE_ENERGY = Dimension(
    "energy",
    "erg",
    {prefix + "eV": _EV * 1000**n for n, prefix in enumerate(["", "k", "M", "G", "T", "P"])},
)
SPEED = Dimension("speed", "cm/s", {"km/s": 10**5, "cm/s": 1})
DENSITY = Dimension("density", "g/cm3", {"g/cm3": 1})
NUMBER_DENSITY = Dimension("number density", "cm-3", {"cm-3": 1})
MASS_RATE = Dimension("mass-loss rate", "g/s", {"Msun/yr": _SOLAR_MASS / _YEAR, "g/s": 1})
FIELD = Dimension("magnetic field", "G", {"uG": Fraction(1, 10**6), "G": 1})
DIFFUSIVITY = Dimension("diffusion coefficient", "cm2/s", {"cm2/s": 1})
ANGLE = Dimension("angle", "rad", {"deg": Fraction(math.pi) / 180, "rad": 1})
TEMPERATURE = Dimension("temperature", "K", {"K": 1})

# The gaps in `solar mass`, `M sun` and `micro gauss`.
_TWO_WORDS = r"(?i)(?<=solar)\s+(?=mass)|(?<=\bM)\s+(?=sun|[⊙☉])|(?<=micro|milli)[\s-]+(?=gauss)"
# Spellings that astropy lacks, matched in any letter case against whole words.
_SPELLINGS = {
    r"m_?(sun|sol|solar|⊙|☉|odot)|solmass|solar_?mass(es)?": "Msun",
    r"(mu|micro)_?g(auss)?|ugauss": "uG",
    r"milli_?g(auss)?": "mG",
    r"gauss": "G",
    r"tesla": "T",
    r"kelvins?|°K": "K",
    r"cc|ccm": "cm3",
    r"years?|yrs?|y": "yr",
    r"ky|kyrs?|kiloyears?": "kyr",
    r"(?-i:M)yrs|megayears?": "Myr",
    r"days?": "d",
    r"hours?|hrs?": "h",
    r"minutes?|mins?": "min",
    r"seconds?|secs?": "s",
    r"ergs?": "erg",
    r"joules?": "J",
    r"grams?": "g",
    r"parsecs?|pc": "pc",
    r"kpc": "kpc",
    r"ly": "lyr",
    r"r_?(sun|sol|⊙|☉|odot)": "solRad",
    r"cm": "cm",
    r"km": "km",
    r"kev": "keV",
    r"gev": "GeV",
    r"tev": "TeV",
    r"degrees?|°": "deg",
    r"radians?": "rad",
    r"bethe|foes?": "foe",
    r"m_?p|m_?h": "m_p",
    r"amu": "u",
}


@lru_cache(maxsize=256)
def factor(text: str, dimension: Dimension) -> Fraction:
    """The size of a unit in cgs. Raises ValueError if it is unknown or of another dimension."""
    spelling = _respell(text)
    if dimension is PARTICLE_ENERGY:
        spelling = re.sub(r"(?<=eV)/c$", "", spelling)  # a momentum, as pc
    if dimension is TEMPERATURE and spelling in PARTICLE_ENERGY.usual:  # kT
        return PARTICLE_ENERGY.usual[spelling] / Fraction(repr(constants.BOLTZMANN))
    if spelling in dimension.usual:
        return Fraction(dimension.usual[spelling])
    unit = _parse(spelling)
    if unit is not None and unit.is_equivalent(dimension.cgs):
        size = _size(unit) / _size(_parse(dimension.cgs))
        if size < 10**100:
            return size
    problem = "is not a known unit" if unit is None else f"is not a unit of {dimension.name}"
    meant = closest(spelling, dimension.usual)
    fix = f"did you mean {meant}?" if meant else f"use {dimension.examples}"
    raise ValueError(f"{shown(text)} {problem}; {fix}")


@lru_cache(maxsize=256)
def measures(text: str, dimension: Dimension) -> bool:
    try:
        factor(text, dimension)
    except ValueError:
        return False
    return True


def astropy_unit(text: str) -> Any:
    """A unit of any dimension, in any of these spellings; None if it is unknown."""
    return _parse(_respell(text))


def _respell(text: str) -> str:
    text = re.sub(r"[µμ]\s*|\\mu\s*", "u", plain_signs(text))
    text = re.sub(r"[{}$\\]", "", re.sub(r"[·⋅]", " ", text)).strip().replace("**", "^")
    text = re.sub(r"\bper\s+", "/", re.sub(_TWO_WORDS, "_", text))
    text = re.sub(r"(?i)\bcc\^?-1\b", "cm-3", text)
    text = re.sub(r"[A-Za-z_⊙☉°]+", lambda word: _respell_word(word[0]), text)
    text = re.sub(r"^G(?=[\s/]+cm)", "g", text)  # a header in capitals
    text = re.sub(r"\s*/\s*", "/", text)
    return "1" + text if text.startswith("/") else text


def _respell_word(word: str) -> str:
    matches = (new for old, new in _SPELLINGS.items() if re.fullmatch(old, word, re.IGNORECASE))
    return next(matches, word)


def _parse(spelling: str) -> Any:
    """The astropy unit, or None."""
    from astropy import units

    # astropy would take a number as a factor, and so read "3 500 km/s" as 1500 km/s.
    if re.search(r"(^|[\s/(])(?<!\^\()[+-]?[0-9.]", spelling.removeprefix("1/")):
        return None
    if re.search(r"[0-9]{2}", spelling):
        return None
    added = [units.def_unit("m_p", constants.PROTON_MASS * units.g)]
    if not hasattr(units, "foe"):
        added.append(units.def_unit("foe", 1e51 * units.erg))
    with warnings.catch_warnings(), units.add_enabled_units(added):
        warnings.simplefilter("ignore")
        try:
            unit = units.Unit(spelling)
        except (ValueError, TypeError, ArithmeticError):
            return None
    return unit if isinstance(unit, units.UnitBase) else None


def _size(unit: Any) -> Fraction:
    """A unit in SI, from our own constants, so that a new astropy cannot change a result."""
    size = Fraction(f"{unit.scale:.15g}")
    for base, power in zip(unit.bases, unit.powers, strict=True):
        size *= Fraction(_snap(base.decompose().scale) ** power)
    return size


def _snap(scale: float) -> Fraction:
    for constant in (_EV, _PARSEC, _SOLAR_MASS, _YEAR):
        decades = math.log10(scale / constant)
        if abs(decades - round(decades)) < 1e-6:
            return constant * Fraction(10) ** round(decades)
    return Fraction(f"{scale:.15g}")
