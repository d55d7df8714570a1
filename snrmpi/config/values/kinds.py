"""The kinds of value that a key takes. Each reads itself, writes itself and describes itself."""

from __future__ import annotations

import math
import re
from abc import ABC, abstractmethod
from fractions import Fraction
from functools import cached_property
from typing import Any

from pydantic_core import core_schema

from .numerals import split_number, write_number
from .text import closest, shown
from .units import Dimension, factor


class Value(ABC):
    """Placed in a field's `Annotated`, where it is the field's validator."""

    @abstractmethod
    def read(self, written: Any) -> Any:
        """The value in cgs. Raises ValueError with what is wrong and the likely fix."""

    @abstractmethod
    def write(self, value: Any) -> Any:
        """Plain YAML data that reads back as the same value."""

    @abstractmethod
    def describe(self) -> str:
        """What may be written, for the manual."""

    def __get_pydantic_core_schema__(self, source: Any, handler: Any) -> core_schema.CoreSchema:
        return core_schema.no_info_plain_validator_function(
            lambda written: None if written is None else self.read(written)
        )


def scalar(written: Any) -> str:
    if isinstance(written, list | dict):
        raise ValueError("takes one value, not a list or a mapping")
    if written is None or not str(written).strip():
        raise ValueError("has no value")
    return str(written).strip()


def without_nulls(written: dict[str, Any]) -> dict[str, Any]:
    """A key that is set to null takes its default."""
    return {key: value for key, value in written.items() if value is not None}


class Number(Value):
    """A pure number from `low` to `high`, which are written as a user would."""

    noun = "number"

    def __init__(self, low: str, high: str, names: dict[str, str] | None = None) -> None:
        self.low, self.high, self.names = low, high, names or {}

    def exact(self, text: str) -> Fraction:
        value, rest = split_number(self.names.get(text.lower(), text))
        if rest == "%":
            return value / 100
        if rest:
            raise ValueError(f"takes a plain number such as 2.5 or 1e6, without {shown(rest)}")
        return value

    @cached_property
    def _bounds(self) -> tuple[float, float]:
        return float(self.exact(self.low)), float(self.exact(self.high))

    def check(self, value: float) -> float:
        low, high = self._bounds
        if not low <= value <= high:
            sign = "must not be negative; it " if value < 0 <= low else ""
            raise ValueError(f"{sign}must be from {self.low} to {self.high}")
        return value + 0.0

    def read(self, written: Any) -> float:
        return self.check(float(self.exact(scalar(written))))

    def write(self, value: float) -> Any:
        return float(value)

    def describe(self) -> str:
        named = "".join(f", or `{name}`" for name in self.names)
        return f"{self.noun}, {self.low} to {self.high}{named}"


class Integer(Number):
    noun = "whole number"

    def read(self, written: Any) -> int:
        text = scalar(written)
        if re.fullmatch(r"[1-9][0-9]{0,2}\.000", text):
            raise ValueError(f"is ambiguous; write {text[:-4]} or {text.replace('.', '')}")
        value = self.exact(text)
        if value.denominator != 1:
            raise ValueError("must be a whole number")
        if not self.exact(self.low) <= value <= self.exact(self.high):
            raise ValueError(f"must be from {self.low} to {self.high}")
        return int(value)

    def write(self, value: float) -> int:
        return int(value)


class Quantity(Number):
    """A number with a unit. Only zero may go without."""

    def __init__(self, dimension: Dimension, low: str, high: str) -> None:
        super().__init__(low, high)
        self.dimension = dimension
        self.noun = dimension.name

    def exact(self, text: str) -> Fraction:
        value, unit = split_number(text)
        if unit:
            return value * factor(unit, self.dimension)
        if value:
            raise ValueError(f"needs a unit of {self.noun} after it: {self.dimension.examples}")
        return value

    def write(self, value: float) -> str:
        unit = self.dimension.unit
        return f"{write_number(value, factor(unit, self.dimension))} {unit}"


class Choice(Value):
    def __init__(self, *options: str) -> None:
        self.options = options

    def read(self, written: Any) -> str:
        word = re.sub(r"[\s-]+", "_", scalar(written).lower())
        if word in self.options:
            return word
        meant = closest(word, self.options)
        fix = f"; did you mean {meant}?" if meant else ""
        raise ValueError(f"must be one of {', '.join(self.options)}{fix}")

    def write(self, value: str) -> str:
        return value

    def describe(self) -> str:
        return " or ".join(f"`{option}`" for option in self.options)


class Flag(Value):
    def read(self, written: Any) -> bool:
        word = scalar(written).lower().strip(".")  # Fortran writes .true.
        if word not in ("true", "yes", "on", "1", "false", "no", "off", "0"):
            raise ValueError("must be true or false")
        return word in ("true", "yes", "on", "1")

    def write(self, value: bool) -> bool:
        return value

    def describe(self) -> str:
        return "`true` or `false`"


# The default of a key that depends on other keys. No input can be NaN, and none outlives loading.
DERIVED = math.nan
