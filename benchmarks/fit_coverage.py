"""How often a fit's intervals hold the truth, over mock data sets.

Run it as `python -m benchmarks.fit_coverage`. It needs the extra `fit`.

Each mock draws its truth from the priors and its noise from the errors, so a correct posterior
holds the truth in its central 68% for 68% of the mocks. Each goes through the whole fit. They
share only the models of the opening scan, which do not depend on the data.
"""

import argparse
import tempfile
import time
from pathlib import Path

import astropy.units as u
import numpy as np
from scipy.stats import kstest, norm

from snrmpi.driver.log import Log
from snrmpi.parallel import solo
from snrmpi.parallel.stopping import StopRequests
from snrmpi_post import Emission
from snrmpi_post.fitting.fit_file import load_fit
from snrmpi_post.fitting.forward import run_quietly
from snrmpi_post.fitting.likelihood import Likelihood
from snrmpi_post.fitting.models import Models, Progress
from snrmpi_post.fitting.posterior import TOLERANCE
from snrmpi_post.fitting.result import Result, best_fit, with_posterior
from snrmpi_post.fitting.workers import Workers, usable_cores, workers
from tests.helpers.processes import ROOT

from .measure import table

_CALIBRATION, _RADIUS_ERROR, _CONFIDENCE = 0.1, 0.05, 0.95
# Energies in eV, and relative errors.
_BANDS = {
    "xray": (np.geomspace(500, 1e4, 12), 0.04),
    "gev": (np.geomspace(5e8, 1e11, 6), 0.1),
    "tev": (np.geomspace(3e11, 1e14, 10), 0.1),
}
_SENSITIVITY = 3e-13  # erg/(cm² s): the least error at TeV energies, where the last rows are limits
# The coarsest mesh, since the test is of the statistics: mocks and fits use the same model.
_FIT = """
base: base.yaml
set: {{transport.step_scale: 4}}
free:
  field.strength: {{from: 7 uG, to: 30 uG, spacing: log}}
  diffusion.multiple: {{from: 1, to: 5, spacing: log}}
  particles.injection.fraction: {{from: 5e-7, to: 5e-6, spacing: log}}
  particles.injection.electron_to_proton: {{from: 5e-4, to: 5e-3, spacing: log}}
  distance: {{from: 0.7 kpc, to: 1.4 kpc}}
data:
  - {{file: xray.csv}}
  - {{file: gev.csv}}
  - {{file: tev.csv, calibration: {calibration}, confidence: {confidence}}}
  - {{angular_radius: {radius} rad, error: {error} rad}}
"""


def _write(folder: Path, fluxes: dict[str, np.ndarray], radius: float, noise: np.ndarray) -> Path:
    draws = iter(noise)
    for name, (energies, share) in _BANDS.items():
        rows = ["energy [eV], e2dnde [erg/(cm2 s)], e2dnde_err [erg/(cm2 s)]"]
        for energy, flux in zip(energies, fluxes[name], strict=True):
            error = max(share * flux, _SENSITIVITY * (name == "tev"))
            seen, threshold = flux + error * next(draws), error * norm.ppf(_CONFIDENCE)
            cells = f"<{threshold}," if seen < threshold else f"{seen}, {error}"
            rows.append(f"{energy}, {cells}")
        (folder / f"{name}.csv").write_text("\n".join(rows))
    error = _RADIUS_ERROR * radius
    keys = {"calibration": _CALIBRATION, "confidence": _CONFIDENCE, "error": error}
    (folder / "fit.yaml").write_text(_FIT.format(radius=radius + error * next(draws), **keys))
    return folder / "fit.yaml"


def _mock(folder: Path, seed: int, pool: Workers) -> tuple[np.ndarray, Result, int]:
    """The true places, the fit, and the number of its models."""
    random = np.random.default_rng(seed)
    noise = random.standard_normal(1 + sum(len(energies) for energies, _ in _BANDS.values()))
    blank = {name: np.full(len(energies), 1e-10) for name, (energies, _) in _BANDS.items()}
    fit = load_fit(_write(folder, blank, 0.01, 0 * noise), print)
    scale = random.normal(1, _CALIBRATION)
    truth = np.append(random.random(5), fit.parameters[-1].place(scale))
    distance = fit.parameters[4].value(truth[4]) * u.kpc
    run = run_quietly(fit.input_at(truth))
    emission = Emission(run, distance)
    fluxes = {name: emission.flux(energies * u.eV).value for name, (energies, _) in _BANDS.items()}
    fluxes["tev"] *= scale
    radius = float(run["shocks/forward_radius"][-1] / distance)

    fit = load_fit(_write(folder, fluxes, radius, noise), print)
    likelihood, progress = Likelihood(fit), Progress(Log(), StopRequests())
    models = Models(fit, likelihood.energies, folder, pool, progress)
    result = with_posterior(best_fit(fit, likelihood, models, progress), models, progress)
    return truth, result, models.count


def report(mocks: int, processes: int, folder: Path) -> None:
    (folder / "base.yaml").write_bytes((ROOT / "inputs/rxj1713.yaml").read_bytes())
    ranks, by_curvature, trusted = [], [], 0
    with workers(solo(), processes) as pool:
        for seed in range(mocks):
            began = time.monotonic()
            truth, result, count = _mock(folder, seed, pool)
            posterior = result.posterior
            assert posterior
            ranks.append(np.mean(posterior.chain.flat < truth, axis=0))
            widths = np.sqrt(np.diag(result.best.covariance))
            by_curvature.append(abs(result.best.places - truth) < widths)
            trusted += posterior.chain.converged and posterior.emulator_error < TOLERANCE
            print(
                f"mock {seed}: chi^2 = {result.chi2:.1f} for {result.likelihood.points}, "
                f"{count} models, {posterior.chain.steps} steps, emulator off by "
                f"{posterior.emulator_error:.2g}, {time.monotonic() - began:.0f} s; "
                f"the truth's quantiles {np.round(ranks[-1], 3)}",
                flush=True,
            )
    rank, curvature = np.array(ranks), np.array(by_curvature)
    rows = [
        [
            each.name,
            *(f"{np.sum(abs(own - 0.5) < share / 2)}" for share in (0.68, 0.95)),
            f"{kstest(own, 'uniform').pvalue:.2f}",
            f"{inside.sum()}",
        ]
        for each, own, inside in zip(result.fit.parameters, rank.T, curvature.T, strict=True)
    ]
    shares = [f"{np.mean(abs(rank - 0.5) < share / 2):.0%}" for share in (0.68, 0.95)]
    rows.append(["all", *shares, "", f"{curvature.mean():.0%}"])
    header = ["parameter", "in 68%", "in 95%", "KS test of the quantiles", "in 68%, by curvature"]
    table(f"Of {mocks} mocks, {trusted} converged with a good emulator", header, rows)


if __name__ == "__main__":
    parser = argparse.ArgumentParser(prog="python -m benchmarks.fit_coverage", description=__doc__)
    parser.add_argument("--mocks", type=int, default=24)
    parser.add_argument("--processes", type=int, default=usable_cores())
    parser.add_argument("--output", type=Path, help="keep the models here, and use those it has")
    options = parser.parse_args()
    with tempfile.TemporaryDirectory() as scratch:
        kept = options.output or Path(scratch)
        kept.mkdir(parents=True, exist_ok=True)
        report(options.mocks, options.processes, kept)
