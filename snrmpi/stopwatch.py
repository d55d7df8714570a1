"""Where the time goes."""

import contextlib
from collections.abc import Callable, Iterator

from . import jit


class Stopwatch:
    """`with stopwatch("name"):` adds to that total, less what inner blocks take for theirs."""

    def __init__(self, clock: Callable[[], float] = jit.clock) -> None:
        self.totals: dict[str, float] = {}
        self.clock = clock

    @contextlib.contextmanager
    def __call__(self, name: str) -> Iterator[None]:
        began, booked = self.clock(), sum(self.totals.values())
        try:
            yield
        finally:
            inner = sum(self.totals.values()) - booked
            self.totals[name] = self.totals.get(name, 0.0) + self.clock() - began - inner
