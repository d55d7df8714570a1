"""Jobs across several hosts, with MPI over TCP: `python -m benchmarks.hosts`, as root.

It needs MPICH's mpirun. Each trial raises an error unless it ends as the docs say.
"""

from __future__ import annotations

import argparse
import signal
import subprocess
import time
from collections.abc import Iterator, Sequence
from contextlib import ExitStack
from pathlib import Path

from astropy.table import Table

from snrmpi.storage.heartbeat import LOST_AFTER
from tests.helpers.processes import Job, assert_same_bits, find_mpirun
from tests.helpers.small_runs import DISTURBED, SMALL

from .measure import table
from .namespaces import HEAD, Cluster, cluster

HOSTS = ("ada", "bea", "cyd", "dot")
INPUT = (SMALL, "--set", "particles.count=1e5")
RUN, SWEEP = ("-m", "snrmpi"), ("-m", "snrmpi.sweep")
# The hosts share one kernel, and the libraries must find no shorter way than the network.
OVER_TCP = {"UCX_TLS": "tcp,self", "UCX_NET_DEVICES": "eth0", "FI_PROVIDER": "tcp"}
Result = tuple[str, str]


def _waiting(command: str, rank: int) -> tuple[object, ...]:
    """The command, with that rank held up in its third epoch until it gets a signal."""
    return DISTURBED, f"snrmpi.{command}", rank, "wait"


def _ended(job: Job, status: int) -> str:
    done = job.finish()
    assert done.returncode == status, f"status {done.returncode}\n{done.stdout}\n{done.stderr}"
    return done.stdout + done.stderr


class Trials:
    def __init__(self, hosts: Cluster, cache: Path) -> None:
        self.hosts, self.shared = hosts, hosts.shared
        self._env = OVER_TCP | {"SNRMPI_CACHE_DIR": str(cache)}

    def start(self, ranks: Sequence[int], *arguments: object) -> Job:
        """With so many ranks on each of the first hosts that are left."""
        places = ",".join(f"{n}:{count}" for n, count in zip(self.hosts.names, ranks, strict=False))
        mpirun = [find_mpirun(open_mpi=False), "-n", str(sum(ranks)), "-hosts", places]
        mpirun += ["-launcher", "rsh", "-launcher-exec", str(self.hosts.remote_shell)]
        return Job(*arguments, prefix=[*self.hosts.on(HEAD), *mpirun], env=self._env)

    def start_alone(self, host: str, *arguments: object) -> Job:
        return Job(*arguments, prefix=self.hosts.on(host), env=self._env)

    def run(self, ranks: Sequence[int], *arguments: object, status: int = 0) -> str:
        with self.start(ranks, *arguments) as job:
            return _ended(job, status)

    def require_same_bits(self, name: str) -> None:
        assert_same_bits(*(self.hosts.view(self.shared / each) for each in (name, "alone")))

    def resume(self, ranks: Sequence[int], name: str) -> str:
        said = self.run(ranks, *RUN, *INPUT, "--output", self.shared / name, "--restart")
        assert "Restarting from" in said, said
        self.require_same_bits(name)
        return said

    def cold_cache(self) -> Result:
        said = self.run([2, 1, 1], *RUN, *INPUT, "--output", self.shared / "cold")
        assert "on 4 ranks" in said, said
        least = min(self.hosts.bytes_sent(name) for name in self.hosts.names[:3])
        # Each host sends its histograms at the least.
        assert least > 1e5
        with self.start_alone(
            self.hosts.names[0], *RUN, *INPUT, "--output", self.shared / "alone"
        ) as job:
            _ended(job, 0)
        self.require_same_bits("cold")
        return "A cold cache", f"the bits of one rank; each host sent over {least / 1e6:.1f} MB"

    def stop(self, writer: str, number: signal.Signals) -> Result:
        options = (*INPUT, "--output", self.shared / writer)
        held = (*_waiting("commands.run", 2), *options, f"--set=checkpoint.writer={writer}")
        with self.start([1, 1, 1], *held) as job:
            assert "waiting\n" in job.stdout
            with self.start_alone(self.hosts.names[-1], *RUN, *options, "--restart") as second:
                assert "in use by another job" in _ended(second, 2)
            job.send_signal(number)
            _ended(job, 75)
        self.resume([1, 2, 1], writer)
        return (
            f"{number.name} to mpirun, with the writer {writer}",
            "a second job is refused; status 75; a restart on 4 ranks gives the same bits",
        )

    def unshared_folder(self) -> Result:
        options = (*INPUT, "--output", self.hosts.local / "run")
        stopping = (DISTURBED, "snrmpi.commands.run", 2, "SIGUSR1")
        assert "by rank 0 alone" in self.run([1, 1, 1], *stopping, *options, status=75)
        assert "Restarting from" in self.run([1, 2, 1], *RUN, *options, "--restart")
        copy = ["cp", "-r", str(self.hosts.local / "run"), str(self.shared / "unshared")]
        subprocess.run([*self.hosts.on(self.hosts.names[0]), *copy], check=True)
        self.require_same_bits("unshared")
        return (
            "A folder that only the first host sees, with a signal to a rank on the last",
            "rank 0 writes and reads the checkpoint alone; the same bits",
        )

    def sweeps(self) -> Iterator[Result]:
        file = self.shared / "seeds.yaml"
        text = f"base: {SMALL}\nvary:\n  particles.seed: [1, 2, 3, 4, 5, 6]\n"
        self.hosts.view(file).write_text(text)
        pool = (file, *INPUT[1:], "--output", self.shared / "pool")
        self.run([1, 1, 1], DISTURBED, "snrmpi.sweep.command", 2, "SIGUSR1", *pool, status=75)
        self.run([1, 1, 1], *SWEEP, *pool)
        self.require_same_bits("pool/seed-1")
        self.require_summary("pool")
        yield "A pool, with a signal to one worker", "status 75; then all members finish"
        for first in (0, 3):
            with ExitStack() as running:
                tasks = [
                    self.start_alone(
                        host, *SWEEP, file, "--output", self.shared / "array", "--index", index
                    )
                    for index, host in enumerate(self.hosts.names[:3], start=first)
                ]
                for task in [running.enter_context(task) for task in tasks]:
                    _ended(task, 0)
        self.require_summary("array")
        yield "Array tasks on three hosts at once", "the summary has every row"

    def require_summary(self, name: str) -> None:
        summary = self.hosts.view(self.shared / name / "summary.ecsv").read_text()
        assert all(Table.read(summary, format="ascii.ecsv")["finished"]), summary

    def lose(self, rank: int) -> Result:
        name = f"lost-{rank}"
        options = (*INPUT, "--output", self.shared / name)
        held = (*_waiting("commands.run", rank), *options, "--set=checkpoint.every=0 s")
        with self.start([1, 1, 1], *held) as job:
            assert "waiting\n" in job.stdout
            self.hosts.lose(self.hosts.names[rank])
            try:
                job.communicate(timeout=20)
                ending = f"mpirun ends with status {job.returncode}"
            except subprocess.TimeoutExpired:
                ending = "mpirun has not noticed after 20 s, and is killed"
        if rank == 0:
            time.sleep(LOST_AFTER - 15)
        if "its host seems lost" in self.resume([2, 1], name):
            ending += "; the file server keeps the lock, and the next job takes it over"
        return f"The host of rank {rank} is lost", f"{ending}; a restart gives the same bits"

    def all(self) -> Iterator[Result]:
        yield self.cold_cache()
        yield self.stop("mpi_io", signal.SIGUSR1)
        yield self.stop("plain", signal.SIGTERM)
        yield self.stop("one_rank", signal.SIGINT)
        yield self.unshared_folder()
        yield from self.sweeps()
        yield self.lose(rank=2)
        yield self.lose(rank=0)


def main() -> None:
    parser = argparse.ArgumentParser(prog="python -m benchmarks.hosts", description=__doc__)
    parser.add_argument(
        "--moosefs",
        action="store_true",
        help="keep the runs and the kernel cache on MooseFS; by default the runs are on this "
        "machine's disk, and each host has a cache of its own",
    )
    arguments = parser.parse_args()
    with cluster(HOSTS) as hosts:
        if arguments.moosefs:
            hosts.mount_moosefs()
        cache = (hosts.shared if arguments.moosefs else hosts.local) / "cache"
        title = f"Several hosts, on {'MooseFS' if arguments.moosefs else 'one disk'}"
        table(title, ["trial", "result"], [])
        for row in Trials(hosts, cache).all():
            print("|", " | ".join(row), "|", flush=True)


if __name__ == "__main__":
    main()
