"""Runs pass between the two parallel writers. run_with_parallel_h5py.sh sets this up."""

import os
import subprocess
from pathlib import Path

import numpy as np
import pytest

from snrmpi.storage import read_results
from tests.helpers.processes import (
    ROOT,
    TIMEOUT,
    assert_same_bits,
    environment,
    run_python,
    run_snrmpi,
)
from tests.helpers.small_runs import DISTURBED, SMALL

SERIAL_PYTHON = os.environ.get("SNRMPI_TEST_SERIAL_PYTHON", "")
pytestmark = pytest.mark.skipif(not SERIAL_PYTHON, reason="needs run_with_parallel_h5py.sh")


def run_with_serial_h5py(*arguments, ranks, status=0):
    mpirun = Path(SERIAL_PYTHON).with_name("mpirun")
    command = list(map(str, [mpirun, "-n", ranks, SERIAL_PYTHON, *arguments]))
    done = subprocess.run(
        command, env=environment(), capture_output=True, text=True, timeout=TIMEOUT
    )
    assert done.returncode == status, done.stderr
    return done


def test_each_reads_exactly_what_the_other_wrote(tmp_path):
    script = ROOT / "tests" / "helpers" / "checkpoint_ranks.py"
    assert "mpio" in run_python(script, "save", tmp_path, 999, ranks=3).stdout
    run_with_serial_h5py(script, "load", tmp_path, 999, ranks=2)
    assert "MPI-IO" in run_with_serial_h5py(script, "save", tmp_path, 2, ranks=3).stdout
    run_python(script, "load", tmp_path, 2, ranks=3)


def test_a_run_goes_on_from_the_drivers_checkpoint(tmp_path, unbroken):
    stop = (DISTURBED, "snrmpi.commands.run", 1, "SIGUSR1", SMALL, "--output", tmp_path)
    assert "mpio driver" in run_python(*stop, ranks=2, status=75).stdout
    run_snrmpi(tmp_path / "checkpoint.h5", ranks=3)
    assert_same_bits(tmp_path, unbroken)


def test_a_run_passes_from_one_writer_to_the_other_and_back(tmp_path, unbroken):
    stop = (
        DISTURBED,
        "snrmpi.commands.run",
        0,
        "SIGUSR1",
        SMALL,
        "--output",
        tmp_path,
        "--restart",
    )
    assert "mpio driver" in run_python(*stop, ranks=2, status=75).stdout
    log = run_with_serial_h5py(*stop, ranks=3, status=75).stdout
    assert "collective MPI-IO" in log and "Restarting from" in log
    run_snrmpi(tmp_path / "checkpoint.h5", ranks=2)
    # The two have different versions of numpy, which need not round alike.
    passed, whole = read_results(tmp_path)[1], read_results(unbroken)[1]
    for species in ("proton", "electron"):
        spectrum, error = (whole[f"{species}/spectrum{end}"].values for end in ("", "_error"))
        ours = passed[f"{species}/spectrum"].values
        np.testing.assert_allclose(ours.sum(axis=1), spectrum.sum(axis=1), rtol=1e-2)
        filled = spectrum > 10
        assert filled.any() and (abs(ours - spectrum) < 6 * error)[filled].all()
