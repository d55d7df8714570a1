"""The loss laws against closed forms, and what they do to a shock's spectrum in each scheme."""

import numpy as np
import pytest
from scipy.integrate import quad

from snrmpi import constants as cgs
from snrmpi.config import InputError, dump_config, parse_config
from snrmpi.medium.losses import loss_rates
from tests.helpers.solver import TEV, configure

REST = cgs.ELECTRON_MASS * cgs.C**2


def rates_of(species, energy, *overrides):
    config = configure("ism_kB10", f"particles.species={species}", *overrides)
    return loss_rates(config.losses, config.particles.species[0], np.atleast_1d(energy))


def test_protons_lose_half_their_energy_in_each_collision_above_the_threshold():
    """The measured inelastic cross-section is about 33 mb at 300 GeV."""
    energies = np.array([1e-12, 7e-4, 0.3, 1e15]) * TEV
    rate = rates_of("proton", energies, "losses.pp_collisions=true").per_density * cgs.PROTON_MASS
    assert not rate[:2].any() and np.isfinite(rate).all()
    assert rate[2] == pytest.approx(0.5 * 33e-27 * cgs.C, rel=0.03)
    iron = rates_of("iron", 56 * energies, "losses.pp_collisions=true").per_density
    np.testing.assert_allclose(iron * cgs.PROTON_MASS, rate)


def test_each_loss_needs_its_key_and_acts_on_its_own_species():
    assert not np.any(rates_of("proton", TEV))
    assert not np.any(rates_of("electron", TEV, "losses={synchrotron: no, pp_collisions: yes}"))
    of_electrons = "losses={bremsstrahlung: yes, infrared: {energy_density: 1 eV/cm3}}"
    assert not np.any(rates_of("proton", TEV, of_electrons))


def over_thomson(recoil):
    """Jones (1968), for photons of one energy ε, with recoil = 4γε/mc²."""

    def spectrum(log_q):
        q = np.exp(log_q)
        g = recoil * q
        shape = 2 * q * log_q + (1 + 2 * q) * (1 - q) + g * g * (1 - q) / (2 * (1 + g))
        return 9 * q * q * shape / (1 + g) ** 3

    return quad(spectrum, -30, 0, points=[-np.log1p(recoil)])[0]


@pytest.mark.parametrize("tev", [1e-4, 0.03, 0.3, 3, 300])
def test_a_photon_field_cools_at_the_klein_nishina_rate(tev):
    lorentz, thermal = tev * TEV / REST, cgs.BOLTZMANN * 5000 / REST

    def photons(y):
        return 15 / np.pi**4 * y**3 / np.expm1(y) * over_thomson(4 * lorentz * y * thermal)

    thomson = 4 / 3 * cgs.THOMSON * cgs.C * 7 * cgs.EV * lorentz / REST
    field = "losses.optical={temperature: 5000 K, energy_density: 7 eV/cm3}"
    rate = rates_of("electron", tev * TEV, field).uniform[0]
    assert rate / thomson == pytest.approx(quad(photons, 0, 40)[0], rel=0.01)


def test_photon_fields_read_back_and_need_their_units():
    config = configure("ism_kB10", "losses.infrared.energy_density=1.3e-12 erg/cm3")
    assert config.losses.infrared.energy_density == pytest.approx(1.3e-12, abs=0, rel=1e-12)
    assert parse_config(dump_config(config)) == config
    with pytest.raises(InputError, match=r"losses\.infrared\.energy_density"):
        configure("ism_kB10", "losses.infrared.energy_density=0.5")
    with pytest.raises(InputError, match="needs an energy_density"):
        configure("ism_kB10", "losses.infrared.temperature=40 K")
