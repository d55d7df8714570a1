"""What the commands share: their common flags, and how they start and end on many ranks."""

from __future__ import annotations

import argparse
import gc
import io
import math
import os
import signal
import sys
import time
import traceback
from collections.abc import Callable
from contextlib import redirect_stdout
from pathlib import Path
from typing import NoReturn

from ..driver.log import Log, write_line
from ..errors import FAILED, InputError, RunError, status_of
from ..parallel import Communicator, solo, world
from ..parallel.launch import launched_rank, output_is_terminal, why_alone
from ..parallel.stopping import SIGNALS, StopRequests, parse_slurm_time

STATUSES = "exit status: 0 done, 1 failure, 2 bad input or usage, 75 stopped early and resumable"


class Parser(argparse.ArgumentParser):
    """Has the flags that a run and a sweep share, and speaks once however many ranks there are."""

    def __init__(self, prog: str, description: str | None) -> None:
        super().__init__(prog, description=description, epilog=STATUSES, allow_abbrev=False)
        self.add_argument(
            "--output", metavar="DIR", type=_folder, help="the folder; default runs/<file's stem>"
        )
        self.add_argument(
            "--set",
            metavar="KEY=VALUE",
            action="append",
            default=[],
            dest="overrides",
            help="change a key of the input, as in particles.count=1e5; repeatable",
        )
        self.add_argument(
            "--wall-time",
            metavar="TIME",
            type=_wall_time,
            default=math.inf,
            help="checkpoint and stop before this much time has passed: MM, HH:MM:SS, D-HH, ...",
        )

    def read_arguments(self) -> argparse.Namespace:
        # argparse itself prints the help and the version.
        with redirect_stdout(sys.stdout if launched_rank() == 0 else io.StringIO()):
            return self.parse_args()

    def error(self, message: str) -> NoReturn:
        raise InputError(f"{message}\n{self.format_usage().rstrip()}")


def _folder(text: str) -> Path:
    # Most often a shell variable that was never set.
    if not text:
        raise argparse.ArgumentTypeError("is empty; name a folder")
    return Path(text)


def _wall_time(text: str) -> float:
    try:
        seconds = parse_slurm_time(text)
    except ValueError as error:
        raise argparse.ArgumentTypeError(str(error)) from None
    if seconds == 0:
        raise argparse.ArgumentTypeError("0 leaves no time; for no limit write UNLIMITED")
    return seconds


class Session:
    """One process's part in a command. MPI starts only if the command joins the others."""

    def __init__(self) -> None:
        self.comm = solo()
        self.stop = StopRequests()
        self.stop.catch_signals()
        signal.pthread_sigmask(signal.SIG_UNBLOCK, SIGNALS)

    def join(self) -> Communicator:
        self.comm = world()
        # Some MPI libraries take signals for themselves as they start.
        self.stop.catch_signals()
        return self.comm

    def open_log(self) -> Log:
        """The console on rank 0, and silence on the others."""
        log = Log(sys.stdout, sys.stderr, output_is_terminal()) if self.comm.is_root else Log()
        if warning := why_alone(self.comm):
            log.warn(warning)
        return log


def describe(error: Exception) -> str:
    """The message of an error that the user can mend; the traceback of any other."""
    if isinstance(error, InputError | RunError):
        return str(error)
    if isinstance(error, MemoryError):
        return (
            "out of memory. If particles fill it, lower particles.count or use more nodes; if "
            f"outputs do, have fewer time.outputs, output.radial_bins or particles.cohorts. {error}"
        )
    return "".join(traceback.format_exception(error)).rstrip()


def _report_failure(comm: Communicator, error: Exception) -> int:
    """Say it once if all ranks have failed. If not, the others are waiting, so end them."""
    if not comm.all_failed(patience=10 if isinstance(error, InputError | RunError) else 1):
        write_line(sys.stderr, f"error on rank {comm.rank}: {describe(error)}")
        comm.abort(FAILED)
    if comm.is_root and (comm.size > 1 or launched_rank() == 0):
        write_line(sys.stderr, f"error: {describe(error)}")
    elif comm.size == 1:
        # Without MPI to wait by. Launchers end all ranks when one fails, so let rank 0 be first.
        time.sleep(2)
    comm.barrier()
    return status_of(error)


def execute(command: Callable[[Session], int]) -> NoReturn:
    """Run a command as this process's whole life, and exit with its status."""
    # One rank a core: threads would only compete, and starting them is slow.
    for name in ("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS"):
        os.environ.setdefault(name, "1")
    # Or pydantic reads a file of every installed package, in search of plug-ins.
    os.environ.setdefault("PYDANTIC_DISABLE_PLUGINS", "__all__")
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="backslashreplace")
    # Importing makes very many objects and no garbage, so look for garbage less often.
    gc.set_threshold(50_000)
    session = Session()
    try:
        status = command(session)
    except Exception as error:
        status = _report_failure(session.comm, error)
    for number in SIGNALS:
        signal.signal(number, signal.SIG_IGN)
    # Spare the interpreter from collecting numba's many objects on its way out.
    gc.freeze()
    sys.exit(status)
