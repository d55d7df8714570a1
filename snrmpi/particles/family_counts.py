"""How many families each epoch injects. Their weights make up for it, so only the noise changes.

A family is an injected particle and all its clones.
"""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import TYPE_CHECKING

import numpy as np

from ..flow import Shocks
from ..medium.epoch import SAMPLES, Medium

if TYPE_CHECKING:
    from ..config.schema.particles import Particles
    from ..cosmic_rays.source import Source

LIGHTEST = 1 / 64  # of the mean weight, however strong the early bias
# An output's recent mass over an even share of all mass: where help begins, and where it is full.
WELL_FED, STARVED = 0.12, 0.06
MOST_SHARED = 7 / 8  # of the families; the rest follow the mass, which bounds the weights
BY_TIME = 1 / 4  # of an output's own families, for a shock that has come to sweep up little
# With feedback: the share that goes to the epochs before the outputs, and their e-folding number.
BEFORE_OUTPUTS, LEAD_EPOCHS = 0.5, 8
IN_LAST_EPOCH = 3  # times as many again, since the spectrum at the shock is a mean over it
# The many short epochs in this share of the time to the first output get less, down to this share.
OPENING, FEWEST_IN_OPENING = 0.1, 0.15


def biased(mass: np.ndarray, bias: float) -> np.ndarray:
    """The share of the families by a share of the mass: about mass^(1 − bias), linear past 1."""
    if bias == 0:
        return mass
    power, families = 1 / (1 - bias), np.linspace(0, 1, 2049)
    masses = LIGHTEST * families + (1 - LIGHTEST) * families**power
    last_weight = LIGHTEST + (1 - LIGHTEST) * power
    return np.interp(mass, masses, families) + np.maximum(mass - 1, 0) / last_weight


def shared_by_outputs(
    times: np.ndarray, mass: np.ndarray, outputs: np.ndarray, bias: float
) -> np.ndarray:
    """The share of the families by each time. `mass` runs from 0 to 1 at the last output.

    They follow the mass, unless that starves an output. Then each output gets an equal part, and
    spends it as a run would that ended there.
    """
    plain, age, ages = biased(mass, bias), times - times[0], outputs - times[0]
    swept = np.interp(ages, age, mass)
    recent = swept - np.interp(ages / 2, age, mass)
    need = np.interp(len(outputs) * recent.min(), [STARVED, WELL_FED], [MOST_SHARED, 0.0])
    if need == 0:
        return plain
    parts = np.zeros(len(times))
    for end, total in zip(ages, swept, strict=True):
        by_mass = biased(mass / total, bias) if total > 0 else age / end
        part = by_mass + BY_TIME * (age / end - by_mass)
        parts += part if end == ages[-1] else np.minimum(part, 1.0)
    return plain + need * (parts / len(outputs) - plain)


def shared_by_epochs(times: np.ndarray, outputs: np.ndarray, count_until: float) -> np.ndarray:
    """The same for a run with feedback, whose gas needs a quiet pressure in every epoch."""
    epochs = np.arange(len(times))
    last, ends = np.searchsorted(times, count_until), np.searchsorted(times, outputs)
    to_output = ends[np.searchsorted(ends, epochs[1:])] - epochs[1:]
    near = np.append(
        0.0, np.cumsum(np.exp(-to_output / LEAD_EPOCHS) + IN_LAST_EPOCH * (to_output == 0))
    )
    opening = (times[1:] - times[0]) / (OPENING * (outputs[0] - times[0]))
    even = np.append(0.0, np.cumsum(np.clip(np.sqrt(opening), FEWEST_IN_OPENING, 1.0)))
    return even / even[last] + BEFORE_OUTPUTS * (near / near[last] - even / even[last])


class FamilyCounts:
    """`count` are injected by `count_until`. Nothing before then depends on later times."""

    def __init__(
        self, particles: Particles, source: Source, plan: Sequence[Shocks], outputs: Sequence[float]
    ) -> None:
        injection = particles.injection
        self._count, self._bias = particles.count, injection.early_bias
        start, until = injection.start, injection.count_until
        plan = [shocks for shocks in plan[::SAMPLES] if shocks.time >= start]
        self._times = np.array([shocks.time for shocks in plan])
        mass = np.array([source.weight(shocks) for shocks in plan]) / self._count
        ends = np.array(sorted({until, *(time for time in outputs if time > start)}))
        self._by_outputs = shared_by_outputs(self._times, mass, ends[ends <= until], self._bias)
        self._by_epochs = shared_by_epochs(self._times, ends, until)

    def in_epoch(self, medium: Medium) -> int:
        shares = self._by_outputs if medium.precursor is None else self._by_epochs
        due = self._count * np.interp([medium.start.time, medium.end.time], self._times, shares)
        # Rounding must not cost the last family.
        before, after = (math.floor(number * (1 + 1e-14)) for number in due)
        return after - before

    def following_mass(self, weight: float) -> int:
        """How many carry that weight if no output is helped."""
        return math.ceil(self._count * biased(np.array(weight / self._count), self._bias))
