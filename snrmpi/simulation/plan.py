"""A first pass of the hydro alone, from which the epochs and the injection are planned."""

import math
from collections import deque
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
KEPT_CELLS = 2**16  # over all the snapshots that a plan keeps: about 5 MB


class Plan:
    """The shocks at SAMPLES times an epoch, and as many snapshots as the run may use again."""

    def __init__(self, first: Snapshot) -> None:
        self.shocks = [first.shocks]
        self._epochs: deque[list[Snapshot]] = deque()
        self._cells = 0

    def add(self, epoch: list[Snapshot]) -> None:
        self.shocks += [snapshot.shocks for snapshot in epoch[1:]]
        self._cells += sum(
            each.state["cells"].shape[-1] for each in epoch[1:] if each.ambient_shell
        )
        if self._cells <= KEPT_CELLS:
            self._epochs.append(epoch)

    def follow(self, flow: CoupledFlow, start: Snapshot, end: float) -> list[Snapshot]:
        """As schedule.follow, which is spared until the run leaves the plan."""
        if self._epochs and self._epochs[0][0] is not start:
            self._epochs.clear()
        if self._epochs and self._epochs[0][-1].shocks.time == end:
            return self._epochs.popleft()
        return follow(flow, start, end)


def _resolved(
    flow: CoupledFlow, start: Snapshot, end: float, abrupt: float, halvings: int
) -> list[list[Snapshot]]:
    """The snapshots of one epoch, or of each of its parts."""
    snapshots = follow(flow, start, end)
    speeds = [snapshot.shocks.forward_speed for snapshot in snapshots]
    if halvings == 0 or math.log(max(speeds) / min(speeds)) <= abrupt:
        return [snapshots]
    first = _resolved(flow, start, (start.shocks.time + end) / 2, abrupt, halvings - 1)
    return first + _resolved(flow, first[-1][-1], end, abrupt, halvings - 1)


def make_plan(
    flow: CoupledFlow,
    first: Snapshot,
    epoch_ends: Sequence[float],
    rough_from: float,
    abrupt: float = math.inf,
) -> Plan:
    """The history that the run would have if the cosmic rays did not act on the gas.

    From the time `rough_from` on, it is interpolated within each epoch. Before, an epoch is
    halved while the logarithm of the shock's speed changes by more than `abrupt` in it.
    """
    now, plan = first, Plan(first)
    for end in epoch_ends:
        if end > rough_from:
            now = flow.advance(now, end)
            between = np.linspace(plan.shocks[-1], now.shocks, SAMPLES + 1)[1:-1].tolist()
            plan.shocks += [*map(Shocks._make, between), now.shocks]
        else:
            for epoch in _resolved(flow, now, end, abrupt, MOST_HALVINGS):
                plan.add(epoch)
                now = epoch[-1]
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
