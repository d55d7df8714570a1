import numpy as np
import pytest
from scipy.optimize import brentq

from snrmpi.spectra import cutoff_energy, e_max, slope

pytestmark = pytest.mark.quick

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


WIDE = np.logspace(-5, 5, 201)


def shaped(q, alpha, injection, energy=300.0, edges=WIDE):
    centres = np.sqrt(edges[1:] * edges[:-1])
    return centres ** (1 - q) * np.exp(-((centres / energy) ** alpha)) * (centres > injection)


@pytest.mark.parametrize("q", [1.2, 2, 2.5, 4])
@pytest.mark.parametrize("injection", [1e-4, 1e-2, 1, 20])
def test_exponential_cutoff_is_found_for_any_slope_and_injection_energy(q, injection):
    found = cutoff_energy(WIDE, shaped(q, 1, injection), injection)
    assert found == pytest.approx(300, rel=0.01)


@pytest.mark.parametrize("alpha", [1.5, 2, 4])
@pytest.mark.parametrize("injection", [1e-4, 1])
def test_sharper_cutoffs_are_found_within_a_tenth(alpha, injection):
    found = cutoff_energy(WIDE, shaped(2.2, alpha, injection), injection)
    assert found == pytest.approx(300, rel=0.1)


def test_a_concave_spectrum_is_held_against_its_upper_part():
    concave = shaped(2.5, 1, 1e-4) + 1e3 * shaped(1.6, 1, 1e-4)
    assert cutoff_energy(WIDE, concave, 1e-4) == pytest.approx(300, rel=0.05)


def test_a_faint_older_population_does_not_hide_the_cutoff():
    both = shaped(2, 2, 1e-4, energy=1) + 0.01 * shaped(2, 1, 1e-4)
    assert cutoff_energy(WIDE, both, 1e-4) == pytest.approx(1, rel=0.1)


@pytest.mark.parametrize("energy", [np.inf, 1e5])
def test_no_cutoff_is_found_at_or_beyond_the_top_bin(energy):
    assert np.isnan(cutoff_energy(WIDE, shaped(2, 1, 1, energy), 1))


def test_a_stack_gives_what_its_rows_give():
    stack = np.array([shaped(2, 1, 1), shaped(1.5, 2, 1), np.zeros(200)])
    for measure, arguments in ((cutoff_energy, (1,)), (e_max, (1,)), (slope, (2, 6))):
        rows = [measure(WIDE, row, *arguments) for row in stack]
        np.testing.assert_allclose(measure(WIDE, stack, *arguments), rows)
        assert np.isnan(rows).tolist() == [False, False, True]
