"""What each column of a table of flux points holds, by its name.

The names are those of gammapy and the gamma-ray data formats, fermipy, naima, gamma-cat, the
journals' machine-readable tables, and the plain words of a spreadsheet.
"""

from __future__ import annotations

import enum
import re
from functools import lru_cache

from snrmpi.config.tables import Subject
from snrmpi.config.values.numerals import plain_signs

from . import units

ENERGY = (
    r"(photon|mean|central|obs|observed|observing)?"
    r"(energy|ener?|e|frequency|freq|nu|wavelength|wave|lambda)"
)
CENTRE = rf"{ENERGY}(ref|ctr|cent(er|re)|mean|mid|obs)?"
LOW = r"(lo|low|lower|min|minus|neg|down|n|m|l|-)"
HIGH = r"(hi|high|upper|max|plus|pos|up|p|h|u|\+)"
ERR = r"(stat(istical)?)?(err|errors?|unc|uncert|uncertainty|sigma|sig|std|rms|e)(stat)?"
_UL = r"([0-9]{2}(cl)?|[235]sigma)?(ul|ulim|(up|upper)?lim(it)?s?)([0-9]{2})?"
FLAG = rf"(is)?{_UL}(flag)?|flag{_UL}|(is)?upper|nondetect(ed|ion)"
TIME = (
    r"(obs|delta)?(time|t|mjd|jd|date|epoch|age|days?|year|phase|obsy)"
    r"(min|max|start|stop|mid|obs|since.*|after.*)?(s|d|days|yr|mjd|utc)?(?<!^ts)"
)
SOURCE = r"source|sourcename|object|name|id|snr|sn|region"

# The ways of giving a flux, in the order of preference.
FLUXES = {
    "e2dnde": r"e2d[nf]de|e2x?f(lux)?|e2xdnde|nu[fs]nu|vfv|efe|lambdaflambda|sed",
    "dnde": r"d[nf]de|diff(erential)?flux",
    "norm": r"norm",
    "ednde": r"ednde",
    "flux density": r"(int(egrated)?|total)?fluxdens(ity)?|[sf](nu|v|lambda|int|tot)?",
    "flux": r"(photon|int|integral|integrated|total)?flux",
    "eflux": r"eflux|energyflux",
}


class Role(enum.Enum):
    """What a column tells of a flux, and the pattern of what its name adds to the flux's."""

    VALUE = ""
    LIMIT = _UL
    ERROR = rf"{ERR}|stat"
    ERROR_LOW = rf"{ERR}{LOW}|{LOW}{ERR}"
    ERROR_HIGH = rf"{ERR}{HIGH}|{HIGH}{ERR}"
    END_LOW = r"min|lo|low|lower"
    END_HIGH = r"max|hi|high|upper"
    FLAG = rf"is{_UL}|{_UL}flag"


_JOURNAL_PREFIXES = {"e": Role.ERROR, "l": Role.FLAG, "b": Role.END_LOW, "B": Role.END_HIGH}


@lru_cache(maxsize=1024)
def key(name: str) -> str:
    """A name without case, spaces and punctuation: `E² dN/dE` becomes e2dnde."""
    name = re.sub(r"^sed_(?=e?flux|freq)", "", name.replace("sed_eflux", "flux_err"))  # VizieR
    name = plain_signs(name).lower().replace("+/-", "err").replace("±", "err")
    for letter, spelt in (("ν", "nu"), ("λ", "lambda"), ("σ", "sigma"), ("δ", "err")):
        name = name.replace(letter, spelt)
    return re.sub(r"[^a-z0-9+-]|(?<=[a-z])-(?=[a-z])", "", re.sub(r"\b(of|on)\b", "", name))


def matches(pattern: str, name: str) -> bool:
    return bool(re.fullmatch(pattern, key(name)))


def role_of(name: str, flux: str, names: list[str]) -> Role | None:
    """The role of a column for the flux whose name has this pattern, among these columns."""
    prefix, _, rest = name.partition("_")
    if prefix.lower() in _JOURNAL_PREFIXES and rest in names:
        if not matches(flux, rest):
            return None
        if prefix in "eE" and f"{prefix.swapcase()}_{rest}" in names:
            return Role.ERROR_LOW if prefix == "e" else Role.ERROR_HIGH
        return _JOURNAL_PREFIXES.get(prefix) or _JOURNAL_PREFIXES.get(prefix.lower())
    for role in Role:
        if matches(rf"({flux})({role.value})", name):
            return role
        if role is not Role.VALUE and matches(rf"(?!e({flux})$)({role.value})({flux})", name):
            return role
    return Role.ERROR if name[:1] == "d" and name[1:] in names and matches(flux, name[1:]) else None


def bare_role(name: str) -> Role | None:
    """The role of a column such as `error`, which does not say of what."""
    if len(key(name)) < 2 or key(name) == "stat":  # gammapy's fit statistic
        return None
    return next((role for role in Role if matches(role.value, name)), None)


SUBJECT = Subject(
    "energy and flux",
    "energy [TeV], flux [erg/(cm2 s)], flux_error [erg/(cm2 s)]",
    lambda name: matches(rf"{CENTRE}|{ENERGY}min", name),
    lambda name: matches("|".join(FLUXES.values()), name),
    lambda unit: bool(unit) and (units.is_spectral(unit) or units.form_of(unit) is not None),
)
