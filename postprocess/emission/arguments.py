"""The values that emission takes, as text or astropy quantities. All are read as in an input."""

from __future__ import annotations

import re
from typing import Any

import astropy.units as u
import numpy as np

from snrmpi.config.reading.python_values import as_written
from snrmpi.config.schema.losses import ENERGY_DENSITY, PHOTON_TEMPERATURE
from snrmpi.config.values import units
from snrmpi.config.values.kinds import Integer, Quantity, Value
from snrmpi.config.values.lists import entries_of
from snrmpi.constants import EV, PLANCK
from snrmpi.errors import InputError

DISTANCE = Quantity(units.LENGTH, "1 pc", "1000 Mpc")
TIME = Quantity(units.TIME, "0 s", "1e30 s")
PARTICLE_ENERGY = Quantity(units.ENERGY, "1e30 erg", "1e55 erg")
WIND_TEMPERATURE = Quantity(units.TEMPERATURE, "3000 K", "1e9 K")
INCLINATION = Quantity(units.ANGLE, "0 deg", "180 deg")
POSITION_ANGLE = Quantity(units.ANGLE, "-360 deg", "360 deg")
BEAM = Quantity(units.ANGLE, "0 deg", "10 deg")
PIXELS = Integer("8", "4096")

_FREQUENCY = units.Dimension("frequency", "Hz", {"GHz": 10**9})
_PHOTON_RANGE = (1e-12, 1e21)  # eV


class PhotonEnergy(Quantity):
    """An energy or a frequency, read into erg."""

    def __init__(self) -> None:
        super().__init__(units.PARTICLE_ENERGY, *(f"{each:g} eV" for each in _PHOTON_RANGE))

    def read(self, written: Any) -> float:
        if str(written).strip().lower().endswith("hz"):
            return Quantity(_FREQUENCY, "1 kHz", "1e35 Hz").read(written) * PLANCK
        return super().read(written)


class PhotonField(Value):
    """A temperature in K and an energy density in erg/cm³."""

    def read(self, written: Any) -> tuple[float, float]:
        entries = entries_of(written)
        if len(entries) != 2:
            raise ValueError("write it as '30 K, 0.5 eV/cm3'")
        return (
            PHOTON_TEMPERATURE.read(entries[0]),
            Quantity(ENERGY_DENSITY, "1e-6 eV/cm3", "1e12 eV/cm3").read(entries[1]),
        )

    def write(self, value: tuple[float, float]) -> str:
        return f"{value[0]:.6g} K, {value[1] / EV:.6g} eV/cm3"

    def describe(self) -> str:
        return "a temperature and an energy density"


def read(name: str, kind: Value, given: Any) -> Any:
    """The value in cgs."""
    try:
        return kind.read(as_written(given, name))
    except ValueError as error:
        raise InputError(f"{name} = {given}: {error}") from None


def photon_energies(given: Any) -> np.ndarray:
    """In eV and in the order given. A quantity may also be a frequency or a wavelength."""
    if getattr(given, "unit", None) is not None:
        try:
            with np.errstate(divide="ignore"):
                values = np.ravel(u.Quantity(given).to_value(u.eV, u.spectral()))
        except u.UnitsError:
            raise InputError(
                f"energies: {str(given.unit) or 'a bare number'} is no unit of energy, frequency "
                "or wavelength"
            ) from None
    elif isinstance(given, list | tuple | np.ndarray):
        values = np.concatenate([np.zeros(0), *map(photon_energies, given)])
    else:
        entries = entries_of(given)
        values = np.array([read("energies", PhotonEnergy(), each) / EV for each in entries])
    low, high = _PHOTON_RANGE
    if not len(values):
        raise InputError("energies: must not be empty")
    if len(wrong := values[~((values >= low) & (values <= high))]):
        raise InputError(f"energies: {wrong[0]:g} eV is not from {low:g} to {high:g} eV")
    return values


def sky_position(given: Any) -> tuple[float, float]:
    """ICRS right ascension and declination in degrees, from a SkyCoord or from text."""
    from astropy.coordinates import SkyCoord

    try:
        if isinstance(given, str):
            words = given.replace("−", "-").replace(",", " ").split()
            hours = len(words) > 2 or ":" in words[0]
            plain = [re.sub(r"^(deg|°)$", "", word) for word in words]
            if "" in plain:
                words, hours = [word for word in plain if word], False
            given = SkyCoord(" ".join(words), unit=(u.hourangle if hours else u.deg, u.deg))
        return float(given.icrs.ra.deg), float(given.icrs.dec.deg)
    except (ValueError, TypeError, AttributeError, IndexError, u.UnitsError):
        raise InputError(
            f"position = {given}: write right ascension and declination, as '17h13m33s -39d45m44s' "
            "or '258.39 -39.76' in degrees"
        ) from None
