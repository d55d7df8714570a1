"""The momenta at which particles are split."""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import TYPE_CHECKING

import numpy as np

from ..flow import Shocks
from ..medium.field import MagneticField, shock_compression
from ..medium.losses import radiates

if TYPE_CHECKING:
    from ..config import Config, Species

DEEPEST_LEVEL = 40  # lighter weights would fall below the tallies' last bit
NO_SPLITTING = np.full(DEEPEST_LEVEL + 1, np.inf, np.float32)

# Levels that a focus adds: at its energy, and at the least and the most anywhere.
AT_FOCUS, FEWEST, MOST = 2, -2, 6
_NO_DEADLINE = 1 / AT_FOCUS  # the share left with which a focus adds nothing at low energy


class Levels:
    """A level lies wherever the chance of reaching the top has doubled again.

    By the shock's own power law that is every ln 2/(q − 1) in u. A focus at p_f adds
    AT_FOCUS + (p/p_f − 1)/s more, where s is 1 above p_f. Below, s is the share of the run's
    acceleration, ∫V²B dt, that is still to come: late particles have no time to get there.
    """

    def __init__(
        self, config: Config, species: Species, top: float, course: Sequence[Shocks]
    ) -> None:
        """`top` is the highest u of interest, and `course` the shocks through the whole run."""
        particles = config.particles
        self._u = np.linspace(0, max(top, 0) * particles.splitting, 4096)
        self._halvings = 3 * self._u / ((shock_compression(config.flow) - 1) * math.log(2))
        self._plain = self._crossings(self._halvings)
        self._focus = None
        if particles.focus_energy and particles.splitting:
            self._focus = (
                particles.focus_energy * species.charge / particles.injection_energy(species)
            )
            # Up to a time that extending the run does not change.
            start, end = particles.injection.start, particles.injection.count_until
            course = [shocks for shocks in course if start <= shocks.time <= end]
            field = MagneticField(config.field, config.flow)
            rate = np.array([s.forward_speed**2 * field.upstream(s) for s in course])
            self._times = np.array([shocks.time for shocks in course])
            done = np.append(0.0, np.cumsum(np.diff(self._times) * (rate[1:] + rate[:-1])))
            self._left = 1 - done / done[-1]
            if radiates(config.losses, species):  # those at a loss-limited cut-off are always young
                self._left[:] = _NO_DEADLINE

    def at(self, time: float) -> np.ndarray:
        """The u at which a particle of each level is halved; the last is never reached."""
        if self._focus is None:
            return self._plain
        left = max(np.interp(time, self._times, self._left, right=_NO_DEADLINE), 1e-3)
        beyond = np.exp(self._u) / self._focus - 1
        added = AT_FOCUS + np.where(beyond < 0, beyond / left, beyond)
        return self._crossings(self._halvings + np.clip(added, FEWEST, MOST))

    def _crossings(self, halvings: np.ndarray) -> np.ndarray:
        levels = np.arange(1, min(int(halvings[-1]), DEEPEST_LEVEL) + 1)
        found = NO_SPLITTING.copy()
        # Those that are due at injection, where u = 0, lie just below it.
        found[: len(levels)] = np.interp(levels, halvings, self._u, left=-1e-3)
        return found
