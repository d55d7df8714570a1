"""The cache of machine code, tried in new processes on a program with one small kernel."""

import os

import pytest

from tests.helpers.processes import Job

PROGRAM = """
import sys
from callee import scaled
from snrmpi import jit
from snrmpi.driver.log import Log

@jit.kernel
def units(weight):
    return scaled(weight)

with jit.watched(Log(sys.stderr).waiting, {}):
    print(int(units(1.0)), "compiled" if "numba" in sys.modules else "loaded")
"""
CALLEE = """
from snrmpi.jit import inline

FACTOR = 20

@inline
def scaled(weight):
    return weight * FACTOR
"""
# What a full disk or quota does: files can be made, but what is written to them is refused.
FULL_DISK = """
import errno, os
def fsync(descriptor, sync=os.fsync):
    if os.readlink(f"/proc/self/fd/{descriptor}").startswith(os.environ["SNRMPI_CACHE_DIR"]):
        raise OSError(errno.EDQUOT, os.strerror(errno.EDQUOT))
    sync(descriptor)
os.fsync = fsync
"""
NO_LOCKS = """
import errno, fcntl, os
def flock(file, mode, lock=fcntl.flock):
    if file.name.startswith(os.environ["SNRMPI_CACHE_DIR"]):
        raise OSError(errno.ENOLCK, os.strerror(errno.ENOLCK))
    lock(file, mode)
fcntl.flock = flock
"""


@pytest.fixture
def start(tmp_path):
    (tmp_path / "callee.py").write_text(CALLEE)
    env = {"SNRMPI_CACHE_DIR": str(tmp_path / "cache"), "TMPDIR": str(tmp_path)}
    env["PYTHONDONTWRITEBYTECODE"] = "1"
    return lambda first="", **more: Job("-c", first + PROGRAM, env=env | more, cwd=tmp_path)


def finished(job):
    with job:
        done = job.finish()
    assert done.returncode == 0, done.stderr
    return done


def outcome(job):
    return finished(job).stdout.strip()


@pytest.mark.parametrize("fault", ["", NO_LOCKS], ids=["locks", "no locks"])
def test_of_processes_that_start_together_one_compiles(start, fault):
    jobs = [start(fault) for _ in range(3)]
    assert sorted(map(outcome, jobs)) == ["20 compiled", "20 loaded", "20 loaded"]


def test_a_damaged_or_outdated_file_is_replaced(start, tmp_path):
    assert finished(start()).stderr == "Compiling __main__.units\n"
    (path,) = (tmp_path / "cache").iterdir()
    data = bytearray(path.read_bytes())
    data[len(data) // 2] ^= 1
    for damaged in (data, data[: len(data) // 2]):
        path.write_bytes(damaged)
        assert outcome(start()) == "20 compiled"
    (tmp_path / "callee.py").write_text("# A comment changes nothing." + CALLEE)
    assert outcome(start()) == "20 loaded"
    (tmp_path / "callee.py").write_text(CALLEE.replace("20", "10"))
    assert outcome(start()) == "10 compiled"
    assert outcome(start(NUMBA_BOUNDSCHECK="1")) == "10 compiled"


def test_an_unwritable_cache_gives_way_to_another_or_to_none(start, tmp_path):
    (tmp_path / "cache").write_text("A file in the way stops root too.")
    assert [outcome(start()), outcome(start())] == ["20 compiled", "20 loaded"]
    fallback = tmp_path / f"snrmpi-{os.getuid()}"
    fallback.rename(tmp_path / "gone")
    fallback.write_text("")
    assert outcome(start()) == "20 compiled"


@pytest.mark.skipif(not os.path.isdir("/proc/self/fd"), reason="needs /proc")
def test_a_full_cache_gives_way_to_another_and_says_so(start, tmp_path):
    done = finished(start(FULL_DISK))
    assert done.stdout == "20 compiled\n"
    assert f"cannot write to {tmp_path / 'cache'}: Disk quota exceeded" in done.stderr
    assert outcome(start(FULL_DISK)) == "20 loaded"
    assert not any(path.stat().st_size for path in (tmp_path / "cache").iterdir())


def test_code_that_calls_one_of_numbas_own_functions_loads_too(start, tmp_path):
    (tmp_path / "callee.py").write_text("import math" + CALLEE.replace("20", "5"))
    callee = tmp_path / "callee.py"
    callee.write_text(callee.read_text().replace("weight * FACTOR", "math.gamma(weight * FACTOR)"))
    assert outcome(start()) == "24 compiled"
    again = finished(start())
    assert (again.stdout.split()[0], again.stderr) == ("24", "")
