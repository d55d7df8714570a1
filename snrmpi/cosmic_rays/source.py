"""How much weight the shocks inject, and how many real particles it stands for."""

from __future__ import annotations

from collections.abc import Sequence
from typing import TYPE_CHECKING

import numpy as np

from ..errors import InputError
from ..flow import Shocks

if TYPE_CHECKING:
    from ..config import Species
    from ..config.schema.flow import Flow
    from ..config.schema.particles import Particles


def mass_per_particle(flow: Flow) -> float:
    return (flow if flow.kind == "planar_shock" else flow.ambient).mass_per_particle


class Source:
    """Weight goes as the mass swept up, or with thermal leakage as the part of it that leaks.

    By the plan it reaches `count` at `count_until`.
    """

    def __init__(
        self, particles: Particles, flow: Flow, plan: Sequence[Shocks], stored: np.ndarray | None
    ) -> None:
        """`stored` is the `mass_range` of a run that is resumed."""
        self._injection, self._count, self._flow = particles.injection, particles.count, flow
        self.mass_range = self._planned_range(plan) if stored is None else stored
        self._mass = float(self.mass_range[1] - self.mass_range[0])

    @property
    def is_normalised(self) -> bool:
        return bool(self._injection.fraction or self._injection.thermal_leakage)

    def mass_by_site(self, shocks: Shocks) -> np.ndarray:
        """Swept by the forward and by the reverse shock; 0 for one that does not inject."""
        if self._injection.thermal_leakage:
            return np.array([shocks.injected_mass, 0.0])
        sites = self._injection.sites
        forward, reverse = shocks.swept_mass, shocks.shocked_ejecta_mass
        return np.array([("forward" in sites) * forward, ("reverse" in sites) * reverse])

    def weight(self, shocks: Shocks) -> float:
        """All that has been injected by then. The sites share it as their masses grow."""
        swept = self.mass_by_site(shocks).sum() - float(self.mass_range[0])
        return float(self._count * (max(swept, 0.0) / self._mass))

    def particles_per_weight(self, species: Species) -> float:
        """Per cm² at a planar shock, whose masses are in units of its density."""
        assert self.is_normalised
        flow = self._flow
        density = flow.density or 0.0 if flow.kind == "planar_shock" else 1.0
        swept = self._mass * density / mass_per_particle(flow)
        return (self._injection.fraction or 1.0) * species.abundance * swept / self._count

    def _planned_range(self, plan: Sequence[Shocks]) -> np.ndarray:
        at = {shocks.time: shocks for shocks in plan}
        times = self._injection.start, self._injection.count_until
        masses = np.array([self.mass_by_site(at[time]).sum() for time in times])
        if not masses[1] > masses[0]:
            raise InputError(
                "particles.injection: no mass is swept up at the chosen sites after the start; "
                "start earlier, or add the forward shock to the sites"
            )
        return masses
