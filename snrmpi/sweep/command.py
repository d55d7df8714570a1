"""Run every member of a sweep: each on one rank of a pool, or one member on all ranks."""

from __future__ import annotations

import argparse
import sys
from pathlib import Path
from typing import TYPE_CHECKING

from ..commands.session import Parser, Session
from ..config.plain import from_root
from ..driver.log import Log, plural, write_line
from ..errors import DONE, InputError
from ..parallel import Communicator
from ..parallel.launch import launched_rank
from ..parallel.stopping import StopRequests
from ..storage.folder import make_folder
from .pool import optional_summary, run_pool
from .rows import Summary

# The input's reader is for rank 0 alone.
if TYPE_CHECKING:
    from ..driver.restart import Request
    from .members import Entry


def _parser() -> Parser:
    parser = Parser("python -m snrmpi.sweep", __doc__)
    parser.add_argument("sweep", type=Path, help="the sweep file")
    choice = parser.add_mutually_exclusive_group()
    choice.add_argument("--index", metavar="N", type=int, help="run only member N, from 0")
    choice.add_argument("--list", action="store_true", help="print the members; needs no MPI")
    choice.add_argument(
        "--summary",
        action="store_true",
        help="only measure the finished members anew, and write summary.ecsv; needs no MPI",
    )
    parser.add_argument(
        "--overwrite", action="store_true", help="start the members afresh instead of resuming"
    )
    return parser


def _load(arguments: argparse.Namespace, folder: Path) -> list[Entry]:
    from .members import load_entries, require_a_good_input

    entries = load_entries(arguments.sweep, folder, arguments.overrides, arguments.overwrite)
    if arguments.index is None:
        require_a_good_input(entries)
    return entries


def _run_one(
    entries: list[Entry], index: int, folder: Path, comm: Communicator, stop: StopRequests, log: Log
) -> int:
    from ..driver.run import run

    def choose() -> Request:
        if not 0 <= index < len(entries):
            raise InputError(f"--index {index}: the members are numbered 0 to {len(entries) - 1}")
        request = entries[index].request()
        if request.overwrite:
            Summary(entries, folder).forget(entries[index])
        return request

    status = run(from_root(comm, choose), comm, stop, log, started=stop.started).status
    # A task that has stopped early exits at once, so that it is requeued in time.
    if status == DONE and comm.is_root:
        with optional_summary(log):
            summary = Summary(entries, folder)
            if summary.after_task(index):
                log.say(f"Summary: {summary.path}")
    # `srun --wait` kills what is left of a job soon after one rank has exited.
    comm.barrier()
    return status


def _list(entries: list[Entry]) -> None:
    for index, entry in enumerate(entries):
        varied = [f"{key}={value}" for key, value in entry.member.varied.items()]
        write_line(sys.stdout, "\t".join([str(index), entry.name, *varied]))
    if problems := [problem for entry in entries if (problem := entry.problem())]:
        raise InputError("\n".join(problems))


def _summarise(entries: list[Entry], folder: Path) -> None:
    if not folder.is_dir():
        raise InputError(f"there is no sweep in {folder}; name its folder with --output")
    write_line(sys.stdout, f"Measuring {plural(len(entries), 'member')}")
    summary = Summary(entries, folder)
    summary.measure_all()
    summary.write()
    write_line(sys.stdout, f"Summary: {summary.path}")


def main(session: Session) -> int:
    arguments = _parser().read_arguments()
    folder = arguments.output or Path("runs", arguments.sweep.stem)
    if arguments.list or arguments.summary:
        if launched_rank() == 0:
            entries = _load(arguments, folder)
            _list(entries) if arguments.list else _summarise(entries, folder)
        return DONE

    comm, stop = session.join(), session.stop
    entries = comm.together(lambda: _load(arguments, folder) if comm.is_root else [])
    log = session.open_log()
    stop.set_deadlines(comm, arguments.wall_time)
    if arguments.index is not None:
        return _run_one(entries, arguments.index, folder, comm, stop, log)
    comm.on_root(lambda: make_folder(folder))
    log.say(f"Sweep of {plural(len(entries), 'member')} on {plural(comm.size, 'rank')}")
    return run_pool(entries, folder, comm, stop, log)
