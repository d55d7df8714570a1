"""Running the solver in this process, and comparing its noisy results with exact ones."""

import json

import numpy as np

from snrmpi import theory
from snrmpi.config import load_config
from snrmpi.constants import EV
from snrmpi.cosmic_rays.bins import Bins
from snrmpi.medium.epoch import SAMPLES, Medium
from snrmpi.parallel import solo
from snrmpi.particles.levels import NO_SPLITTING
from snrmpi.particles.mover import Mover
from snrmpi.particles.tallies.crossings import make_crossings
from snrmpi.simulation.loop import Simulation
from tests.helpers.processes import ROOT

INPUTS = ROOT / "inputs"
FOKKER_PLANCK = json.loads((ROOT / "tests/data/fokker_planck.json").read_text())["rows"]
TEV = 1e12 * EV
# Of inputs/planar_shock.yaml, as `planar` sets it up.
SPEED = 5e8
KAPPA = float(theory.bohm_coefficient(TEV, 1e-5))
SIGMAS = 4


def configure(name, *overrides):
    return load_config(INPUTS / f"{name}.yaml", overrides)


def planar(time, *overrides, kappa=KAPPA):
    """A thin shock with protons, run for `time` in units of κ/V²."""
    fixed = ["flow.speed=5000 km/s", "field.strength=10 uG", "particles.species=proton"]
    fixed += ["time.outputs=[]", f"time.end={time * kappa / SPEED**2} s"]
    return configure("planar_shock", *fixed, *overrides)


def finish(config):
    simulation = Simulation(config, solo())
    while not simulation.finished:
        simulation.advance()
    return simulation


def simulate(config):
    return {path: dataset.values for path, dataset in finish(config).results().items()}


def work_of(simulation):
    """This rank's steps, and the vector lanes spent on them."""
    works = np.concatenate([each.mover.work for each in simulation.cosmic_rays.values()])
    return {name: int(works[name].sum()) for name in works.dtype.names}


def frozen_medium(medium, number, duration, epochs_left):
    """Epoch `number` of equal ones, all with the regions of `medium`."""
    first = medium.snapshots[0]
    shocks = [
        first.shocks._replace(time=duration * n / SAMPLES) for n in range(-SAMPLES, SAMPLES + 1)
    ]
    snapshots = [first._replace(shocks=each) for each in shocks[SAMPLES:]]
    past = shocks[:SAMPLES] * (number + 1)
    frozen = Medium(medium.geometry, snapshots, past, duration * (1 + epochs_left))
    vars(frozen)["regions"] = medium.regions
    return frozen


def move(records, tables):
    """Through one epoch, with no splitting."""
    unwatched = make_crossings(Bins(0.0, 1.0, 1), False)
    return np.concatenate(list(Mover().move([records], tables, NO_SPLITTING, unwatched)))


def _above(results, dataset, energies_ev, output=-1):
    """Each batch's weight above the bin edges nearest these energies."""
    edges = np.log(results["energy_edges"])
    nearest = abs(edges - np.log(energies_ev)[:, None]).argmin(axis=1)
    return np.cumsum(results[dataset][output, :, ::-1], axis=1)[:, ::-1][:, nearest]


def _total(batches):
    return batches.sum(axis=0), np.sqrt(len(batches)) * batches.std(axis=0, ddof=1)


def share_above(results, species, energies_ev, output=-1):
    """Of all that were injected, with its error."""
    value, error = _total(_above(results, f"{species}/batch_spectrum", energies_ev, output))
    injected = results[f"{species}/injected"][output]
    return (value + results[f"{species}/outside"][output, 1]) / injected, error / injected


def shock_share_above(results, species, energies_ev, output=-1):
    """Of those at the shock above the first energy, for the other energies, with its error."""
    batches = _above(results, f"{species}/batch_shock_spectrum", energies_ev, output)
    whole = batches[:, :1]
    ratio = batches[:, 1:].sum(axis=0) / whole.sum()
    return ratio, _total(batches[:, 1:] - ratio * whole)[1] / whole.sum()


def over_seeds(values):
    """The mean along the first axis, with its error."""
    return np.mean(values, axis=0), np.std(values, axis=0, ddof=1) / np.sqrt(len(values))


def assert_agrees(measured, exact, bias=0.0, noise=0.1):
    """Within `bias` plus the error bar, which itself must be under `noise` to prove anything."""
    value, error = measured
    assert np.size(exact)
    np.testing.assert_array_less(error, noise * np.abs(exact))
    np.testing.assert_array_less(abs(value - exact), bias * np.abs(exact) + SIGMAS * error)
