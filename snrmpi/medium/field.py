"""The magnetic field, in G."""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import TYPE_CHECKING

import numpy as np

from ..constants import C
from ..flow import Shell, Shocks
from .numbering import EJECTA_SHELL, UPSTREAM

if TYPE_CHECKING:
    from ..config.schema.flow import Flow
    from ..config.schema.plasma import MagneticField as FieldKeys


def shock_compression(flow: Flow) -> float:
    """Of a shock that nothing modifies; in a remnant, while it is strong."""
    return flow.compression if flow.kind == "planar_shock" else (flow.gamma + 1) / (flow.gamma - 1)


class MagneticField:
    def __init__(self, field: FieldKeys, bell: float = 0.0) -> None:
        self._given, self._bell = field, bell
        self._normal, self._tangential = math.cos(field.obliquity), math.sin(field.obliquity)
        self.falloff = 1 if field.profile == "wind" else 0  # upstream, B ∝ R^−falloff
        self.advected = field.downstream == "advected"
        self._known: list[Shocks] = []
        self._frozen = np.zeros((0, 2))

    def upstream(self, shocks: Shocks) -> float:
        """Just ahead of the shock: B₁² = B₀² + 8π bell (3/2) (V/c) P_c, and any amplification.

        Amplification adds its share of ρV² to B²/8π behind the shock.
        """
        field, speed = self._given, shocks.forward_speed
        ambient = field.strength
        if self.falloff:
            ambient *= field.reference_radius / shocks.forward_radius
        amplified = (
            field.amplification * shocks.ambient_density * speed**2 / self._jump(shocks) ** 2
        )
        grown = self._bell * 1.5 * speed / C * shocks.cosmic_ray_pressure
        return math.hypot(ambient, math.sqrt(8 * math.pi * (amplified + grown)))

    def ahead(self, shocks: Shocks, distance: np.ndarray) -> np.ndarray:
        if not self.falloff:
            return np.full(len(distance), self.upstream(shocks))
        return self.upstream(shocks) / (1 + distance / shocks.forward_radius)

    def downstream(self, shocks: Shocks) -> float:
        return self._jump(shocks) * self.upstream(shocks)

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
        enclosed = now.swept_mass - (np.cumsum(shell.mass) - shell.mass / 2)
        cells = np.interp(enclosed, *self._frozen_in(history).T) * shell.density ** (2 / 3)
        return np.interp(at, np.append(0.0, shell.centres), np.append(self.downstream(now), cells))

    def alignment(self, shocks: Shocks, region: int) -> float:
        """cos² of the angle between the field and the radius."""
        if region >= EJECTA_SHELL:
            return 1.0
        return (self._normal / (1.0 if region == UPSTREAM else self._squeezed(shocks))) ** 2

    def _squeezed(self, shocks: Shocks) -> float:
        return math.hypot(self._normal, shocks.subshock_compression * self._tangential)

    def _jump(self, shocks: Shocks) -> float:
        return self._given.downstream_factor * self._squeezed(shocks)

    def _frozen_in(self, history: Sequence[Shocks]) -> np.ndarray:
        """Rows of swept mass and B/ρ^(2/3). A history shares its start with the last one seen."""
        same = min(len(history), len(self._known))
        while same and history[same - 1] is not self._known[same - 1]:
            same -= 1
        if same < len(history):
            self._known[same:] = new = history[same:]
            density = np.array([each.total_compression * each.ambient_density for each in new])
            frozen = np.array([self.downstream(each) for each in new]) / density ** (2 / 3)
            rows = np.column_stack([[each.swept_mass for each in new], frozen])
            self._frozen = np.concatenate([self._frozen[:same], rows])
        return self._frozen[: len(history)]
