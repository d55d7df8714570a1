"""Planar shocks against exact solutions."""

import numpy as np
import pytest
from scipy.interpolate import CubicSpline
from scipy.optimize import curve_fit

from snrmpi import theory
from snrmpi.constants import PROTON_MASS, C
from snrmpi.flow import make_flow
from snrmpi.medium import Medium
from snrmpi.medium.geometry import Geometry
from snrmpi.medium.numbering import AMBIENT_SHELL
from snrmpi.particles.tabulation import Tabulator
from snrmpi.state import PARTICLE
from tests.helpers.loss_limited import steady_shock_density
from tests.helpers.solver import (
    KAPPA,
    SIGMAS,
    SPEED,
    TEV,
    assert_agrees,
    configure,
    finish,
    frozen_medium,
    move,
    planar,
    share_above,
    simulate,
)


def power(factor, index=1.0):
    return lambda p: factor * KAPPA * p**index


CASES = {
    "constant": (200, 4, power(1, 0), power(1, 0), ["diffusion.kind=constant"]),
    "Bohm": (400, 4, power(1), power(1), []),
    "jump": (200, 4, power(1), power(0.1), ["field.downstream_factor=10"]),
    "compression 7": (1000, 7, power(1), power(1), []),
    "compression 21": (3000, 21, power(1), power(1), []),
    "weak shock": (300, 2.5, power(1), power(1), []),
    "Kolmogorov ahead, Bohm behind": (
        500,
        4,
        power(10, 1 / 3),
        power(1),
        ["diffusion={multiple: 10, index: 1/3, downstream: {multiple: 1, index: 1}}"],
    ),
    "Kraichnan": (200, 4, power(2, 0.5), power(2, 0.5), ["diffusion={multiple: 2, index: 1/2}"]),
    # The paper's ξ = 8: t_acc = 3r(κ₁ + rκ₂)/((r − 1)V²) = 8κ₁/V² needs κ₂ = κ₁/4.
    "perpendicular": (200, 4, power(1), power(1 / 4), ["field.obliquity=90 deg"]),
    # At 60°: B₂/B₁ = 3.5, cos²θ₁ = 1/4 and cos²θ₂ = 1/49.
    "oblique": (
        100,
        4,
        power(1 / 4 + 0.1 * 3 / 4),
        power((1 / 49 + 0.1 * 48 / 49) / 3.5),
        ["field.obliquity=60 deg", "diffusion.perpendicular_ratio=0.1"],
    ),
}


@pytest.mark.parametrize("case", CASES)
def test_time_dependent_spectrum(case):
    time, compression, upstream, downstream, overrides = CASES[case]
    config = planar(time, f"flow.compression={compression}", "particles.count=4e5", *overrides)
    results, shock = simulate(config), theory.PlanarShock(SPEED, compression, upstream, downstream)
    momenta = 10 ** np.arange(0.25, 3.01, 0.25)
    exact = shock.share_above(momenta, config.time.end)
    seen = exact > 3e-4
    assert_agrees(share_above(results, "proton", 1e12 * momenta[seen]), exact[seen], bias=0.01)

    # The density at the shock, in absolute units, in the bins that begin at those momenta.
    bins = np.searchsorted(results["energy_edges"], 1e12 * momenta[seen] * 1.01) - 1
    width, rate = np.log(10) / 20, 4e5 / config.time.end
    exact = rate * width * shock.shock_density(momenta[seen] * np.exp(width / 2), config.time.end)
    found = (results[f"proton/shock_spectrum{part}"][-1, bins] for part in ("", "_error"))
    assert_agrees(tuple(found), exact, bias=0.03)


@pytest.mark.parametrize(("compression", "slope"), [(4, 2.0), (7, 1.5)])
def test_steady_slope(compression, slope):
    # After a million acceleration times the whole volume has the steady slope.
    overrides = "diffusion.kind=constant", f"flow.compression={compression}", "particles.count=2e6"
    (share,), (error,) = share_above(simulate(planar(2e7, *overrides)), "proton", [1e16])
    span = np.log(1e4)
    assert_agrees(
        (1 - np.log(share) / span, error / share / span), slope, noise=0.005 / SIGMAS / slope
    )


def test_injection_at_1_gev_with_the_true_speed():
    rest = PROTON_MASS * C**2 / (1e-3 * TEV)

    def kappa(p):
        return 1e-3 * KAPPA * p * p / np.hypot(p, rest)

    overrides = "particles.injection.energy=1 GeV", "diffusion.true_speed=true"
    config = planar(400, *overrides, "particles.count=1e6")
    momenta = 10.0 ** np.array([0.25, 0.5, 1, 2, 3, 4])
    exact = theory.PlanarShock(SPEED, 4, kappa, kappa).share_above(momenta, config.time.end)
    assert_agrees(share_above(simulate(config), "proton", 1e9 * momenta), exact, 0.01, noise=0.01)


def test_slow_protons_are_accelerated_sooner():
    rest = PROTON_MASS * C**2 / (1e-5 * TEV)

    def kappa(p):
        return 1e-5 * KAPPA * p * p / np.hypot(p, rest)

    overrides = "particles.injection.energy=10 MeV", "diffusion.true_speed=true"
    config = planar(2000, *overrides, "particles.count=4e5", kappa=kappa(1.0))
    momenta = 10 ** np.arange(0.25, 1.3, 0.25)
    exact = theory.PlanarShock(SPEED, 4, kappa, kappa).share_above(momenta, config.time.end)
    assert_agrees(share_above(simulate(config), "proton", 1e7 * momenta), exact, bias=0.01)


def test_free_escape_boundary():
    distance = 5 * KAPPA / SPEED
    config = planar(4e4, f"transport.escape_distance={distance} cm", "particles.count=1e6")
    results, shock = simulate(config), theory.PlanarShock(SPEED, 4, power(1), power(1))
    edges = results["energy_edges"] / 1e12
    bins = np.flatnonzero((edges[:-1] > 2) & (edges[:-1] < 12))
    momenta, width = np.sqrt(edges[bins] * edges[bins + 1]), np.log(10) / 20
    for name, exact in (
        ("shock_spectrum", shock.steady_shock_density(momenta, distance) / config.time.end),
        ("escaped_spectrum", shock.steady_escape_rate(momenta, distance)),
    ):
        found = (results[f"proton/{name}{part}"][-1, bins] for part in ("", "_error"))
        assert_agrees(tuple(found), 1e6 * width * exact, bias=0.02)
    inside = results["proton/spectrum"][-1] - results["proton/escaped_spectrum"][-1]
    np.testing.assert_allclose(results["proton/phase_space"][-1].sum(axis=0), inside, atol=1e-6)


def test_loss_limited_cut_off_of_zirakashvili_and_aharonian():
    # Far above E₀ the density at the shock goes as f ∝ p^(1/2) exp(−(p/p₀)²); their fit
    # [1 + 0.66 x^(5/2)]^(9/5) p⁻⁴ exp(−x²), with x = p/p₀, joins that to the power law.
    results = simulate(planar(4e4, "particles.species=electron", "particles.count=1e6"))
    edges = results["energy_edges"] / 1e12
    centres = np.sqrt(edges[1:] * edges[:-1])
    exact = theory.zirakashvili_aharonian_cutoff(SPEED, 1e-5) / TEV
    bins = (centres > exact) & (centres < 2.5 * exact)

    def shape(energy, height, cutoff):
        x = energy / abs(cutoff)
        return height + 1.8 * np.log1p(0.66 * x**2.5) - x**2

    measured = np.log((centres * results["electron/shock_spectrum"][-1])[bins])
    (_, cutoff), _ = curve_fit(shape, centres[bins], measured, (measured[0], 2 * exact))
    assert abs(cutoff) == pytest.approx(exact, rel=0.05)  # an asymptote, used only twice as high


@pytest.mark.parametrize("jump", [1, 11**0.5])
def test_loss_limited_spectrum_at_the_shock(jump):
    u, density = steady_shock_density(KAPPA / SPEED**2 / theory.synchrotron_time(TEV, 1e-5), jump)
    height = density * np.exp(u) / 4  # 1 on the power law that holds without losses
    np.testing.assert_allclose(height[(u > 1) & (u < 2)], 1, rtol=2e-3)

    overrides = "particles.species=electron", f"field.downstream_factor={jump}"
    config = planar(4e4, *overrides, "particles.count=1e6")
    results = simulate(config)
    edges = np.log(results["energy_edges"] / 1e12)
    bins = np.flatnonzero((edges[:-1] > 2) & (edges[1:] < u[height > 0.02].max()))
    steady = np.diff(CubicSpline(u, density).antiderivative()(edges))[bins]
    found = (results[f"electron/shock_spectrum{part}"][-1, bins] for part in ("", "_error"))
    assert_agrees(tuple(found), 1e6 / config.time.end / SPEED * steady, bias=0.02)


def test_nuclei_coincide_in_rigidity():
    overrides = "particles.species=[proton, helium, iron]", "particles.injection.per_charge=true"
    config = planar(400, *overrides, "particles.count=2e5")
    results, shock = simulate(config), theory.PlanarShock(SPEED, 4, power(1), power(1))
    for species, charge in (("proton", 1), ("helium", 2), ("iron", 26)):
        edges = results["energy_edges"][:-1]
        edges = edges[(edges > 1.1e12 * charge) & (edges < 3e13 * charge)][::4]
        exact = shock.share_above(edges / (1e12 * charge), config.time.end)
        assert_agrees(share_above(results, species, edges), exact, bias=0.01)


def euler_slope(step, count):
    """Of a burst at the tanh shock, once nearly all of it has been carried away downstream."""
    config = configure("tanh_shock", f"transport.time_step={step} s")
    species = config.particles.species[0]
    steady = Medium(Geometry(config), [make_flow(config).start(0.0)], [], 0.0)
    records, finished = np.zeros(count, PARTICLE), []
    records["stream"], records["region"] = np.arange(count), AMBIENT_SHELL
    for number in range(20):
        tables = Tabulator.of(config, species).tables(frozen_medium(steady, number, 5e7, 0))
        records = move(records, tables)
        gone = (records["region"] == AMBIENT_SHELL) & (records["x"] > 30)  # e^−7.5 would return
        finished.append(records["u"][gone])
        records = records[~gone]
    u = np.concatenate([*finished, records["u"]])
    # The likeliest rate of an exponential between u = 0.5 and 4, and its error.
    events = np.count_nonzero((u > 0.5) & (u < 4))
    rate = events / np.clip(u.astype(float) - 0.5, 0, 3.5).sum()
    return 1 + rate, rate / np.sqrt(events)


def test_euler_scheme_tends_to_the_tanh_shocks_own_slope():
    slope, error = euler_slope(1.35e5, 100_000)
    assert_agrees((slope, np.hypot(error, 0.012)), 2.108)  # CRPropa's value at this step
    assert_agrees(euler_slope(1.35e5 / 8, 100_000), 2.067, noise=0.003)


@pytest.mark.parametrize(
    ("step", "words"),
    [("1.35e5 s", []), ("1e4 s", ["diffuses"]), ("1e7 s", ["the flow moves", "injection energy"])],
)
def test_euler_scheme_warns_outside_its_range(step, words):
    overrides = f"transport.time_step={step}", "particles.count=10"
    warnings = [w for w in finish(configure("tanh_shock", *overrides)).warnings if "Euler" in w]
    assert len(warnings) == len(words)
    assert all(word in warning for word, warning in zip(words, warnings, strict=True))
