"""What a run tells its user as it goes."""

from __future__ import annotations

import os
import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from typing import Any, TextIO

# In a log, a line each time that another tenth is done, and at least this often, in seconds.
_LINE_INTERVAL = 60.0


def write_line(stream: TextIO, text: str) -> None:
    """Write and flush. A closed pipe or a full disk costs the log, but not the run."""
    try:
        stream.write(text + "\n")
        stream.flush()
    except OSError:
        with suppress(OSError), open(os.devnull, "w") as nowhere:
            os.dup2(nowhere.fileno(), stream.fileno())


def plural(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'' if count == 1 else 's'}"


def clock(seconds: float) -> str:
    minutes, seconds = divmod(round(seconds), 60)
    return f"{minutes // 60}:{minutes % 60:02}:{seconds:02}"


class Log:
    """Messages and progress: a bar on a terminal, lines elsewhere. Silent without streams."""

    def __init__(
        self, out: TextIO | None = None, err: TextIO | None = None, terminal: bool = False
    ) -> None:
        self._out, self._err, self._terminal = out, err, terminal
        self.warnings: list[str] = []
        self._bar: Any = None
        # The clock and the share done: when this job began to work, and at its last line.
        self._first = self._last_line = (time.monotonic(), 0.0)

    def say(self, text: str) -> None:
        self._write(self._out, text)

    def warn(self, text: str) -> None:
        self.warnings.append(text)
        self._write(self._err, f"warning: {text}")

    def _write(self, stream: TextIO | None, text: str) -> None:
        if self._bar is not None:
            self._bar.clear()
        if stream:
            write_line(stream, text)

    @contextmanager
    def waiting(self, text: str) -> Iterator[None]:
        """Say what the run is waiting for. A terminal also shows the seconds as they pass."""
        self.say(text)
        began, over = time.monotonic(), threading.Event()
        ticking = threading.Thread(target=self._count_seconds, args=(over,), daemon=True)
        if self._terminal:
            ticking.start()
        try:
            yield
        finally:
            over.set()
            if self._terminal:
                ticking.join()
            # The wait says nothing of the time that the rest will take.
            self._first = (self._first[0] + time.monotonic() - began, self._first[1])

    def _count_seconds(self, over: threading.Event) -> None:
        began, shown = time.monotonic(), ""
        with suppress(OSError):
            while self._out and not over.wait(1):
                shown = f"  {time.monotonic() - began:.0f} s"
                print(shown, end="\r", file=self._out, flush=True)
            if shown:
                print(" " * len(shown), end="\r", file=self._out, flush=True)

    def begin_progress(self, share: float) -> None:
        self._first = self._last_line = (time.monotonic(), share)
        if self._terminal:
            from tqdm import tqdm

            tqdm.monitor_interval = 0
            shape = "{percentage:3.0f}%|{bar}| {desc}"
            # Behind mpirun the terminal's width is unknown.
            self._bar = tqdm(total=1, file=self._out, ncols=79, bar_format=shape, leave=False)

    def progress(self, share: float, where: str) -> None:
        now = time.monotonic()
        (began, share_then), (last_time, last_share) = self._first, self._last_line
        elapsed, gained = now - began, share - share_then
        left = clock(elapsed * max(1 - share, 0) / gained) if gained > 0 else "?"
        text = f"{where}, {clock(elapsed)} elapsed, {left} left"
        if self._bar is not None:
            self._bar.n = min(share, 1)
            self._bar.set_description_str(text)
        elif int(10 * share) > int(10 * last_share) or now > last_time + _LINE_INTERVAL:
            self._last_line = (now, share)
            self.say(f"{share:4.0%}  {text}")

    def end_progress(self) -> None:
        if self._bar is not None:
            self._bar.close()
            self._bar = None
