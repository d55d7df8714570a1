"""What one particle radiates, by naima and aafragpy. No other module imports them.

Each function gives E² dN/(dE dt) in eV/s, for arrays of particle and photon energies in eV that
broadcast. naima's public classes integrate over a distribution, at a thousand times the cost, so
this calls the cross-sections inside them; the tests compare the outcome with the public classes.
"""

from __future__ import annotations

import warnings

import astropy.units as u
import numpy as np

from snrmpi.constants import ELECTRON_MASS, EV, PROTON_MASS, RADIATION_CONSTANT, C
from snrmpi.medium.losses import ELECTRONS_PER_NUCLEON

ELECTRON_REST = ELECTRON_MASS * C**2 / EV
PROTON_REST = PROTON_MASS * C**2 / EV
_GEV = 1e9
_MILLIBARN = 1e-27


def synchrotron(electron: float, field: float, photons: np.ndarray) -> np.ndarray:
    """In a tangled field, in G (Aharonian, Kelner & Prosekin 2010)."""
    from naima.radiative import Synchrotron

    half_width = 1e-5
    source = Synchrotron(
        lambda energy: 1 / (2 * half_width * energy),
        field * u.G,
        Eemin=electron * (1 - half_width) * u.eV,
        Eemax=electron * (1 + half_width) * u.eV,
        nEed=12 / half_width,
    )
    return source.sed(photons * u.eV, distance=0).to_value(u.eV / u.s)


def inverse_compton(electrons: np.ndarray, photons: np.ndarray) -> np.ndarray:
    """On an isotropic grey body of 1 K and 1 eV/cm³ (Khangulyan, Aharonian & Kelner 2014)."""
    from naima.radiative import InverseCompton

    rate = InverseCompton._iso_ic_on_planck(electrons / ELECTRON_REST, 1.0, photons / ELECTRON_REST)
    return photons**2 * rate * EV / (ELECTRON_REST * RADIATION_CONSTANT)


def bremsstrahlung(electrons: np.ndarray, photons: np.ndarray) -> np.ndarray:
    """On the ions and electrons of ionised gas, with one nucleon per cm³ (Baring et al. 1999)."""
    from naima.radiative import Bremsstrahlung

    source, unit = Bremsstrahlung(lambda energy: 1 / energy), u.cm**2 / u.eV
    lorentz = electrons / ELECTRON_REST
    on_ions = source._sigma_ep(lorentz, photons / ELECTRON_REST).to_value(unit)
    on_electrons = source._sigma_ee(lorentz, photons * u.eV).to_value(unit)
    return photons**2 * C * (on_ions + ELECTRONS_PER_NUCLEON * on_electrons)


def pion_decay(kinetic: np.ndarray, photons: np.ndarray) -> np.ndarray:
    """From a proton among one proton per cm³ (Kafexhiu et al. 2014). `photons` is a column.

    naima's nuclear enhancement is off, since it stands for nuclei that a run follows itself.
    """
    from naima.radiative import PionDecay

    source = PionDecay(lambda energy: 1 / energy, nuclear_enhancement=False)
    total = (kinetic + PROTON_REST) / _GEV
    cross_section = np.array([source._diffsigma(total, each / _GEV) for each in photons.ravel()])
    return photons**2 * C * cross_section / _GEV


def neutrinos(kinetic: np.ndarray, energies: np.ndarray) -> np.ndarray:
    """The same for ν and ν̄ of all flavours, by AAfrag, whose protons have 4 GeV to 4e20 eV."""
    with warnings.catch_warnings():  # its import silences numpy for the whole process
        from aafragpy import get_cross_section

    cross_section = get_cross_section(
        "nu_all", "p-p", (kinetic + PROTON_REST) / _GEV, energies / _GEV, outside_bounds="zeros"
    )[0]
    return energies**2 * C * cross_section.T * _MILLIBARN / _GEV
