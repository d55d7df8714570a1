"""The cost of a photon spectrum, and its error bands against the scatter over seeds.

Run it as `python -m benchmarks.photons`. It needs the extra `emission`.
"""

import argparse
import time
from collections.abc import Callable
from typing import Any

import astropy.units as u
import numpy as np

from snrmpi_post import Emission, Results
from tests.helpers.solver import configure, finish

from .measure import draw_time, table

_DISTANCE = "1 kpc"
_BANDS = ("1.4 GHz", "1 eV", "1 keV", "10 keV", "1 GeV", "1 TeV", "30 TeV")
_YOUNG = (
    "flow.ambient={kind: wind, mass_loss_rate: 4e-5 Msun/yr, speed: 10 km/s}",
    "field={strength: 5 uG, amplification: 0.02, downstream_factor: 3.3, downstream: advected}",
    "particles.species=[proton, electron, helium, iron]",
    "particles.injection={energy: 10 MeV, start: 10 days, fraction: 1e-5}",
    "time.end=3 yr",
)


def _run(*overrides: str) -> Results:
    config = configure("rxj1713", *overrides)
    return Results.from_memory(config, finish(config).results(), {}, "rxj1713")


def _seconds(work: Callable[[], Any]) -> float:
    """The best of five, after one that loads the tables."""
    work()
    times = []
    for _ in range(5):
        start = time.perf_counter()
        work()
        times.append(time.perf_counter() - start)
    return min(times)


def _costs(name: str, run: Results, draw: float) -> list[tuple[str, str, float, float]]:
    points = np.geomspace(300, 1e14, 200) * u.eV
    calls = {
        "`spectrum()`, with errors and marks": lambda: Emission(run, _DISTANCE).spectrum(),
        "`flux` at 200 energies": lambda: Emission(run, _DISTANCE).flux(points),
        "`profiles()`": lambda: Emission(run, _DISTANCE).profiles(),
        "`image`": lambda: Emission(run, _DISTANCE).image("1 keV"),
    }
    seconds = {call: _seconds(work) for call, work in calls.items()}
    return [(name, call, each, each / draw) for call, each in seconds.items()]


def report() -> None:
    draw, few = draw_time(), "particles.count=3e4"
    rows = _costs("rxj1713", _run(few), draw)
    rows += _costs("3 yr in a wind, four species", _run(few, *_YOUNG), draw)
    table("Cost of the photons", ("run", "call", "seconds", "normal draws"), rows)


def report_errors(seeds: int = 16) -> None:
    """The root-mean-square error over the scatter. Its own error is about 1/sqrt(2 seeds)."""
    rows = []
    for name, keys in (("rxj1713", ()), ("3 yr in a wind", (*_YOUNG[:2], *_YOUNG[3:]))):
        spectra, profiles = [], []
        for seed in range(seeds):
            run = _run("particles.count=3e4", f"particles.seed={seed}", *keys)
            emission = Emission(run, _DISTANCE)
            spectra.append(emission.spectrum(energies=_BANDS))
            # The rings out to the shock are the same for all seeds.
            inside = (run.shock("forward_radius", run.times[-1]) / u.Quantity(_DISTANCE)) * u.rad
            rings = emission.profiles(energies=_BANDS)
            profiles.append(rings[rings["angle_max"] < inside * (1 + 1e-9)])
        in_rings = _error_over_scatter(profiles, "brightness").reshape(len(_BANDS), -1)
        for band, whole, ratios, flux in zip(
            _BANDS, _error_over_scatter(spectra, "e2dnde"), in_rings, spectra[0], strict=True
        ):
            share = (flux["e2dnde_error"] / flux["e2dnde"]).value
            rows.append((name, band, share, whole, *np.nanpercentile(ratios, [0, 50, 100])))
    header = ("run", "band", "error", "spectrum", "rings: least", "median", "most")
    table(f"Error over the scatter of {seeds} seeds", header, rows)


def _error_over_scatter(tables: list[Any], column: str) -> np.ndarray:
    errors = np.array([each[f"{column}_error"].value for each in tables])
    scatter = np.std([each[column].value for each in tables], axis=0, ddof=1)
    return np.sqrt(np.mean(errors**2, axis=0)) / scatter


if __name__ == "__main__":
    parser = argparse.ArgumentParser(prog="python -m benchmarks.photons", description=__doc__)
    parser.add_argument("--errors", action="store_true", help="check the errors, not the cost")
    (report_errors if parser.parse_args().errors else report)()
