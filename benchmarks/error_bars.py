"""The error bars of a run with feedback, against its scatter over seeds."""

import argparse

import numpy as np

from tests.helpers.nonlinear import CASES, run_case, scatter_over_error

from .measure import table

if __name__ == "__main__":
    parser = argparse.ArgumentParser(prog="python -m benchmarks.error_bars", description=__doc__)
    parser.add_argument("cases", nargs="*", default=list(CASES), help=", ".join(CASES))
    parser.add_argument("--count", type=float, default=2e4, help="of particles")
    parser.add_argument("--seeds", type=int, default=8)
    arguments = parser.parse_args()
    decades, rows = np.arange(8, 14), []
    for name in arguments.cases:
        runs = [
            run_case(name, "sharp", {"particles.count": arguments.count, "particles.seed": seed})
            for seed in range(1, arguments.seeds + 1)
        ]
        for dataset in ("spectrum", "shock_spectrum"):
            ratios = scatter_over_error(runs, f"proton/{dataset}", decades)
            rows.append([name, dataset, *(f"{ratio:.2f}" for ratio in ratios)])
    table(
        "Scatter over the error bar, in the decade above each energy",
        ["case", "dataset", *(f"1e{decade} eV" for decade in decades)],
        rows,
    )
