"""The likelihood, the optimiser and the sampler, on a formula in place of the runs."""

import numpy as np
import pytest
from scipy.stats import norm

from snrmpi.constants import PARSEC, YEAR
from snrmpi.errors import InputError, RunError
from snrmpi_post.fitting.checkpoint import CHECKPOINT
from snrmpi_post.fitting.doubts import doubts
from snrmpi_post.fitting.figures import corner_figure

from .toy import (
    ENERGIES,
    FIELD,
    HEADER,
    MULTIPLE,
    RATIO,
    Toy,
    fit_toy,
    flux,
    values,
    write_fit,
    write_table,
)

TRUE = flux(ENERGIES, 25, 4, 2e-3)
SCALE = "particles.injection.electron_to_proton: {from: 1e-3, to: 3e-2}"


@pytest.fixture
def exact(tmp_path):
    write_table(tmp_path / "points.csv", ENERGIES, TRUE, 0.1 * TRUE)
    return tmp_path


def test_unequal_errors_and_limits(tmp_path):
    """The model is fixed by the first point, and each of the others adds a known amount."""
    f = flux(1e3, 10, 2)
    rows = [f"{f}, {1e-5 * f}, {1e-5 * f}", f"{f / 2}, {f}, {f / 4}", f"{2 * f}, {f / 3}, {f}"]
    rows += [f"<{f / 2},,", f"<{9 * f},,"]
    (tmp_path / "points.csv").write_text("\n1e3, ".join([HEADER, *rows]))
    result = fit_toy(write_fit(tmp_path, [RATIO], "[{file: points.csv, confidence: 99%}]"))
    assert (result.chi2, result.likelihood.points) == (pytest.approx(2**2 + 3**2), 3)
    limits = -2 * norm.logcdf(norm.ppf(0.99) * (1 - np.array([2, 1 / 9]))).sum()
    assert result.best.misfit - result.chi2 == pytest.approx(limits, rel=1e-4)


def test_a_calibration_scale_adds_its_width_in_quadrature(tmp_path):
    true = flux(ENERGIES[:4], 10, 2)
    write_table(tmp_path / "points.csv", ENERGIES[:4], true, 0.06 * true)
    toy = Toy()
    result = fit_toy(write_fit(tmp_path, [SCALE], "[{file: points.csv, calibration: 4%}]"), toy)
    # The widths of the ranges take 1% off.
    low, _, high = (values(result, places) for places in result.quantiles)
    np.testing.assert_allclose((high - low) / 2, [0.05 * 1e-2, 0.04], rtol=0.02)
    assert toy.runs == 1


@pytest.mark.parametrize(
    "datum",
    [
        f"angular_radius: {10 / 2500} rad",
        f"expansion_rate: {3e8 * YEAR / (2500 * PARSEC)} rad/yr",
    ],
)
def test_the_size_or_the_expansion_gives_the_distance(tmp_path, datum):
    rate = f"{{expansion_rate: {1.1 * 3e8 / (10 * PARSEC)} 1/s, error: {3e7 / (20 * PARSEC)} 1/s}}"
    data = f"[{{{datum}, error: 2%}}, {rate}]"
    result = fit_toy(write_fit(tmp_path, ["distance: {from: 1 kpc, to: 5 kpc}"], data))
    found = [values(result, places)[0] for places in result.quantiles]
    assert found == pytest.approx([2.45, 2.5, 2.55], rel=1e-3)
    assert result.chi2 == pytest.approx(4, rel=1e-3)


def test_the_truth_is_found_with_few_runs_and_no_doubts(exact):
    toy = Toy()
    result = fit_toy(write_fit(exact, [FIELD, MULTIPLE, RATIO]), toy)
    assert values(result, result.best.places) == pytest.approx([25, 4, 2e-3], rel=0.02)
    assert result.chi2 < 0.03
    assert toy.runs < 40
    assert not list(doubts(result))


def test_the_posterior_is_that_of_quadrature(tmp_path):
    """With errors so large that it is far from Gaussian, and is cut by a bound."""
    write_table(tmp_path / "points.csv", ENERGIES, TRUE, 0.45 * TRUE)
    free = [FIELD, "diffusion.multiple: {from: 1, to: 6}", RATIO]
    result = fit_toy(write_fit(tmp_path, free), posterior=True)
    places = (np.arange(100) + 0.5) / 100
    axes = np.ix_(3 * (100 / 3) ** places, 1 + 5 * places, 1e-4 * 1e3**places)
    chi2 = sum(((flux(e, *axes) / f - 1) / 0.45) ** 2 for e, f in zip(ENERGIES, TRUE, strict=True))
    density = np.exp(-chi2 / 2) / np.exp(-chi2 / 2).sum()
    chain = result.posterior.chain
    independent = chain.steps / chain.autocorrelation * chain.places.shape[1]
    for axis, found in enumerate(result.quantiles.T):
        below = np.cumsum(np.moveaxis(density, axis, 0).sum(axis=(1, 2)))
        shares = np.interp(found, places + 0.005, below)
        assert shares == pytest.approx([0.16, 0.5, 0.84], abs=4 * 0.5 / np.sqrt(independent))
    assert chain.converged and independent > 2000
    # The band, at 1 keV.
    order = np.argsort(fluxes := flux(1e3, *axes).ravel())
    band = np.interp([0.16, 0.84], np.cumsum(density.ravel()[order]), fluxes[order])
    assert result.band[:, 100] == pytest.approx(band, rel=0.08)


def test_one_parameter_has_a_corner_plot_too(exact):
    result = fit_toy(write_fit(exact, [RATIO], more="max_steps: 100"), posterior=True)
    (axes,) = corner_figure(result, result.posterior.chain).axes
    assert axes.lines[-1].get_xdata()[0] == values(result, result.best.places)[0]


def test_failed_models_are_stepped_around_and_cut_the_posterior(exact):
    toy = Toy(fails=lambda field, multiple: field > 25.3 or multiple < 2.5)
    result = fit_toy(write_fit(exact, [FIELD, MULTIPLE, RATIO]), toy, posterior=True)
    assert values(result, result.best.places) == pytest.approx([25, 4, 2e-3], rel=0.03)
    # Without the failures the interval reaches past 26.5.
    assert values(result, result.quantiles[2])[0] < 25.4
    assert "drawn from the posterior failed" in " ".join(doubts(result))


def test_a_fit_whose_models_all_fail_says_why(exact):
    with pytest.raises(RunError, match="all 5 models failed, one because: too hot"):
        fit_toy(write_fit(exact, [FIELD]), Toy(fails=lambda *_: True))


def test_a_bound_a_poor_fit_and_an_idle_parameter_are_warned_of(exact):
    free = ["field.strength: {from: 3 uG, to: 12 uG}", RATIO, "flow.gamma: {from: 1.2, to: 1.6}"]
    text = " ".join(doubts(fit_toy(write_fit(exact, free))))
    assert "the fit is poor" in text
    assert "field.strength is at its upper bound, 12 uG" in text
    assert "hardly constrain flow.gamma" in text
    assert "electron_to_proton" not in text


def test_the_interval_at_a_bound_follows_the_slope_there(tmp_path):
    """The best ratio would be 4e-2 ± 2e-3, so below 3e-2 the posterior falls by e in 4e-4."""
    write_table(tmp_path / "points.csv", [1e3], flux(1e3, 10, 2, 4e-2), flux(1e3, 10, 2, 2e-3))
    result = fit_toy(write_fit(tmp_path, [SCALE]))
    assert 3e-2 - values(result, result.quantiles[0])[0] == pytest.approx(4e-4, rel=0.05)


def test_a_short_chain_and_a_starved_emulator_are_warned_of(tmp_path):
    write_table(tmp_path / "points.csv", ENERGIES, TRUE, TRUE)
    path = write_fit(tmp_path, [FIELD, MULTIPLE, RATIO], more="max_steps: 200\nmax_models: 12")
    text = " ".join(doubts(fit_toy(path, posterior=True)))
    assert "the chain has not converged" in text
    assert "the emulator failed its check" in text


def test_a_checkpoint_cut_anywhere_resumes_to_the_same_fit_on_any_workers(exact):
    path, first, second = write_fit(exact, [FIELD, MULTIPLE, RATIO]), Toy(), Toy()
    whole = fit_toy(path, first)
    lines = (exact / CHECKPOINT).read_text().splitlines(keepends=True)
    (exact / CHECKPOINT).write_text("".join(lines[:13])[:-500])
    np.testing.assert_array_equal(fit_toy(path, second).quantiles, whole.quantiles)
    assert second.runs == first.runs - 11
    fit_toy(path, second)
    assert second.runs == first.runs - 11
    (exact / CHECKPOINT).unlink()
    np.testing.assert_array_equal(fit_toy(path, Toy(count=8)).quantiles, whole.quantiles)

    with pytest.raises(InputError, match="has changed its input"):
        fit_toy(write_fit(exact, [FIELD, MULTIPLE, RATIO], more="set: {time.end: 900 yr}"))
