import subprocess
import sys

import numpy as np
import pytest
from scipy.integrate import quad, simpson, solve_ivp
from scipy.stats import invgauss

from snrmpi import theory
from snrmpi.constants import ELECTRON_MASS, EV, PARSEC, SOLAR_MASS, YEAR

TEV = 1e12 * EV
REMNANT = (SOLAR_MASS, 1e51, 2.34e-24)


def bohm(scale=1):
    return lambda p: scale * p


# Shares above 10^0.5, 10^1, 10^1.5 and 10^2 p₀, from an independent inversion.
@pytest.mark.parametrize(
    ("shock", "time", "shares"),
    [
        ((4, 1, 1), 200, [0.27996, 0.077132, 0.020834, 0.0054904]),
        ((4, bohm(), bohm()), 400, [0.28221, 0.058924, 0.0034555, 5.6448e-07]),
        ((4, bohm(), bohm(0.1)), 200, [0.29708, 0.074822, 0.0076995, 5.2196e-06]),
        ((7, bohm(), bohm()), 1000, [0.52858, 0.24338, 0.073497, 0.0049435]),
    ],
)
def test_planar_shares_from_a_steady_source(shock, time, shares):
    found = theory.PlanarShock(1, *shock).share_above(np.logspace(0.5, 2, 4), time)
    np.testing.assert_allclose(found, shares, rtol=1e-4)


def test_burst_follows_the_inverse_gaussian_when_both_sides_have_one_time_scale():
    speed, kappa, momentum = 5e8, 3e24, np.array([30.0, 2.0, 5.0])
    shock = theory.PlanarShock(speed, 4, kappa, kappa / 16)
    scale, depth = kappa / speed**2, 5 * np.log(momentum)
    expected = invgauss.cdf(12, 2 / depth, scale=depth**2 / 2) / momentum
    found = shock.share_above(momentum, 12 * scale, burst=True)
    np.testing.assert_allclose(found, expected, rtol=1e-6)


def test_density_at_the_shock_tends_to_the_power_law_that_carries_the_source_away():
    momentum = np.array([1, 10, 1e4])
    shock = theory.PlanarShock(2, 4, bohm(), bohm())
    np.testing.assert_allclose(shock.shock_density(momentum, 1e8), 2 / momentum, rtol=1e-6)
    np.testing.assert_allclose(shock.steady_shock_density(momentum, np.inf), 2 / momentum)


def test_what_is_injected_either_escapes_or_is_carried_downstream():
    shock = theory.PlanarShock(1, 4, bohm(), bohm())
    w = np.linspace(0, 7, 141)
    escaped = simpson(shock.steady_escape_rate(np.exp(w), 20), x=w)
    advected = simpson(shock.steady_shock_density(np.exp(w), 20), x=w) / 4
    assert escaped > 0.03
    assert escaped + advected == pytest.approx(1, rel=1e-6)


def test_planar_solution_refuses_what_it_does_not_cover():
    shock = theory.PlanarShock(1, 4, 1, 1)
    with pytest.raises(ValueError, match="at least 1"):
        shock.share_above(0.5, 1)
    with pytest.raises(ValueError, match="positive"):
        shock.share_above(2, 0)


@pytest.mark.parametrize("compression", [2.5, 4, 7])
def test_tanh_slope_solves_the_transport_equation(compression):
    """Shoot κf'' − Vf' − (q+2)V'f/3 = 0 from upstream: only the right q ends level."""
    width, kappa, drop = 0.3, 0.28, (1 - 1 / compression) / 2
    index = theory.tanh_shock_slope(1, width, kappa, compression) + 2

    def riccati(x, ratio):
        speed = 1 - drop * (1 + np.tanh(x / width))
        gradient = -drop / width * (1 - np.tanh(x / width) ** 2)
        return (speed * ratio + index * gradient / 3) / kappa - ratio**2

    end = solve_ivp(riccati, (-4, 3), [1 / kappa], rtol=1e-10, atol=1e-12).y[0, -1]
    assert abs(end) < 1e-4


def test_closed_forms_give_the_published_numbers():
    assert theory.steady_slope(theory.compression_ratio(4 / 3)) == pytest.approx(1.5)
    assert theory.tanh_shock_slope(1, 0.0375, 0.28) == pytest.approx(2.067, abs=1e-3)
    assert theory.acceleration_time(1, 1, 1) == 20
    assert theory.synchrotron_time(100 * TEV, 1e-5) / YEAR == pytest.approx(1250, rel=0.01)
    assert theory.loss_limit(6e8, 1e-5) / TEV == pytest.approx(146, rel=0.01)
    assert theory.sedov_onset_energy(*REMNANT, 1e-5) / TEV == pytest.approx(107, rel=0.01)
    assert theory.sedov_onset(*REMNANT) == pytest.approx((2.23 * PARSEC, 209 * YEAR), rel=0.01)
    ratio = theory.zirakashvili_aharonian_cutoff(6e8, 1e-5) / theory.loss_limit(6e8, 1e-5)
    assert ratio == pytest.approx(10**0.5 / 4)
    assert theory.mean_cosine_decay(2, 1, 2) == pytest.approx(1 / np.e)


@pytest.mark.parametrize("index", [0, 9])
def test_blast_wave_speed_integrates_to_its_radius_and_ends_as_sedov(index):
    def wave(time):
        return theory.truelove_mckee(time, *REMNANT, index)

    travelled = quad(lambda t: wave(t)[1], 1e9, 3e10, points=[6.6e9, 7e9], epsrel=1e-5)[0]
    assert travelled == pytest.approx(wave(3e10)[0] - wave(1e9)[0], rel=5e-3)
    assert wave(1e13)[0] == pytest.approx(theory.sedov_radius(1e13, *REMNANT[1:]), rel=3e-3)


def test_one_zone_history_at_constant_speed_is_a_tanh():
    time, speed = np.linspace(0, 1e11, 30), np.full(30, 5e8)
    free = theory.age_limit(speed, speed * time, 2e-5)
    limit = theory.loss_limit(5e8, 2e-5)
    np.testing.assert_allclose(theory.one_zone_history(time, speed, 2e-5), free, rtol=1e-6)
    electron = theory.one_zone_history(time, speed, 2e-5, mass=ELECTRON_MASS)
    np.testing.assert_allclose(electron, limit * np.tanh(free / limit), rtol=1e-5)


def test_theory_needs_neither_mpi_nor_numba():
    script = "import sys, snrmpi.theory, snrmpi.spectra; print(*sys.modules)"
    modules = subprocess.check_output([sys.executable, "-c", script], text=True).split()
    assert not {"numba", "mpi4py"} & set(modules)
