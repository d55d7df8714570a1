"""Which scheme carries the cosmic rays."""

from __future__ import annotations

from collections.abc import Callable, Sequence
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


def _scheme(name: str) -> Callable[..., CosmicRays]:
    """A run imports only the scheme that it uses."""
    if name == "grid":
        from ..grid.scheme import GridCosmicRays

        return GridCosmicRays
    from ..particles.scheme import ParticleCosmicRays

    return ParticleCosmicRays


def make_cosmic_rays(
    config: Config,
    source: Source,
    plan: Sequence[Shocks],
    state: RunState | None,
    comm: Communicator,
    stopwatch: Stopwatch,
) -> dict[str, CosmicRays]:
    """By the species' names."""
    scheme = _scheme(config.transport.scheme)
    shared, populations = (state.shared, state.particles) if state else ({}, {})
    found: dict[str, CosmicRays] = {}
    for species in config.particles.species:
        name = species.name
        arrays = within(f"{STORED_UNDER}/{name}", shared)
        stored = SpeciesState(arrays, populations.get(name, Population()))
        found[name] = scheme(config, species, source, plan, stored, comm, stopwatch)
    return found
