"""Telling the user that a kernel is being compiled, and counting the time that takes."""

import time
from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, contextmanager, nullcontext
from dataclasses import dataclass, field

# Given a text, it shows that text for as long as its context lasts.
Announcer = Callable[[str], AbstractContextManager[object]]


@dataclass
class _Watcher:
    announce: Announcer = nullcontext
    timings: dict[str, float] = field(default_factory=dict)


# The first lasts as long as the process.
_watchers = [_Watcher()]


@contextmanager
def watched(announce: Announcer, timings: dict[str, float]) -> Iterator[None]:
    """Within this block, announce each wait for the compiler.

    The seconds spent on compiling, awaiting and loading kernels go to timings["compiling"].
    """
    _watchers.append(_Watcher(announce, timings))
    try:
        yield
    finally:
        _watchers.pop()


def announced(text: str) -> AbstractContextManager[object]:
    return _watchers[-1].announce(text)


@contextmanager
def counted() -> Iterator[None]:
    began = time.perf_counter()
    try:
        yield
    finally:
        spent = time.perf_counter() - began
        for watcher in _watchers:
            watcher.timings["compiling"] = watcher.timings.get("compiling", 0.0) + spent


def clock() -> float:
    """Seconds on a clock that stands still meanwhile, since any call of a kernel may compile it."""
    return time.perf_counter() - _watchers[0].timings.get("compiling", 0.0)
