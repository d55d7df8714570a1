"""When to stop early: on a signal, or before the time runs out."""

from __future__ import annotations

import math
import os
import re
import signal
import time
from contextlib import suppress
from pathlib import Path
from types import FrameType

from .communicator import Communicator

SIGNALS = (signal.SIGTERM, signal.SIGUSR1, signal.SIGINT)
_REASONS = (
    None,
    "the wall time is nearly used up",
    "the SLURM job is nearly at its time limit",
    "the sweep was told to stop",
    *(f"signal {number.name} was received" for number in SIGNALS),
)
_GO_ON, _WALL_TIME, _SLURM, _RELAYED, _FIRST_SIGNAL = range(5)


def parse_slurm_time(text: str) -> float:
    """Seconds in MM, MM:SS, HH:MM:SS, D-HH, D-HH:MM, D-HH:MM:SS or UNLIMITED."""
    text = text.strip()
    if text.upper() in ("UNLIMITED", "INFINITE"):
        return math.inf
    match = re.fullmatch(r"(?:(\d{1,9})-)?(\d{1,9}(?::\d{1,9}){0,2})", text)
    if not match:
        raise ValueError(
            f"{text!r} is not a time: write MM, MM:SS, HH:MM:SS, D-HH, D-HH:MM or D-HH:MM:SS"
        )
    days, fields = match[1], [int(field) for field in match[2].split(":")]
    units = (3600, 60, 1) if days or len(fields) == 3 else (60, 1)
    return 86400 * int(days or 0) + sum(n * unit for n, unit in zip(fields, units, strict=False))


def slurm_time_left() -> float:
    """Seconds until SLURM ends this job; infinite outside a job, or if SLURM does not say."""
    if (end := os.environ.get("SLURM_JOB_END_TIME", "")).isdecimal() and int(end):
        return int(end) - time.time()
    # SLURM sets that variable only from version 23.02.
    if job := os.environ.get("SLURM_JOB_ID"):
        import subprocess

        # The user's defaults for squeue could filter the job out.
        plain = {k: v for k, v in os.environ.items() if not k.startswith("SQUEUE_")}
        query = ["squeue", "--noheader", f"--jobs={job}", "--format=%A %L"]
        with suppress(OSError, ValueError, KeyError, subprocess.SubprocessError):
            reply = subprocess.run(query, capture_output=True, text=True, timeout=10, env=plain)
            # The id of an array's last task stands for the whole array, so pick its line.
            return parse_slurm_time(dict(map(str.split, reply.stdout.splitlines()))[job])
    return math.inf


class StopRequests:
    """Collects the reasons to stop. A signal only sets a flag, which the epoch loop asks for."""

    def __init__(self) -> None:
        self.started = time.monotonic()
        # Ranks that work on separate runs pass a signal on to each other by making this file.
        self.relay: Path | None = None
        self._deadlines: dict[int, float] = {}
        self._signal = _GO_ON
        self._passed_on = False
        self._interrupted_at = math.inf

    def catch_signals(self) -> None:
        for number in SIGNALS:
            signal.signal(number, self._on_signal)
            # Python's default fails a library's system call, such as a checkpoint's write, with
            # EINTR. Only Ctrl-C needs that, to end a process that is stuck in one.
            signal.siginterrupt(number, number == signal.SIGINT)

    def _on_signal(self, number: int, frame: FrameType | None) -> None:
        self._signal = _FIRST_SIGNAL + SIGNALS.index(number)
        if number == signal.SIGINT:
            # Ctrl-C again means now. Within a second it is the same one, passed on twice.
            if time.monotonic() > self._interrupted_at + 1:
                signal.signal(number, signal.SIG_DFL)
                signal.raise_signal(number)
            self._interrupted_at = min(self._interrupted_at, time.monotonic())

    def set_deadlines(self, comm: Communicator, wall_time: float) -> None:
        """Collective. `wall_time` counts from the start of the process."""
        ends = {
            _WALL_TIME: self.started + wall_time,
            _SLURM: comm.on_root(slurm_time_left) + time.monotonic(),
        }
        for reason, end in ends.items():
            # Leave time to exit, and for the launcher's own start.
            self._deadlines[reason] = end - min(0.5 + 0.02 * (end - self.started), 60)

    def pass_signal_on(self) -> None:
        """Idle ranks call this often, so it goes to the shared file system only when it must."""
        if self._signal and self.relay and not self._passed_on:
            with suppress(OSError):
                self.relay.touch()
                self._passed_on = True

    def is_near(self, seconds: float) -> bool:
        """Has this rank had a signal, or has it less time left than this? Not collective."""
        horizon = time.monotonic() + seconds
        return bool(self._signal) or any(horizon > end for end in self._deadlines.values())

    def reason(self, comm: Communicator, time_needed: float = -math.inf) -> str | None:
        """Collective. Why to stop, if any rank has a signal or less than `time_needed` left."""
        horizon = time.monotonic() + time_needed
        found = [self._signal, *(why for why, end in self._deadlines.items() if horizon > end)]
        self.pass_signal_on()
        if self.relay and os.path.exists(self.relay):
            found.append(_RELAYED)
        return _REASONS[int(comm.max(max(found)))]
