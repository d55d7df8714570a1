"""Shocks of finite Mach number, without feedback."""

import numpy as np
import pytest

from snrmpi import constants as cgs
from snrmpi.errors import InputError
from snrmpi.flow import make_flow
from tests.helpers.solver import configure, planar, simulate


def mach_squared(speed, temperature, gamma=5 / 3):
    return speed**2 * 0.6 * cgs.PROTON_MASS / (gamma * cgs.BOLTZMANN * temperature)


@pytest.mark.quick
@pytest.mark.parametrize("gamma", [5 / 3, 1.4])
def test_a_remnant_in_hot_gas_obeys_the_jump_conditions_and_keeps_its_energy(gamma):
    flow = make_flow(configure("ism_kB10", "flow.ambient.temperature=1e7 K", f"flow.gamma={gamma}"))
    snapshot = flow.advance(flow.start(1e9), 2e11)
    shocks = snapshot.shocks
    square = mach_squared(shocks.forward_speed, 1e7, gamma)
    assert 1.5 < square < 4
    compression = (gamma + 1) * square / ((gamma - 1) * square + 2)
    ambient = shocks.ambient_density * shocks.forward_speed**2 / (gamma * square)
    pressure = ambient * (2 * gamma * square - gamma + 1) / (gamma + 1)
    assert shocks.subshock_compression == pytest.approx(compression, rel=1e-9)
    # The first cell holds the gas that the fitted shock has left behind it.
    assert snapshot.ambient_shell.density[0] == pytest.approx(compression * 2.34e-24, rel=0.01)
    assert snapshot.ambient_shell.pressure[0] == pytest.approx(pressure, rel=0.01)
    np.testing.assert_allclose(flow.conservation_errors(snapshot), 0, atol=1e-4)


def test_a_warm_planar_shock_gives_the_slope_of_its_mach_number():
    changes = "flow.compression=null", "flow.temperature=1e8 K", "transport.scheme=grid"
    results = simulate(planar(3000, *changes))
    ratio = 4 / (1 + 3 / mach_squared(5e8, 1e8))
    first = np.searchsorted(results["energy_edges"], 1.5e12)
    low, high = results["proton/shock_spectrum"][-1, [first, first + 10]]
    assert 1 + 2 * np.log10(low / high) == pytest.approx((ratio + 2) / (ratio - 1), abs=0.003)


def test_a_shock_that_fades_into_a_sound_wave_is_refused():
    with pytest.raises(InputError, match=r"time\.end: the shock has faded"):
        simulate(configure("ism_kB10", "flow.ambient.temperature=1e9 K", "time.end=1e5 yr"))


def test_leakage_normalises_test_particles():
    changes = "flow.density=1 cm-3", "particles.injection.thermal_leakage=3.5"
    config = planar(10, *changes, "particles.injection.energy=100 MeV", "particles.count=100")
    results = simulate(config)
    thermal = 3.5 * np.sqrt(2 * 0.6 * 3 / 16) * cgs.PROTON_MASS * 5e8 * cgs.C
    fraction = 4 / np.sqrt(np.pi) * 3.5**3 * np.exp(-(3.5**2)) * thermal / (1e8 * cgs.EV)
    injected = results["proton/injected"][-1] * results["proton/particles_per_weight"]
    assert injected == pytest.approx(fraction * 5e8 * config.time.end, rel=1e-6)
