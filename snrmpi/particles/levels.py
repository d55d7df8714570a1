"""The momenta at which particles are split.

A level lies wherever the number of particles that the shock takes further has halved again. At a
compression r that is every (r − 1) ln 2/3 in u.
"""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ..flow import Shocks
from ..medium import Medium
from ..medium.diffusion import DiffusionLaw
from ..medium.field import MagneticField
from ..medium.numbering import AMBIENT_SHELL, UPSTREAM

DEEPEST_LEVEL = 40  # lighter weights would fall below the tallies' last bit
NO_SPLITTING = np.full(DEEPEST_LEVEL + 1, np.inf, np.float32)

# Levels that a focus adds: at its energy, and at the least and the most anywhere.
AT_FOCUS, FEWEST, MOST = 2, -2, 6
_NO_DEADLINE = 1 / AT_FOCUS  # the share left with which a focus adds nothing at low energy
# The most levels that a precursor adds or removes. It bounds the population.
MOST_BY_PRECURSOR = 4
MOST_BY_DRIFT = 3  # more than those, where even the whole shock compresses the centres but little
# With feedback, an epoch's pressure should rest on so many particles. If it injects fewer families,
# they are split at once, but no more than so many times.
FEWEST_IN_EPOCH, MOST_AT_INJECTION = 128, 3
EPOCHS_DOUBLED = 16  # before an output, whose pressure and spectrum rest on them
_SLOPES = 64  # momenta at which the precursor is looked at


class Focus(NamedTuple):
    """At p_f it adds AT_FOCUS + (p/p_f − 1)/s levels, where s is 1 above p_f.

    Below, s is the share of the run's acceleration, ∫V²B dt, that is still to come: late
    particles have no time to get there.
    """

    momentum: float  # over that at injection
    times: np.ndarray
    share_left: np.ndarray

    @classmethod
    def of(
        cls, momentum: float, course: Sequence[Shocks], field: MagneticField, radiates: bool
    ) -> Focus:
        times = np.array([shocks.time for shocks in course])
        if radiates:  # those at a loss-limited cut-off are always young
            return cls(momentum, times, np.full(len(times), _NO_DEADLINE))
        rate = np.array([shocks.forward_speed**2 * field.upstream(shocks) for shocks in course])
        done = np.append(0.0, np.cumsum(np.diff(times) * (rate[1:] + rate[:-1])))
        return cls(momentum, times, 1 - done / done[-1])

    def added(self, u: np.ndarray, time: float) -> np.ndarray:
        left = max(np.interp(time, self.times, self.share_left, right=_NO_DEADLINE), 1e-3)
        beyond = np.exp(u) / self.momentum - 1
        return np.clip(AT_FOCUS + np.where(beyond < 0, beyond / left, beyond), FEWEST, MOST)


def felt_compression(medium: Medium, law: DiffusionLaw, u: np.ndarray) -> np.ndarray:
    """The inflow in the precursor, averaged over a diffusion length κ/V, over the outflow."""
    precursor, shocks, regions = medium.precursor, medium.middle.shocks, medium.regions
    assert precursor is not None
    alignment = medium.geometry.field.alignment(shocks, UPSTREAM)
    kappa, index = law.power_law(regions[UPSTREAM].field[0], UPSTREAM, alignment)
    kappa = kappa * np.exp(index * u) * law.speed_factor(law.injection_energy * np.exp(u))
    inflow = shocks.forward_speed - precursor.velocity
    depth = (precursor.distance[1:] + precursor.distance[:-1]) / 2
    reached = np.exp(-np.outer(shocks.forward_speed / kappa, depth))
    return (inflow[0] + (reached * np.diff(inflow)).sum(axis=1)) / regions[AMBIENT_SHELL].speed[0]


class Levels:
    def __init__(
        self, top: float, compression: float, law: DiffusionLaw, focus: Focus | None
    ) -> None:
        """Up to u = `top`, for a shock of that compression where nothing modifies it."""
        self._u, self._law, self._focus = np.linspace(0, max(top, 0), 4096), law, focus
        self._halvings = 3 * self._u / ((compression - 1) * math.log(2))
        self._plain = self._crossings(self._halvings)

    def at(self, medium: Medium, families: int) -> np.ndarray:
        """The u at which a particle of each level is halved; the last is never reached.

        `families` is how many the epoch injects.
        """
        if self._focus is None and medium.precursor is None:
            return self._plain
        halvings = self._halvings
        if medium.precursor is not None:
            is_late = medium.next_output - medium.end.time < EPOCHS_DOUBLED * medium.duration
            wanted = math.log2(FEWEST_IN_EPOCH / max(families, 1))
            halvings = self._in_precursor(medium) + min(
                max(wanted, float(is_late)), MOST_AT_INJECTION
            )
        if self._focus is not None:
            halvings = halvings + self._focus.added(self._u, medium.middle.shocks.time)
        return self._crossings(halvings)

    def _in_precursor(self, medium: Medium) -> np.ndarray:
        """The spectrum is concave, so levels lie close at low energy and far apart at high."""
        edges = np.linspace(0, self._u[-1], _SLOPES + 1)
        compression = felt_compression(medium, self._law, (edges[1:] + edges[:-1]) / 2)
        steps = 3 * np.diff(edges) / (np.maximum(compression - 1, 0.1) * math.log(2))
        halvings = np.interp(self._u, edges, np.append(0.0, np.cumsum(steps)))
        whole = 3 * self._u / (max(compression[-1] - 1, 0.1) * math.log(2))
        most = np.clip(whole, self._halvings, self._halvings + MOST_BY_DRIFT) + MOST_BY_PRECURSOR
        return np.clip(halvings, self._halvings - MOST_BY_PRECURSOR, most)

    def _crossings(self, halvings: np.ndarray) -> np.ndarray:
        levels = np.arange(1, min(int(halvings[-1]), DEEPEST_LEVEL) + 1)
        found = NO_SPLITTING.copy()
        # Those that are due at injection, where u = 0, lie just below it.
        found[: len(levels)] = np.interp(levels, halvings, self._u, left=-1e-3)
        return found
