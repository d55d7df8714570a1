"""The solution at the last few times, and the backward differences that are made from them."""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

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
    """dy/dt = now × y + Σ before × y of the levels, and Σ forecast × y of the levels is about y."""

    now: float
    before: tuple[float, ...]
    forecast: tuple[float, ...]


def differences(levels: Sequence[Level], time: float, injected: float) -> Differences:
    """For a step to `time`, when `injected` is reached. `levels` run back from the latest."""
    step, ages = time - levels[0].time, {0: time - levels[0].time}
    for index, level in enumerate(levels):
        if time - level.time - max(ages.values()) > _LEAST_SPACING * step:
            ages[index] = time - level.time
    before, forecast = [0.0] * ORDER, [0.0] * ORDER
    for index, age in ages.items():
        before[index] = -math.prod(a / (a - age) for a in ages.values() if a != age) / age
    forecast[0] = 1.0
    for index, age in list(ages.items())[1:2]:
        forecast[0], forecast[index] = age / (age - step), step / (step - age)

    # Where injection falls abruptly, a high order would make it negative.
    added = [injected - float(level.injected[0]) for level in levels]
    rate, mean = -sum(b * a for b, a in zip(before, added, strict=False)), added[0] / step
    if rate < mean / 2:
        kept = mean / 2 / (mean - rate)
        before = [kept * each for each in before]
        before[0] -= (1 - kept) / step
    return Differences(-sum(before), tuple(before), tuple(forecast))
