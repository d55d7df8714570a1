"""Prints the tables of docs/performance.md; `accuracy` prints that of docs/accuracy.md."""

import argparse
import platform

import numba
import numpy as np

from . import accuracy, cost, grid, scaling, start_up, time_to_accuracy, variance

SECTIONS = {
    "cost": cost.report,
    "start-up": start_up.report,
    "time-to-accuracy": time_to_accuracy.report,
    "variance": variance.report,
    "growth": scaling.report_growth,
    "ranks": scaling.report_ranks,
    "grid": grid.report,
    "grid-errors": grid.report_errors,
    "accuracy": accuracy.report,
}

if __name__ == "__main__":
    parser = argparse.ArgumentParser(prog="python -m benchmarks", description=__doc__)
    parser.add_argument("--only", nargs="+", choices=SECTIONS, default=list(SECTIONS)[:-2])
    chosen = parser.parse_args().only
    print(f"{platform.machine()}, numpy {np.__version__}, numba {numba.__version__}")
    for name in chosen:
        SECTIONS[name]()
