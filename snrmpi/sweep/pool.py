"""All members of a sweep in one job, each on one rank."""

from __future__ import annotations

import sys
import time
from collections import deque
from collections.abc import Iterator, Sequence
from contextlib import ExitStack, contextmanager, suppress
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, NamedTuple, TextIO

from ..commands.session import describe
from ..driver.log import Log, plural, write_line
from ..errors import BAD_INPUT, DONE, FAILED, RESUMABLE, status_of
from ..parallel import Communicator, solo
from ..parallel.pool import hand_out, serve, workers_on_node
from ..parallel.stopping import StopRequests
from ..storage.atomic import writing
from ..storage.folder import make_folder
from .rows import Summary

if TYPE_CHECKING:
    from ..driver.restart import Request
    from .members import Entry

LOG_FILE = "log.txt"
_SKIPPED, _NOT_STARTED = "already finished; skipped", "not started"
# With fewer seconds left than this, nothing is begun that could delay the job's end.
_CLOSING_TIME = 30.0


class _Ending(NamedTuple):
    name: str
    status: int
    text: str


@contextmanager
def optional_summary(log: Log) -> Iterator[None]:
    """The table can be made again from the results, so its failure never changes the status."""
    try:
        yield
    except Exception as error:
        warning = f"the summary is not up to date: {describe(error)}. --summary makes it anew."
        if warning not in log.warnings:
            log.warn(warning)


class _Worker:
    """Runs one member after another on this rank, each with its log in its own folder."""

    def __init__(self, stop: StopRequests, runs_on_node: int) -> None:
        self._stop, self._runs_on_node = stop, runs_on_node
        self._last_duration: float | None = None

    def __call__(self, entry: Entry) -> _Ending:
        """Never raises."""
        # However short its time, a job gets somewhere, or it would be requeued for ever.
        if self._last_duration is not None and self._stop.reason(
            solo(), time_needed=min(self._last_duration, _CLOSING_TIME)
        ):
            return _Ending(entry.name, RESUMABLE, _NOT_STARTED)
        with ExitStack() as cleanup:
            log = Log()
            try:
                if not entry.overwrite and entry.is_finished():
                    return _Ending(entry.name, DONE, _SKIPPED)
                request = entry.request()
                make_folder(entry.folder)
                with writing(entry.folder / LOG_FILE):
                    file = (entry.folder / LOG_FILE).open("a", errors="backslashreplace")
                cleanup.callback(_close, file)
                log = Log(file, file)
                return self._run(entry.name, request, log)
            except Exception as error:
                log.say(f"error: {describe(error)}")
                kind = "bad input" if status_of(error) == BAD_INPUT else "failed"
                return _Ending(entry.name, status_of(error), f"{kind}: {describe(error)}")

    def _run(self, name: str, request: Request, log: Log) -> _Ending:
        from ..driver.run import run

        began = time.monotonic()
        request = replace(request, runs_on_node=self._runs_on_node)
        outcome = run(request, solo(), self._stop, log, started=began)
        self._last_duration = time.monotonic() - began
        text = "".join([outcome.value, *(f"\n  warning: {warning}" for warning in log.warnings)])
        return _Ending(name, outcome.status, text)


def _close(log_file: TextIO) -> None:
    # A network file system reports a full quota only now. That costs the log, but not the pool.
    with suppress(OSError):
        log_file.close()


class _Dispatcher:
    """Rank 0's part: it reports each ending, and measures finished members while it is idle."""

    def __init__(
        self, entries: Sequence[Entry], folder: Path, stop: StopRequests, log: Log
    ) -> None:
        self.endings: dict[str, _Ending] = {}
        self.is_closing = False
        self._entries = {entry.name: entry for entry in entries}
        self._summary, self._stop, self._log = Summary(entries, folder), stop, log
        self._unmeasured: deque[Entry] = deque()
        self._table_is_behind = False
        self._rest_until = 0.0

    def record(self, ending: _Ending) -> None:
        entry = self._entries[ending.name]
        self.endings[ending.name] = ending
        self._log.say(f"[{len(self.endings)}/{len(self._entries)}] {ending.name}: {ending.text}")
        if ending.text == _NOT_STARTED:
            self.is_closing = True
        elif ending.status != DONE:
            self._summary.forget(entry)
        elif ending.text != _SKIPPED or not self._summary.has_row(entry):
            self._unmeasured.append(entry)

    def while_idle(self) -> None:
        self._stop.pass_signal_on()
        if self.is_closing or self._stop.is_near(_CLOSING_TIME):
            return
        with optional_summary(self._log):
            if self._unmeasured:
                self._table_is_behind = True
                self._summary.measure(self._unmeasured.popleft())
            if self._table_is_behind and (began := time.monotonic()) > self._rest_until:
                self._table_is_behind = False
                self._summary.write()
                self._rest_until = began + 10 * (time.monotonic() - began)

    def finish(self) -> int:
        """The job's exit status."""
        for name in self._entries:
            if name not in self.endings:
                self.record(_Ending(name, RESUMABLE, _NOT_STARTED))
        statuses = {name: ending.status for name, ending in self.endings.items()}
        if failed := [name for name in self._entries if statuses[name] in (FAILED, BAD_INPUT)]:
            count = plural(len(failed), "member")
            write_line(sys.stderr, f"error: {count} failed: {', '.join(failed)}")
        if RESUMABLE in statuses.values():
            self._log.say(
                "The sweep stopped early. To go on, repeat the command, without --overwrite."
            )
            return RESUMABLE
        for entry in self._unmeasured:
            with optional_summary(self._log):
                self._summary.measure(entry)
        with optional_summary(self._log):
            self._summary.write()
            self._log.say(f"Summary: {self._summary.path}")
        return next((s for s in (FAILED, BAD_INPUT) if s in statuses.values()), DONE)


def run_pool(
    entries: Sequence[Entry], folder: Path, comm: Communicator, stop: StopRequests, log: Log
) -> int:
    """Collective; only rank 0 has the entries. Returns the exit status."""
    relay = folder / ".stop"

    def clear_relay() -> None:
        with suppress(OSError):
            relay.unlink()

    comm.on_root(clear_relay)
    stop.relay = relay if comm.size > 1 else None
    worker = _Worker(stop, min(workers_on_node(comm), comm.broadcast(len(entries))))
    if not comm.is_root:
        serve(comm, worker, stop.pass_signal_on)
        return comm.broadcast(DONE)
    root = _Dispatcher(entries, folder, stop, log)
    hand_out(comm, worker, entries, root.record, root.while_idle, lambda: root.is_closing)
    clear_relay()
    return comm.broadcast(root.finish())
