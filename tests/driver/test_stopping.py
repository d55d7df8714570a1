"""Signals, time limits and kills: whatever ends a job, the run goes on to the same bits."""

import math
import multiprocessing
import os
import signal
import subprocess
import time

import numpy as np
import pytest

from snrmpi.parallel.stopping import parse_slurm_time, slurm_time_left
from snrmpi.storage import read_results
from snrmpi.storage.checkpoint_layout import read_header
from tests.helpers.processes import Job, assert_same_bits, run_python, run_snrmpi, uses_open_mpi
from tests.helpers.small_runs import DISTURBED, SMALL, run_here

EVERY_EPOCH = "checkpoint.every=0 s"


def assert_resumes(folder, unbroken):
    assert 0 < read_header(folder / "checkpoint.h5").time < 4e9
    assert "Restarting from" in run_here(folder, restart=True)[1]
    assert_same_bits(folder, unbroken)


@pytest.mark.parametrize(("name", "ranks"), [("SIGTERM", 2), ("SIGINT", 1)])
def test_a_signal_to_one_rank(tmp_path, unbroken, name, ranks):
    arguments = (DISTURBED, "snrmpi.commands.run", ranks - 1, name, SMALL, "--output", tmp_path)
    assert f"signal {name}" in run_python(*arguments, ranks=ranks, status=75).stdout
    assert_resumes(tmp_path, unbroken)


@pytest.mark.parametrize("name", ["SIGUSR1", "SIGTERM", "SIGINT"])
def test_a_signal_to_the_launcher(tmp_path, unbroken, name):
    if uses_open_mpi() and name != "SIGUSR1":
        pytest.skip("Open MPI's mpirun kills the ranks, and has its own status")
    with Job(
        DISTURBED, "snrmpi.commands.run", 0, "wait", SMALL, "--output", tmp_path, ranks=2
    ) as job:
        assert "waiting\n" in job.stdout
        job.send_signal(signal.Signals[name])
        assert job.finish().returncode == 75
    assert_resumes(tmp_path, unbroken)


BLOCKED_IN_C = """
import ctypes, sys
from snrmpi.parallel.stopping import StopRequests

read, byte = ctypes.CDLL(None).read, ctypes.create_string_buffer(1)
StopRequests().catch_signals()
print("ready", flush=True)
sys.exit(read(0, byte, 1) != 1)
"""


def test_a_signal_does_not_fail_a_librarys_system_call():
    """Python retries a call that a signal has interrupted. MPI-IO and HDF5 need not."""
    with Job("-c", BLOCKED_IN_C, stdin=subprocess.PIPE) as job:
        assert job.stdout.readline() == "ready\n"
        for number in (signal.SIGUSR1, signal.SIGTERM) * 10:
            time.sleep(0.01)
            job.send_signal(number)
        job.communicate("x")
        assert job.returncode == 0


def test_each_job_gets_somewhere_however_short_its_time(tmp_path):
    arguments = (SMALL, "--output", tmp_path, "--restart", "--set", "particles.count=3e6")
    assert "wall time" in run_snrmpi(*arguments, "--wall-time", "0:01", status=75).stdout
    first = read_header(tmp_path / "checkpoint.h5").epoch
    ending = {"SLURM_JOB_END_TIME": str(int(time.time()))}
    assert "SLURM" in run_snrmpi(*arguments, env=ending, status=75).stdout
    assert 0 < first < read_header(tmp_path / "checkpoint.h5").epoch


@pytest.mark.parametrize(
    ("text", "seconds"),
    {
        "90": 5400,
        "2:05": 125,
        "1:00:01": 3601,
        "2-3": 183600,
        "1-0:02": 86520,
        "1-01:01:01": 90061,
        "unlimited": math.inf,
    }.items(),
)
def test_slurm_times(text, seconds):
    assert parse_slurm_time(text) == seconds


@pytest.mark.parametrize("text", ["", "-5", "1.5", "1:2:3:4", "1-", "10 min"])
def test_what_is_no_slurm_time(text):
    with pytest.raises(ValueError, match="not a time"):
        parse_slurm_time(text)


@pytest.mark.parametrize(
    ("script", "seconds"),
    [("echo 8 1:00; echo 7 2:30", 150), ("echo 7 INVALID", math.inf), ("exit 1", math.inf)],
)
def test_older_slurm_is_asked_for_the_time_left(tmp_path, monkeypatch, script, seconds):
    (tmp_path / "squeue").write_text(f"#!/bin/sh\n{script}\n")
    (tmp_path / "squeue").chmod(0o755)
    monkeypatch.setenv("PATH", str(tmp_path))
    monkeypatch.setenv("SLURM_JOB_ID", "7")
    monkeypatch.delenv("SLURM_JOB_END_TIME", raising=False)
    assert slurm_time_left() == seconds


def test_a_rank_killed_while_the_ranks_write(tmp_path, unbroken):
    arguments = (DISTURBED, "snrmpi.commands.run", 1, "kill-in-write", SMALL, "--output", tmp_path)
    assert run_python(*arguments, "--set", EVERY_EPOCH, ranks=2, status=None).returncode
    assert list(tmp_path.glob("*.partial"))
    assert_resumes(tmp_path, unbroken)
    assert not list(tmp_path.glob("*.partial"))


@pytest.mark.filterwarnings("ignore:.*fork")
def test_kills_at_random_moments(tmp_path, unbroken):
    """With a checkpoint after every epoch, most of the time is spent in writing one."""
    began = time.monotonic()
    run_here(tmp_path / "whole", EVERY_EPOCH)
    duration = time.monotonic() - began
    assert_same_bits(tmp_path / "whole", unbroken)
    for trial, share in enumerate(np.random.default_rng(3).random(20)):
        folder = tmp_path / str(trial)
        job = multiprocessing.get_context("fork").Process(
            None, run_here, args=(folder, EVERY_EPOCH)
        )
        job.start()
        time.sleep(share * duration)
        os.kill(job.pid, signal.SIGKILL)
        job.join()
        if (folder / "results.h5").exists():
            reached = read_results(folder)[1]["proton/spectrum"].values
            final = read_results(unbroken)[1]["proton/spectrum"].values
            np.testing.assert_array_equal(reached, final[: len(reached)])
        assert "warning" not in run_here(folder, restart=True)[1]
        assert_same_bits(folder, unbroken)
