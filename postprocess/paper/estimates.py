"""The closed forms that the paper draws beside its runs."""

from __future__ import annotations

import astropy.units as u
import numpy as np

from snrmpi import theory
from snrmpi.constants import SOLAR_MASS
from snrmpi.results import Results

FIELDS = (3, 10, 20, 50) * u.uG
UPSTREAM_LENGTHS = 4.6  # diffusion lengths that hold 99% of an exponential precursor
_REMNANT = (3.5 * SOLAR_MASS, 1e51, 2.34e-24)


def blast_wave(envelope_index: int) -> tuple[u.Quantity, u.Quantity, u.Quantity]:
    """Time, radius and speed of the paper's remnant in the ISM, after Truelove & McKee."""
    time = np.geomspace(1e9, 5e10, 200)
    radius, speed = theory.truelove_mckee(time, *_REMNANT, envelope_index)
    return (time * u.s).to(u.yr), (radius * u.cm).to(u.pc), (speed * u.cm / u.s).to(u.km / u.s)


def one_zone(
    time: u.Quantity,
    speed: u.Quantity,
    field: u.Quantity,
    mass: float | None = None,
    initial: float = 0,
) -> u.Quantity:
    """The energy of a particle that has `initial` erg at the first time."""
    energy = theory.one_zone_history(
        time.to_value(u.s), speed.cgs.value, field.to_value(u.G), initial, mass=mass
    )
    return (energy * u.erg).to(u.TeV)


def one_zone_of(run: Results) -> tuple[u.Quantity, u.Quantity]:
    """Times, and the one-zone energy of a proton at the run's own shock."""
    injection = run.config.particles.injection
    time = np.geomspace(injection.start, run.config.time.end, 200) * u.s
    field = run.config.field.strength * u.G
    speed = run.shock("forward_speed", time)
    return time.to(u.yr), one_zone(time, speed, field, initial=injection.energy)


def steady_cutoff(run: Results, time: u.Quantity) -> u.Quantity:
    """Zirakashvili & Aharonian's E₀ at the run's shock speed."""
    speed = run.shock("forward_speed", time).cgs.value
    energy = theory.zirakashvili_aharonian_cutoff(speed, run.config.field.strength)
    return (energy * u.erg).to(u.TeV)


def diffusion_length(run: Results, time: u.Quantity, energy: u.Quantity) -> u.Quantity:
    """κ/V upstream."""
    kappa = theory.bohm_coefficient(energy.to_value(u.erg), run.config.field.strength)
    return (kappa * u.cm**2 / u.s / run.shock("forward_speed", time)).to(u.pc)


def loss_length(run: Results) -> u.Quantity:
    """sqrt(2κ t_sync) of electrons, which under Bohm diffusion is the same at every energy."""
    field = run.config.field.strength
    product = theory.bohm_coefficient(1.0, field) * theory.synchrotron_time(1.0, field)
    return (np.sqrt(2 * product) * u.cm).to(u.pc)
