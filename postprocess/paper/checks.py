"""How a statement of the paper is judged.

The rules are the same for all: a slope is "about" a value within 0.05, and any other number
within 20%; "higher" and "lower" must hold by two standard errors.
"""

from __future__ import annotations

from typing import NamedTuple

import astropy.units as u
import numpy as np

from snrmpi.display import plus_minus
from snrmpi.results import Measurement

SLOPE_TOLERANCE = 0.05
TOLERANCE = 0.2


class Check(NamedTuple):
    statement: str
    measured: str
    met: bool | None  # None for a remark, which does not count


def exact(value: u.Quantity | float) -> Measurement:
    """A number without Monte Carlo noise, or whose noise is not known."""
    return Measurement(u.Quantity(value), 0 * u.Quantity(value))


def ratio(top: Measurement, bottom: Measurement, scale: float = 1) -> Measurement:
    """Of two independent measurements."""
    value = scale * (top.value / bottom.value).to(u.one)
    return Measurement(value, value * np.hypot(top.error / top.value, bottom.error / bottom.value))


def show(measurement: Measurement) -> str:
    """The value, to the precision that its error allows."""
    value, error = float(measurement.value.value), float(measurement.error.value)
    if not np.isfinite(value):
        return "undefined"
    unit = str(measurement.value.unit).replace(" ", "").replace("uG", "µG")
    return f"{plus_minus(value, error)} {unit}".strip()


def slope_near(statement: str, slope: Measurement, target: float) -> Check:
    return Check(statement, show(slope), bool(abs(slope.value - target) <= SLOPE_TOLERANCE))


def near(statement: str, measured: Measurement, target: u.Quantity | float) -> Check:
    return Check(statement, show(measured), bool(abs(measured.value / target - 1) <= TOLERANCE))


def between(statement: str, measured: Measurement, low: float, high: float) -> Check:
    return Check(statement, show(measured), bool(low <= measured.value <= high))


def higher(statement: str, first: Measurement, second: Measurement) -> Check:
    met = first.value - second.value > 2 * np.hypot(first.error, second.error)
    return Check(statement, f"{show(first)} against {show(second)}", bool(met))


def lower(statement: str, first: Measurement, second: Measurement) -> Check:
    return higher(statement, first, second)._replace(met=higher("", second, first).met)


def remark(check: Check) -> Check:
    return check._replace(met=None)
