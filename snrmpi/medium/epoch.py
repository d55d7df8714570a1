"""The medium through one epoch."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

import numpy as np

from ..flow import Precursor, Shocks, Snapshot
from .coordinates import Coordinates
from .geometry import Geometry
from .regions import Region, mean_regions, time_mean

SAMPLES = 4  # intervals between the snapshots of one epoch


def epochs_in(history: Sequence[Shocks]) -> int:
    """How many epochs a history covers: it holds the first snapshot, then SAMPLES for each."""
    return (len(history) - 1) // SAMPLES


@dataclass(frozen=True)
class Medium:
    """All that cosmic rays learn of the flow.

    The snapshots are evenly spaced from the epoch's start to its end. Their speeds and divergences
    are those of the scattering centres. Before the first epoch there is just one.
    """

    geometry: Geometry
    snapshots: Sequence[Snapshot]
    past: Sequence[Shocks]  # the history before the first snapshot
    next_output: float  # the time of the first output that is not before the end
    # What a scheme has worked out from this epoch for one species, and may use for the next.
    derived: dict[object, Any] = field(default_factory=dict, init=False, repr=False, compare=False)

    @property
    def start(self) -> Shocks:
        return self.snapshots[0].shocks

    @property
    def middle(self) -> Snapshot:
        return self.snapshots[len(self.snapshots) // 2]

    @property
    def end(self) -> Shocks:
        return self.snapshots[-1].shocks

    @property
    def number(self) -> int:
        """How many epochs came before."""
        return len(self.past) // SAMPLES

    @property
    def duration(self) -> float:
        return self.end.time - self.start.time

    @property
    def previous_duration(self) -> float:
        return self.start.time - self.past[-SAMPLES].time if self.past else 0.0

    @property
    def ends_on_output(self) -> bool:
        return self.end.time == self.next_output

    @property
    def window_share(self) -> float:
        """Of the epoch before an output, over which a mean at the shock is taken."""
        return 0.5 if self.middle.precursor is None else 1.0

    @property
    def escape_place(self) -> float:
        return self.geometry.escape_place(self.middle.shocks)

    def history(self, sample: int) -> list[Shocks]:
        """Up to and including that snapshot."""
        upto = self.snapshots[: sample % len(self.snapshots) + 1]
        return [*self.past, *(snapshot.shocks for snapshot in upto)]

    def coordinates(self, sample: int) -> Coordinates:
        return self.geometry.coordinates(self.snapshots[sample], self.history(sample))

    @cached_property
    def regions(self) -> list[Region]:
        """The means over the epoch."""
        return mean_regions(self.geometry, self.snapshots, self.past)

    @cached_property
    def precursor(self) -> Precursor | None:
        """The mean over the epoch, node by node."""
        if self.middle.precursor is None:
            return None
        return Precursor(*time_mean(np.array([each.precursor for each in self.snapshots])))
