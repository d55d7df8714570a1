import numpy as np
import pytest
from scipy.optimize import brentq

from snrmpi.spectra import e_max, slope

EDGES = np.logspace(-2, 4, 121)
CENTRES = np.sqrt(EDGES[1:] * EDGES[:-1])


def binned(q, cutoff=np.inf):
    return CENTRES ** (1 - q) * np.exp(-CENTRES / cutoff)


@pytest.mark.parametrize("q", [-1, 1.15, 2, 7])
def test_slope_of_a_power_law(q):
    assert slope(EDGES, np.abs(np.diff(EDGES ** (1 - q))), 2, 6) == pytest.approx(q, abs=1e-9)


def test_slope_of_a_curved_spectrum_is_the_straight_line_in_log_log():
    energy = CENTRES[46:56]
    line = np.polyfit(np.log(energy), -2 * np.log(energy) - energy / 30, 1)[0]
    assert slope(EDGES, binned(2, 30), EDGES[46], EDGES[56]) == pytest.approx(-line, abs=1e-4)


def test_empty_bins_do_not_flatten_the_slope():
    rng = np.random.default_rng(1)
    found = [slope(EDGES, rng.poisson(60 * binned(2)), 2, 100) for _ in range(200)]
    assert np.mean(found) == pytest.approx(2, abs=0.03)


@pytest.mark.parametrize(("q", "assumed"), [(2.15, 2.15), (2, 2.15), (1.5, 2.15), (1.5, 1.5)])
def test_e_max_meets_its_definition(q, assumed):
    def log_level(energy):
        return (assumed - q) * np.log(energy) - energy / 50

    expected = brentq(lambda e: log_level(e) - log_level(np.exp(0.7)) + 1, 10, 1e4)
    assert e_max(EDGES, binned(q, 50), 1, assumed) == pytest.approx(expected, rel=3e-3)
    assert e_max(7 * EDGES, binned(q, 50), 7, assumed) == pytest.approx(7 * expected, rel=3e-3)


def test_a_hole_or_a_stray_particle_does_not_move_e_max():
    spectrum = binned(2, 50)
    clean = e_max(EDGES, spectrum, 1)
    spectrum[60] = 0
    spectrum[100] = binned(2)[100]
    assert e_max(EDGES, spectrum, 1) == pytest.approx(clean)


def test_undefined_measures_are_nan():
    empty = np.zeros(len(CENTRES))
    assert np.isnan(slope(EDGES, empty, 2, 6))
    assert np.isnan(slope(EDGES, binned(2), 1e5, 1e6))
    assert np.isnan(slope(EDGES, binned(2) * (CENTRES < 3), 2, 6))
    assert np.isnan(e_max(EDGES, empty, 1))
    assert np.isnan(e_max(EDGES, binned(2), 1))  # no cut-off within the bins
    assert np.isnan(e_max(EDGES, binned(2, 50), 1, np.nan))
