"""The grid at a planar shock, against exact solutions."""

import numpy as np
import pytest
from scipy.interpolate import CubicSpline

from snrmpi import theory
from snrmpi.constants import ELECTRON_MASS, SYNCHROTRON, C
from tests.helpers.grid_runs import GRID, above
from tests.helpers.loss_limited import steady_shock_density
from tests.helpers.solver import KAPPA, SPEED, TEV, planar, simulate

LENGTH, TIME = KAPPA / SPEED, KAPPA / SPEED**2
BIN = np.log(10) / 20


def bohm(momentum):
    return KAPPA * momentum


def accelerated(results, dataset, top):
    """The edges in p/p₀ from the injection up to `top`, and the last output in those bins."""
    edges = results["energy_edges"] / 1e12
    kept = (edges > 0.999) & (edges < top)
    return edges[kept], results[dataset][-1][..., kept[:-1]][..., :-1]


def in_bins(density, edges):
    """A density in ln p, integrated by Simpson's rule."""
    at_edges = density(edges)
    return BIN / 6 * (at_edges[1:] + at_edges[:-1] + 4 * density(np.sqrt(edges[1:] * edges[:-1])))


@pytest.mark.parametrize(
    ("time", "ratio", "up", "down", "override"),
    [
        (200, 4, KAPPA, KAPPA, "diffusion.kind=constant"),
        (400, 4, bohm, bohm, "diffusion.kind=bohm"),
        (200, 4, bohm, lambda p: bohm(p) / 10, "field.downstream_factor=10"),
        (1000, 7, bohm, bohm, "flow.compression=7"),
        (300, 4, bohm, lambda p: KAPPA * p**0.5, "diffusion.downstream.index=1/2"),
    ],
)
def test_the_growing_spectrum_is_exact_and_its_errors_cover_it(time, ratio, up, down, override):
    results = simulate(planar(time, GRID, override))
    edges, spectrum = accelerated(results, "proton/spectrum", 1e3)
    injected = results["proton/injected"][-1]
    exact = theory.PlanarShock(SPEED, ratio, up, down).share_above(edges, time * TIME)
    share = above(results, "proton/spectrum", 1e12 * edges) + results["proton/outside"][-1, 1]
    for least, tolerance in ((1e-3, 0.003), (1e-6, 0.01)):
        kept = exact > least
        np.testing.assert_allclose(share[kept] / injected, exact[kept], rtol=tolerance)
    kept, error = exact[1:] > 1e-6, accelerated(results, "proton/spectrum_error", 1e3)[1]
    np.testing.assert_array_less(abs(spectrum + injected * np.diff(exact))[kept], error[kept])
    assert np.median(error[kept] / spectrum[kept]) < 0.01


def test_halving_the_step_scale_quarters_the_error():
    energies = np.array([10**0.5, 10, 10**1.5])
    exact = theory.PlanarShock(SPEED, 4, bohm, bohm).share_above(energies, 400 * TIME)
    errors = []
    for scale in (4, 2, 1):
        results = simulate(planar(400, GRID, f"transport.step_scale={scale}"))
        share = above(results, "proton/spectrum", 1e12 * energies) / results["proton/injected"]
        errors.append(abs(share / exact - 1).max())
    assert errors[0] > 3.3 * errors[1] > 3.3**2 * errors[2]


def test_an_escape_boundary_gives_the_steady_spectra_and_precursor():
    time, boundary, ahead, width = 2e5, 30 * LENGTH, 6 * LENGTH, 0.05
    options = f"output={{distances: [{ahead} cm], distance_width: {width}}}"
    results = simulate(planar(time, GRID, f"transport.escape_distance={boundary} cm", options))
    shock, rate = theory.PlanarShock(SPEED, 4, bohm, bohm), results["proton/injected"] / time / TIME

    def in_precursor(p):
        at_boundary = np.exp(-30 / p)
        return (
            shock.steady_shock_density(p, boundary)
            * (np.exp(-6 / p) - at_boundary)
            / (1 - at_boundary)
        )

    exact = {
        "shock_spectrum": (lambda p: shock.steady_shock_density(p, boundary), 0.005),
        "distance_spectrum": (in_precursor, 0.02),
        "escaped_spectrum": (lambda p: shock.steady_escape_rate(p, boundary) * time * TIME, 0.02),
    }
    for name, (density, tolerance) in exact.items():
        edges, found = accelerated(results, f"proton/{name}", 60)
        kept = edges[:-1] > {"shock_spectrum": 0, "distance_spectrum": 2}.get(name, 8)
        expected = rate * in_bins(density, edges)
        np.testing.assert_allclose(
            found.ravel()[kept], expected[kept], rtol=tolerance, err_msg=name
        )


def cooling_electrons(loss_rate, time, *overrides):
    """In a field that makes the loss rate at injection this share of V²/κ."""
    cooling = SYNCHROTRON * 1e-10 * TEV / (ELECTRON_MASS * C**2)
    multiple = loss_rate / (cooling * TIME)
    options = GRID, "particles.species=electron", f"diffusion.multiple={multiple}"
    return planar(time, *options, *overrides, kappa=multiple * KAPPA), multiple


@pytest.mark.parametrize("jump", [1, 3])
def test_loss_limited_electrons_meet_a_steady_solution(jump):
    config, _ = cooling_electrons(1e-4, 3e4, f"field.downstream_factor={jump}")
    results = simulate(config)
    u, density = steady_shock_density(1e-4, jump)
    edges, found = accelerated(results, "electron/shock_spectrum", np.exp(u[-1]))
    curve = CubicSpline(u, density)
    exact = in_bins(lambda p: curve(np.log(p)), edges)
    kept = (edges[:-1] > 1.5) & (exact * edges[1:] > 0.05 * exact[10] * edges[11])
    rate = results["electron/injected"][-1] / config.time.end
    np.testing.assert_allclose(found[kept] * SPEED / rate, exact[kept], rtol=0.01)


def test_a_thin_rim_of_cooling_electrons_is_resolved():
    """Without diffusion, an electron at a depth x left the shock with 1/p' = 1/p − bx/V₂."""
    loss_rate, end = 1e-8, 1000
    depth = 1 / (4 * loss_rate * 100)  # the edge is at 100 p₀, far below the cut-off
    multiple = cooling_electrons(loss_rate, 1)[1]
    layer = f"output={{distances: [{-depth * multiple * LENGTH} cm], distance_width: 0.01}}"
    results = simulate(cooling_electrons(loss_rate, 4 * depth * 300, layer)[0])
    edges, at_shock = accelerated(results, "electron/shock_spectrum", end)
    behind = accelerated(results, "electron/distance_spectrum", end)[1][0]
    # A p⁻² spectrum keeps its level up to the edge, and there drops to nothing.
    ratio = behind / at_shock
    np.testing.assert_allclose(ratio[edges[1:] < 40], 1, atol=0.02)
    assert ratio[edges[:-1] > 200].max() < 0.02
    assert edges[np.argmax(ratio < 0.5)] == pytest.approx(100, rel=0.13)
