"""The magnetic field, in G."""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import TYPE_CHECKING

import numpy as np

from ..flow import Shell, Shocks
from .numbering import EJECTA_SHELL

if TYPE_CHECKING:
    from ..config.schema.flow import Flow
    from ..config.schema.plasma import MagneticField as FieldKeys


def shock_compression(flow: Flow) -> float:
    """Of a shock that nothing modifies."""
    return flow.compression if flow.kind == "planar_shock" else (flow.gamma + 1) / (flow.gamma - 1)


class MagneticField:
    def __init__(self, field: FieldKeys, flow: Flow) -> None:
        self._given, self._compression = field, shock_compression(flow)
        normal, tangential = math.cos(field.obliquity), math.sin(field.obliquity)
        squeezed = math.hypot(normal, self._compression * tangential)
        self._jump = field.downstream_factor * squeezed
        # cos² of the angle between field and shock normal, upstream and downstream
        self._alignment = (normal**2, (normal / squeezed) ** 2)
        self.falloff = 1 if field.profile == "wind" else 0  # upstream, B ∝ R^−falloff
        self.advected = field.downstream == "advected"

    def alignment(self, shocks: Shocks, region: int) -> float:
        """cos² of the angle between the field and the radius."""
        return self._alignment[region] if region < EJECTA_SHELL else 1.0

    def upstream(self, shocks: Shocks) -> float:
        """Just ahead of the shock. Amplification adds its share of ρV² to B²/8π behind it."""
        field = self._given
        ambient = field.strength
        if self.falloff:
            ambient *= field.reference_radius / shocks.forward_radius
        ram_pressure = shocks.ambient_density * shocks.forward_speed**2
        amplified = math.sqrt(8 * math.pi * field.amplification * ram_pressure) / self._jump
        return math.hypot(ambient, amplified)

    def downstream(self, shocks: Shocks) -> float:
        return self._jump * self.upstream(shocks)

    def in_ejecta(self, shocks: Shocks) -> float:
        return self.upstream(shocks) if self._given.ejecta == "ambient" else 0.0

    def in_shell(self, shell: Shell, history: Sequence[Shocks], at: np.ndarray) -> np.ndarray:
        """At fractions of the shocked ambient gas. `history` ends at the shell's time.

        A tangled field that is carried with the gas keeps the B/ρ^(2/3) it was given at the shock.
        Gas shocked before the history begins has the earliest value.
        """
        now = history[-1]
        if not self.advected:
            return np.full(len(at), self.downstream(now))
        swept = [shocks.swept_mass for shocks in history]
        frozen = [
            self.downstream(shocks) / (self._compression * shocks.ambient_density) ** (2 / 3)
            for shocks in history
        ]
        enclosed = now.swept_mass - (np.cumsum(shell.mass) - shell.mass / 2)
        cells = np.interp(enclosed, swept, frozen) * shell.density ** (2 / 3)
        return np.interp(at, np.append(0.0, shell.centres), np.append(self.downstream(now), cells))
