"""The free parameters.

The optimiser and the sampler know each only by its place in its range, from 0 to 1, in which the
prior is uniform.
"""

from __future__ import annotations

import math
from dataclasses import dataclass
from typing import Any

import numpy as np

from snrmpi.config import Config
from snrmpi.config.reading.base import only_keys
from snrmpi.config.schema.section import value_of
from snrmpi.config.values import units
from snrmpi.config.values.kinds import Choice, Integer, Number, Quantity, Value, scalar
from snrmpi.config.values.numerals import split_number
from snrmpi.config.values.text import shown
from snrmpi.errors import InputError

from ..emission.arguments import DISTANCE

_STEP = 0.005  # of a value, for derivatives: far above the steps that a mesh leaves in a model
_LONGEST_STEP = 0.05  # of the range


@dataclass(frozen=True)
class Parameter:
    name: str
    low: float  # in `unit`
    high: float
    log: bool = False
    unit: str = ""  # as the user wrote it
    cgs: float = 1.0  # the size of that unit

    def value(self, place: Any) -> Any:
        if self.log:
            return self.low * (self.high / self.low) ** place
        return self.low + (self.high - self.low) * place

    def place(self, value: float) -> float:
        if self.log:
            return math.log(value / self.low) / math.log(self.high / self.low)
        return (value - self.low) / (self.high - self.low)

    def text(self, place: float) -> str:
        """As in an input."""
        return f"{self.value(place):.10g} {self.unit}".strip()

    def step(self, place: float) -> float:
        """A change of place over which to take a derivative."""
        if self.log:
            return min(_STEP / math.log(self.high / self.low), _LONGEST_STEP)
        size = abs(self.value(place)) / (self.high - self.low)
        return float(np.clip(_STEP * size, _STEP / 10, _LONGEST_STEP))

    @property
    def standard_unit(self) -> str:
        """As astropy writes it."""
        known = units.astropy_unit(self.unit) if self.unit else None
        return self.unit if known is None else str(known)


def read_value(name: str, kind: Value, written: Any) -> Any:
    try:
        return kind.read(scalar(written))
    except ValueError as error:
        raise InputError(f"{name} = {shown(written)}: {error}") from None


def ends_of(entry: Any) -> tuple[Any, Any]:
    only_keys(entry, ("from", "to", "spacing"), "a range")
    if entry.get("from") is None or entry.get("to") is None:
        raise InputError("needs both ends, as in {from: 3 uG, to: 100 uG, spacing: log}")
    return entry["from"], entry["to"]


def value_in(config: Config, key: str) -> Any:
    """In cgs."""
    found: Any = config
    for name in filter(None, key.split(".")):
        found = getattr(found, name, None)
    return found


def read_parameter(key: str, entry: Any, config: Config) -> Parameter:
    """From a range, in the unit of its lower end. `config` must have the key."""
    owner, _, name = key.rpartition(".")
    section = value_in(config, owner)
    field = getattr(type(section), "model_fields", {}).get(name)
    kind = DISTANCE if key == "distance" else field and value_of(field)
    if not isinstance(kind, Number) or isinstance(kind, Integer):
        raise InputError("cannot be fitted: only a key that takes one real number can")
    ends = [
        _end(label, written, kind, section)
        for label, written in zip(("from", "to"), ends_of(entry), strict=True)
    ]
    unit, size = ends[0][1:] if ends[0][0] else ends[1][1:]
    low, high = (float(f"{end[0] / size:.14g}") for end in ends)
    if high <= low:
        raise InputError("`to` must be greater than `from`")
    log = read_value("spacing", Choice("linear", "log"), entry.get("spacing") or "linear") == "log"
    if log and low <= 0:
        raise InputError("a log range must start above 0")
    return Parameter(key, low, high, log, unit, size)


def _end(label: str, written: Any, kind: Number, section: Any) -> tuple[float, str, float]:
    """The value in cgs, its unit, and the size of that unit."""
    if not isinstance(kind, Quantity):
        return read_value(label, kind, written), "", 1.0
    try:
        number, unit = split_number(scalar(written))
        if kind.dimension is units.DENSITY and units.measures(unit, units.NUMBER_DENSITY):
            size = float(units.factor(unit, units.NUMBER_DENSITY)) * section.mass_per_particle
            return kind.check(float(number) * size), unit, size
        value = kind.read(written)
        return value, unit, float(units.factor(unit, kind.dimension)) if unit else 1.0
    except ValueError as error:
        raise InputError(f"{label} = {shown(written)}: {error}") from None
