"""Runs on the grid, and their departures from the Fokker–Planck solutions."""

import math
from typing import NamedTuple

import numpy as np

from snrmpi.constants import SYNCHROTRON
from tests.helpers.solver import FOKKER_PLANCK, configure, simulate

GRID = "transport.scheme=grid"
MODELS = sorted({(row["model"], *row["set"]) for row in FOKKER_PLANCK})
REFERENCE_SYNCHROTRON = 1.29e-9


def above(results, dataset, energies_ev, output=-1):
    """The sum over the bins above the edges nearest these energies."""
    edges = np.log(results["energy_edges"])
    nearest = abs(edges - np.log(energies_ev)[:, None]).argmin(axis=1)
    return np.cumsum(results[dataset][output, ::-1])[::-1][nearest]


class Departures(NamedTuple):
    share: np.ndarray  # the reference's
    departure: np.ndarray  # relative to it, like the error
    error: np.ndarray

    def worst(self, low, high):
        within = self.departure[(low < self.share) & (self.share <= high)]
        return max(within.tolist(), key=abs, default=math.nan)


def departures(model, rounded=True):
    """By species, over all times and energies, in the volume and at the shock.

    If `rounded`, the field is lowered at fixed κ, so that electrons cool as in the reference.
    """
    rows = [row for row in FOKKER_PLANCK if (row["model"], *row["set"]) == model]
    found = {row["species"]: [] for row in rows}
    factor = math.sqrt(REFERENCE_SYNCHROTRON / SYNCHROTRON) if rounded else 1.0
    field = f"field.strength={factor * configure(*model).field.strength} G"
    fixed = f"particles.species=[{', '.join(found)}]", "time.outputs=[1e10 s, 2e10 s, 3e10 s]"
    results = simulate(configure(*model, GRID, field, f"diffusion.multiple={factor}", *fixed))
    for row in rows:
        name, output = row["species"], list(results["time"]).index(row["time"])
        for place in ("", "shock_") if "shock_share_above" in row else ("",):
            share = np.array(row[f"{place}share_above"] + row[f"{place}share_tail"])
            energies, path = 10 ** (12 + np.arange(len(share) + 1) / 4), f"{name}/{place}spectrum"
            value, error = (above(results, path + end, energies, output) for end in ("", "_error"))
            whole, beyond = value[0], 0.0
            if not place:
                whole, beyond = (
                    results[f"{name}/injected"][output],
                    results[f"{name}/outside"][output, 1],
                )
            exact = whole * share
            found[name].append([share, (value[1:] + beyond) / exact - 1, error[1:] / exact])
    return {name: Departures(*np.hstack(parts)) for name, parts in found.items()}
