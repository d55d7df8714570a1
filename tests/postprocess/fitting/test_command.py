"""snrmpi-post fit, with real runs."""

import os
import signal
import time

import astropy.units as u
import numpy as np
import pytest
from astropy.table import QTable

import snrmpi
from snrmpi.parallel import solo
from snrmpi_post import Emission
from snrmpi_post.cli import main
from snrmpi_post.fitting import forward
from snrmpi_post.fitting.workers import workers
from tests.helpers.processes import Job, run_python

from .toy import RATIO, write_fit, write_table

pytestmark = pytest.mark.filterwarnings("ignore::snrmpi.ModelWarning")

ENERGIES = np.array([500, 2e3, 8e3, 1e9, 1e10, 1e12, 1e13])
TRUTH = {
    "field.strength": "17 uG",
    "particles.injection.electron_to_proton": 2e-3,
    "particles.injection.fraction": 3e-6,
}
FREE = [
    "field.strength: {from: 8 uG, to: 30 uG, spacing: log}",
    RATIO,
    "particles.injection.fraction: {from: 1e-7, to: 1e-5, spacing: log}",
    "distance: {from: 1 kpc, to: 4 kpc}",
]


@pytest.fixture(scope="module")
def fit(tmp_path_factory):
    """The fit file of noiseless points at 2 kpc."""
    folder = tmp_path_factory.mktemp("fit")
    write_fit(folder, FREE)
    coarse = {"transport.scheme": "grid", "transport.step_scale": 4}
    run = snrmpi.simulate(folder / "base.yaml", TRUTH | coarse, progress=False)
    fluxes = Emission(run, "2 kpc").flux(ENERGIES * u.eV).value
    write_table(folder / "points.csv", ENERGIES, fluxes, 0.05 * fluxes)
    radius = run["shocks/forward_radius"][-1].to_value(u.pc) / 2000
    data = f"[points.csv, {{angular_radius: {radius} rad, error: 3%}}]"
    return write_fit(folder, FREE, data, "set: {transport.step_scale: 4}")


def arguments(fit, folder, *more):
    return ["fit", str(fit), "--output", str(folder), "--format", "png", *more]


@pytest.fixture(scope="module")
def best(fit):
    assert main(arguments(fit, fit.parent / "best", "--best-only", "--processes", "1")) == 0
    return fit.parent / "best"


def test_the_best_input_reruns_the_best_model(best):
    table = QTable.read(best / "parameters.ecsv")
    assert table.colnames == ["name", "unit", "best", "median", "low", "high"]
    assert list(table["best"]) == pytest.approx([17, 2e-3, 3e-6, 2], rel=0.01)
    assert (table["unit"][0], table["unit"][3], table.meta["points"]) == ("uG", "kpc", 8)
    assert table.meta["chi2"] < 0.03
    # The fit scaled a run that had other normalisations and lay at another distance.
    run = snrmpi.simulate(best / "best.yaml", progress=False)
    fluxes = Emission(run, table.meta["distance"]).flux(ENERGIES * u.eV)
    assert u.allclose(fluxes, QTable.read(best / "residuals.ecsv")["e2dnde_model"], rtol=1e-6)


def test_a_folder_is_not_overwritten_unasked(fit, best, capsys):
    before = (best / "parameters.ecsv").read_bytes()
    assert main(arguments(fit, best, "--processes", "1")) == 2
    assert "--restart" in capsys.readouterr().err
    assert (best / "parameters.ecsv").read_bytes() == before


def test_the_posterior_goes_on_from_the_best_fit(fit, best, tmp_path, capsys):
    (tmp_path / "checkpoint.jsonl").write_bytes((best / "checkpoint.jsonl").read_bytes())
    assert main(arguments(fit, tmp_path, "--restart", "--processes", "2")) == 0
    assert "Resuming" in capsys.readouterr().out
    table, curvature = (QTable.read(folder / "parameters.ecsv") for folder in (tmp_path, best))
    assert table.meta["converged"] and table.meta["emulator_error"] < 0.3
    widths = [np.array(each["high"] - each["low"]) for each in (table, curvature)]
    assert widths[0] == pytest.approx(widths[1], rel=0.15)
    chain = QTable.read(tmp_path / "chain.ecsv")
    assert np.median(chain["distance"]).to_value(u.kpc) == pytest.approx(table["median"][3])
    spectrum = QTable.read(tmp_path / "spectrum.ecsv")[100]
    assert spectrum["e2dnde_low"] < spectrum["e2dnde"] < spectrum["e2dnde_high"]
    assert {"corner.png", "spectrum.png"} <= set(os.listdir(tmp_path))


def test_a_fit_that_is_stopped_resumes_under_mpirun_to_the_same_result(fit, best, tmp_path):
    command = ["-m", "snrmpi_post", *arguments(fit, tmp_path, "--best-only", "--restart")]
    with Job(*command, "--processes", 2) as job:
        next(line for line in job.stdout if "Descending" in line)
        job.send_signal(signal.SIGTERM)
        assert job.finish().returncode == 75
    assert "Resuming" in run_python(*command, ranks=3).stdout
    for name in ("parameters.ecsv", "best.yaml"):
        assert (tmp_path / name).read_text() == (best / name).read_text()


def test_bad_input_under_mpirun_is_told_once(tmp_path):
    done = run_python("-m", "snrmpi_post", "fit", tmp_path / "lost.yaml", ranks=2, status=2)
    assert done.stderr.count("no such file") == 1


def test_a_worker_that_dies_and_a_bad_model_are_failures(monkeypatch):
    def run(tree):
        if tree == "dies":
            time.sleep(0.1)
            os.kill(os.getpid(), signal.SIGKILL)
        return snrmpi.simulate(tree)

    monkeypatch.setattr(forward, "run_quietly", run)
    tasks = [forward.Task(0, "dies", ENERGIES), forward.Task(1, {"time": {"end": 1}}, ENERGIES)]
    outcomes = []
    with workers(solo(), 2) as pool:
        pool.run(tasks, outcomes.append, lambda: False)
    died, refused = sorted(outcomes)
    assert "its process died" in died.failure and "needs a unit" in refused.failure
