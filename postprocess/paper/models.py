"""The runs of inputs/sweeps/paper.yaml: making them, and finding them."""

from __future__ import annotations

import contextlib
import io
import os
import subprocess
import sys
from collections.abc import Sequence
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import astropy.units as u

from snrmpi import examples
from snrmpi.config import load_sweep
from snrmpi.errors import InputError, RunError
from snrmpi.results import Results

SPECIES = {"proton": "-", "electron": "--"}  # with the dashes of each
EULER_RUNS = ("ism_kc_euler_fine", "ism_kc_euler_medium", "ism_kc_euler_coarse")
_SWEEP = "inputs/sweeps/paper.yaml"


class MissingRun(Exception):
    """A model has not been run to its end."""


class Models:
    """The finished runs in a folder, by name."""

    def __init__(self, folder: Path) -> None:
        if not any(folder.glob("*/results.h5")):
            raise InputError(f"{folder} holds no runs of the paper's models; add --run")
        self.missing: set[str] = set()
        self._folder = folder
        self._opened: dict[str, Results] = {}

    def __getitem__(self, name: str) -> Results:
        if name not in self._opened:
            path = self._folder / name / "results.h5"
            run = Results(path) if path.exists() else None
            if run is None or run.config.time.end * u.s not in run["time"]:
                self.missing.add(name)
                raise MissingRun(name)
            self._opened[name] = run
        return self._opened[name]


def run_all(folder: Path, overrides: Sequence[str], jobs: int | None) -> None:
    """Run or resume every model, each in a process of its own, from inputs copied to `folder`."""
    sweep = folder / _SWEEP
    if not sweep.exists():
        with contextlib.redirect_stdout(io.StringIO()):
            if examples.main([_SWEEP, "--output", os.path.abspath(folder)]):
                raise RunError(f"could not copy the inputs to {folder}")
    members = load_sweep(sweep).members
    for member in members:
        member.config(overrides)  # so that a wrong one is refused once, before any work
    command = [sys.executable, "-m", "snrmpi.sweep", os.path.abspath(sweep), f"--output={folder}"]
    command += [f"--set={override}" for override in overrides]
    jobs = jobs or _cores()
    print(f"Running {len(members)} models, {jobs} at a time", flush=True)

    def run(index: int) -> int:
        done = subprocess.run([*command, f"--index={index}"], capture_output=True, errors="replace")
        ending = f"status {done.returncode}" if done.returncode else "done"
        print(f"{members[index].name}: {ending}\n{done.stderr}", end="", flush=True)
        return done.returncode

    pool = ThreadPoolExecutor(jobs)
    try:
        statuses = list(pool.map(run, range(len(members))))
    finally:
        pool.shutdown(cancel_futures=True)  # after Ctrl-C, start no more
    if failed := [member.name for member, status in zip(members, statuses, strict=True) if status]:
        raise RunError(f"did not finish: {', '.join(failed)}. Repeat the command to go on")


def _cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
