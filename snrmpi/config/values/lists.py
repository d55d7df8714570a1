"""Keys that take several values: lists, and ranges within them."""

from __future__ import annotations

import math
import re
from fractions import Fraction
from typing import Any

from .kinds import Choice, Integer, Quantity, Value, scalar, without_nulls
from .text import shown


def entries_of(written: Any) -> list[Any]:
    """One value needs no brackets, and nor do several with commas between them."""
    if isinstance(written, str):
        # A comma between digits is a decimal comma, which the item refuses by name.
        return re.split(r"(?<![0-9]),|,(?![0-9])", written) if written.strip() else []
    return list(written) if isinstance(written, list | tuple) else [written]


class ListOf(Value):
    def __init__(self, item: Value, most: int, *, least: int = 0, sort: bool = False) -> None:
        self.item, self.least, self.most, self.sort = item, least, most, sort

    def read(self, written: Any) -> tuple[Any, ...]:
        entries = entries_of(written)
        values: list[Any] = []
        for entry in entries:
            try:
                values += self.expand(entry)
            except ValueError as error:
                where = f"entry {shown(entry)}: " if len(entries) > 1 else ""
                raise ValueError(f"{where}{error}") from None
            if len(values) > self.most and self.sort:
                values = list(set(values))
            if len(values) > self.most:
                raise ValueError(f"has more than the limit of {self.most} entries")
        if len(values) < self.least:
            raise ValueError("must not be empty")
        return tuple(sorted(set(values)) if self.sort else values)

    def expand(self, entry: Any) -> list[Any]:
        return [self.item.read(entry)]

    def write(self, value: tuple[Any, ...]) -> list[Any]:
        return [self.item.write(entry) for entry in value]

    def describe(self) -> str:
        return f"list of up to {self.most}: {self.item.describe()}"


class Series(ListOf):
    """Quantities in rising order without repeats. An entry may be a range."""

    item: Quantity

    def __init__(self, item: Quantity, most: int) -> None:
        super().__init__(item, most, sort=True)

    def expand(self, entry: Any) -> list[float]:
        if not isinstance(entry, dict):
            return super().expand(entry)
        entry = without_nulls(entry)
        if set(entry) - {"spacing"} not in ({"from", "to", "count"}, {"from", "to", "step"}):
            raise ValueError(
                "a range has the keys from, to, either count or step, and optionally spacing"
            )
        first, last = (_part(entry, key, self.item) for key in ("from", "to"))
        if last <= first:
            raise ValueError("a range's `to` must be greater than its `from`")
        spacing = _part({"spacing": "linear"} | entry, "spacing", Choice("linear", "log"))
        if spacing == "log":
            if first <= 0 or "step" in entry:
                raise ValueError("a log range needs a count, and must start above 0")
            steps = self._steps(entry)
            inner = (first * (last / first) ** (n / steps) for n in range(1, steps))
            # Rounded, so that whole decades come out exact and no libm shows in the last bit.
            return [first, *(float(f"{value:.12g}") for value in inner), last]

        start, stop = (self.item.exact(scalar(entry[key])) for key in ("from", "to"))
        step = self._step(entry, stop - start)
        return [*(float(start + n * step) for n in range(math.ceil((stop - start) / step))), last]

    def _steps(self, entry: dict[str, Any]) -> int:
        return _part(entry, "count", Integer("2", str(self.most))) - 1

    def _step(self, entry: dict[str, Any], span: Fraction) -> Fraction:
        if "count" in entry:
            return span / self._steps(entry)
        if _part(entry, "step", self.item) <= 0:
            raise ValueError("a range's step must be greater than 0")
        step = self.item.exact(scalar(entry["step"]))
        if span / step > self.most:
            raise ValueError(f"the range has more than the limit of {self.most} entries")
        return step

    def describe(self) -> str:
        return f"list or range of up to {self.most}: {self.item.describe()}"


def _part(entry: dict[str, Any], key: str, kind: Value) -> Any:
    try:
        return kind.read(entry[key])
    except ValueError as error:
        raise ValueError(f"the range's `{key}`: {error}") from None
