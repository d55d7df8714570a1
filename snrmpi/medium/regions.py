"""The flow and the field of each region, in the chart's coordinates, averaged over an epoch."""

from __future__ import annotations

from collections.abc import Sequence
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from ..flow import Shell, Shocks, Snapshot
from ..particles.tables import ENDLESS
from .coordinates import NODES, Chart, PlanarChart, RemnantChart
from .diffusion import bohm
from .field import MagneticField

if TYPE_CHECKING:
    from ..config import Config

# Nearer the centre than this share of the contact radius, the reverse shock is no longer sharp.
SMALLEST_REVERSE_SHOCK = 0.08
# 2/R is capped within this share of a region's width from the centre.
CENTRE = 0.02


class Region(NamedTuple):
    """Arrays over the table's nodes, in cgs; a number stands for a constant."""

    speed: np.ndarray  # of the gas through the node, towards larger x
    scale: np.ndarray  # |dR/dx|
    spread: np.ndarray  # d ln(area × scale)/dx
    divergence: np.ndarray
    field: np.ndarray
    inverse_radius: np.ndarray


def _stack(*columns: float | np.ndarray) -> np.ndarray:
    rows = np.empty((len(columns), len(NODES)))
    for row, column in zip(rows, columns, strict=True):
        row[:] = column
    return rows


def _whole_ejecta(snapshot: Snapshot, dimensions: int) -> Shell:
    """All the ejecta as one shell from the centre, with the reverse shock smeared over a cell."""
    shocks, shell = snapshot.shocks, snapshot.ejecta_shell
    assert shell is not None
    if shocks.reverse_radius == 0:
        return shell
    radius, own = shell.faces * shocks.contact_radius, shell.faces * shell.width
    mesh = np.interp(shell.faces, [0, 1], [shocks.reverse_speed, shocks.contact_speed])
    velocity = np.interp(radius - shocks.reverse_radius, own, mesh + shell.drift)
    velocity = np.where(radius < shocks.reverse_radius, radius / shocks.time, velocity)
    outflow = np.diff(radius ** (dimensions - 1) * velocity)
    return shell._replace(
        width=shocks.contact_radius,
        drift=velocity - shell.faces * shocks.contact_speed,
        divergence=dimensions * outflow / np.diff(radius**dimensions),
    )


class Surveyor:
    """Lays the chart over the flow. A `history` is every Shocks up to the snapshot's own."""

    def __init__(self, config: Config) -> None:
        self.field = MagneticField(config)
        self.dimensions = 3 if config.geometry == "spherical" else 1
        self.planar = config.flow.kind == "planar_shock"
        self.cavity = not self.planar and config.field.ejecta == "weak"
        self._config = config
        self._upstream_power = 1 + self.field.falloff
        self._planar_length = 1.0
        if config.flow.kind == "planar_shock":
            kappa = config.diffusion.coefficient
            kappa = kappa or bohm(config.particles.injection.energy, 1, config.field.strength)
            self._planar_length = kappa / config.flow.speed

    def is_whole(self, shocks: Shocks) -> bool:
        return self.cavity or shocks.reverse_radius < SMALLEST_REVERSE_SHOCK * shocks.contact_radius

    def chart(self, snapshot: Snapshot, history: Sequence[Shocks]) -> Chart:
        if snapshot.ambient_shell is None:
            return PlanarChart(snapshot.shocks, self._planar_length)
        fractions = self._nodes_in_shell(snapshot.ambient_shell, history)[0]
        whole = self.is_whole(snapshot.shocks)
        return RemnantChart(snapshot.shocks, fractions, self._upstream_power, whole)

    def escape_place(self) -> float:
        """The x of the free-escape boundary."""
        transport = self._config.transport
        if transport.escape_distance:
            return transport.escape_distance / self._planar_length
        if transport.escape_fraction:
            return (1 + transport.escape_fraction) ** (1 / self._upstream_power) - 1
        return ENDLESS

    def regions(self, snapshots: Sequence[Snapshot], past: Sequence[Shocks]) -> list[Region]:
        """The means over evenly spaced snapshots. `past` is the history before the first."""
        if self.planar:
            return self._planar(snapshots[0].shocks)
        whole = self.is_whole(snapshots[-1].shocks)
        history, samples, fractions = list(past), [], []
        for snapshot in snapshots:
            history.append(snapshot.shocks)
            outer, fraction = self._ambient_shell(snapshot, history)
            fractions.append(fraction)
            samples.append([self._upstream(snapshot.shocks), outer, *self._ejecta(snapshot, whole)])
        values = np.array(samples)
        mean = (values[1:] + values[:-1]).sum(axis=0) / (2 * (len(values) - 1))
        regions = [Region(*rows) for rows in mean]
        # Where κ changes shape, the nodes slide through the shell.
        shocks = [snapshot.shocks for snapshot in snapshots]
        width = np.mean([each.forward_radius - each.contact_radius for each in shocks])
        sliding = width * (fractions[-1] - fractions[0]) / (shocks[-1].time - shocks[0].time)
        regions[1].speed[:] -= sliding
        return regions

    def _planar(self, shocks: Shocks) -> list[Region]:
        flow = self._config.flow
        assert flow.kind == "planar_shock"
        sides = (
            (-flow.speed, self.field.upstream(shocks)),
            (flow.speed / flow.compression, self.field.downstream(shocks)),
        )
        return [Region(*_stack(v, self._planar_length, 0, 0, b, 0)) for v, b in sides]

    def _upstream(self, shocks: Shocks) -> np.ndarray:
        """The nodes are at x/(1 + x), and the kernel itself puts 1 + x into drift and spread."""
        power, radius = self._upstream_power, shocks.forward_radius
        field = self.field.upstream(shocks) * (1 - NODES) ** (power * self.field.falloff)
        spread = self.dimensions * power - 1
        return _stack(-shocks.forward_speed, power * radius, spread, 0, field, (1 - NODES) / radius)

    def _nodes_in_shell(
        self, shell: Shell, history: Sequence[Shocks]
    ) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        """The nodes' fractions of the width, and |dR/dx| and B there. κ goes as 1/B."""
        field = self.field.in_shell(shell, history, NODES)
        if not self.field.advected:
            return NODES, np.full(len(NODES), shell.width), field
        root = np.sqrt(field)
        depth = np.append(0.0, np.cumsum(root[1:] + root[:-1])) * (NODES[1] / 2)
        fraction = np.interp(NODES * depth[-1], depth, NODES)
        root = np.interp(fraction, NODES, root)
        return fraction, shell.width * depth[-1] / root, root**2

    def _ambient_shell(
        self, snapshot: Snapshot, history: Sequence[Shocks]
    ) -> tuple[np.ndarray, np.ndarray]:
        shell = snapshot.ambient_shell
        assert shell is not None
        fraction, scale, field = self._nodes_in_shell(shell, history)
        inverse_radius = 1 / (snapshot.shocks.forward_radius - shell.width * fraction)
        spread = -(self.dimensions - 1) * scale * inverse_radius
        if self.field.advected:
            spread += np.gradient(np.log(scale), NODES[1])
        speed = np.interp(fraction, shell.faces, shell.drift)
        divergence = np.interp(fraction, shell.centres, shell.divergence)
        return _stack(speed, scale, spread, divergence, field, inverse_radius), fraction

    def _ejecta(self, snapshot: Snapshot, whole: bool) -> list[np.ndarray]:
        shocks, curvature = snapshot.shocks, self.dimensions - 1
        if self.cavity:
            divergence = self.dimensions * shocks.contact_speed / shocks.contact_radius
            return [_stack(0, shocks.contact_radius, 0, divergence, 0, 0)]
        field = self.field.in_ejecta(shocks)
        shell = _whole_ejecta(snapshot, self.dimensions) if whole else snapshot.ejecta_shell
        assert shell is not None
        radius = shocks.contact_radius - shell.width * (1 - NODES)
        inverse = 1 / np.maximum(radius, CENTRE * shell.width)
        speed = np.interp(NODES, shell.faces, shell.drift)
        divergence = np.interp(NODES, shell.centres, shell.divergence)
        spread = curvature * shell.width * inverse
        regions = [_stack(speed, shell.width, spread, divergence, field, inverse)]
        if not whole:
            width, remaining = shocks.reverse_radius, 1 - NODES
            speed = (shocks.reverse_speed - width / shocks.time) * remaining
            inverse = 1 / (width * np.maximum(remaining, CENTRE))
            spread, divergence = -curvature * width * inverse, self.dimensions / shocks.time
            regions.append(_stack(speed, width, spread, divergence, field, inverse))
        return regions
