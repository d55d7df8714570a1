"""Departures from Fokker–Planck solutions, with enough particles to see a few per mille.

The paper's models are held against the independent solutions in tests/data, and other remnants
against the grid scheme.
"""

import concurrent.futures
import itertools
import multiprocessing
from typing import NamedTuple

import numpy as np

from tests.helpers.solver import FOKKER_PLANCK, configure, share_above, shock_share_above, simulate

from .measure import table

ENERGIES = 10 ** np.arange(12, 15.01, 0.25)
OUTPUTS = "time.outputs=[1e10 s, 2e10 s, 3e10 s]"
SETTINGS = "particles.count=2e7", "particles.injection.early_bias=0.4"
FINE_GRID = "transport.scheme=grid", "transport.step_scale=0.25"
OTHER_REMNANTS = [
    ("proton", "ism_kB10", "flow.ejecta.mass=1 Msun", "flow.ejecta.envelope_index=7"),
    ("proton", "ism_kB10", "flow.ejecta.mass=15 Msun", "flow.ejecta.envelope_index=12"),
    ("proton", "ism_kB10", "flow.ambient.density=1e-25 g/cm3"),
    ("electron", "ism_kB10", "field.downstream_factor=3.3", "flow.ejecta.envelope_index=0"),
]


class Points(NamedTuple):
    """Shares above the energies, at one time."""

    value: np.ndarray
    error: np.ndarray
    exact: np.ndarray

    def departures(self, low: float, high: float) -> np.ndarray:
        """Rows of the relative departure and its error, where the exact share is in that range."""
        chosen = np.flatnonzero((low < self.exact) & (self.exact <= high))
        found = np.array([self.value[chosen], self.error[chosen]]) / self.exact[chosen]
        return found.T - [1, 0]


def _per_cent(departure: float, error: float) -> str:
    return f"{100 * departure:+.1f} ± {100 * error:.1f}"


def _mean(times: list[Points], low: float, high: float) -> str:
    """The energies of one time share their families, so their errors are added in full."""
    means = [found.mean(axis=0) for points in times if len(found := points.departures(low, high))]
    if not means:
        return ""
    departure, error = np.transpose(means)
    return _per_cent(np.average(departure, weights=error**-2), (error**-2).sum() ** -0.5)


def _worst(times: list[Points], low: float, high: float) -> str:
    found = [row for points in times for row in points.departures(low, high)]
    return _per_cent(*max(found, key=lambda row: abs(row[0]))) if found else ""


def _by_grid(species: str, model: list[str]) -> list[dict]:
    results = simulate(configure(*model, f"particles.species={species}", OUTPUTS, *FINE_GRID))
    return [
        {
            "time": time,
            "share_above": share_above(results, species, ENERGIES[1:], output)[0],
            "shock_share_above": shock_share_above(results, species, ENERGIES, output)[0],
        }
        for output, time in enumerate(results["time"])
    ]


def _row(seed: int, case: tuple[str, ...]) -> tuple[str, ...]:
    species, *model = case
    rows = [row for row in FOKKER_PLANCK if (row["species"], row["model"], *row["set"]) == case]
    chosen = f"particles.species={species}", f"particles.seed={seed}"
    results = simulate(configure(*model, *chosen, OUTPUTS, *SETTINGS))
    volume, shock = [], []
    for row in rows or _by_grid(species, model):
        output = list(results["time"]).index(row["time"])
        value, error = share_above(results, species, ENERGIES[1:], output)
        volume.append(Points(value, error, np.array(row["share_above"])))
        value, error = shock_share_above(results, species, ENERGIES, output)
        shock.append(Points(value, error, np.array(row.get("shock_share_above", []))))
    means = _mean(volume, 3e-2, 1), _mean(volume, 1e-3, 3e-2), _mean(volume, 1e-4, 1e-3)
    return " ".join(model), species, *means, _worst(volume, 1e-3, 1), _worst(shock, 1e-4, 1)


def report() -> None:
    cases = sorted({(row["species"], row["model"], *row["set"]) for row in FOKKER_PLANCK})
    context = multiprocessing.get_context("spawn")
    with concurrent.futures.ProcessPoolExecutor(mp_context=context) as pool:
        rows = sorted(pool.map(_row, itertools.count(1), cases + OTHER_REMNANTS))
    means = "mean, share > 0.03", "1e-3 to 0.03", "1e-4 to 1e-3"
    header = "model", "species", *means, "largest, > 1e-3", "largest at the shock, > 1e-4"
    table("Departures over all times and energies, in per cent", header, rows)
