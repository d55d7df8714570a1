"""python -m snrmpi.sweep."""

import shutil

import numpy as np
import pytest
from astropy.table import Table

from snrmpi import spectra
from snrmpi.storage import read_results
from tests.helpers.processes import assert_same_bits, run_python
from tests.helpers.small_runs import DISTURBED, SMALL

NAMES = ["strength-3uG", "strength-10uG", "strength-20uG"]


@pytest.fixture
def sweep(tmp_path):
    shutil.copy(SMALL, tmp_path)
    path = tmp_path / "fields.yaml"
    path.write_text("base: small.yaml\nvary:\n  field.strength: [3 uG, 10 uG, 20 uG]\n")
    return path


def run_sweep(sweep, *arguments, **options):
    return run_python("-m", "snrmpi.sweep", sweep, *arguments, cwd=sweep.parent, **options)


def test_one_failure_does_not_stop_the_pool_and_a_rerun_does_the_rest(sweep, unbroken):
    folder = sweep.parent / "runs" / "fields"
    (folder / NAMES[0] / "log.txt").mkdir(parents=True)
    assert f"1 member failed: {NAMES[0]}" in run_sweep(sweep, ranks=3, status=1).stderr
    assert list(Table.read(folder / "summary.ecsv")["finished"]) == [False, True, True]
    assert_same_bits(folder / NAMES[1], unbroken)

    (folder / NAMES[0] / "log.txt").rmdir()
    assert run_sweep(sweep).stdout.count("skipped") == 2
    table = Table.read(folder / "summary.ecsv")
    assert list(table["field.strength"]) == ["3 uG", "10 uG", "20 uG"]
    assert table["proton_e_max"].unit == "TeV"
    for row in table:
        results = read_results(folder / row["run"])[1]
        edges, spectrum = results["energy_edges"].values / 1e12, results["proton/spectrum"].values
        expected = spectra.slope(edges, spectrum[-1], 2, 6), spectra.e_max(edges, spectrum[-1], 1)
        np.testing.assert_allclose((row["proton_slope"], row["proton_e_max"]), expected)


def test_a_signal_to_one_worker_stops_the_pool_and_members_resume(sweep, unbroken):
    folder = sweep.parent / "out"
    arguments = (sweep, "--output", folder)
    done = run_python(
        DISTURBED, "snrmpi.sweep.command", 1, "SIGUSR1", *arguments, ranks=2, status=75
    )
    assert f"{NAMES[0]}: stopped early" in done.stdout
    assert done.stdout.count("not started") == 2
    run_sweep(*arguments, ranks=2)
    assert "Restarting from" in (folder / NAMES[0] / "log.txt").read_text()
    assert_same_bits(folder / NAMES[1], unbroken)


WATCHED_POOL = """
import os, sys
from snrmpi.sweep import command as sweep
from snrmpi.commands.session import execute

def stat(path, *arguments, stat=os.stat, **options):
    if str(path).endswith(".stop") and sweep.launched_rank() == 0:
        print("rank 0 looked", file=sys.stderr)
    return stat(path, *arguments, **options)

os.stat = stat
execute(sweep.main)
"""


def test_an_idle_rank_does_not_poll_the_file_system(sweep):
    done = run_python("-c", WATCHED_POOL, sweep, cwd=sweep.parent, ranks=2)
    assert "[3/3]" in done.stdout
    assert "looked" not in done.stderr


SIGNALLED_POOL = """
import signal
from snrmpi.sweep import command as sweep
from snrmpi.commands.session import execute

def main(session):
    if session.join().is_root:
        signal.raise_signal(signal.SIGUSR1)
    return sweep.main(session)

execute(main)
"""


def test_a_signal_to_the_idle_rank_stops_the_pool(sweep):
    folder = sweep.parent / "out"
    done = run_python("-c", SIGNALLED_POOL, sweep, "--output", folder, ranks=2, status=75)
    assert done.stdout.count("not started") == 2
    assert not (folder / ".stop").exists()


COUNTED_POOL = """
import sys
from snrmpi.sweep import pool

def counted(self, entry, work=pool._Worker.__call__):
    print("handed out", file=sys.stderr)
    return work(self, entry)

pool._Worker.__call__ = counted
"""


def test_a_pool_that_has_stopped_hands_out_no_more(sweep):
    """Each member that a worker has to turn down would delay the requeue."""
    sweep.write_text(f"base: small.yaml\nvary:\n  particles.seed: {list(range(200))}\n")
    script = COUNTED_POOL + SIGNALLED_POOL
    done = run_python("-c", script, sweep, cwd=sweep.parent, ranks=3, status=75)
    assert done.stderr.count("handed out") < 20
    assert done.stdout.count("not started") + done.stdout.count("stopped early\n") == 200


def test_members_without_a_final_checkpoint_count_as_finished(sweep):
    run_sweep(sweep, "--set", "checkpoint.at_end=false")
    assert not list(sweep.parent.rglob("checkpoint*"))
    assert run_sweep(sweep).stdout.count("skipped") == 3
    assert all(Table.read(sweep.parent / "runs/fields/summary.ecsv")["finished"])


def test_one_member_runs_on_all_ranks(sweep, unbroken):
    listed = run_sweep(sweep, "--list").stdout.splitlines()
    assert [line.split("\t")[:2] for line in listed] == [[str(i), NAMES[i]] for i in range(3)]
    assert "numbered 0 to 2" in run_sweep(sweep, "--index", "3", status=2).stderr
    assert "on 2 ranks" in run_sweep(sweep, "--index", "1", "--output", "out", ranks=2).stdout
    assert_same_bits(sweep.parent / "out" / NAMES[1], unbroken)
    assert list(Table.read(sweep.parent / "out/summary.ecsv")["finished"]) == [False, True, False]


def test_bad_input_in_all_members_or_in_one(sweep):
    assert "cuont" in run_sweep(sweep, "--set", "particles.cuont=5", status=2).stderr
    assert not (sweep.parent / "runs").exists()
    odd = '$(x) "y"; #z'
    sweep.write_text(f"base: small.yaml\nvary:\n  field.strength: ['{odd}', 3 uG]\n")
    run_sweep(sweep, "--set", "particles.count=5", status=2)
    table = Table.read(sweep.parent / "runs/fields/summary.ecsv")
    assert list(table["field.strength"]) == [odd, "3 uG"]
    assert list(table["finished"]) == [False, True]


@pytest.mark.parametrize("choice", [(), ("--index", 0)])
def test_a_member_that_may_not_resume_is_bad_input(sweep, choice):
    run_sweep(sweep, "--index", 0, "--set", "particles.count=5")
    (sweep.parent / "runs/fields" / NAMES[0] / "results.h5").unlink()
    refused = run_sweep(sweep, *choice, "--set", "particles.count=6", status=2)
    assert "particles.count" in refused.stdout + refused.stderr
