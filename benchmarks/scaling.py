"""Growth with the particle count and with the rank count."""

import concurrent.futures
import math
import time

import numpy as np

from snrmpi.parallel import Team, solo
from snrmpi.simulation import Simulation, prepare_kernels
from snrmpi.state import PARTICLE
from tests.solver import configure

from .measure import launch, table

PROTONS = "particles.species=proton"
# What the projection assumes of a cluster: a hop between nodes, a link, the file system.
LATENCY, LINK, DISK = 5e-6, 5e9, 1e10


class Shard(Team):
    """One rank of many, run alone: its work is the real one, and it never waits."""

    def __init__(self, rank: int, size: int) -> None:
        self.rank, self.size, self.sums, self.bytes = rank, size, 0, 0

    def sum(self, values: np.ndarray) -> np.ndarray:
        self.sums += 1
        self.bytes += values.nbytes
        return values

    def require_same(self, digest: bytes, what: str) -> None:
        """There is no other rank to ask."""


def _run_shard(shard: Shard, count: int) -> Simulation:
    simulation = Simulation(configure("ism_kB10", PROTONS, f"particles.count={count}"), shard)
    simulation.stopwatch.clock = time.process_time
    while not simulation.finished:
        simulation.advance()
    return simulation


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


def report_ranks() -> None:
    prepare_kernels(solo())
    runs = {n: min((launch(ranks=n) for _ in range(3)), key=lambda r: r.seconds) for n in (1, 2)}
    one = runs[1].timings["stepping"]
    rows = [
        (ranks, run.seconds, one / run.timings["stepping"], run.peak_bytes / 2**20)
        for ranks, run in runs.items()
    ]
    table("By the clock", ("ranks", "seconds", "speed-up of stepping", "peak MiB a rank"), rows)
    with concurrent.futures.ThreadPoolExecutor() as pool:
        apart = min(
            max(run.timings["stepping"] for run in pool.map(launch, ["particles.count=5e5"] * 2))
            for _ in range(3)
        )
    print(f"\nTwo separate runs of half the size, at once: a speed-up of {one / apart:.3g}.")

    rows = []
    for ranks in (8, 64):
        shards = [Shard(rank, ranks) for rank in range(ranks)]
        cpu, steps = np.array([_work(_run_shard(shard, 100_000 * ranks)) for shard in shards]).T
        rows.append((ranks, cpu.mean(), cpu.max() / cpu.mean(), steps.max() / steps.mean()))
    header = "ranks", "mean CPU seconds", "busiest over mean, CPU", "busiest over mean, steps"
    table("Each rank's share of 1e5 protons a rank, run in turn", header, rows)

    timings, projected = runs[1].timings, []
    shared = sum(timings[name] for name in ("stepping", "tallies"))
    serial = runs[1].seconds - shared - timings["checkpoint"]
    for ranks in (256, 4096):
        per_rank = 1e9 / ranks / 1e6  # in units of the measured run
        imbalance = 1 + (rows[-1][3] - 1) * math.sqrt(0.1 / per_rank * math.log(ranks, 64))
        # Two species; each epoch also compares a hash; a reduction goes up and down a tree.
        talk = 4 * math.log2(ranks) * (2 * shards[0].sums * LATENCY + shards[0].bytes / LINK)
        computing = serial + shared * per_rank * imbalance + talk
        writing = 1e3 * runs[1].checkpoint_bytes / DISK
        ideal = shared * per_rank
        projected.append(
            (ranks, computing, ideal / computing, writing, ideal / (computing + writing))
        )
    header_of_model = "ranks", "seconds", "efficiency", "final checkpoint, s", "efficiency with it"
    table("Projection for 1e9 particles of each species", header_of_model, projected)
    print(f"\nA species makes {shards[0].sums} sums of {shards[0].bytes / 1e6:.1f} MB in all.")


def _work(simulation: Simulation) -> tuple[float, int]:
    timings, work = simulation.timings, simulation.work
    return timings["stepping"] + timings["tallies"], work["flights"] + work["encounters"]
