"""What a step and the whole of ism_kB10 cost, and where the time goes."""

import tempfile
import timeit

import numba
import numpy as np

from snrmpi.particles import lanes, random, simd
from snrmpi.particles.mover import IN_WORKSPACE
from snrmpi.particles.splitting import split
from snrmpi.state import PARTICLE
from tests.helpers.solver import configure, finish, work_of

from .measure import draw_time, launch, table

REPEATS = 10_000


@numba.njit
def _draw_only(records: np.ndarray, sink: np.ndarray) -> None:
    for epoch in range(REPEATS):
        particles = lanes.load(records, 0)
        for start in range(0, IN_WORKSPACE, simd.WIDTH):
            stream, step = random.Stream(1, 0, 0, epoch), particles.draws + start
            words = random.draw(stream, particles, step, random.FLIGHT)
            normal = simd.sqrt(random.exponential(words.first)) * random.random_sine(words.second)
            total = normal + random.uniform(words.third) + random.uniform(words.fourth)
            simd.store_floats(sink, start, total)


@numba.njit
def _split_only(levels: np.ndarray, records: np.ndarray, due: np.ndarray) -> None:
    for repeat in range(REPEATS):
        for place in due[repeat % len(due)]:
            records[place].level = 0
        split(levels, records, IN_WORKSPACE)


def _best(task: timeit.Timer) -> float:
    """Seconds for one particle of one repeat."""
    return min(task.repeat(5, 1)) / (REPEATS * IN_WORKSPACE)


def _floor() -> float:
    """Seconds to draw a flight's random numbers."""
    records, sink = np.zeros(IN_WORKSPACE, PARTICLE), np.zeros(IN_WORKSPACE, np.float32)
    return _best(timeit.Timer(lambda: _draw_only(records, sink)))


def _splitting(share: float) -> float:
    """Seconds for an arrival at a shock, if that share of the arrivals are split."""
    records, levels = np.zeros(2 * IN_WORKSPACE, PARTICLE), np.array([-1, 1], np.float32)
    records["level"] = 1
    due = np.random.default_rng(0).integers(IN_WORKSPACE, size=(1000, round(share * IN_WORKSPACE)))
    return _best(timeit.Timer(lambda: _split_only(levels, records, due)))


def report() -> None:
    work = work_of(finish(configure("ism_kB10")))
    steps = work["flights"] + work["encounters"]
    # In turn, so that both get the machine at its best.
    draws, runs = zip(*((draw_time(), launch()) for _ in range(5)), strict=True)
    draw, whole = min(draws), min(runs, key=lambda run: run.seconds)
    with tempfile.TemporaryDirectory() as empty:
        cold = launch("particles.count=10", ranks=2, env={"SNRMPI_CACHE_DIR": empty})
    from_1_gev = "particles.injection.energy=1 GeV", "diffusion.true_speed=true"
    launch(*from_1_gev, "particles.count=10")  # it has a kernel of its own to compile
    low = launch(*from_1_gev)
    splitting = work["encounters"] * _splitting(work["splits"] / work["encounters"])
    rows = [
        ("one draw", draw),
        ("a step's random numbers alone", _floor()),
        ("one step, with injection, splitting and sorting", whole.timings["stepping"] / steps),
        ("ism_kB10, launch to exit, best of 5", whole.seconds),
        *((f"- {name}", seconds) for name, seconds in whole.timings.items()),
        ("splitting, a part of stepping, in a loop of its own", splitting),
        ("the same run, injected at 1 GeV", low.seconds),
        ("compiling, empty cache, 2 ranks", cold.timings["compiling"]),
    ]
    table("Cost", ("", "seconds", "draws"), [(*row, row[1] / draw) for row in rows])
    print(
        f"\n{steps / 2e6:.0f} steps for each injected particle, {work['encounters'] / steps:.0%} "
        f"of them encounters; lanes {steps / work['lanes']:.1%} full; "
        f"peak {whole.peak_bytes / 2**20:.0f} MiB."
    )
