"""The command line, and how a job starts and ends."""

import os
import pty
import re
import subprocess

import h5py
import numpy as np
import pytest

from snrmpi import spectra
from snrmpi.config import load_config, parse_config
from snrmpi.errors import InputError
from snrmpi.storage import read_results
from tests.helpers.processes import (
    Job,
    assert_same_bits,
    find_mpirun,
    run_python,
    run_snrmpi,
    uses_open_mpi,
)
from tests.helpers.small_runs import DISTURBED, SMALL, run_here, snapshot


def without(*modules):
    """Arguments for Python that run snrmpi where these modules cannot be imported."""
    blocked = f"sys.modules.update(dict.fromkeys({modules!r}))"
    return "-c", f"import runpy, sys; {blocked}; runpy.run_module('snrmpi', run_name='__main__')"


def test_a_run_reports_and_stores_its_results(tmp_path, unbroken):
    done = run_snrmpi(SMALL, ranks=2, cwd=tmp_path)
    folder = tmp_path / "runs" / "small"
    assert_same_bits(folder, unbroken)
    assert done.stdout.count("on 2 ranks") == 1
    assert re.search(r"checkpoints by (collective MPI-IO|h5py's mpio driver)", done.stdout)
    assert len(re.findall(r"\d+%.* left\n", done.stdout)) >= 5
    assert done.stdout.endswith("Results: runs/small/results.h5\n")
    with h5py.File(folder / "results.h5") as file:
        assert parse_config(file.attrs["input"]) == load_config(SMALL)
        assert {"format_version", "snrmpi_version", "numba_version"} <= set(file.attrs)
        assert {"start_up", "compiling", "checkpoint", "total"} <= set(file["timings"])
        assert f"radius {file['shocks/forward_radius'][-1] / 3.0857e18:.4g} pc" in done.stdout
        slope = spectra.slope(file["energy_edges"][:], file["proton/spectrum"][-1], 2e12, 6e12)
        assert re.search(rf"proton +cut-off .* slope {slope:.3f} ± .* E_max ", done.stdout)


@pytest.mark.parametrize("count", [300, 3])
def test_five_ranks_give_the_bits_of_one(tmp_path, count):
    run_here(tmp_path / "one", f"particles.count={count}")
    run_snrmpi(SMALL, "--set", f"particles.count={count}", "--output", tmp_path / "five", ranks=5)
    assert_same_bits(tmp_path / "one", tmp_path / "five")


def test_check_needs_neither_mpi_nor_numba(tmp_path):
    arguments = (SMALL, "--check", "--set", "field.strength=2 nT")
    done = run_python(*without("mpi4py", "numba"), *arguments, cwd=tmp_path, ranks=2)
    assert parse_config(done.stdout) == load_config(SMALL, ["field.strength=20 uG"])
    assert not list(tmp_path.iterdir())


@pytest.mark.parametrize(
    ("arguments", "ranks", "named"),
    [
        ([SMALL, "--set", "field.strenght=3 uG"], 2, "strenght"),
        ([SMALL, "--restrat"], 2, "--restrat"),
        ([SMALL, "--set", "particles.count=1e11"], 1, "GiB"),
        ([SMALL, "--wall-time", "1h"], 1, "'1h' is not a time"),
        ([SMALL, "--restart", "--overwrite"], 1, "not allowed with"),
        ([SMALL, "--output", ""], 1, "is empty"),
        (["missing.yaml"], 1, "missing.yaml"),
        (["missing/checkpoint.h5"], 1, "No such file"),
    ],
)
def test_bad_input_is_reported_once_before_any_work(tmp_path, arguments, ranks, named):
    done = run_python(*without("numba"), *arguments, ranks=ranks, cwd=tmp_path, status=2)
    assert done.stderr.count("error: ") == 1
    assert named in done.stderr
    assert "Traceback" not in done.stderr
    assert not list(tmp_path.iterdir())


def test_a_run_is_replaced_only_on_request(tmp_path):
    run_here(tmp_path, "checkpoint.every=0 s", epochs=3)
    (tmp_path / "notes.txt").write_text("mine")
    before = snapshot(tmp_path)
    with pytest.raises(InputError, match="already holds a run"):
        run_here(tmp_path)
    assert snapshot(tmp_path) == before
    run_here(tmp_path, "particles.seed=2", overwrite=True)
    assert parse_config(read_results(tmp_path)[0]["input"]).particles.seed == 2
    assert set(snapshot(tmp_path)) == {".lock", "checkpoint.h5", "notes.txt", "results.h5"}


def test_an_exception_on_one_rank_ends_the_job(tmp_path):
    arguments = (DISTURBED, "snrmpi.commands.run", 1, "crash", SMALL, "--output", tmp_path)
    done = run_python(*arguments, ranks=2, status=1)
    assert "error on rank 1" in done.stderr
    assert "ZeroDivisionError: a fault on one rank" in done.stderr


def test_a_launcher_that_mpi_cannot_join_is_refused(tmp_path):
    """As under `srun --mpi=none`, or the mpirun of another library."""
    foreign = "PMI_SIZE" if uses_open_mpi() else "OMPI_COMM_WORLD_SIZE"
    attempts = [{"env": {foreign: "4"}}]
    if other := find_mpirun(not uses_open_mpi()):
        attempts.append({"prefix": [other, "-host", "localhost:2", "-n", "2"]})
    for attempt in attempts:
        done = run_snrmpi(SMALL, cwd=tmp_path, status=2, **attempt)
        assert done.stderr.count("wrong launcher") == 1
    assert not list(tmp_path.iterdir())


@pytest.mark.parametrize("ranks", [1, 2])
def test_mpich_runs_within_a_slurm_step_that_offers_pmix(tmp_path, ranks):
    """As in the shell of `srun --pty bash`, at a site whose default is PMIx."""
    if uses_open_mpi():
        pytest.skip("Open MPI takes up the offer")
    step = {"PMIX_NAMESPACE": "slurm.pmix.7.0", "PMIX_RANK": "0", "SLURM_STEP_NUM_TASKS": "1"}
    assert f"on {ranks} rank" in run_snrmpi(SMALL, cwd=tmp_path, ranks=ranks, env=step).stdout


@pytest.mark.parametrize(("flag", "said"), [("--version", "snrmpi "), ("--help", "usage: ")])
def test_many_ranks_answer_a_question_once(flag, said):
    lines = run_snrmpi(flag, ranks=2).stdout.splitlines()
    assert sum(line.startswith(said) for line in lines) == 1


def test_without_an_mpi_library_only_one_rank_runs(tmp_path, unbroken):
    refused = run_python(*without("mpi4py"), SMALL, cwd=tmp_path, ranks=2, status=2)
    assert refused.stderr.count("no MPI library") == 1
    done = run_python(*without("mpi4py"), SMALL, "--output", tmp_path)
    assert "pip install mpich" in done.stderr
    assert_same_bits(tmp_path, unbroken)


def test_running_without_the_compiler_is_refused(tmp_path):
    done = run_snrmpi(SMALL, cwd=tmp_path, env={"NUMBA_DISABLE_JIT": "1"}, status=2)
    assert "unset it" in done.stderr


def test_a_terminal_gets_a_bar_even_behind_mpirun(tmp_path):
    screen, terminal = pty.openpty()
    with Job("-m", "snrmpi", SMALL, cwd=tmp_path, ranks=2, stdout=terminal) as job:
        os.close(terminal)
        shown = subprocess.run(["cat"], stdin=screen, capture_output=True).stdout.decode()
        os.close(screen)
        assert job.finish().returncode == 0
    assert re.search(r"\r *\d+%\|.*\| age .* left", shown)


def test_a_closed_pipe_does_not_cost_the_run(tmp_path):
    reader, writer = os.pipe()
    os.close(reader)
    run_snrmpi(SMALL, "--output", tmp_path, stdout=writer)
    os.close(writer)
    np.testing.assert_array_equal(read_results(tmp_path)[1]["time"].values, [1.3e9, 3e9, 4e9])
