"""Runs on every rank of a job, and prints what each did: `mpirun -n 8 python -m ... COUNT`."""

import json
import sys
import time

import numpy as np

from snrmpi.parallel.mpi import MpiCommunicator
from snrmpi.simulation.loop import Simulation
from tests.helpers.solver import configure, work_of


class CountingCommunicator(MpiCommunicator):
    sums = bytes_summed = 0

    def sum(self, values: np.ndarray) -> np.ndarray:
        self.sums += 1
        self.bytes_summed += values.nbytes
        return super().sum(values)


def main(count: str) -> None:
    comm = CountingCommunicator()
    config = configure("ism_kB10", "particles.species=proton", f"particles.count={count}")
    simulation = Simulation(config, comm)
    # All waiting is booked under "reduction", which is left out.
    simulation.stopwatch.clock, simulation.stopwatch.totals = time.thread_time, {}
    while not simulation.finished:
        simulation.advance()
    timings, work = simulation.timings, work_of(simulation)
    busy, steps = timings["stepping"] + timings["tallies"], work["flights"] + work["encounters"]
    ranks = comm.gather_all((busy, steps))
    if comm.is_root:
        print(json.dumps({"ranks": ranks, "sums": comm.sums, "bytes": comm.bytes_summed}))


if __name__ == "__main__":
    main(sys.argv[1])
