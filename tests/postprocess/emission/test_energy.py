"""Photons carry no more than the particles lose, or the table says so."""

import astropy.units as u
import numpy as np
import pytest

from snrmpi.constants import EV, C
from snrmpi.medium.losses import loss_rates
from snrmpi_post import Emission

from .shell_models import DISTANCE, PROTON, binned, power, shell_model

EDGES = np.logspace(7, 20.5, 271)
PHOTONS = np.logspace(-10, 21, 621) * u.eV
ALL_LOSSES = (
    "losses={inverse_compton: true, pp_collisions: true, bremsstrahlung: true, "
    "infrared: {energy_density: 3 eV/cm3}, ultraviolet: {energy_density: 500 eV/cm3}}"
)


def shining(species, energy):
    """The spectrum of particles about `energy`, and the erg/s that each kind of loss takes."""
    numbers = binned(lambda pc: np.exp(-2 * np.log(pc / energy) ** 2) / pc, EDGES)
    run = shell_model({species: numbers}, ALL_LOSSES, edges=EDGES, field=1e-5, density=PROTON)
    particle, pc = run.config.particles.species[0], np.sqrt(EDGES[1:] * EDGES[:-1]) * EV
    rates = np.array(loss_rates(run.config.losses, particle, pc)) * [[1e-10], [PROTON], [1]]
    lost = rates @ (numbers * pc**2 / np.hypot(pc, particle.mass * C**2))
    return Emission(run, DISTANCE).spectrum(energies=PHOTONS), lost


@pytest.mark.parametrize("energy", [1e8, 1e10, 1e12, 1e14, 1e16])
def test_electrons_radiate_what_they_lose_to_each_process(energy):
    table, lost = shining("electron", energy)
    processes = ("synchrotron", "bremsstrahlung", "inverse_compton")
    radiated = [power(table, f"e2dnde_{name}") for name in processes]
    np.testing.assert_allclose(radiated, lost, rtol=0.015)  # two fits, each good to 1%
    assert not any("did not lose" in warning for warning in table.meta["warnings"])


@pytest.mark.parametrize("species", ["proton", "iron"])
@pytest.mark.parametrize("energy", [1e14, 1e16, 1e19])
def test_gamma_rays_take_the_neutral_pions_third_of_what_nuclei_lose(species, energy):
    table, lost = shining(species, energy)
    assert power(table) / lost.sum() == pytest.approx(1 / 3, rel=0.1)


@pytest.mark.parametrize(
    ("species", "density", "fields", "advice"),
    [
        ("proton", 1e6, [], "set losses.pp_collisions"),
        ("electron", 1e6, [], "set losses.bremsstrahlung"),
        ("electron", 1, ["30 K, 1e5 eV/cm3"], "losses.infrared"),
        ("proton", 1e3, [], None),
        ("electron", 1e3, ["30 K, 1 eV/cm3"], None),
    ],
)
def test_light_that_the_particles_did_not_pay_for_is_warned_of(species, density, fields, advice):
    run = shell_model({species: binned()}, density=density * PROTON)
    table = Emission(run, DISTANCE, photon_fields=fields).spectrum(energies="1 TeV")
    assert [advice in warning for warning in table.meta["warnings"]] == [True] * bool(advice)


def test_a_photon_field_of_the_input_is_scattered():
    given = shell_model({"electron": binned()}, "losses.optical.energy_density=2 eV/cm3")
    added = Emission(
        shell_model({"electron": binned()}), DISTANCE, photon_fields="3000 K, 2 eV/cm3"
    )
    table = Emission(given, DISTANCE).spectrum(energies="10 GeV")
    assert u.allclose(table["e2dnde"], added.flux("10 GeV"))
    assert table.meta["photon_fields"] == "CMB; 3000 K, 2 eV/cm3"
