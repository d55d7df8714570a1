"""Errors and flags, on a branching process that is solved exactly.

It is the particle scheme in small: half of the particles reach twice the energy and are split
there, so dN/dE ∝ E⁻² until the chance of going on fades.
"""

import pickle

import astropy.units as u
import numpy as np
import pytest

from snrmpi.spectra import noise
from snrmpi.spectra.estimates import Sample
from snrmpi_post import Spectrum

pytestmark = pytest.mark.quick

EDGES = 2.0 ** (np.arange(101) / 4)
CENTRES = np.sqrt(EDGES[1:] * EDGES[:-1])
CUTOFF = 1e5
GOES_ON = 2**-0.25 * np.exp(-np.diff(EDGES) / CUTOFF)
# The weight that passes the lower edge of each bin, like a spectrum at the shock.
EXACT = np.cumprod(np.append(1, GOES_ON[:-1]))


def sample_of(batches):
    error = np.sqrt(len(batches)) * batches.std(axis=0, ddof=1)
    return Sample(EDGES, batches.sum(axis=0), error, 1.0, batches)


def branching(rng, count):
    alive = np.bincount(np.arange(count) % 64, minlength=64)
    batches = np.zeros((64, len(CENTRES)))
    for place, chance in enumerate(GOES_ON):
        batches[:, place] = alive * 0.5 ** (place // 4) / count
        alive = rng.binomial(alive, chance) * (2 if place % 4 == 3 else 1)
    return sample_of(batches)


def smooth(weight=EXACT, error=0 * EXACT):
    return Sample(EDGES, weight, error, 1.0, np.tile(weight / 64, (64, 1)))


MEASURES = {
    "cut-off": Sample.cutoff_energy,
    "E_max": Sample.e_max,
    "slope": lambda sample: sample.slope(1e3, 1e4),
    "tail": lambda sample: sample.weight_above(3 * CUTOFF),
}


def test_the_cutoff_is_steady_and_its_error_is_its_scatter():
    rng = np.random.default_rng(1)
    found = [branching(rng, 20_000).cutoff_energy() for _ in range(40)]
    values, errors = np.array([each[:2] for each in found]).T
    assert not any(each.note for each in found)
    assert values.std() < 0.1 * CUTOFF
    assert errors.mean() == pytest.approx(values.std(), rel=3 / np.sqrt(2 * 40))
    # Each bin holds the weight at its lower edge, half a bin below its centre.
    assert values.mean() == pytest.approx(CUTOFF * 2**0.125, abs=3 * values.std() / np.sqrt(40))


@pytest.mark.parametrize("name", MEASURES)
@pytest.mark.parametrize("count", [10, 60, 400])
def test_error_bars_of_starved_measures_cover_the_truth(name, count):
    rng, measure = np.random.default_rng(count), MEASURES[name]
    truth = measure(smooth()).value
    found = [measure(branching(rng, count)) for _ in range(30)]
    assert all(each.note for each in found if np.isnan(each.value))
    found = [each for each in found if np.isfinite(each.value)]
    misses = sum(not abs(each.value - truth) <= 2 * each.error for each in found)
    assert len(found) >= 10
    assert misses <= 4  # of 30, where Gaussian errors would miss 1.4 ± 1.1
    if count < 100:
        assert all(each.starved and "particles.count" in each.note for each in found)


@pytest.mark.parametrize("count", [3, 30, 300])
def test_families_are_counted_from_the_batches(count):
    rng = np.random.default_rng(2)
    totals = rng.multinomial(count, np.full(64, 1 / 64), size=400).T * 1e-30
    assert np.mean(1 / noise.families(totals)) == pytest.approx(1 / count, rel=0.03)


@pytest.mark.parametrize("name", MEASURES)
def test_on_a_grid_the_error_bounds_any_shift_within_the_bins_errors(name):
    rng, measure, error = np.random.default_rng(3), MEASURES[name], 1e-3 * EXACT
    stated = measure(smooth(error=error))
    signs = [np.sign(CENTRES - edge) for edge in (0, 3e3, 3e4)] + [rng.choice([-1, 1], 100)]
    shifts = [abs(measure(smooth(EXACT + sign * error)).value - stated.value) for sign in signs]
    assert not stated.note
    assert 0.3 * stated.error < max(shifts) < 1.01 * stated.error


@pytest.mark.parametrize(
    ("weight", "reason"),
    [
        (0 * EXACT, "holds no particles"),
        (1 / CENTRES, "output.energy_max"),
        (1.0 * (CENTRES < 1.5), "close to the injection energy"),
    ],
)
def test_an_undefined_cutoff_says_why(weight, reason):
    found = smooth(weight).cutoff_energy()
    assert np.isnan(found.value) and reason in found.note


def test_a_cutoff_near_the_injection_energy_is_noted():
    found = smooth(np.exp(-CENTRES / 6) / CENTRES).cutoff_energy()
    assert np.isfinite(found.value) and "particles.injection.energy" in found.note


def test_an_earlier_step_is_noted_but_curvature_and_noise_are_not():
    cut = np.exp(-CENTRES / 1e6) / CENTRES
    found = smooth(cut * (0.15 + np.exp(-((CENTRES / 30) ** 2)))).cutoff_energy()
    assert found.value > 1e5 and "step" in found.note
    assert not smooth(cut * (CENTRES**-0.5 + 1e-2 * CENTRES**0.5)).cutoff_energy().note
    assert not branching(np.random.default_rng(5), 3000).cutoff_energy().note


def test_a_flagged_measurement_is_still_a_pair():
    sample = branching(np.random.default_rng(4), 30)
    parts = (part * u.one for part in (sample.weight, sample.error))
    found = Spectrum(EDGES * u.GeV, *parts, 1 * u.GeV, sample.batches * u.one).e_max()
    value, error = copy = pickle.loads(pickle.dumps(found))
    assert (value, error) == (found.value, found.error) and value.unit == u.GeV
    assert copy.starved and found.note in repr(copy)
