"""The spectrum at the forward shock: a mean over the epoch before an output and an equal one after.

A gain counts if it is made in that window, whenever its step began.
"""

from __future__ import annotations

import bisect
import math
from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING

import numpy as np

from ..cosmic_rays.bins import BATCHES, Bins
from ..medium import Medium
from .tabulation import velocity_jump
from .tallies import fixed
from .tallies.crossings import Crossings, density_at_shock, make_crossings

if TYPE_CHECKING:
    from ..parallel import Communicator

# Steps that begin so many epochs before the window are looked at. With fewer than the second,
# as after a restart that adds an output, part of its first half is missing.
_WATCHED, _NEEDED = 1.5, 0.4
_ANY_WINDOW = -1.0  # at the start and on an output, when no step is under way


class ShockSpectrum:
    """Densities are in weight per cm, by batch and bin."""

    def __init__(
        self,
        bins: Bins,
        epoch_ends: Sequence[float],
        comm: Communicator,
        stored: Mapping[str, np.ndarray],
    ) -> None:
        self._bins, self._epoch_ends, self._comm = bins, epoch_ends, comm
        self._sums = stored.get("sums", fixed.zeros(BATCHES, bins.number))
        self._opening = float(stored.get("opening", math.nan))  # of the window that they are for
        self._is_whole = bool(stored.get("is_whole", False))
        self.before_output = np.zeros((BATCHES, bins.number))

    def state(self) -> dict[str, np.ndarray]:
        opening, is_whole = np.array(self._opening), np.array(int(self._is_whole))
        return {"sums": self._sums, "opening": opening, "is_whole": is_whole}

    def begin(self, medium: Medium) -> Crossings:
        """What is to be counted in an epoch."""
        ends = self._epoch_ends
        opening = ends[bisect.bisect_left(ends, medium.next_output) - 1]
        if medium.ends_on_output:
            opening = medium.start.time
        wait = (opening - medium.end.time) / medium.duration
        if opening != self._opening:
            self._is_whole = wait > _NEEDED or self._opening == _ANY_WINDOW or medium.number == 0
            self._sums, self._opening = np.zeros_like(self._sums), opening
        earliest = -math.inf if medium.ends_on_output else wait
        return make_crossings(self._bins, wait < _WATCHED, earliest)

    def finish(self, crossings: Crossings, medium: Medium) -> None:
        """Collective."""
        if len(crossings.spans):
            self._sums = fixed.carried(self._sums + self._comm.sum(crossings.sums()))
        if medium.ends_on_output:
            self.before_output, self._opening = self._density(self._sums, medium), _ANY_WINDOW

    def after_output(self) -> Crossings:
        """What is to be counted in the window's second half."""
        return make_crossings(self._bins, True, latest=0.0)

    def centred(self, crossings: Crossings, beyond: Medium) -> np.ndarray:
        """Collective. From the sums of that second half."""
        after = self._density(self._comm.sum(crossings.sums()), beyond)
        return (self.before_output + after) / 2 if self._is_whole else after

    def _density(self, sums: np.ndarray, medium: Medium) -> np.ndarray:
        return density_at_shock(sums, self._bins, velocity_jump(medium.regions), medium.duration)
