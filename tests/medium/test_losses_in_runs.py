"""What the losses do to the spectrum at a planar shock, in each scheme."""

import numpy as np
import pytest
from scipy.optimize import brentq

from snrmpi import constants as cgs
from snrmpi.medium.losses import loss_rates
from tests.helpers.solver import (
    KAPPA,
    SPEED,
    assert_agrees,
    finish,
    planar,
    shock_share_above,
    simulate,
)

SCHEMES = pytest.mark.parametrize("scheme", ["sharp", "grid"])


def steady_shares(config, density, energies):
    """Of the particles at the shock, above each of the energies, for a constant κ.

    With a loss −d ln p/dt = b that barely depends on p, dN/dln p ∝ p^−s exp(λx) on each side, where
    κλ² − Vλ − bs = 0. The flux through the shock then sets s, which is taken at each energy.
    """

    def slope(rate):
        def mismatch(s):
            ahead = (SPEED + np.sqrt(SPEED**2 + 4 * KAPPA * rate * s)) / 2
            behind = (SPEED / 4 - np.sqrt(SPEED**2 / 16 + 4 * KAPPA * 4 * rate * s)) / 2
            return ahead - behind - 0.75 * SPEED * (1 + s / 3)

        return brentq(mismatch, 0.5, 10)

    pc = np.geomspace(energies[0], 1e4 * energies[0], 801)
    rates = loss_rates(config.losses, config.particles.species[0], pc * cgs.EV).per_density
    slopes, step = np.array([slope(rate * density) for rate in rates]), np.log(pc[1] / pc[0])
    level = np.exp(-np.cumsum(slopes) * step + slopes * step / 2)
    above = np.cumsum(level[::-1])[::-1] - level / 2
    return np.exp(np.interp(np.log(energies[1:]), np.log(pc), np.log(above / above[0])))


@SCHEMES
@pytest.mark.parametrize(
    ("species", "loss", "nucleons"),
    [("proton", "pp_collisions", 4e5), ("electron", "bremsstrahlung", 1.1e5)],
)
def test_collisions_steepen_the_spectrum_as_the_steady_solution_says(
    scheme, species, loss, nucleons
):
    density, energies = nucleons * cgs.PROTON_MASS, np.array([1, 10**0.5, 10]) * 1e12
    config = planar(
        200,
        f"particles.species={species}",
        "particles.count=1e5",
        f"transport.scheme={scheme}",
        "diffusion.kind=constant",
        f"flow.density={density} g/cm3",
        f"losses={{synchrotron: false, {loss}: true}}",
    )
    exact = steady_shares(config, density, energies)
    assert exact[-1] < 0.07  # it is 0.1 without the loss
    measured = shock_share_above(simulate(config), species, energies)
    # The loss lowers the log of the share by a half, and its rate changes by 7% in an e-fold.
    assert_agrees(measured, exact, bias=0.03)


@SCHEMES
def test_cold_photons_cool_as_a_field_of_their_energy_density_does(scheme):
    """Below 1 TeV the Klein–Nishina decline at 1 K is under 1%. Synchrotron has its own tests."""
    field, kappa, energies = 0.1, KAPPA / 1e5, np.array([1, 10**0.5, 10]) * 1e11
    photons = f"{{temperature: 1 K, energy_density: {field**2 / (8 * np.pi)} erg/cm3}}"

    def shares(losses):
        keys = ("particles.species=electron", "particles.count=3e4", f"field.strength={field} G")
        more = ("particles.injection.energy=100 GeV", f"transport.scheme={scheme}")
        config = planar(400, *keys, *more, f"losses={losses}", kappa=kappa)
        return shock_share_above(simulate(config), "electron", energies)

    expected, error = shares("{synchrotron: true}")
    assert expected[-1] < 0.05  # it is 0.1 without the loss
    value, own_error = shares(f"{{synchrotron: false, infrared: {photons}}}")
    assert_agrees((value, np.hypot(error, own_error)), expected, bias=0.005, noise=0.3)


@pytest.mark.parametrize(
    ("nucleons", "keys", "warns"),
    [
        (1e6, (), True),
        (1e3, (), False),
        (1e6, ("losses.pp_collisions=true",), False),
        (1e6, ("particles.species=electron",), False),
    ],
)
def test_a_run_in_which_collisions_would_matter_says_so(nucleons, keys, warns):
    density = f"flow.density={nucleons * cgs.PROTON_MASS} g/cm3"
    run = finish(planar(20, density, "particles.count=10", *keys))
    assert any("losses.pp_collisions" in each for each in run.warnings) == warns
