"""The epochs, as they follow from the input. The plan divides those that hold an event."""

from __future__ import annotations

import itertools
import math
from typing import TYPE_CHECKING

import numpy as np

from ..feedback.clock import EpochClock
from ..feedback.coupling import CoupledFlow
from ..flow import Flow, Snapshot
from ..medium.epoch import SAMPLES

if TYPE_CHECKING:
    from ..config import Config

# Of the remnant's age. The grid has no noise to hide its error in, and aims higher.
EPOCH_SHARE, GRID_EPOCH_SHARE = 0.1, 0.08
# Of the time that injection has run by the next output.
INJECTION_SHARE = 0.1
# The change of ln V that particles can take as a trend; a blast wave's is 0.06 at most.
ABRUPT = 0.12


def beginning(config: Config) -> float:
    """When injection starts, or the first output after the explosion if that is earlier."""
    return min(config.particles.injection.start, *(t for t in config.time.outputs if t > 0))


def abrupt_change(config: Config) -> float:
    """Particles feel an epoch's mean flow, so a shock that meets a wall needs shorter ones."""
    if config.transport.scheme == "grid" or config.feedback.is_on:
        return math.inf
    return ABRUPT * config.transport.step_scale


def epoch_ends(config: Config) -> list[float]:
    """Equal steps from each time that must be met to the next: in log t for a remnant."""
    injection, scale = config.particles.injection, config.transport.step_scale
    share = GRID_EPOCH_SHARE if config.transport.scheme == "grid" else EPOCH_SHARE
    begin = beginning(config)
    marks = {begin, injection.start, injection.count_until, *config.time.outputs}
    ends: list[float] = []
    for low, high in itertools.pairwise(sorted(mark for mark in marks if mark >= begin)):
        if config.feedback.is_on and low >= injection.start:
            ends += EpochClock.of(config).ends(low, high)
            continue
        count = (high - low) / (high - injection.start) if high > injection.start else 0.0
        count /= INJECTION_SHARE
        if config.flow.kind == "remnant":
            count = max(count, math.log(high / low) / share)
        spacing = np.geomspace if config.flow.kind == "remnant" else np.linspace
        times = spacing(low, high, max(math.ceil(count / scale), 1) + 1).tolist()
        ends += [*times[1:-1], high]
    return ends


def follow(flow: Flow | CoupledFlow, start: Snapshot, end: float) -> list[Snapshot]:
    """The flow at evenly spaced times through one epoch, both ends included."""
    snapshots = [start]
    for time in np.linspace(start.shocks.time, end, SAMPLES + 1)[1:].tolist():
        snapshots.append(flow.advance(snapshots[-1], time))
    return snapshots
