"""Telling what a launcher started from what was typed, even in the shell of a SLURM task."""

import os

import pytest

from snrmpi.parallel.launch import launched_size
from tests.helpers.processes import run_python, run_snrmpi
from tests.helpers.small_runs import SMALL

# What `srun -n 4 --pty bash` sets, at a site whose default is PMI-2.
SHELL = {
    "SLURM_STEP_NUM_TASKS": "4",
    "SLURM_PROCID": "0",
    "SLURM_PTY_PORT": "40000",
    "SLURM_TASK_PID": str(os.getpgrp() + 1),
    "PMI_SIZE": "4",
    "PMI_RANK": "0",
    "PMI_FD": "99",
}


def test_a_command_typed_in_the_shell_runs_on_one_rank_and_says_how_to_use_all(tmp_path):
    done = run_snrmpi(SMALL, cwd=tmp_path, env=SHELL)
    assert "on 1 rank" in done.stdout
    assert "srun --overlap -n 4" in done.stderr and "no MPI library" not in done.stderr


@pytest.mark.parametrize(
    ("variables", "starts"),
    [({}, False), ({"PALS_RANKID": "0"}, True), ({"ALPS_APP_PE": "0"}, True)],
)
def test_mpi_is_started_only_under_what_may_be_a_launcher(variables, starts):
    program = """
from snrmpi.parallel.launch import why_alone, world
comm = world()
from mpi4py import MPI
print(MPI.Is_initialized(), "MPI" in comm.library, repr(why_alone(comm)))
"""
    assert run_python("-c", program, env=variables).stdout == f"{starts} True ''\n"


@pytest.mark.quick
@pytest.mark.parametrize(
    ("changes", "size"),
    [
        ({}, 1),
        ({"SLURM_TASK_PID": str(os.getpgrp())}, 4),  # srun --pty python, or srun in the shell
        ({"SLURM_PROCID": "2"}, 4),
        ({"MPI_LOCALNRANKS": "3", "PMI_SIZE": "3"}, 3),  # mpirun in the shell
        ({"OMPI_COMM_WORLD_LOCAL_SIZE": "2", "OMPI_COMM_WORLD_SIZE": "2"}, 2),
    ],
)
def test_what_a_launcher_starts_is_not_taken_for_typed(monkeypatch, changes, size):
    monkeypatch.setattr(os, "environ", SHELL | changes)
    assert launched_size() == size
