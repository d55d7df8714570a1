"""The spectrum and the brightness profile that an observer sees."""

from __future__ import annotations

from collections.abc import Sequence

import astropy.units as u
import numpy as np
from astropy.table import QTable

from .observations import SED
from .processes import inverse_compton, pion_decay, synchrotron
from .shells import Shells, projection

PROCESSES = ("synchrotron", "inverse_compton", "pion_decay")
_DNDE = 1 / (u.cm**2 * u.s * u.TeV)
_PHOTON_ENERGIES = np.logspace(-7, 16, 231)  # eV: from 24 MHz to 10 PeV


def _luminosities(shells: Shells, seeds: Sequence[str | list], photons: np.ndarray) -> np.ndarray:
    """Photons per second and eV, by (process, shell, photon energy)."""
    result = np.zeros((len(PROCESSES), len(shells.field), len(photons)))
    edges = shells.energy_edges
    for mass_number, numbers in shells.numbers.items():
        if mass_number == 0:
            result[0] += synchrotron(edges, numbers, shells.field, photons)
            result[1] += inverse_compton(edges, numbers, seeds, photons)
        else:
            result[2] += pion_decay(edges, numbers, mass_number, shells.density, photons)
    return result


def _fluxes(luminosity: np.ndarray, distance: u.Quantity) -> u.Quantity:
    return (luminosity / (u.s * u.eV) / (4 * np.pi * distance**2)).to(_DNDE)


def spectrum_table(
    shells: Shells, distance: u.Quantity, seeds: Sequence[str | list] = ("CMB",)
) -> QTable:
    """dN/dE and E² dN/dE at Earth, in all and by process, without absorption."""
    energy = (_PHOTON_ENERGIES * u.eV).to(u.TeV)
    parts = _fluxes(_luminosities(shells, seeds, _PHOTON_ENERGIES).sum(axis=1), distance)
    columns = {"dnde": parts.sum(axis=0)}
    columns |= {f"dnde_{name}": part for name, part in zip(PROCESSES, parts, strict=True)}
    seds = {f"e2{name}": (energy**2 * dnde).to(SED) for name, dnde in columns.items()}
    return QTable({"energy": energy, **columns, **seds})


def profile_table(
    shells: Shells,
    distance: u.Quantity,
    energies: u.Quantity,
    seeds: Sequence[str | list] = ("CMB",),
) -> QTable:
    """E² dN/dE per solid angle in rings about the centre, at each of the photon `energies`."""
    occupied = np.flatnonzero(sum(numbers.sum(axis=1) for numbers in shells.numbers.values()))
    rings = np.unique(shells.radii[: occupied[-1] + 2])  # these crowd where the rims are
    angles = (rings * u.cm / distance).to(u.arcmin, u.dimensionless_angles())
    luminosity = _luminosities(shells, seeds, energies.to_value(u.eV))
    flux = _fluxes(projection(shells.radii, rings) @ luminosity, distance)
    parts = (flux * energies**2 / (np.pi * np.diff(angles**2))[:, None]).to(SED / u.sr)
    table = QTable(
        {
            "energy": np.repeat(energies.to(u.eV), len(rings) - 1),
            "angle_min": np.tile(angles[:-1], len(energies)),
            "angle_max": np.tile(angles[1:], len(energies)),
            "brightness": parts.sum(axis=0).T.ravel(),
        }
    )
    for name, part in zip(PROCESSES, parts, strict=True):
        table[f"brightness_{name}"] = part.T.ravel()
    return table
