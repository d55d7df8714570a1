"""Particles in runs with feedback, against the grid, the references and their own error bars."""

from types import SimpleNamespace

import numpy as np

from snrmpi import constants as cgs
from snrmpi.config.reading.load import config_from
from snrmpi.parallel import solo
from snrmpi.simulation.loop import Simulation
from tests.helpers.nonlinear import deviations, run_case, scatter_over_error
from tests.helpers.solver import INPUTS, assert_agrees, over_seeds, simulate

STRONG = {
    "particles.species": ["proton", "electron"],
    "particles.injection.thermal_leakage": 3.4,
    "field.strength": "100 uG",
    "transport.escape_fraction": 0.01,
    "time.end": "2.5e9 s",
    "time.outputs": [],
}
LAST_EPOCHS = 30


def young_remnant(changes):
    return Simulation(config_from(INPUTS / "ism_nonlinear.yaml", STRONG | changes), solo())


def epochs_on_the_grid():
    """Each epoch's medium, and the tallies of each species."""
    simulation, media, tallies = young_remnant({"transport.scheme": "grid"}), {}, {}

    def recording(name, rays):
        def advance(medium):
            media[medium.number] = medium
            tallies.setdefault(name, []).append(rays.advance(medium))
            return tallies[name][-1]

        return SimpleNamespace(advance=advance, observe=rays.observe)

    for name, rays in simulation.cosmic_rays.items():
        simulation.cosmic_rays[name] = recording(name, rays)
    while not simulation.finished:
        simulation.advance()
    return list(media.values()), tallies


def reported(name, tallies):
    """Means over the last epochs."""
    rows = []
    for tally in tallies[-LAST_EPOCHS:]:
        upstream, shell, budget = tally.pressure.upstream, tally.pressure.shell, tally.budget
        row = [upstream[0], upstream[len(upstream) // 2], *shell[[2, 6, 20]], budget.energy]
        if name == "proton":
            rows.append([*row, upstream[-12], budget.escaped_energy, budget.escaped_weight])
        else:
            rows.append([*row, budget.radiated_energy])
    return np.mean(rows, axis=0)


def test_in_the_grids_modified_remnant_particles_report_what_the_grid_does():
    (media, expected), count = epochs_on_the_grid(), 10_000
    found = {name: [] for name in expected}
    for seed in range(5):
        labels = {"particles.track_angle": True, "particles.cohorts": ["2e9 s"]}
        simulation = young_remnant({"particles.seed": seed, "particles.count": count} | labels)
        for name, rays in simulation.cosmic_rays.items():
            found[name].append(reported(name, [rays.advance(medium) for medium in media]))
    for name, values in found.items():
        exact = reported(name, expected[name]) * (count / 1e6)
        assert_agrees(over_seeds(values), exact, bias=0.02, noise=0.08)


def test_a_remnant_meets_the_reference_and_keeps_its_energy():
    # Limits that noise sets grow as the particles get fewer.
    count = 30_000
    found = deviations("ism", run_case("ism", "sharp", {"particles.count": count}))
    noise = np.sqrt(1e6 / count)
    assert found["forward_radius"] < 0.002 and found["energy_error"] < 0.01
    assert found["energy_share"] < 0.01 * noise and found["total_compression"] < 0.01 * noise
    assert found["cosmic_ray_pressure"] < 0.04 * noise


def test_the_charge_escapes_through_a_boundary_that_moves():
    changes = {"particles.species": ["proton"], "transport.scheme": "sharp", "particles.count": 3e4}
    results = simulate(config_from(INPUTS / "tycho.yaml", changes))
    radius, density = results["shocks/forward_radius"], results["shocks/ambient_density"]
    steps = np.diff(results["shocks/escape_distance"] / radius)
    assert steps.min() < 0 < steps.max()
    per_radius = 8 * np.pi * radius * 5 * cgs.C * np.sqrt(density / np.pi)
    needed = ((per_radius[1:] + per_radius[:-1]) / 2 * np.diff(radius)).sum()
    escaped = results["proton/escaped_spectrum"][-1].sum() * results["proton/particles_per_weight"]
    assert abs(escaped * cgs.ELEMENTARY_CHARGE / needed - 1) < 0.05
    assert abs(results["flow/energy_error"]).max() < 0.01


def test_the_error_bars_cover_the_scatter_over_seeds():
    runs = [
        run_case("planar_strong", "sharp", {"particles.count": 5000, "particles.seed": seed})
        for seed in range(6)
    ]
    # The bins of a decade move together, so the limits are those of χ² with five degrees, at 0.1%.
    for dataset in ("proton/spectrum", "proton/shock_spectrum"):
        ratios = scatter_over_error(runs, dataset, range(8, 12))
        assert ((ratios > 0.2) & (ratios < 2)).all()
