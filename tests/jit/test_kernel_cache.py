"""The cache of compiled code, tried on a copy of the package with one small kernel."""

import os
import shutil

import pytest

from tests.helpers.processes import ROOT, Job

PROGRAM = """
from snrmpi import jit
from snrmpi.particles.tallies.fixed import to_fixed

@jit.kernel
def units(weight):
    return to_fixed(weight)[0]

jit.load_kernels(lambda: units(1.0))
print(units(1.0), "compiled" if units.stats.cache_misses else "loaded")
"""


@pytest.fixture
def start(tmp_path):
    shutil.copytree(ROOT / "snrmpi", tmp_path / "snrmpi")
    (tmp_path / "program.py").write_text(PROGRAM)
    env = {"SNRMPI_CACHE_DIR": str(tmp_path / "cache"), "TMPDIR": str(tmp_path)}
    return lambda: Job(tmp_path / "program.py", env=env)


def outcome(job):
    with job:
        done = job.finish()
    assert done.returncode == 0, done.stderr
    value, how = done.stdout.split()
    return int(value), how


def test_of_processes_that_start_together_one_compiles(start):
    jobs = [start() for _ in range(3)]
    assert sorted(map(outcome, jobs)) == [(2**20, "compiled"), *[(2**20, "loaded")] * 2]


def test_a_change_in_a_callee_is_noticed(start, tmp_path):
    outcome(start())
    callee = tmp_path / "snrmpi/particles/tallies/fixed.py"
    callee.write_text(callee.read_text().replace("* 2.0**20", "* 2.0**10"))
    assert outcome(start()) == (2**10, "compiled")


def test_an_unwritable_cache_gives_way_to_another_or_to_none(start, tmp_path):
    (tmp_path / "cache").write_text("A file in the way stops root too.")
    assert [outcome(start()), outcome(start())] == [(2**20, "compiled"), (2**20, "loaded")]
    fallback = tmp_path / f"snrmpi-{os.getuid()}"
    shutil.rmtree(fallback)
    fallback.write_text("")
    assert outcome(start()) == (2**20, "compiled")
