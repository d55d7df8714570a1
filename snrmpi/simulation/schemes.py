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
    """By the species' names. A run imports only the scheme that it uses."""
    shared, populations = (state.shared, state.particles) if state else ({}, {})
    species = {each.name: each for each in config.particles.species}
    arrays = {name: within(f"{STORED_UNDER}/{name}", shared) for name in species}
    found: dict[str, CosmicRays] = {}
    if config.transport.scheme == "grid":
        from ..grid.scheme import GridCosmicRays
        from . import coarse_run

        first = next(iter(species))
        kept = within(coarse_run.STORED_UNDER, arrays[first])
        coarse = coarse_run.CoarseRun(config, source, plan, kept, stopwatch)
        for name, each in species.items():
            grid = GridCosmicRays(config, each, source, plan, arrays[name], stopwatch)
            found[name] = coarse_run.GridWithErrors(name, grid, coarse, name == first, config)
        return found

    from ..particles.scheme import ParticleCosmicRays

    for name, each in species.items():
        stored = SpeciesState(arrays[name], populations.get(name, Population()))
        found[name] = ParticleCosmicRays(config, each, source, plan, stored, comm, stopwatch)
    return found
