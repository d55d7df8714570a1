"""A fit whose runs are replaced by a formula, so that its posterior can be had by quadrature."""

import numpy as np

from snrmpi.constants import PARSEC
from snrmpi.driver.log import Log
from snrmpi.parallel.stopping import StopRequests
from snrmpi_post.fitting.fit_file import load_fit
from snrmpi_post.fitting.forward import Outcome
from snrmpi_post.fitting.likelihood import Likelihood
from snrmpi_post.fitting.models import Models, Progress
from snrmpi_post.fitting.result import best_fit, with_posterior
from snrmpi_post.fitting.workers import Workers

BASE = """
flow: {ambient: {density: 0.05 cm-3}}
field: {strength: 10 uG}
diffusion: {multiple: 2}
particles: {injection: {energy: 1 GeV, start: 100 yr, fraction: 1e-6, electron_to_proton: 1e-2}}
time: {end: 1000 yr}
"""
FIELD = "field.strength: {from: 3 uG, to: 100 uG, spacing: log}"
MULTIPLE = "diffusion.multiple: {from: 1, to: 10}"
RATIO = "particles.injection.electron_to_proton: {from: 1e-4, to: 0.1, spacing: log}"
ENERGIES = np.array([500, 1e3, 3e3, 1e4, 3e11, 1e12, 1e13])
HEADER = "energy [eV], e2dnde [erg/(cm2 s)], e2dnde_errn [erg/(cm2 s)], e2dnde_errp [erg/(cm2 s)]"


def flux(energy, field, multiple, ratio=1e-2):
    """At 1 kpc: two humps, whose cut-offs depend on the field in µG and on the multiple."""
    xrays = field**2 * np.exp(-np.sqrt(energy * multiple / 2e3))
    gamma_rays = 30 * np.exp(-np.sqrt(energy * multiple * field / 1e14))
    return 1e-10 * ratio * np.where(energy < 1e6, xrays, gamma_rays)


class Toy:
    """Stands in for the workers. The shock has a radius of 10 pc and a speed of 3000 km/s."""

    def __init__(self, fails=lambda field, multiple: False, count=1):
        self.runs, self.fails, self.count = 0, fails, count

    def run(self, tasks, on_outcome, is_closing):
        for task in tasks:
            self.runs += 1
            field = float(task.tree["field"]["strength"].split()[0])
            multiple = float(task.tree["diffusion"]["multiple"])
            light = 1e-6 * flux(task.energies, field, multiple)
            model = np.concatenate([[10 * PARSEC, 3e8], light, 0 * light])
            failed = self.fails(field, multiple)
            on_outcome(Outcome(task.number, None if failed else model, "too hot" * failed))


def write_table(path, energies, fluxes, below, above=None):
    rows = np.broadcast_arrays(energies, fluxes, below, below if above is None else above)
    np.savetxt(path, np.transpose(rows), delimiter=", ", header=HEADER, comments="")


def write_fit(folder, free, data="[points.csv]", more=""):
    (folder / "base.yaml").write_text(BASE)
    ranges = "".join(f"\n  {line}" for line in free)
    text = f"base: base.yaml\ndistance: 1 kpc\nfree:{ranges}\ndata: {data}\n{more}"
    (folder / "fit.yaml").write_text(text)
    return folder / "fit.yaml"


def fit_toy(path, toy=None, posterior=False):
    fit, toy = load_fit(path, print), toy or Toy()
    likelihood, progress = Likelihood(fit), Progress(Log(), StopRequests())
    models = Models(fit, likelihood.energies, path.parent, Workers(toy.count, toy.run), progress)
    result = best_fit(fit, likelihood, models, progress)
    return with_posterior(result, models, progress) if posterior else result


def values(result, places):
    parameters = result.fit.parameters
    return np.array([each.value(at) for each, at in zip(parameters, places, strict=True)])
