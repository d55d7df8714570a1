"""The solution at the last few times, and the backward differences that are made from them."""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from .blocks import Vector

ORDER = 3
# A level is passed over if it precedes the next by less than this share of the step.
_LEAST_SPACING = 0.3


class Level(NamedTuple):
    time: float
    injected: np.ndarray  # as in a Sample
    widths: np.ndarray  # of the regions
    volume: np.ndarray  # of the nodes
    density: np.ndarray  # weight per volume and unit of u, by cell, node and point


class Differences(NamedTuple):
    """dy/dt = now × y + Σ before × y of the levels. The other weights extrapolate to y."""

    now: float
    before: Vector
    along_line: Vector
    along_parabola: Vector


def _extrapolation(ages: dict[int, float]) -> Vector:
    """Lagrange's weights, by level."""
    weights = [0.0] * ORDER
    for index, age in ages.items():
        weights[index] = math.prod(
            [other / (other - age) for other in ages.values() if other != age], start=1.0
        )
    return weights[0], weights[1], weights[2]


def differences(levels: Sequence[Level], time: float, injected: float) -> Differences:
    """For a step to `time`, when `injected` is reached. `levels` run back from the latest."""
    step, ages = time - levels[0].time, {0: time - levels[0].time}
    for index, level in enumerate(levels):
        if time - level.time - max(ages.values()) > _LEAST_SPACING * step:
            ages[index] = time - level.time
    parabola, line = _extrapolation(ages), _extrapolation(dict(list(ages.items())[:2]))
    before = [-weight / ages.get(index, step) for index, weight in enumerate(parabola)]

    # Where injection falls abruptly, a high order would make it negative.
    added = [injected - float(level.injected[0]) for level in levels]
    rate, mean = -sum(b * a for b, a in zip(before, added, strict=False)), added[0] / step
    if rate < mean / 2:
        kept = mean / 2 / (mean - rate)
        before = [kept * each for each in before]
        before[0] -= (1 - kept) / step
    return Differences(-sum(before), (before[0], before[1], before[2]), line, parabola)
