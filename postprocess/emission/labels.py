"""Photon energies and angles in units that suit their size."""

from __future__ import annotations

import astropy.units as u

from snrmpi.constants import EV, PLANCK
from snrmpi.display import Unit, quantity, suiting

_ENERGY = tuple(Unit(f"{prefix}eV", 1e3**n) for n, prefix in enumerate(["", *"kMGTPE"]))
_FREQUENCY = tuple(Unit(f"{prefix}Hz", 1e3**n) for n, prefix in enumerate("kMGT", start=1))
_ANGLE = tuple(
    Unit(name, u.Unit(name).to(u.rad)) for name in ("uas", "mas", "arcsec", "arcmin", "deg")
)
_RADIO = 0.01  # eV


def particle_energy(electron_volts: float) -> str:
    return quantity(_ENERGY, electron_volts, 2)


def photon_energy(electron_volts: float, digits: int = 3) -> str:
    """A frequency in the radio band."""
    if electron_volts < _RADIO:
        return quantity(_FREQUENCY, electron_volts * EV / PLANCK, digits)
    return quantity(_ENERGY, electron_volts, digits)


def angle_unit(angle: u.Quantity) -> str:
    return suiting(_ANGLE, angle.to_value(u.rad)).name
