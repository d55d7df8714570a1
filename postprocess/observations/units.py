"""The units in which photon energies and fluxes are published."""

from __future__ import annotations

import enum
import re
from functools import lru_cache

import astropy.units as u

from snrmpi.config.values.numerals import split_scale
from snrmpi.config.values.units import astropy_unit

SED = u.erg / (u.cm**2 * u.s)
# Matched in any letter case against whole words; but meV and MJy mean what they say.
_WORDS = ("Hz", "kHz", "MHz", "GHz", "THz", "Jy", "mJy", "uJy", "eV", "MeV", "PeV", "s", "W")
_SPELLINGS = {word.lower(): word for word in _WORDS} | {
    **dict.fromkeys(("photon", "photons", "phot", "ph"), "ph"),
    **dict.fromkeys(("å", "a", "angstrom", "angstroms"), "Angstrom"),
    **{"jansky": "Jy", "microjy": "uJy", "microns": "um", "percent": "%"},
}


class Form(enum.Enum):
    """What a flux is, by the dimension of its unit."""

    ENERGY_FLUX = SED  # E² dN/dE, or the energy flux in a bin
    DNDE = SED / u.erg**2
    PHOTON_FLUX = SED / u.erg  # E dN/dE, or the photon flux in a bin
    PER_FREQUENCY = SED / u.Hz
    PER_WAVELENGTH = SED / u.cm


@lru_cache(maxsize=256)
def unit_of(text: str) -> u.UnitBase | None:
    """None if it is unknown. Photons count as pure numbers."""
    scale, text = split_scale(text)
    text = re.sub(r"[A-Za-zÅå]+", lambda word: _respelt(word[0]), text.replace("\u212b", "Å"))
    unit = astropy_unit(text) if text.strip() else u.one
    if unit is None:
        return None
    photons = dict(zip(unit.bases, unit.powers, strict=True)).get(u.ph, 0)
    return u.Unit(float(scale) * unit / u.ph**photons)


def _respelt(word: str) -> str:
    return word if word in ("meV", "MJy") else _SPELLINGS.get(word.lower(), word)


def is_spectral(text: str) -> bool:
    unit = unit_of(text)
    return unit is not None and unit.is_equivalent((u.eV, u.Hz, u.cm))


def form_of(text: str) -> Form | None:
    unit = unit_of(text)
    return next(
        (form for form in Form if unit is not None and unit.is_equivalent(form.value)), None
    )


def is_per_energy(text: str) -> bool:
    """keV/(cm2 s keV) has the dimension of a photon flux, but is E dN/dE."""
    return form_of(text) is Form.PHOTON_FLUX and bool(re.search(r"(?i)ev|erg", text))


def why_not_a_flux(text: str) -> str:
    unit, usual = unit_of(text), "such as 1 / (cm2 s TeV), erg / (cm2 s) or Jy"
    if not text:
        return f"is in no unit; give one in the header, {usual}"
    if re.search(r"sr\b|beam|arcmin|arcsec|deg|pix", text):
        return f"is in {text}, a surface brightness; give the total flux, in a unit {usual}"
    if unit is None:
        return f"is in {text!r}, which is not a known unit; use one {usual}"
    if any((unit / u.cm**2).is_equivalent(form.value) for form in Form):
        return f"is in {text}, a luminosity or a rate; give the flux at Earth, in a unit {usual}"
    return f"is in {text}; it needs a unit {usual}"
