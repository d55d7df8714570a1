"""The tables of docs/grid.md: the grid's accuracy and cost, and whether its errors are honest."""

import numpy as np

from snrmpi.config import Config
from tests.helpers.grid_runs import GRID, MODELS, departures
from tests.helpers.solver import configure, simulate

from .measure import draw_time, table, timed

SUPERNOVA = (
    "flow.ejecta={mass: 2.5 Msun, energy: 1.3e51 erg, envelope_index: 12}",
    "flow.ambient.mass_loss_rate=4e-5 Msun/yr",
    "field={strength: 16 G, profile: wind, reference_radius: 1e15 cm}",
    "field.downstream_factor=4",
    "field.downstream=advected",
    "diffusion.true_speed=true",
    "particles.injection={energy: 2 MeV, start: 1 days}",
    "time={end: 10 yr, outputs: [10 days, 1 yr]}",
)
CASES = {
    "ism_kB10": ("ism_kB10",),
    "ism_kB10, injected at 100 MeV": ("ism_kB10", "particles.injection.energy=100 MeV"),
    "csm_kB20r": ("csm_kB20r",),
    "planar_shock": ("planar_shock",),
    "wind_bubble": ("wind_bubble",),
    "a radio supernova in 64 G, from 1 day to 10 yr": ("csm_kB10", *SUPERNOVA),
    "tycho, with feedback": ("tycho",),
}
FAINTEST = 1e-4  # of the peak of E² dN/dE, down to which errors are judged


def _accuracy() -> None:
    rows = []
    for model in MODELS:
        as_given = departures(model, rounded=False)
        for species, found in departures(model).items():
            pairs = [
                (each.worst(1e-3, 1), each.worst(1e-6, 1e-3)) for each in (found, as_given[species])
            ]
            rows.append((" ".join(model), species, *(f"{100 * x:+.2f}" for x in np.ravel(pairs))))
    header = "model", "species", "share > 1e-3", "1e-6 to 1e-3", "unrounded: > 1e-3", "1e-6 to 1e-3"
    table("Largest departure from the Fokker–Planck solutions, in per cent", header, rows)


def _cost() -> None:
    draw, rows = draw_time(), []
    for name, case in CASES.items():
        configs = [configure(*case, GRID, f"transport.step_scale={scale}") for scale in (1, 2)]
        seconds = [min(timed(config)[1] for _ in range(2)) for config in configs]
        rows.append((name, seconds[0], seconds[0] / draw, seconds[1]))
    header = "input", "seconds", "normal draws", "seconds at step_scale 2"
    table("All species, with the hydro and the errors, in a warm process", header, rows)


def _coverage(config: Config, finer: Config) -> tuple[str, ...]:
    results, truth = simulate(config), simulate(finer)
    misses, errors = [], []
    for species in config.particles.species:
        scale = f"{species.name}/particles_per_weight"
        factor = truth[scale] / results[scale] if scale in results else 1.0
        for path in (f"{species.name}/spectrum", f"{species.name}/shock_spectrum"):
            exact = factor * truth[path]
            level = exact * results["energy_edges"][1:]
            kept = level > FAINTEST * level.max(axis=1, keepdims=True)
            misses += (abs(results[path] - exact)[kept] / exact[kept]).tolist()
            errors += (results[f"{path}_error"][kept] / exact[kept]).tolist()
    shares = np.median(misses), np.median(errors), np.mean(np.less(misses, errors))
    return tuple(f"{100 * share:.3g}" for share in shares)


def report() -> None:
    _accuracy()
    _cost()


def report_errors() -> None:
    rows = []
    for name, case in CASES.items():
        cells = ["flow.cells=128"] * (name != "planar_shock")
        finer = configure(*case, GRID, "transport.step_scale=0.5", *cells)
        rows.append((name, *_coverage(configure(*case, GRID), finer)))
    header = "input", "median difference", "median error", "bins covered"
    table("Against step_scale 0.5 and 128 hydro cells, in per cent", header, rows)
