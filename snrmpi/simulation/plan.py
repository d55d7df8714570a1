"""A first pass of the hydro alone, from which the epochs and the injection are planned."""

import math
from collections.abc import Sequence

import numpy as np

from ..cosmic_rays.source import Source
from ..display import TIME, quantity
from ..errors import InputError
from ..feedback.checks import WEAKEST_JUMP
from ..feedback.coupling import CoupledFlow
from ..flow import Shocks, Snapshot
from ..medium.epoch import SAMPLES
from .schedule import follow

# At a wall the shock's speed jumps, so no epoch is short enough.
MOST_HALVINGS = 8


def _resolved(
    flow: CoupledFlow, start: Snapshot, end: float, abrupt: float, halvings: int
) -> list[Snapshot]:
    """The snapshots after `start`, of one epoch or of its parts."""
    snapshots = follow(flow, start, end)
    speeds = [snapshot.shocks.forward_speed for snapshot in snapshots]
    if halvings == 0 or math.log(max(speeds) / min(speeds)) <= abrupt:
        return snapshots[1:]
    first = _resolved(flow, start, (start.shocks.time + end) / 2, abrupt, halvings - 1)
    return first + _resolved(flow, first[-1], end, abrupt, halvings - 1)


def plan_shocks(
    flow: CoupledFlow,
    first: Snapshot,
    epoch_ends: Sequence[float],
    rough_from: float,
    abrupt: float = math.inf,
) -> list[Shocks]:
    """The history that the run would have if the cosmic rays did not act on the gas.

    From the time `rough_from` on, it is interpolated within each epoch. Before, an epoch is
    halved while the logarithm of the shock's speed changes by more than `abrupt` in it.
    """
    now, plan = first, [first.shocks]
    for end in epoch_ends:
        if end > rough_from:
            now = flow.advance(now, end)
            between = np.linspace(plan[-1], now.shocks, SAMPLES + 1)[1:-1].tolist()
            plan += [*map(Shocks._make, between), now.shocks]
        else:
            snapshots = _resolved(flow, now, end, abrupt, MOST_HALVINGS)
            now = snapshots[-1]
            plan += [snapshot.shocks for snapshot in snapshots]
        if now.ambient_shell and now.shocks.subshock_compression < WEAKEST_JUMP:
            raise InputError(
                f"time.end: the shock has faded into a sound wave by {quantity(TIME, end)}; end "
                "earlier, or lower flow.ambient.temperature"
            )
    return plan


class Progress:
    """The share of the work that is done.

    An epoch's work goes roughly as the weight injected, unless all are `alike`.
    """

    def __init__(self, plan: Sequence[Shocks], source: Source, alike: bool) -> None:
        self._times = [shocks.time for shocks in plan[::SAMPLES]]
        weights = np.array([source.weight(shocks) for shocks in plan[::SAMPLES]])
        self._work = np.cumsum(weights > 0 if alike else weights)

    def at(self, time: float) -> float:
        return float(np.interp(time, self._times, self._work) / self._work[-1])
