"""Where the regions lie, and how their coordinates are laid over the flow."""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from ..flow import Shell, Shocks, Snapshot
from .coordinates import NODES, Coordinates, PlanarCoordinates, RemnantCoordinates
from .diffusion import bohm
from .field import MagneticField
from .numbering import ENDLESS

if TYPE_CHECKING:
    from ..config import Config

# Nearer the centre than this share of the contact radius, the reverse shock is no longer sharp.
SMALLEST_REVERSE_SHOCK = 0.08


class ShellNodes(NamedTuple):
    fraction: np.ndarray  # of the shell's width, from the shock
    scale: np.ndarray  # |dR/dx|
    field: np.ndarray


class Geometry:
    """The same for a whole run. A `history` is every Shocks up to the snapshot's own."""

    def __init__(self, config: Config) -> None:
        self.field = MagneticField(config.field, config.feedback.bell)
        self.dimensions = 3 if config.geometry == "spherical" else 1
        self.planar = config.flow.kind == "planar_shock"
        self.cavity = not self.planar and config.field.ejecta == "weak"
        self.upstream_power = 1 + self.field.falloff
        self._escape = config.transport.escape_distance or config.transport.escape_fraction
        self.has_escape = self._escape is not None
        self.planar_length = 1.0
        if config.flow.kind == "planar_shock":
            kappa = config.diffusion.coefficient
            kappa = kappa or bohm(config.particles.injection.energy, 1, config.field.strength)
            self.planar_length = kappa / config.flow.speed

    def is_whole(self, shocks: Shocks) -> bool:
        """Whether all the ejecta count as one region."""
        return self.cavity or shocks.reverse_radius < SMALLEST_REVERSE_SHOCK * shocks.contact_radius

    def coordinates(self, snapshot: Snapshot, history: Sequence[Shocks]) -> Coordinates:
        if snapshot.ambient_shell is None:
            return PlanarCoordinates(snapshot.shocks, self.planar_length)
        fractions = self.nodes_in_shell(snapshot.ambient_shell, history).fraction
        whole = self.is_whole(snapshot.shocks)
        return RemnantCoordinates(snapshot.shocks, fractions, self.upstream_power, whole)

    def escape_distance(self, shocks: Shocks) -> float:
        """From the forward shock to the free-escape boundary, in cm."""
        if self._escape is None:
            return math.inf
        furthest = self._escape * (1.0 if self.planar else shocks.forward_radius)
        return shocks.escape_distance or furthest

    def escape_place(self, shocks: Shocks) -> float:
        """The x of the free-escape boundary."""
        if self._escape is None:
            return ENDLESS
        if self.planar:
            return self._escape / self.planar_length
        fraction = shocks.escape_distance / shocks.forward_radius or self._escape
        return (1 + fraction) ** (1 / self.upstream_power) - 1

    def cavity_within(self, shocks: Shocks, radius: np.ndarray) -> np.ndarray:
        """The share of the weak-field cavity's volume that lies inside each radius."""
        if not self.cavity:
            return np.zeros_like(radius)
        return np.clip(radius / shocks.contact_radius, 0, 1) ** self.dimensions

    def nodes_in_shell(self, shell: Shell, history: Sequence[Shocks]) -> ShellNodes:
        """Spaced as sqrt(κ), which goes as 1/sqrt(B)."""
        field = self.field.in_shell(shell, history, NODES)
        if not self.field.advected:
            return ShellNodes(NODES, np.full(len(NODES), shell.width), field)
        root = np.sqrt(field)
        depth = np.append(0.0, np.cumsum(root[1:] + root[:-1])) * (NODES[1] / 2)
        fraction = np.interp(NODES * depth[-1], depth, NODES)
        root = np.interp(fraction, NODES, root)
        return ShellNodes(fraction, shell.width * depth[-1] / root, root**2)
