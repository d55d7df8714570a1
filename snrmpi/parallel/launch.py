"""Start MPI, and check that the launcher and the library belong together."""

from __future__ import annotations

import os
from functools import cache
from pathlib import Path

from ..errors import InputError
from .communicator import NO_LIBRARY, Communicator

# The innermost launcher comes first: mpirun inside a SLURM job inherits SLURM's variables.
_SIZES = ("OMPI_COMM_WORLD_SIZE", "PMI_SIZE", "SLURM_STEP_NUM_TASKS")
_RANKS = ("OMPI_COMM_WORLD_RANK", "PMI_RANK", "PMIX_RANK", "SLURM_PROCID")
_LOCAL_SIZES = ("OMPI_COMM_WORLD_LOCAL_SIZE", "MPI_LOCALNRANKS")
_LAUNCHERS = ("mpirun", "mpiexec", "orterun", "prterun")
# Parts of the names of variables. Launchers tell a process its rank, or where to ask for it.
_SIGNS_OF_A_LAUNCHER = ("RANK", "PMI", "OMPI_COMM_WORLD", "SLURM_STEP", "ALPS_")

HOW_TO_GET_MPI = "load your site's MPI module, or run `pip install mpich`, which brings mpirun"


def _first_set(names: tuple[str, ...], default: int) -> int:
    values = (os.environ.get(name, "") for name in names)
    return next((int(value) for value in values if value.isdecimal()), default)


def _is_typed_in_slurm_shell() -> bool:
    """Was this process started by hand in the shell of `srun -n N --pty bash`?

    It then has the variables of task 0 of N, though the other tasks will never join it. An
    interactive shell gives each command a process group of its own, whereas a task, and whatever
    script or wrapper it runs, stays in the task's group.
    """
    return (
        "SLURM_PTY_PORT" in os.environ
        and _first_set(("SLURM_STEP_NUM_TASKS",), 1) > 1
        and _first_set(("SLURM_PROCID",), 0) == 0
        and _first_set(("SLURM_TASK_PID",), 0) != os.getpgrp()
        and not any(name in os.environ for name in _LOCAL_SIZES)
    )


def launched_size() -> int:
    """How many processes the launcher says it started. Needs no MPI."""
    return 1 if _is_typed_in_slurm_shell() else _first_set(_SIZES, 1)


def launched_rank() -> int:
    """Which of them this one is. Needs no MPI."""
    return _first_set(_RANKS, 0) if launched_size() > 1 else 0


def _may_have_a_launcher() -> bool:
    return any(sign in name for name in os.environ for sign in _SIGNS_OF_A_LAUNCHER)


def output_is_terminal() -> bool:
    """Does what this process prints end up on a terminal?

    mpirun stands between, with a pipe (MPICH) or a pseudo-terminal (Open MPI) whatever its own
    output is, so look at that of mpirun itself.
    """
    if _is_typed_in_slurm_shell() or not any(name in os.environ for name in _SIZES):
        return os.isatty(1)
    pid = os.getppid()
    try:
        while pid > 1:
            name, _, rest = Path(f"/proc/{pid}/stat").read_text().partition("(")[2].rpartition(")")
            if name.startswith(_LAUNCHERS):
                return os.readlink(f"/proc/{pid}/fd/1").startswith(("/dev/pts/", "/dev/tty"))
            pid = int(rest.split()[1])
    except OSError:
        pass
    return "OMPI_COMM_WORLD_SIZE" not in os.environ and os.isatty(1)


def _pmix_is_needless() -> bool:
    """Was this process started alone, or by MPICH's mpirun, which does not speak PMIx?

    Where SLURM's default is PMIx, all that runs within a job step inherits its variables.
    """
    by_hydra = "MPI_LOCALNRANKS" in os.environ and "OMPI_COMM_WORLD_SIZE" not in os.environ
    return by_hydra or _first_set(_SIZES, 0) == 1


def why_alone(comm: Communicator) -> str:
    """A warning for a process that can use no MPI library; empty for any other."""
    if comm.library != NO_LIBRARY:
        return ""
    if _is_typed_in_slurm_shell():
        tasks = os.environ["SLURM_STEP_NUM_TASKS"]
        return (
            f"this runs on one rank, though the shell's job has {tasks} tasks. To use them all, "
            f"put `srun --overlap -n {tasks} --mpi=pmi2` before it (`--mpi=pmix` for Open MPI)."
        )
    return f"no MPI library was found, so this runs on one rank. For more, {HOW_TO_GET_MPI}."


@cache
def world() -> Communicator:
    """All the ranks that the launcher started; this process alone without one, or without MPI."""
    if _is_typed_in_slurm_shell():
        # MPI would wait for the shell's other tasks, or abort for want of them.
        return Communicator()
    if _first_set(_LOCAL_SIZES, 1) > (os.cpu_count() or 1):
        # Otherwise waiting ranks spin, and take the cores from those that they wait for.
        os.environ.setdefault("MPIR_CVAR_ENABLE_HEAVY_YIELD", "1")
    started = launched_size()
    try:
        import mpi4py

        mpi4py.rc(initialize=False, finalize=True)
        from .mpi import MpiCommunicator, lacks_pmix, library_name
    except (ImportError, RuntimeError) as error:
        if started == 1:
            return Communicator()
        raise InputError(
            f"the launcher started {started} processes, but there is no MPI library "
            f"({str(error).splitlines()[0]}): {HOW_TO_GET_MPI}"
        ) from None
    if not _may_have_a_launcher():
        # Starting MPI takes time, and fails on login nodes that lack the cluster's network.
        return Communicator(library_name())
    if lacks_pmix() and _pmix_is_needless():
        for name in [name for name in os.environ if name.startswith("PMIX_")]:
            del os.environ[name]
    # Such a library would abort as it starts, with a message that names no remedy.
    if not ("PMIX_NAMESPACE" in os.environ and lacks_pmix()):
        comm = MpiCommunicator()
        if comm.size > 1 or started == 1:
            return comm
    raise InputError(
        f"wrong launcher: {library_name()} cannot join the {started} processes that it started "
        "into one job. Use the mpirun that came with that library; under SLURM, "
        "`srun --mpi=pmi2` for MPICH and `srun --mpi=pmix` for Open MPI. If this process was "
        "started by hand within a SLURM step, put `srun --overlap -n 1` before it."
    )
