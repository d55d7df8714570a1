"""ism_kB10 on far more ranks than cores: its memory, and that it gives the bytes of one rank.

Each job's checkpoint is then taken to a later end on one rank fewer. A watchdog ends a job while
3 GiB are still free, since running out of memory can take the machine down. Linux only.
"""

import argparse
import os
import signal
import subprocess
import sys
import tempfile
import threading
import time
from collections.abc import Sequence
from contextlib import suppress
from pathlib import Path
from typing import NamedTuple

from snrmpi.parallel.memory import node_memory
from snrmpi.storage import read_results
from tests.helpers.processes import ROOT, descendants, environment, launcher

from .measure import compile_bytecode, table

GIB = 2**30
RESERVE = 3 * GIB
LATER_END = "--restart", "--set", "time.end=5.5e10 s"


class Usage(NamedTuple):
    seconds: float
    # At the peak. The first counts a page that ranks share once; the second also counts the
    # kernel's own memory, and whatever else the machine has begun to do.
    bytes_of_processes: int
    fall_in_free_bytes: int


def _field(file: str, name: str) -> int:
    """Bytes, from a line such as `Pss: 12 kB`; 0 if the process has ended."""
    with suppress(OSError, IndexError):
        return 1024 * int(Path(file).read_text().partition(f"\n{name}:")[2].split()[0])
    return 0


class Watchdog:
    """Follows the memory of a job that this process has started, and kills it before too late."""

    def __init__(self, job: subprocess.Popen[bytes]) -> None:
        self._job = job
        self._processes: list[int] = []
        self.peak = self.fall = 0

    def _add_up(self) -> None:
        while self._job.poll() is None:
            self._processes = descendants(self._job.pid)
            family = self._job.pid, *self._processes
            self.peak = max(
                self.peak, sum(_field(f"/proc/{p}/smaps_rollup", "Pss") for p in family)
            )
            time.sleep(0.25)

    def watch(self, free_before: int) -> None:
        # Apart, since adding up hundreds of processes is too slow for the guard to wait for.
        threading.Thread(target=self._add_up, daemon=True).start()
        # A container's limit does not show in /proc/meminfo.
        allowed = min(free_before, node_memory()) - RESERVE
        try:
            while self._job.poll() is None:
                self.fall = max(self.fall, free_before - _free())
                if self.fall > allowed:
                    raise SystemExit(f"the watchdog ended the job at {self.fall / GIB:.1f} GiB")
                time.sleep(0.05)
        finally:
            if self._job.poll() is None:
                _kill(self._processes)
                _kill([*descendants(self._job.pid), self._job.pid])


def _free() -> int:
    return _field("/proc/meminfo", "MemAvailable")


def _kill(processes: Sequence[int]) -> None:
    for pid in reversed(processes):
        with suppress(ProcessLookupError):
            os.kill(pid, signal.SIGKILL)


def run(ranks: int, folder: Path, *flags: str, **env: str) -> Usage:
    command = [*launcher(ranks), sys.executable, "-m", "snrmpi", "inputs/ism_kB10.yaml"]
    variables = environment(**env)
    # A user does not set it.
    del variables["MPIR_CVAR_ENABLE_HEAVY_YIELD"]
    began, free_before = time.perf_counter(), _free()
    # At a lower priority than the watchdog's.
    with subprocess.Popen(
        ["nice", *command, "--output", str(folder), *flags],
        cwd=ROOT,
        env=variables,
        stdin=subprocess.DEVNULL,
        stdout=sys.stderr,
    ) as job:
        watchdog = Watchdog(job)
        watchdog.watch(free_before)
    if job.returncode:
        raise SystemExit(f"the job on {ranks} ranks ended with status {job.returncode}")
    return Usage(time.perf_counter() - began, watchdog.peak, watchdog.fall)


def _contents(folder: Path) -> dict[str, bytes]:
    found = read_results(folder, lambda name: not name.startswith("timings/"))[1]
    return {name: dataset.values.tobytes() for name, dataset in found.items()}


def report(counts: Sequence[int], cold: bool, flags: Sequence[str]) -> bool:
    """Returns whether every job gave the bytes of one rank."""
    compile_bytecode()
    jobs = ("run", flags), ("restart", (*flags, *LATER_END))
    expected: dict[str, dict[str, bytes]] = {}
    rows = []
    for count in (1, *counts):
        with tempfile.TemporaryDirectory() as scratch:
            env = {"SNRMPI_CACHE_DIR": f"{scratch}/cache"} if cold and count > 1 else {}
            folder = Path(scratch, "run")
            for (name, its_flags), ranks in zip(jobs, (count, max(count - 1, 1)), strict=True):
                seconds, used, fall = run(ranks, folder, *its_flags, **env)
                found = _contents(folder)
                same = expected.setdefault(name, found) == found
                row = name, ranks, seconds, used / GIB, used / ranks / 2**20, fall / GIB, same
                print(*row, file=sys.stderr)
                rows.append(row)
    header = "", "ranks", "seconds", "GiB", "MiB a rank", "fall in free GiB", "same bytes"
    table("ism_kB10 on many ranks", header, rows)
    return all(row[-1] for row in rows)


if __name__ == "__main__":
    parser = argparse.ArgumentParser(prog="python -m benchmarks.many_ranks", description=__doc__)
    parser.add_argument("ranks", nargs="*", type=int, default=[64, 128, 256])
    parser.add_argument("--cold", action="store_true", help="start each job with an empty cache")
    parser.add_argument("--set", action="append", default=[], metavar="KEY=VALUE")
    arguments = parser.parse_args()
    overrides = [f"--set={each}" for each in arguments.set]
    sys.exit(0 if report(arguments.ranks, arguments.cold, overrides) else "the bytes differ")
