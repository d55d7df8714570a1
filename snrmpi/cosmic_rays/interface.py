"""What the loop asks of one species' cosmic rays, be they particles or a grid.

Amounts are in weight, of which `Source.particles_per_weight` makes real particles. At a planar
shock and in a slab, weight is per area, so a density is weight per cm.
"""

from __future__ import annotations

from collections.abc import Callable
from typing import NamedTuple, Protocol

import numpy as np

from ..medium import Medium
from ..state import Population


class Pressure(NamedTuple):
    """∫(pv/3) dn in weight × erg/cm³, at places that move with the gas's mesh."""

    time: float  # when it holds: the middle of the epoch for a mean over it, or else the end
    upstream: np.ndarray  # at the precursor's nodes, of which the first is the subshock
    # At the ambient shell's faces, from the subshock to the contact and so to the cavity.
    # Empty at a planar shock.
    shell: np.ndarray


class Budget(NamedTuple):
    """At the end of an epoch, at all energies. Energies are kinetic, in weight × erg."""

    energy: float  # of those that have not escaped
    escaped_energy: float  # of all that have so far
    escaped_weight: float
    radiated_energy: float  # by the losses of medium/losses.py, in this epoch alone


class Tally(NamedTuple):
    """An epoch's result, summed over the ranks."""

    spectrum: np.ndarray  # weight in each energy bin at the end, escaped particles included
    # These two are given if the medium has a precursor.
    pressure: Pressure | None = None
    budget: Budget | None = None
    warning: str = ""  # what the scheme has to say of its own results


class SpeciesState(NamedTuple):
    """What a restart needs."""

    shared: dict[str, np.ndarray]  # the same on every rank
    population: Population  # this rank's particles


class CosmicRays(Protocol):
    """Every method is collective, and no result depends on the number of ranks."""

    def advance(self, medium: Medium) -> Tally:
        """Inject, and move through one epoch."""

    def observe(self, medium: Medium, beyond: Callable[[], Medium]) -> dict[str, np.ndarray]:
        """The species' datasets at the end of `medium`, by name. It changes nothing.

        `beyond` gives `medium.window_share` of one more epoch, for a mean centred on the output.
        Before the first epoch, `medium` has no duration and all datasets are empty of weight.
        """

    def state(self) -> SpeciesState: ...
