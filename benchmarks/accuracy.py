"""The largest departures from the Fokker–Planck solutions, with enough particles to see them."""

import concurrent.futures
import multiprocessing

import numpy as np

from tests.helpers.solver import FOKKER_PLANCK, configure, share_above, shock_share_above, simulate

from .measure import table

ENERGIES = 10 ** np.arange(12, 15.01, 0.25)
SETTINGS = "particles.count=4e6", "particles.injection.early_bias=0.3"


def _worst(points: list[tuple[float, float, float]], low: float, high: float) -> str:
    found = [(value / x - 1, error / x) for value, error, x in points if low < x <= high]
    if not found:
        return ""
    departure, error = max(found, key=lambda pair: abs(pair[0]))
    return f"{100 * departure:+.1f} ± {100 * error:.1f}"


def _row(case: tuple[str, ...]) -> tuple[str, ...]:
    species, *model = case
    outputs = "time.outputs=[1e10 s, 2e10 s, 3e10 s]"
    results = simulate(configure(*model, f"particles.species={species}", outputs, *SETTINGS))
    volume: list[tuple[float, float, float]] = []
    shock: list[tuple[float, float, float]] = []
    for row in FOKKER_PLANCK:
        if (row["species"], row["model"], *row["set"]) == case:
            output = list(results["time"]).index(row["time"])
            found = share_above(results, species, ENERGIES[1:], output)
            volume += zip(*found, row["share_above"], strict=False)
            found = shock_share_above(results, species, ENERGIES, output)
            shock += zip(*found, row.get("shock_share_above", []), strict=False)
    worst = _worst(volume, 1e-3, 1), _worst(volume, 1e-4, 1e-3), _worst(shock, 1e-4, 1)
    return " ".join(model), species, *worst


def report() -> None:
    cases = sorted({(row["species"], row["model"], *row["set"]) for row in FOKKER_PLANCK})
    context = multiprocessing.get_context("spawn")
    with concurrent.futures.ProcessPoolExecutor(mp_context=context) as pool:
        rows = sorted(pool.map(_row, cases))
    header = "model", "species", "share > 1e-3", "1e-4 to 1e-3", "at the shock, > 1e-4"
    table("Largest departure over all times and energies, in per cent", header, rows)
