"""Run every member of a sweep: each on one rank of a pool, or one member on all ranks."""

from __future__ import annotations

import argparse
import sys
import time
from contextlib import ExitStack, suppress
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING

from ..commands.session import Parser, Session, describe
from ..driver.log import Log, plural, write_line
from ..errors import BAD_INPUT, DONE, FAILED, RESUMABLE, InputError, status_of
from ..parallel import Communicator, solo
from ..parallel.launch import launched_rank
from ..parallel.pool import map_tasks
from ..parallel.stopping import StopRequests

if TYPE_CHECKING:
    from .members import Entry

LOG_FILE = "log.txt"


@dataclass(frozen=True)
class _Ending:
    name: str
    status: int
    text: str


def _failure(entry: Entry, status: int, cause: str) -> _Ending:
    kind = "bad input" if status == BAD_INPUT else "failed"
    return _Ending(entry.name, status, f"{kind}: {cause}")


def _parser() -> Parser:
    parser = Parser("python -m snrmpi.sweep", __doc__)
    parser.add_argument("sweep", type=Path, help="the sweep file")
    choice = parser.add_mutually_exclusive_group()
    choice.add_argument("--index", metavar="N", type=int, help="run only member N, from 0")
    choice.add_argument("--list", action="store_true", help="print the members; needs no MPI")
    parser.add_argument(
        "--overwrite", action="store_true", help="start the members afresh instead of resuming"
    )
    return parser


def _run_alone(entry: Entry, stop: StopRequests, may_skip: bool) -> _Ending:
    """Run a member on this rank, with its log in its own folder. Never raises."""
    from ..driver.run import run
    from ..storage.atomic import writing
    from ..storage.folder import make_folder

    if stop.reason(solo(), time_needed=0) and may_skip:
        return _Ending(entry.name, RESUMABLE, "not started")
    with ExitStack() as cleanup:
        log = Log()
        try:
            request = entry.request()
            make_folder(request.folder)
            with writing(request.folder / LOG_FILE):
                file = (request.folder / LOG_FILE).open("a", errors="backslashreplace")
            log = Log(cleanup.enter_context(file), file)
            outcome = run(request, solo(), stop, log, started=time.monotonic())
        except Exception as error:
            log.say(f"error: {describe(error)}")
            return _failure(entry, status_of(error), describe(error))
    text = "".join([outcome.value, *(f"\n  warning: {warning}" for warning in log.warnings)])
    return _Ending(entry.name, outcome.status, text)


def _run_pool(
    entries: list[Entry], folder: Path, comm: Communicator, stop: StopRequests, log: Log
) -> int:
    """Collective; only rank 0 has the entries and gets the status."""
    relay = folder / ".stop"

    def clear_relay() -> None:
        with suppress(OSError):
            relay.unlink()

    comm.on_root(clear_relay)
    stop.relay = relay if comm.size > 1 else None
    endings: list[_Ending] = []
    has_worked = False

    def work(entry: Entry) -> _Ending:
        nonlocal has_worked
        # However short its time, a job gets somewhere, or it would be requeued for ever.
        ending = _run_alone(entry, stop, may_skip=has_worked)
        has_worked = True
        return ending

    def record(ending: _Ending) -> None:
        endings.append(ending)
        log.say(f"[{len(endings)}/{len(entries)}] {ending.name}: {ending.text}")

    for entry in entries:
        if entry.problem:
            record(_failure(entry, BAD_INPUT, entry.problem))
        elif entry.is_finished() and not entry.overwrite:
            record(_Ending(entry.name, DONE, "already finished; skipped"))
    settled = {ending.name for ending in endings}
    pending = [entry for entry in entries if entry.name not in settled]
    map_tasks(comm, work, pending, record, while_idle=stop.pass_signal_on)
    comm.on_root(clear_relay)

    statuses = {ending.status for ending in endings}
    if failed := [ending.name for ending in endings if ending.status in (FAILED, BAD_INPUT)]:
        write_line(
            sys.stderr, f"error: {plural(len(failed), 'member')} failed: {', '.join(failed)}"
        )
    if RESUMABLE in statuses:
        log.say("The sweep stopped early. To go on, repeat the command, without --overwrite.")
    return next((s for s in (RESUMABLE, FAILED, BAD_INPUT) if s in statuses), DONE)


def _run_one(
    entries: list[Entry], index: int, comm: Communicator, stop: StopRequests, log: Log
) -> int:
    from ..driver.restart import Request
    from ..driver.run import run

    def choose() -> Request:
        if not 0 <= index < len(entries):
            raise InputError(f"--index {index}: the members are numbered 0 to {len(entries) - 1}")
        return entries[index].request()

    return run(comm.on_root(choose), comm, stop, log, started=stop.started).status


def _load(arguments: argparse.Namespace, folder: Path) -> list[Entry]:
    from .members import load_entries

    return load_entries(arguments.sweep, folder, arguments.overrides, arguments.overwrite)


def _summarise(entries: list[Entry], folder: Path) -> Path:
    from .summary import write_summary

    return write_summary(entries, folder)


def _list(entries: list[Entry]) -> int:
    for index, entry in enumerate(entries):
        varied = [f"{key}={value}" for key, value in entry.varied.items()]
        write_line(sys.stdout, "\t".join([str(index), entry.name, *varied]))
    if problems := [entry.problem for entry in entries if entry.problem]:
        raise InputError("\n".join(problems))
    return DONE


def main(session: Session) -> int:
    arguments = _parser().read_arguments()
    folder = arguments.output or Path("runs", arguments.sweep.stem)
    if arguments.list:
        return _list(_load(arguments, folder)) if launched_rank() == 0 else DONE

    comm, stop = session.join(), session.stop
    entries = comm.together(lambda: _load(arguments, folder) if comm.is_root else [])

    from ..storage.folder import make_folder

    log = session.open_log()
    stop.set_deadlines(comm, arguments.wall_time)
    if arguments.index is None:
        comm.on_root(lambda: make_folder(folder))
        log.say(f"Sweep of {plural(len(entries), 'member')} on {plural(comm.size, 'rank')}")
        status = comm.broadcast(_run_pool(entries, folder, comm, stop, log))
    else:
        status = _run_one(entries, arguments.index, comm, stop, log)
    log.say(f"Summary: {comm.on_root(lambda: _summarise(entries, folder))}")
    return status
