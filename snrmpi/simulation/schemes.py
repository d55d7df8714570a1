"""Which scheme carries the cosmic rays."""

from __future__ import annotations

from collections.abc import Sequence
from typing import TYPE_CHECKING

from ..cosmic_rays.interface import CosmicRays, SpeciesState
from ..cosmic_rays.source import Source
from ..flow import Shocks
from ..state import Population, RunState, within
from ..stopwatch import Stopwatch

if TYPE_CHECKING:
    from ..config import Config
    from ..parallel import Communicator

STORED_UNDER = "cosmic_rays"


def make_cosmic_rays(
    config: Config,
    source: Source,
    plan: Sequence[Shocks],
    state: RunState | None,
    comm: Communicator,
    stopwatch: Stopwatch,
) -> dict[str, CosmicRays]:
    """By the species' names. A run imports, and so compiles, only the scheme that it uses."""
    from ..particles.scheme import ParticleCosmicRays as Scheme

    shared, populations = (state.shared, state.particles) if state else ({}, {})
    found: dict[str, CosmicRays] = {}
    for species in config.particles.species:
        name = species.name
        arrays = within(f"{STORED_UNDER}/{name}", shared)
        stored = SpeciesState(arrays, populations.get(name, Population()))
        found[name] = Scheme(config, species, source, plan, stored, comm, stopwatch)
    return found
