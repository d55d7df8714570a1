"""The spectrum at the forward shock: a mean over a window that is centred on the output.

The window opens within the last epoch, and its second half is run and then forgotten. A gain
counts if it is made in that window, whenever its step began.
"""

from __future__ import annotations

import bisect
import math
from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING

import numpy as np

from ..cosmic_rays.bins import BATCHES, Bins
from ..medium import Medium
from ..medium.numbering import UPSTREAM
from .interfaces import velocity_jump
from .tallies import fixed
from .tallies.crossings import Crossings, density_at_shock, make_crossings

if TYPE_CHECKING:
    from ..parallel import Communicator

_WATCHED = 0.9  # epochs that end within so many of their length before the window are looked at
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
        ends, output = self._epoch_ends, medium.next_output
        last = (
            medium.start.time
            if medium.ends_on_output
            else ends[bisect.bisect_left(ends, output) - 1]
        )
        opening = output - medium.window_share * (output - last)
        wait = (opening - medium.end.time) / medium.duration
        if opening != self._opening:
            is_clean = self._opening == _ANY_WINDOW or medium.number == 0
            self._is_whole = is_clean or not medium.ends_on_output
            self._sums, self._opening = np.zeros_like(self._sums), opening
        return make_crossings(self._bins, wait < _WATCHED, wait)

    def finish(self, crossings: Crossings, medium: Medium) -> None:
        """Collective."""
        if len(crossings.spans):
            self._sums = fixed.carried(self._sums + self._comm.sum(crossings.sums()))
        if medium.ends_on_output:
            self.before_output = self._density(self._sums, medium, medium.window_share)
            self._opening = _ANY_WINDOW

    def after_output(self) -> Crossings:
        """What is to be counted in the window's second half."""
        return make_crossings(self._bins, True, latest=0.0)

    def centred(self, crossings: Crossings, beyond: Medium) -> np.ndarray:
        """Collective. From the sums of that second half.

        The first is incomplete if the run was resumed just before it with other outputs, or from a
        checkpoint of format 1.
        """
        after = self._density(self._comm.sum(crossings.sums()), beyond, 1.0)
        return (self.before_output + after) / 2 if self._is_whole else after

    def _density(self, sums: np.ndarray, medium: Medium, share: float) -> np.ndarray:
        """From the gains in that last share of an epoch."""
        later = 1 + medium.regions[UPSTREAM].trend.speed * (1 - share) / 2
        jump = velocity_jump(medium.regions) * later
        return density_at_shock(sums, self._bins, jump, share * medium.duration)
