"""Growth with the particle count and with the rank count."""

import concurrent.futures
import json
import math
import subprocess
import sys
from typing import NamedTuple

import numpy as np

from snrmpi.state import PARTICLE
from tests.helpers.processes import environment, launcher

from .measure import Launch, launch, table

PROTONS = "particles.species=proton"
# What the projection assumes of a cluster: a hop between nodes, a link, the file system.
LATENCY, LINK, DISK = 5e-6, 5e9, 1e10


class Crowd(NamedTuple):
    """A job with 1e5 protons a rank."""

    ranks: int
    mean_seconds: float
    busiest_by_time: float  # over the mean
    busiest_by_steps: float
    sums: int
    bytes_summed: int


def report_growth() -> None:
    base, rows = launch(PROTONS, "particles.count=1"), []
    for count in (100_000, 1_000_000, 10_000_000):
        run = launch(PROTONS, f"particles.count={count}")
        live = (run.checkpoint_bytes - base.checkpoint_bytes) / PARTICLE.itemsize
        extra = (run.peak_bytes - base.peak_bytes) / live
        rows.append(
            (count, live, run.seconds, run.timings["stepping"], run.peak_bytes / 2**20, extra)
        )
    header = "protons", "live at the end", "seconds", "stepping", "peak MiB", "bytes a particle"
    table("Growth", header, rows)
    print(f"\nWithout particles, the peak is {base.peak_bytes / 2**20:.0f} MiB.")


def report_ranks() -> None:
    alone = _by_the_clock()
    crowds = [_crowd(ranks) for ranks in (8, 16, 32, 64)]
    table("1e5 protons a rank, by CPU time outside waiting", Crowd._fields, crowds)
    _project(alone, crowds[-1])


def _by_the_clock() -> list[Launch]:
    """One rank against two. Returns the runs on one."""
    launch("particles.count=1")  # fills the cache
    one, two, apart = [], [], []
    with concurrent.futures.ThreadPoolExecutor() as pool:
        for _ in range(5):
            one.append(launch())
            two.append(launch(ranks=2))
            apart.append(max(pool.map(launch, ["particles.count=5e5"] * 2), key=_stepping))
    names = "1 rank", "2 ranks", "2 separate runs of half the size"
    best = [min(runs, key=_stepping) for runs in (one, two, apart)]
    rows = [
        (name, run.seconds, _stepping(best[0]) / _stepping(run), run.peak_bytes / 2**20)
        for name, run in zip(names, best, strict=True)
    ]
    table("By the clock, best of 5", ("", "seconds", "speed-up of stepping", "peak MiB"), rows)
    return one


def _stepping(run: Launch) -> float:
    return run.timings["stepping"]


def _crowd(ranks: int) -> Crowd:
    command = [*launcher(ranks), sys.executable, "-m", "benchmarks.one_rank", str(100_000 * ranks)]
    found, again = (
        json.loads(subprocess.check_output(command, env=environment())) for _ in range(2)
    )
    work = np.minimum(found["ranks"], again["ranks"])  # each rank at its least disturbed
    busiest = work.max(axis=0) / work.mean(axis=0)
    return Crowd(ranks, work[:, 0].mean(), busiest[0], busiest[1], found["sums"], found["bytes"])


def _project(alone: list[Launch], crowd: Crowd) -> None:
    shared = min(run.shared_seconds for run in alone)
    serial = min(run.seconds - run.shared_seconds - run.timings["checkpoint"] for run in alone)
    rows = []
    for ranks in (256, 4096):
        per_rank = 1e9 / ranks / 1e6  # in units of the measured run
        excess = math.sqrt(0.1 / per_rank * math.log(ranks, crowd.ranks))
        imbalance = 1 + (crowd.busiest_by_steps - 1) * excess
        # Two species; a reduction goes up and down a tree.
        talk = 2 * 2 * math.log2(ranks) * (crowd.sums * LATENCY + crowd.bytes_summed / LINK)
        ideal = shared * per_rank
        computing = serial + ideal * imbalance + talk
        writing = 1e3 * alone[0].checkpoint_bytes / DISK
        rows.append((ranks, computing, ideal / computing, writing, ideal / (computing + writing)))
    header = "ranks", "seconds", "efficiency", "final checkpoint, s", "efficiency with it"
    table("Projection for 1e9 particles of each species", header, rows)
    print(f"\nEvery rank repeats {serial:.2f} s of start-up, hydro and tables.")
