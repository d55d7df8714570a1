"""Energies, distances and angles in units that suit their size."""

from __future__ import annotations

from collections.abc import Sequence

import astropy.units as u

_ENERGIES = (u.eV, u.keV, u.MeV, u.GeV, u.TeV, u.PeV, u.EeV)


def _suited(value: u.Quantity, choices: Sequence[u.UnitBase]) -> u.UnitBase:
    """The largest unit that the value reaches."""
    return next((unit for unit in choices[::-1] if value >= 0.9995 * unit), choices[0])


def _written(value: u.Quantity, choices: Sequence[u.UnitBase], digits: int) -> str:
    unit = _suited(value, choices)
    return f"{float(f'{value.to_value(unit):.{digits}g}'):g} {unit}"


def particle_energy(electron_volts: float) -> str:
    return _written(electron_volts * u.eV, _ENERGIES, 2)


def photon_energy(electron_volts: float, digits: int = 3) -> str:
    """A frequency in the radio band."""
    energy = electron_volts * u.eV
    if electron_volts < 0.01:
        return _written(energy.to(u.Hz, u.spectral()), (u.kHz, u.MHz, u.GHz, u.THz), digits)
    return _written(energy, _ENERGIES, digits)


def distance(length: u.Quantity, digits: int = 3) -> str:
    return _written(length, (u.pc, u.kpc, u.Mpc), digits)


def angle_unit(angle: u.Quantity) -> u.UnitBase:
    return _suited(angle, (u.uas, u.mas, u.arcsec, u.arcmin, u.deg))


def time_unit(time: u.Quantity) -> u.UnitBase:
    return _suited(time, (u.day, u.yr))


def age(time: u.Quantity) -> str:
    return _written(time, (u.s, u.h, u.day, u.yr), 4 if time >= 1000 * u.yr else 3)
