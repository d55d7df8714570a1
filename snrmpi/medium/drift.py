"""The drift of the scattering centres through the gas, in units of v_A = B/sqrt(4πρ)."""

from __future__ import annotations

import math
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from ..flow import Shocks, Snapshot
from .field import MagneticField

if TYPE_CHECKING:
    from ..config.schema.feedback import Drift


class AlfvenDrift(NamedTuple):
    given: Drift
    field: MagneticField

    def upstream(self, shocks: Shocks, distance: np.ndarray) -> np.ndarray:
        """The outward drift times sqrt(ρ), at these distances ahead of the shock."""
        return self.given.upstream / math.sqrt(4 * math.pi) * self.field.ahead(shocks, distance)

    def downstream(self, shocks: Shocks) -> float:
        """The inward drift just behind the shock. It falls linearly to 0 at the contact."""
        if not self.given.downstream:
            return 0.0
        density = shocks.total_compression * shocks.ambient_density
        return (
            self.given.downstream * self.field.downstream(shocks) / math.sqrt(4 * math.pi * density)
        )

    def at_subshock(self, snapshot: Snapshot) -> tuple[float, float]:
        """w₁ and w₂: the scattering centres' speeds into the forward shock and away from it."""
        shocks, ahead = snapshot.shocks, snapshot.precursor
        if ahead is None:
            return shocks.forward_speed, snapshot.outflow_speed
        alfven_speed = self.field.upstream(shocks) / math.sqrt(4 * math.pi * ahead.density[0])
        inflow = snapshot.inflow_speed - self.given.upstream * alfven_speed
        return inflow, snapshot.outflow_speed + self.downstream(shocks)

    def applied(self, snapshot: Snapshot) -> Snapshot:
        """With the speeds and divergences of the scattering centres in place of the gas's."""
        shocks, ahead, shell = snapshot.shocks, snapshot.precursor, snapshot.ambient_shell
        if ahead is None:
            return snapshot
        outward = self.upstream(shocks, ahead.distance) / np.sqrt(ahead.density)
        ahead, inward = ahead._replace(velocity=ahead.velocity + outward), self.downstream(shocks)
        if shell is not None and inward:
            added = inward * (1 - shell.faces)
            radius = shocks.forward_radius - shell.width * shell.faces
            divergence = -3 * np.diff(radius**2 * added) / np.diff(radius**3)
            shell = shell._replace(
                drift=shell.drift + added, divergence=shell.divergence + divergence
            )
        outflow = snapshot.outflow_speed + inward
        return snapshot._replace(outflow_speed=outflow, ambient_shell=shell, precursor=ahead)
