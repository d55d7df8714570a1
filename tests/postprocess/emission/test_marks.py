"""Errors, and the marks on light that is noise or incomplete."""

import astropy.units as u
import numpy as np
import pytest

from snrmpi_post import Emission

from .shell_models import DISTANCE, EDGES, binned, shell_model


def electrons_from(lowest, field=5e-4):
    edges = lowest * 10 ** (np.arange(-20, 20 * np.log10(1e16 / lowest)) / 20)
    numbers = binned(lambda pc: 1e58 * pc**-2.0 * np.exp(-pc / 1e13) * (pc > lowest), edges)
    key = f"particles.injection.energy={lowest} eV"
    return Emission(shell_model({"electron": numbers}, key, field=field, edges=edges), DISTANCE)


def test_a_band_is_incomplete_just_where_a_lower_injection_adds_light():
    table, whole = electrons_from(1e9).spectrum(), electrons_from(1e6).spectrum()
    lacks = 1 - (table["e2dnde"] / np.maximum(whole["e2dnde"], 1e-300 * whole["e2dnde"].unit)).value
    lit = whole["e2dnde"] > 1e-12 * whole["e2dnde"].max()
    assert table["incomplete"][lit & (lacks > 0.06)].all()
    assert not table["incomplete"][lit & (lacks < 0.04)].any()
    assert (
        "injected at 1 GeV, so the spectrum is incomplete from 24.2 MHz"
        in (table.meta["warnings"][0])
    )


def test_the_injection_energy_that_a_band_needs_is_enough_and_no_more_than_enough():
    row = electrons_from(1e9).spectrum(energies="1 GHz")[0]
    needed, whole = row["needs_injection_energy"].to_value(u.eV), electrons_from(1e6).flux("1 GHz")
    assert row["incomplete"] and row["e2dnde"] < 0.6 * whole
    assert electrons_from(needed).flux("1 GHz") > 0.95 * whole
    assert electrons_from(1.3 * needed).flux("1 GHz") < 0.95 * whole
    assert not electrons_from(needed).spectrum(energies="1 GHz")["incomplete"][0]


def test_particles_above_the_top_bin_mark_the_light_that_they_would_give():
    numbers, energies = binned(lambda pc: 1e58 * pc**-2.0), np.logspace(9, 12.5, 15) * u.eV
    whole = Emission(shell_model({"proton": numbers}), DISTANCE).flux(energies)
    outside = [0, numbers[100:].sum()]
    run = shell_model({"proton": numbers[:100]}, edges=EDGES[:101], outside=outside)
    table = Emission(run, DISTANCE).spectrum(energies=energies)
    lacks = 1 - (table["e2dnde"] / whole).value
    assert list(table["incomplete"]) == list(lacks > 0.05)
    assert 3 < table["incomplete"].sum() < 12
    assert list(table["needs_energy_max"] > 10.1 * u.TeV) == list(table["incomplete"])
    assert "raise output.energy_max" in table.meta["warnings"][0]


def test_the_error_of_a_grid_adds_up_over_the_bins():
    run = shell_model({"electron": binned()}, spectrum_error=0.02 * binned())
    emission = Emission(run, DISTANCE)
    table, rings = emission.spectrum(), emission.profiles()
    assert u.allclose(table["e2dnde_error"], 0.02 * table["e2dnde"])
    assert u.allclose(rings["brightness_error"], 0.02 * rings["brightness"])
    assert not table["noisy"].any()


def thrown(seed, count=2000):
    """Electrons with dN/dE ∝ E⁻², nine tenths of them in a shell that has no field."""
    random, edges = np.random.default_rng(seed), np.logspace(9, 11, 11)
    places = (random.integers(64, size=count), random.choice(3, count, p=[0.9, 0.07, 0.03]))
    sample = np.transpose([*places, 1e9 / random.uniform(0.01, 1, count)])
    counts = np.histogramdd(sample, [np.arange(65), np.arange(4), edges])[0]
    batches = counts.sum(axis=1)
    run = shell_model(
        {"electron": counts.sum(axis=0)},
        radii=[0, 1e18, 2e18, 3e18],
        field=[0, 1e-5, 3e-5],
        edges=edges,
        batch_spectrum=batches,
        spectrum_error=np.sqrt(64 * batches.var(axis=0, ddof=1)),
    )
    return Emission(run, DISTANCE)


def test_errors_meet_the_scatter_over_samples_also_where_few_particles_lie_in_the_field():
    bands, samples = ["1 GHz", "1 MeV"], [thrown(seed) for seed in range(60)]
    for tables, column in (
        ([each.spectrum(energies=bands) for each in samples], "e2dnde"),
        ([each.profiles(energies=bands[0]) for each in samples], "brightness"),
    ):
        scatter = np.std([table[column] for table in tables], axis=0, ddof=1)
        error = np.sqrt(np.mean([table[f"{column}_error"].value ** 2 for table in tables], axis=0))
        np.testing.assert_allclose(error, scatter, rtol=3 / np.sqrt(2 * 60))


def test_the_light_of_a_few_particles_is_noise_and_is_not_drawn():
    pytest.importorskip("matplotlib")
    from snrmpi_post.emission.figures import spectrum_figure

    table = thrown(1).spectrum(energies=np.geomspace(1e8, 1e12, 20) * u.Hz)
    assert not table["noisy"][0] and table["noisy"][-1]
    assert "too few particles radiate" in table.meta["warnings"][-1]
    for line in spectrum_figure(table, [], "").axes[0].lines[:4]:
        assert np.isnan(line.get_ydata()[table["noisy"]]).all()


@pytest.mark.parametrize(
    ("reach", "batches", "noisy"), [(1e13, 64, True), (1e11, 64, False), (1e11, 2, True)]
)
def test_electrons_that_the_shock_has_or_may_have_make_their_band_noise(reach, batches, noisy):
    """The volume holds none above 100 GeV, and X-rays need 5 TeV."""
    numbers = binned(lambda pc: 1e58 * pc**-2.0 * (pc > 1e9) * (pc < 1e11))
    at_shock = binned(lambda pc: 1e41 * pc**-2.0 * (pc > 1e9) * (pc < reach))
    run = shell_model(
        {"electron": numbers},
        field=1e-3,
        batch_spectrum=np.tile(numbers / 64, (64, 1)),
        batch_shock_spectrum=np.outer(np.arange(64) < batches, at_shock / batches),
    )
    table = Emission(run, DISTANCE).spectrum(energies=["100 GHz", "1 keV"])
    assert list(table["noisy"]) == [False, noisy]


def test_the_cavity_is_one_place_so_the_contrast_of_its_gas_is_no_noise():
    batches = np.outer(np.random.default_rng(1).poisson(100, 64), binned())
    error = np.sqrt(64 * batches.var(axis=0, ddof=1))
    run = shell_model(
        {"proton": np.outer([0.001, 0.999, 0], batches.sum(axis=0))},
        radii=[0, 1e17, 1e18, 2e18],
        density=[1e-20, 1e-26, 1e-24],
        contact=1e18,
        batch_spectrum=batches,
        spectrum_error=error,
    )
    row = Emission(run, DISTANCE).spectrum(energies="10 GeV")[0]
    assert u.isclose(row["e2dnde_error"] / row["e2dnde"], error[50] / batches[:, 50].sum())
