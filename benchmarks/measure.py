"""Timed runs, in this process and from launch to exit, and tables of the results."""

import compileall
import functools
import os
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterable, Sequence
from typing import Any, NamedTuple

import numpy as np

from snrmpi import jit
from snrmpi.config import Config
from snrmpi.storage import read_results
from tests.helpers.processes import ROOT, launcher
from tests.helpers.solver import INPUTS, simulate

# A child starts with its parent's peak memory, so a small parent in between reports it.
_WITH_PEAK = (
    "import resource, subprocess, sys, time; start = time.perf_counter();"
    "subprocess.run(sys.argv[1:], check=True, stdout=subprocess.DEVNULL);"
    "print(time.perf_counter() - start, resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss)"
)


class Launch(NamedTuple):
    seconds: float
    peak_bytes: float  # of the largest process
    timings: dict[str, float]
    checkpoint_bytes: int

    @property
    def shared_seconds(self) -> float:
        """The work that ranks divide among them."""
        return self.timings["stepping"] + self.timings["tallies"]


@functools.cache
def compile_bytecode() -> None:
    """As pip does for an installed package. A checkout has none under PYTHONDONTWRITEBYTECODE."""
    compileall.compile_dir(ROOT / "snrmpi", quiet=1)


def launch(*overrides: str, ranks: int = 1, env: dict[str, str] | None = None) -> Launch:
    """ism_kB10, as a user runs it."""
    compile_bytecode()
    with tempfile.TemporaryDirectory() as folder:
        command = [*launcher(ranks), sys.executable, "-m", "snrmpi", str(INPUTS / "ism_kB10.yaml")]
        command += ["--output", folder, *(f"--set={override}" for override in overrides)]
        printed = subprocess.check_output(
            [sys.executable, "-c", _WITH_PEAK, *command], env=os.environ | (env or {})
        )
        seconds, kilobytes = map(float, printed.split())
        found = read_results(folder, lambda name: name.startswith("timings/"))[1]
        timings = {name.split("/")[1]: float(each.values) for name, each in found.items()}
        return Launch(
            seconds, 1024 * kilobytes, timings, os.path.getsize(f"{folder}/checkpoint.h5")
        )


def timed(config: Config) -> tuple[dict[str, np.ndarray], float]:
    """A run's results and seconds, without start-up, compiling or files."""
    start = jit.clock()
    return simulate(config), jit.clock() - start


def draw_time() -> float:
    """Seconds for one of numpy's standard normals, into an array that is already in memory."""
    generator, out, best = np.random.default_rng(0), np.zeros(1_000_000), np.inf
    for _ in range(30):
        start = time.perf_counter()
        generator.standard_normal(out=out)
        best = min(best, time.perf_counter() - start)
    return best / len(out)


def table(title: str, header: Sequence[str], rows: Iterable[Sequence[Any]]) -> None:
    print(f"\n### {title}\n")
    for row in (header, ["---"] * len(header), *rows):
        cells = (f"{cell:.3g}" if isinstance(cell, float) else str(cell) for cell in row)
        print("|", " | ".join(cells), "|", flush=True)
