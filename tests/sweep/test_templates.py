"""The SLURM templates, with stand-ins for srun and scontrol."""

import os
import subprocess

import pytest

from tests.helpers.processes import ROOT

# As srun gives them on Linux.
KILLED_BY_KILL, KILLED_BY_USR1 = 137, 138
ARGUMENTS = ["my input.yaml", "--output", "a b/$(c); *"]
pytestmark = pytest.mark.parametrize(
    ("template", "job"),
    [("run", "12"), ("sweep_pool", "12"), ("fit", "12"), ("sweep_array", "10_2")],
)


def submit(folder, template, srun, reason="None"):
    """The template's status, and the arguments of its commands, one a line."""
    show = f'[ "$1" = show ] && echo "   JobState=COMPLETING Reason={reason} Dependency=(null)"'
    for name, ending in (("srun", srun), ("scontrol", f"{show}; exit 0")):
        (folder / name).write_text(f'#!/bin/sh\nprintf "%s\\n" {name} "$@"\n{ending}\n')
        (folder / name).chmod(0o755)
    slurm = {"SLURM_JOB_ID": "12", "SLURM_ARRAY_JOB_ID": "10", "SLURM_ARRAY_TASK_ID": "2"}
    done = subprocess.run(
        ["bash", ROOT / "jobs" / f"{template}.slurm", *ARGUMENTS],
        env={"PATH": f"{folder}:{os.defpath}", **slurm},
        capture_output=True,
        text=True,
    )
    return done.returncode, done.stdout.splitlines()


@pytest.mark.parametrize("status", [0, 1, 75, KILLED_BY_USR1, KILLED_BY_KILL])
def test_arguments_are_passed_on_and_only_a_resumable_job_is_requeued(
    tmp_path, template, job, status
):
    ended, lines = submit(tmp_path, template, f"exit {status}")
    resumable = status in (75, KILLED_BY_USR1)
    expected = ARGUMENTS + (["scontrol", "requeue", job] if resumable else [])
    assert (ended, lines[-len(expected) :]) == (status, expected)


def test_ranks_that_wait_for_a_dead_one_are_ended_well_before_the_time_limit(
    tmp_path, template, job
):
    """USR1 can kill one rank as it starts, when a minute is left. The others wait in MPI_Init."""
    (wait,) = (line for line in submit(tmp_path, template, "exit 0")[1] if "--wait=" in line)
    assert 0 < int(wait.removeprefix("--wait=")) <= 30


@pytest.mark.parametrize(("reason", "requeued"), [("TimeLimit", True), ("None", False)])
def test_a_job_that_overruns_its_limit_is_requeued_and_a_cancelled_one_is_not(
    tmp_path, template, job, reason, requeued
):
    ended, lines = submit(tmp_path, template, "kill -TERM $PPID; exit 75", reason)
    assert ended == 75
    assert (lines[-3:] == ["scontrol", "requeue", job]) == requeued
