"""The nodes of the precursor, which must hold the diffusion lengths of all the cosmic rays."""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import TYPE_CHECKING

import numpy as np

from ..flow import Shocks
from ..medium.diffusion import DiffusionLaw
from ..medium.field import MagneticField
from ..medium.numbering import UPSTREAM

if TYPE_CHECKING:
    from ..config import Config

NODES_PER_DECADE = 12
FIRST_NODE = 0.1  # of the shortest diffusion length
# Without an escape boundary: in shock radii, or in the distance that a planar shock runs.
LAST_NODE = 10.0


def precursor_places(config: Config, field: MagneticField, plan: Sequence[Shocks]) -> np.ndarray:
    """Distances from the subshock: over its radius in a remnant, and in cm at a planar shock."""
    injection, transport = config.particles.injection, config.transport
    planar, shortest = config.flow.kind == "planar_shock", math.inf
    during = [shocks for shocks in plan if injection.start <= shocks.time <= injection.count_until]
    for species in config.particles.species:
        law = DiffusionLaw.of(config, species)
        slowness = float(law.speed_factor(np.array([law.injection_energy]))[0])
        for shocks in [*during[::8], during[-1]]:
            # In the strongest field that the cosmic rays can grow.
            ram_pressure = shocks.ambient_density * shocks.forward_speed**2
            strength = field.upstream(shocks._replace(cosmic_ray_pressure=ram_pressure / 2))
            kappa = law.power_law(strength, UPSTREAM, field.alignment(shocks, UPSTREAM))
            length = kappa.at_injection * slowness / shocks.forward_speed
            shortest = min(shortest, length / (1.0 if planar else shocks.forward_radius))
    run = during[-1].forward_radius - during[0].forward_radius if planar else 1.0
    last = transport.escape_distance or transport.escape_fraction or LAST_NODE * run
    first = min(FIRST_NODE * shortest, 1e-3 * last)
    per_decade = NODES_PER_DECADE / min(max(transport.step_scale, 0.25), 2.0)
    nodes = math.ceil(per_decade * math.log10(last / first)) + 1
    return np.append(0.0, np.geomspace(first, last, nodes))
