"""Where the time goes."""

import contextlib
import time
from collections.abc import Callable, Iterator


class Stopwatch:
    """`with stopwatch("name"):` adds to that total, less what inner blocks take for theirs."""

    def __init__(self, clock: Callable[[], float] = time.perf_counter) -> None:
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
