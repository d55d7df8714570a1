"""Measures and their errors, on toy spectra whose truth is known."""

import astropy.units as u
import numpy as np
import pytest

from snrmpi_post import Spectrum

EDGES = np.logspace(0, 4, 81)
CENTRES = np.sqrt(EDGES[1:] * EDGES[:-1])


def spectrum_of(batches):
    error = np.sqrt(len(batches)) * batches.std(axis=0, ddof=1)
    return Spectrum(
        EDGES * u.TeV, batches.sum(axis=0) * u.one, error * u.one, 1e3 * u.GeV, batches * u.one
    )


def families(rng):
    """E⁻² exp(−E/100), where each family fills all bins up to its highest: strong correlation."""
    reach = CENTRES**-0.5 * np.exp(-CENTRES / 100)
    ending = rng.poisson(300 * -np.diff(reach, append=0), size=(64, len(CENTRES)))
    return spectrum_of(np.cumsum(ending[:, ::-1], axis=1)[:, ::-1] * CENTRES**-0.5)


@pytest.mark.parametrize("slope", [None, 1.8])
@pytest.mark.parametrize("alpha", [0.7, 1, 2, 3])
def test_cutoff_fit_recovers_its_own_shape(alpha, slope):
    weight = 1e-12 * CENTRES**-0.8 * np.exp(-((CENTRES / 120) ** alpha))
    fit = spectrum_of(np.array([weight, weight])).cutoff(slope=slope)
    assert fit.energy.value.to_value(u.TeV) == pytest.approx(120, rel=1e-3)
    assert float(fit.alpha.value) == pytest.approx(alpha, rel=1e-3)
    assert float(fit.slope.value) == pytest.approx(1.8, abs=1e-3)


@pytest.mark.parametrize(
    ("measure", "trials"),
    [
        (lambda spectrum: spectrum.slope(), 10),
        (lambda spectrum: spectrum.e_max(), 10),
        (lambda spectrum: spectrum.e_max("own"), 10),
        (lambda spectrum: spectrum.weight_above(10 * u.TeV), 10),
        (lambda spectrum: spectrum.cutoff().alpha, 5),
    ],
)
def test_errors_match_the_scatter_although_bins_are_correlated(measure, trials):
    rng = np.random.default_rng(1)
    samples = [families(rng) for _ in range(200)]
    bare = [Spectrum(s.edges, s.weight, s.error, s.injection_energy) for s in samples]
    scatter = np.std([measure(spectrum).value.value for spectrum in bare])
    stated = np.mean([measure(spectrum).error.value for spectrum in samples[:trials]])
    assert stated == pytest.approx(scatter, rel=0.25)
    assert np.isnan(measure(bare[0]).error)


def test_error_of_a_sum_is_that_of_the_batch_totals():
    spectrum = families(np.random.default_rng(2))
    totals = spectrum.batches[:, 20:].sum(axis=1).value
    value, error = map(float, spectrum.weight_above(10 * u.TeV))
    assert value == pytest.approx(totals.sum())
    assert error == pytest.approx(8 * totals.std(ddof=1))
    assert error > 2 * np.sqrt(np.sum(spectrum.error[20:] ** 2))


def test_an_empty_spectrum_has_no_measures():
    empty = spectrum_of(np.zeros((64, 80)))
    for value, error in (empty.slope(), empty.e_max(), empty.e_max("own"), *empty.cutoff()):
        assert np.isnan(value) and np.isnan(error)
