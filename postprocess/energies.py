"""Where a remnant's energy is, as shares of the explosion's."""

from __future__ import annotations

import astropy.units as u
import numpy as np

from snrmpi.constants import C
from snrmpi.cosmic_rays.kinematics import kinetic_energy
from snrmpi.results import Results


def cosmic_ray_share(run: Results, dataset: str) -> np.ndarray:
    """The kinetic energy of all species, for each row of a dataset such as "spectrum"."""
    flow, edges = run.config.flow, run["energy_edges"].to_value(u.erg)
    assert flow.kind == "remnant"
    shares = [
        run[f"{species.name}/{dataset}"].value
        @ kinetic_energy(np.sqrt(edges[1:] * edges[:-1]), species.mass * C**2)
        * (run.particles_per_weight(species.name).value / flow.ejecta.energy)
        for species in run.config.particles.species
    ]
    return np.sum(shares, axis=0)


def gas_shares(run: Results) -> tuple[np.ndarray, np.ndarray]:
    """The kinetic energy at each output, and the heat beyond the ambient gas's own. Of a sphere.

    They are integrals over the stored profiles, which are good to about 1%.
    """
    flow = run.config.flow
    assert flow.kind == "remnant"
    radius, density, velocity, pressure = (
        run[f"flow/{name}"].cgs.value for name in ("radius", "density", "velocity", "pressure")
    )

    def share(per_volume: np.ndarray) -> np.ndarray:
        per_length = 4 * np.pi * radius**2 * per_volume
        parts = (per_length[:, 1:] + per_length[:, :-1]) / 2 * np.diff(radius)
        return parts.sum(axis=1) / flow.ejecta.energy

    heat = (pressure - pressure[:, -1:]) / (flow.gamma - 1)
    return share(density * velocity**2 / 2), share(heat)
