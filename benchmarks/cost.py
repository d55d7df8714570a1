"""What a step and the whole of ism_kB10 cost, and where the time goes."""

import tempfile
import time

import numba
import numpy as np

from snrmpi.state import PARTICLE
from snrmpi.transport import lanes, random, simd
from tests.solver import configure, finish

from .measure import draw_time, launch, table


@numba.njit
def _draw_only(records: np.ndarray, repeats: int) -> None:
    for epoch in range(repeats):
        for start in range(0, len(records), simd.WIDTH):
            old = lanes.load(records, start)
            words = random.draw(random.Stream(1, 0, 0, epoch), old, old.draws, random.FLIGHT)
            x, u = random.exponential(words[0]), random.random_sine(words[1])
            mu, left = random.uniform(words[2]), random.uniform(words[3])
            lanes.store(records, start, old, lanes.Outcome(x, old.region, u, mu, left, old.draws))


def _floor() -> float:
    """Seconds to load a particle, draw a step's random numbers and store it."""
    records, repeats = np.zeros(512, PARTICLE), 100_000
    _draw_only(records, 1)
    start = time.perf_counter()
    _draw_only(records, repeats)
    return (time.perf_counter() - start) / (repeats * len(records))


def report() -> None:
    draw = draw_time()
    simulation = finish(configure("ism_kB10"))
    work, stepping = simulation.work, simulation.timings["stepping"]
    steps = work["flights"] + work["encounters"]
    whole = min((launch() for _ in range(3)), key=lambda run: run.seconds)
    with tempfile.TemporaryDirectory() as empty:
        cold = launch("particles.count=10", ranks=2, env={"SNRMPI_CACHE_DIR": empty})
    low = launch("particles.injection.energy=1 GeV", "diffusion.true_speed=true")
    floor = _floor()
    rows = [
        ("one draw", draw, 1.0),
        ("a step's random numbers alone", floor, floor / draw),
        ("one step, with splitting and sorting", stepping / steps, stepping / steps / draw),
        ("ism_kB10, launch to exit, best of 3", whole.seconds, whole.seconds / draw),
        *((f"- {name}", seconds, seconds / draw) for name, seconds in whole.timings.items()),
        ("the same, injected at 1 GeV", low.seconds, low.seconds / draw),
        ("compiling, empty cache, 2 ranks", cold.timings["compiling"], ""),
    ]
    table("Cost", ("", "seconds", "draws"), rows)
    occupancy = steps / (work["flight_lanes"] + work["encounter_lanes"])
    print(
        f"\n{steps / 2e6:.0f} steps for each injected particle, {work['encounters'] / steps:.0%} "
        f"of them encounters; lanes {occupancy:.0%} full; peak {whole.peak_bytes / 2**20:.0f} MiB."
    )
