"""Helpers for running the commands as a user does: in a subprocess, on any number of ranks."""

import contextlib
import functools
import os
import shutil
import signal
import subprocess
import sys
from pathlib import Path

import numpy as np

ROOT = Path(__file__).parents[2]
# Generous, since the first run compiles. It only keeps a hang from blocking the suite.
TIMEOUT = 600


def environment(**extra):
    """This environment, as outside any batch job, with the checkout importable."""
    clean = {k: v for k, v in os.environ.items() if not k.startswith(("SLURM_", "PMI", "OMPI_"))}
    clean["PYTHONPATH"] = os.pathsep.join(filter(None, [str(ROOT), clean.get("PYTHONPATH")]))
    # The cores may be busy with other tests: ranks that wait should give way, and be free to move.
    clean.update(MPIR_CVAR_ENABLE_HEAVY_YIELD="1", OMPI_MCA_mpi_yield_when_idle="1")
    clean.update(OMPI_MCA_hwloc_base_binding_policy="none")
    if os.geteuid() == 0:
        clean.update(OMPI_ALLOW_RUN_AS_ROOT="1", OMPI_ALLOW_RUN_AS_ROOT_CONFIRM="1")
    return clean | extra


@functools.cache
def uses_open_mpi():
    code = (
        "import mpi4py; mpi4py.rc.initialize = False; import mpi4py.MPI as M; print(M.get_vendor())"
    )
    return b"Open MPI" in subprocess.check_output([sys.executable, "-c", code])


@functools.cache
def find_mpirun(open_mpi):
    """Open MPI's launcher, or else one of the MPICH family; None if there is none."""
    for folder in (Path(sys.executable).parent, *os.get_exec_path()):
        if mpirun := shutil.which("mpirun", path=folder):
            version = subprocess.run([mpirun, "--version"], capture_output=True).stdout
            if (b"Open MPI" in version or b"OpenRTE" in version) == open_mpi:
                return mpirun
    return None


def launcher(ranks):
    """The start of a command line for so many ranks, with the mpirun of mpi4py's library."""
    if ranks == 1:
        return []
    mpirun = find_mpirun(uses_open_mpi())
    assert mpirun, "no mpirun that matches the MPI library: pip install mpich"
    return [mpirun, *(["--oversubscribe"] if uses_open_mpi() else []), "-n", str(ranks)]


def descendants(pid):
    """The processes that `pid` has started, and theirs."""
    table = subprocess.check_output(["ps", "-A", "-o", "pid=,ppid="], text=True)
    parents = dict(map(int, line.split()) for line in table.splitlines())
    family = [pid]
    for member in family:
        family += [child for child, parent in parents.items() if parent == member]
    return family[1:]


class Job(subprocess.Popen):
    """Python on `ranks` ranks, running in the background. Use it in a `with` block."""

    def __init__(self, *arguments, ranks=1, env=None, prefix=None, **options):
        prefix = launcher(ranks) if prefix is None else prefix
        command = [*prefix, sys.executable, *map(str, arguments)]
        pipes = {"stdin": subprocess.DEVNULL, "stdout": subprocess.PIPE, "stderr": subprocess.PIPE}
        super().__init__(command, env=environment(**env or {}), text=True, **pipes | options)

    def finish(self):
        stdout, stderr = self.communicate(timeout=TIMEOUT)
        return subprocess.CompletedProcess(self.args, self.returncode, stdout, stderr)

    def kill(self):
        """KILL the launcher and every rank."""
        if self.poll() is None:
            for pid in [*reversed(descendants(self.pid)), self.pid]:
                with contextlib.suppress(ProcessLookupError):
                    os.kill(pid, signal.SIGKILL)

    def __exit__(self, *exception):
        self.kill()
        super().__exit__(*exception)


def run_python(*arguments, status=0, **options):
    """Run a Job to its end and check its exit status (None accepts any)."""
    with Job(*arguments, **options) as job:
        done = job.finish()
    assert status in (None, done.returncode), f"{done.returncode}\n{done.stdout}\n{done.stderr}"
    return done


def run_snrmpi(*arguments, **options):
    """`python -m snrmpi ARGUMENTS`, with the options of run_python: ranks, status, env, cwd."""
    return run_python("-m", "snrmpi", *arguments, **options)


def assert_same_bits(folder, other):
    """Two runs' results agree exactly, in everything but their timings."""
    from snrmpi.storage import read_results

    ours, theirs = (
        read_results(path, lambda name: not name.startswith("timings/"))[1]
        for path in (folder, other)
    )
    assert ours.keys() == theirs.keys()
    assert any(name.endswith("/spectrum") and ours[name].values.any() for name in ours)
    for name in ours:
        np.testing.assert_array_equal(ours[name].values, theirs[name].values, err_msg=name)
