"""Weights, errors, injection and what is recorded."""

import numpy as np
import pytest

from snrmpi import constants as cgs
from snrmpi.errors import InputError
from snrmpi.flow.ejecta import make_ejecta, moment
from snrmpi.jit import kernel
from snrmpi.parallel import solo
from snrmpi.particles.tallies import fixed
from snrmpi.simulation.loop import Simulation
from tests.helpers.solver import (
    SIGMAS,
    assert_agrees,
    configure,
    finish,
    planar,
    share_above,
    simulate,
)

SMALL = "particles.species=proton", "particles.count=2e4"


def assert_weight_is_kept(results, species="proton"):
    binned = results[f"{species}/spectrum"]
    found = binned.sum(axis=1) + results[f"{species}/outside"].sum(axis=1)
    np.testing.assert_allclose(found, results[f"{species}/injected"], rtol=1e-13)
    np.testing.assert_allclose(results[f"{species}/phase_space"].sum(axis=1), binned, rtol=1e-12)


@pytest.mark.parametrize("bias", [0, 0.75])
def test_no_weight_is_lost_beyond_the_bins(bias):
    bins = "output={energy_min: 0.9 TeV, energy_max: 5 TeV}"
    results = simulate(
        configure("ism_kB10", *SMALL, bins, f"particles.injection.early_bias={bias}")
    )
    assert (results["proton/outside"] > 0).all()
    assert results["proton/injected"][-1] == 2e4
    assert_weight_is_kept(results)


def test_no_weight_is_lost_when_a_step_crosses_several_levels():
    # Levels are 0.023 apart in u, and these steps gain about as much on average.
    results = simulate(planar(1e4, *SMALL, "flow.compression=1.1", "transport.step_scale=4"))
    assert_weight_is_kept(results)


def test_a_burst_of_clones_outgrows_the_queues_and_loses_nothing():
    # A focus below the injection splits everyone five times at once; the sixth level is u = 0.
    simulation = finish(planar(20, *SMALL, "particles.focus_energy=1 GeV"))
    records = np.concatenate(simulation.state().particles["proton"].chunks)
    assert records["level"].min() == 5
    assert records["weight"].sum(dtype=float) == 2e4
    assert len(np.unique(records[["batch", "stream", "draws"]])) == len(records) >= 32 * 2e4


@pytest.mark.parametrize("override", ["flow.gamma=1.1", "flow.gamma=5/3", "field.ejecta=ambient"])
def test_constant_kappa_does_not_make_the_population_explode(override):
    simulation = finish(configure("ism_kc", *SMALL, "diffusion.coefficient=1e22 cm2/s", override))
    # At most one particle a level for each injected, and the default bins hold 16 levels.
    assert len(simulation.state().particles["proton"]) < 17 * 2e4


def test_sums_are_exact_over_the_whole_range_of_weights():
    add_all = kernel(_add_all)
    weights = np.array([1e12, *[2.0**-60] * 1000, *[1 - 2.0**-30] * 1000])
    forward, backward = fixed.zeros(), fixed.zeros()
    add_all(forward, weights)
    add_all(backward, weights[::-1].copy())
    assert forward.tolist() == backward.tolist()
    assert (int(forward[0]) << 40) + int(forward[1]) == (10**12 + 1000 << 60) + 1000 - (1000 << 30)


def _add_all(total, weights):
    for index in range(len(weights)):
        fixed.add(total, fixed.to_fixed(weights[index]))


def test_stated_errors_match_the_scatter_between_seeds():
    base = "particles.species=proton", "particles.count=1e4", "time={end: 5e9 s}", "flow.cells=16"
    runs = [simulate(configure("ism_kB10", *base, f"particles.seed={seed}")) for seed in range(60)]
    edges = runs[0]["energy_edges"][:-1]
    for name in ("proton/spectrum", "proton/shock_spectrum"):
        scatter = np.var([run[name][-1] for run in runs], axis=0, ddof=1)
        stated = np.mean([run[f"{name}_error"][-1] ** 2 for run in runs], axis=0)
        for low, high in ((1e12, 1e13), (1e13, 5e13)):
            bins = (edges >= low) & (edges < high)
            assert np.sqrt(np.mean(scatter[bins] / stated[bins])) == pytest.approx(1, abs=0.25)


def test_seeds_and_species_share_no_stream():
    def places(seed, species="proton"):
        overrides = f"particles.seed={seed}", f"particles.species={species}", "particles.count=3000"
        chunks = finish(planar(100, *overrides)).state().particles[species].chunks
        return {record.tobytes() for record in np.concatenate(chunks)[["x", "u"]].astype("f4,f4")}

    # Neighbours, and seeds that differ only in their high word.
    found = [places(1), places(2), places(1 + 2**32), places(1, "electron")]
    assert len(set.union(*found)) == sum(map(len, found))


def test_options_that_only_observe_change_no_spectrum():
    plain = simulate(configure("ism_kB10", *SMALL))
    watched = "particles.track_angle=true", "particles.cohorts=[1e10 s]", "output.distances=[1 pc]"
    rich = simulate(configure("ism_kB10", *SMALL, *watched, "particles.species=[helium, proton]"))
    for name in ("proton/spectrum", "proton/shock_spectrum"):
        np.testing.assert_array_equal(plain[name], rich[name])


@pytest.mark.parametrize(("model", "power"), [("ism_kB10", 3), ("csm_kB10", 1)])
def test_injection_follows_the_swept_mass_and_cohorts_keep_their_weight(model, power):
    results = simulate(configure(model, *SMALL, "particles.cohorts=[1e10 s, 3e10 s]"))
    swept = (
        np.interp([1e9, *results["time"]], results["shocks/time"], results["shocks/forward_radius"])
        ** power
    )
    expected = 2e4 * (swept[1:] - swept[0]) / (swept[-1] - swept[0])
    np.testing.assert_allclose(results["proton/injected"], expected, atol=0.5)
    cohorts = results["proton/cohort_phase_space"][-1].sum(axis=(1, 2))
    np.testing.assert_allclose(cohorts, np.diff([0, *expected[[0, 2, 3]]]), atol=1)


@pytest.mark.parametrize("caps", ["both", "north"])
def test_injection_over_polar_caps(caps):
    overrides = "particles.injection.polar_cap=60 deg", f"particles.injection.caps={caps}"
    config = configure(
        "ism_kB10",
        *SMALL,
        "particles.track_angle=true",
        *overrides,
        "field.strength=10 mG",
        "time={end: 2e9 s}",
        "output.energy_max=100 TeV",
    )
    by_angle = simulate(config)["proton/angle_spectrum"][-1].sum(axis=1).reshape(4, 5).sum(axis=1)
    expected = [0.5, 0, 0, 0.5] if caps == "both" else [0, 0, 0, 1]
    np.testing.assert_allclose(
        by_angle / by_angle.sum(), expected, atol=0.01 + SIGMAS / 2 / np.sqrt(2e4)
    )


def test_reverse_shock_injects_by_its_own_swept_mass_and_gives_the_same_slope():
    overrides = "field={strength: 1 mG, ejecta: ambient}", "particles.injection.energy=1 GeV"
    overrides += "particles.count=2e5", "time={end: 1e10 s}", "particles.species=proton"
    sites = "particles.injection.sites=[forward, reverse]"
    results = simulate(configure("ism_kB10", *overrides, sites, "output.energy_max=1 TeV"))
    ejecta = make_ejecta(3.5 * cgs.SOLAR_MASS, 1e51, 9)
    edge = (results["shocks/reverse_radius"] / results["shocks/time"])[[0, -1]]
    inner = moment(ejecta, 0, edge[0]) - moment(ejecta, 0, edge[1])
    outer = 4 / 3 * np.pi * 2.34e-24 * np.diff(results["shocks/forward_radius"][[0, -1]] ** 3)[0]
    within = (
        results["proton/phase_space_radius_edges"][-1, 1:] <= results["shocks/contact_radius"][-1]
    )
    spectrum = results["proton/phase_space"][-1, within].sum(axis=0)
    share = spectrum.sum() / results["proton/spectrum"][-1].sum()
    assert_agrees((share, 0.5 / np.sqrt(2e5)), inner / (inner + outer), bias=0.005)
    # A decade up, a q = 2 spectrum has a tenth as much in a bin.
    first = np.searchsorted(results["energy_edges"], 1.9e9)
    low, high = spectrum[first : first + 20].sum(), spectrum[first + 20 : first + 40].sum()
    assert_agrees((high / low, 0.1 * 2 / np.sqrt(low)), 0.1)


def test_a_reverse_shock_that_is_gone_cannot_be_the_only_source():
    overrides = "field.ejecta=ambient", "particles.injection={start: 5e11 s, sites: [reverse]}"
    with pytest.raises(InputError, match="no mass is swept up"):
        finish(configure("ism_kB10", *overrides, "time={end: 6e11 s}"))


def test_particles_keep_their_radius_through_the_bounce():
    overrides = "field.ejecta=ambient", "flow.ejecta.mass=1 Msun", "time={end: 1e11 s}"
    coarse, fine = (
        simulate(
            configure(
                "ism_kB10",
                *SMALL,
                *overrides,
                "particles.count=1e5",
                f"transport.step_scale={scale}",
            )
        )
        for scale in (1, 0.3)
    )
    assert coarse["shocks/reverse_radius"][-1] == 0
    assert_weight_is_kept(coarse)
    energies = 1e12 * 10 ** np.arange(0.25, 1.8, 0.25)
    (ours, error), (theirs, other) = (share_above(r, "proton", energies) for r in (coarse, fine))
    assert_agrees((ours, np.hypot(error, other)), theirs, bias=0.02)


def test_field_profiles():
    field = "field={strength: 3 uG, profile: wind, amplification: 0.01, downstream_factor: 4}"
    results = simulate(configure("csm_kB10", *SMALL, field, "field.downstream=advected"))
    radius, density, strength = (results[f"flow/{n}"][-1] for n in ("radius", "density", "field"))
    shock, speed = results["shocks/forward_radius"][-1], results["shocks/forward_speed"][-1]
    behind, ahead = np.flatnonzero(radius == shock)
    ambient = 4 * 3e-6 * cgs.PARSEC / shock
    pressure = (strength[behind] ** 2 - ambient**2) / (8 * np.pi)
    assert pressure == pytest.approx(0.01 * density[ahead] * speed**2)
    np.testing.assert_allclose(strength[ahead:] * radius[ahead:], strength[behind] / 4 * shock)
    # The gas halfway down in mass was shocked at half the radius, since the wind's mass goes as R.
    mass = np.cumsum((np.diff(radius**3) * (density[1:] + density[:-1]) / 2)[behind - 1 :: -1])
    depth = np.searchsorted(mass, 0.5 * 3 * density[ahead] * shock**3)
    then = np.interp(shock / 2, results["shocks/forward_radius"], results["shocks/forward_speed"])
    shocked = np.hypot(2 * ambient, np.sqrt(8 * np.pi * 0.01 * 4 * density[ahead]) * then)
    carried = shocked * (density[behind - 1 - depth] / (16 * density[ahead])) ** (2 / 3)
    assert strength[behind - 1 - depth] == pytest.approx(carried, rel=0.03)  # to one cell


def test_normalisation_and_the_warning_for_too_many_cosmic_rays():
    def run(fraction):
        overrides = "particles.count=2e4", f"particles.injection.fraction={fraction}"
        return finish(configure("ism_kB10", *overrides))

    modest, greedy = run(1e-10), run(1e-8)
    results = {path: dataset.values for path, dataset in modest.results().items()}
    atoms = 4 / 3 * np.pi * np.diff(results["shocks/forward_radius"][[0, -1]] ** 3)[0]
    assert results["proton/particles_per_weight"] * 2e4 == pytest.approx(1e-10 * atoms)
    assert results["electron/particles_per_weight"] * 2e4 == pytest.approx(1e-12 * atoms)
    records = np.concatenate(modest.state().particles["proton"].chunks)
    energy = (records["weight"] * np.exp(records["u"].astype(float))).sum() * 1e12 * cgs.EV
    share = energy * results["proton/particles_per_weight"] / 1e51
    assert results["proton/energy_share"][-1] == pytest.approx(share, rel=5e-3)
    assert not any("explosion energy" in warning for warning in modest.warnings)
    assert sum("test particles" in warning for warning in greedy.warnings) == 1


@pytest.mark.parametrize(("age", "warned"), [("2e4 yr", False), ("4e4 yr", True)])
def test_warning_for_a_radiative_remnant(age, warned):
    simulation = finish(configure("ism_kB10", "particles.count=10", f"time={{end: {age}}}"))
    assert any("radiative" in warning for warning in simulation.warnings) == warned


@pytest.mark.parametrize(
    ("strength", "species", "warned"),
    [("1 G", "electron", False), ("30 G", "electron", True), ("30 G", "proton", False)],
)
def test_warning_for_a_wind_field_that_makes_electrons_slow(strength, species, warned):
    field = f"field={{strength: {strength}, profile: wind}}"
    simulation = Simulation(configure("csm_kB10", field, f"particles.species={species}"), solo())
    assert any("will be slow" in warning for warning in simulation.warnings) == warned


@pytest.mark.parametrize("model", ["ism_kB10", "planar_shock"])
def test_outputs_before_injection_are_empty(model):
    times = "time={end: 2e9 s, outputs: [0 s, 1e8 s, 1e9 s]}"
    results = simulate(configure(model, *SMALL, "particles.injection.start=1e9 s", times))
    assert results["time"].tolist() == [0, 1e8, 1e9, 2e9]
    assert results["proton/injected"].tolist() == [0, 0, 0, 2e4]
    assert set(results["time"]) <= set(results["shocks/time"])
    assert all(np.isfinite(values).all() for values in results.values())
