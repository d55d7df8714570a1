"""What a rank spends before it can work, and the part of a run that more ranks cannot shrink."""

import json
import subprocess
import sys
import tempfile
from pathlib import Path

from tests.helpers.processes import ROOT, environment, launcher

from .measure import draw_time, launch, table

# `python -m snrmpi`, with the CPU time until the simulation is made and for loading its kernels.
_RANK = """
import atexit, os, runpy, sys, time
files, seconds = set(), []
sys.addaudithook(lambda event, about: event == "open" and files.add(about[0]))

import snrmpi.simulation.loop as loop
from snrmpi import jit

def make(self, *arguments, make=loop.Simulation.__init__, **named):
    seconds.append(time.process_time())
    make(self, *arguments, **named)

def report(folder=sys.argv[sys.argv.index("--output") + 1]):
    loading = time.perf_counter() - jit.clock()
    private = int(open("/proc/self/status").read().partition("RssAnon:")[2].split()[0]) / 1024
    opened = sum(isinstance(file, str) and os.path.isfile(file) for file in list(files))
    rank = sys.modules["snrmpi.parallel"].world().rank
    with open(f"{folder}/{rank}.json", "w") as file:
        print([seconds[0] + loading, len(sys.modules), opened, private], file=file)

loop.Simulation.__init__ = make
atexit.register(report)
runpy.run_module("snrmpi", run_name="__main__")
"""
_SERIAL = "start_up", "compiling", "hydro", "tables"
_FEW = "particles.count=10"


def _ranks() -> list[list[float]]:
    with tempfile.TemporaryDirectory() as folder:
        command = [*launcher(2), sys.executable, "-c", _RANK, "inputs/ism_kB10.yaml"]
        command += ["--set", _FEW, "--output", folder]
        # The command sets this itself, but here numpy is imported before it can.
        env = environment(OPENBLAS_NUM_THREADS="1")
        subprocess.run(command, cwd=ROOT, env=env, check=True, stdout=subprocess.DEVNULL)
        return [json.loads(Path(folder, f"{rank}.json").read_text()) for rank in range(2)]


def report() -> None:
    launch(_FEW)  # fills the cache
    draws, runs, jobs = zip(*((draw_time(), launch(_FEW), _ranks()) for _ in range(5)), strict=True)
    draw, run = min(draws), min(runs, key=lambda run: run.seconds)
    best = [min(job[rank] for job in jobs) for rank in range(2)]
    table(
        "Start-up, with loading the kernels; best of 5",
        ("", "CPU seconds", "draws", "modules", "files opened", "private MiB at the end"),
        [
            (name, row[0], row[0] / draw, *row[1:])
            for name, row in zip(("rank 0", "a worker"), best, strict=True)
        ],
    )
    timings = dict(run.timings)
    timings["Python's own start, and the exit"] = run.seconds - timings.pop("total")
    files = timings["results"] + timings["checkpoint"]
    rows = [
        ("launch to exit", run.seconds),
        *((f"- {name}", seconds) for name, seconds in timings.items()),
        ("start-up, loading the kernels, hydro and tables", sum(timings[n] for n in _SERIAL)),
        ("all but the files, stepping and tallies", run.seconds - files - run.shared_seconds),
    ]
    rows_in_draws = [(*row, row[1] / draw) for row in rows]
    table("ism_kB10 with 10 particles, on one rank", ("", "seconds", "draws"), rows_in_draws)
