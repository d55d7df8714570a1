"""The flow and the field of each region, in its own coordinate, averaged over an epoch."""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ..flow import Shell, Shocks, Snapshot
from .coordinates import NODES
from .geometry import Geometry
from .numbering import AMBIENT_SHELL

# 2/R is capped within this share of a region's width from the centre.
CENTRE = 0.02
# A faster change is no trend but an event, such as the shock's meeting a wall.
STEEPEST_TREND = 0.25
_NEAR_SHOCK = np.exp(-10 * NODES)


class Trend(NamedTuple):
    """Changes through the epoch over the means, at a region's shock."""

    speed: float = 0.0
    scale: float = 0.0
    divergence: float = 0.0
    field: float = 0.0


class Region(NamedTuple):
    """Arrays over the table's nodes, in cgs; a number stands for a constant."""

    speed: np.ndarray  # of the scattering centres through the node, towards larger x
    scale: np.ndarray  # |dR/dx|
    spread: np.ndarray  # d ln(area × scale)/dx
    divergence: np.ndarray
    field: np.ndarray
    inverse_radius: np.ndarray
    trend: Trend = Trend()


def _stack(*columns: float | np.ndarray) -> np.ndarray:
    rows = np.empty((len(columns), len(NODES)))
    for row, column in zip(rows, columns, strict=True):
        row[:] = column
    return rows


def whole_ejecta(snapshot: Snapshot, dimensions: int) -> Shell:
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


def time_mean(samples: np.ndarray) -> np.ndarray:
    """Over the first axis, which runs through evenly spaced times, both ends included."""
    return (samples[1:] + samples[:-1]).sum(axis=0) / (2 * (len(samples) - 1))


def mean_regions(
    geometry: Geometry, snapshots: Sequence[Snapshot], past: Sequence[Shocks]
) -> list[Region]:
    """The means over evenly spaced snapshots. `past` is the history before the first.

    The upstream region is the undisturbed one: a precursor is far thinner than its rows.
    """
    if geometry.planar:
        return _planar(geometry, snapshots[len(snapshots) // 2])
    whole = geometry.is_whole(snapshots[-1].shocks)
    history, samples, fractions = list(past), [], []
    for snapshot in snapshots:
        history.append(snapshot.shocks)
        outer, fraction = _ambient_shell(geometry, snapshot, history)
        fractions.append(fraction)
        ahead = _upstream(geometry, snapshot.shocks)
        samples.append([ahead, outer, *_ejecta(geometry, snapshot, whole)])
    stacked = np.array(samples)
    means, changes = time_mean(stacked), stacked[-1] - stacked[0]
    regions = [_with_trend(Region(*a), Region(*b)) for a, b in zip(means, changes, strict=True)]
    # Where κ changes shape, the nodes slide through the shell.
    shocks = [snapshot.shocks for snapshot in snapshots]
    width = np.mean([each.forward_radius - each.contact_radius for each in shocks])
    sliding = width * (fractions[-1] - fractions[0]) / (shocks[-1].time - shocks[0].time)
    regions[AMBIENT_SHELL].speed[:] -= sliding
    return regions


def _with_trend(mean: Region, change: Region) -> Region:
    def ratio(top: float, bottom: float) -> float:
        return min(max(float(top / bottom), -STEEPEST_TREND), STEEPEST_TREND) if bottom else 0.0

    # The divergence may pass through 0, so it is fitted over some depth.
    weighted = _NEAR_SHOCK * mean.divergence
    trend = Trend(
        ratio(change.speed[0], mean.speed[0]),
        ratio(change.scale[0], mean.scale[0]),
        ratio((weighted * change.divergence).sum(), (weighted * mean.divergence).sum()),
        ratio(change.field[0], mean.field[0]),
    )
    return mean._replace(trend=trend)


def _planar(geometry: Geometry, snapshot: Snapshot) -> list[Region]:
    shocks, field = snapshot.shocks, geometry.field
    sides = (
        (-shocks.forward_speed, field.upstream(shocks)),
        (snapshot.outflow_speed, field.downstream(shocks)),
    )
    return [Region(*_stack(v, geometry.planar_length, 0, 0, b, 0)) for v, b in sides]


def _upstream(geometry: Geometry, shocks: Shocks) -> np.ndarray:
    """The nodes are at x/(1 + x), and the reader itself puts 1 + x into drift and spread."""
    power, radius = geometry.upstream_power, shocks.forward_radius
    field = geometry.field.upstream(shocks) * (1 - NODES) ** (power * geometry.field.falloff)
    spread = geometry.dimensions * power - 1
    return _stack(-shocks.forward_speed, power * radius, spread, 0, field, (1 - NODES) / radius)


def _ambient_shell(
    geometry: Geometry, snapshot: Snapshot, history: Sequence[Shocks]
) -> tuple[np.ndarray, np.ndarray]:
    shell = snapshot.ambient_shell
    assert shell is not None
    fraction, scale, field = geometry.nodes_in_shell(shell, history)
    inverse_radius = 1 / (snapshot.shocks.forward_radius - shell.width * fraction)
    spread = -(geometry.dimensions - 1) * scale * inverse_radius
    if geometry.field.advected:
        spread += np.gradient(np.log(scale), NODES[1])
    speed = np.interp(fraction, shell.faces, shell.drift)
    divergence = np.interp(fraction, shell.centres, shell.divergence)
    return _stack(speed, scale, spread, divergence, field, inverse_radius), fraction


def _ejecta(geometry: Geometry, snapshot: Snapshot, whole: bool) -> list[np.ndarray]:
    shocks, dimensions = snapshot.shocks, geometry.dimensions
    if geometry.cavity:
        divergence = dimensions * shocks.contact_speed / shocks.contact_radius
        return [_stack(0, shocks.contact_radius, 0, divergence, 0, 0)]
    field, curvature = geometry.field.in_ejecta(shocks), dimensions - 1
    shell = whole_ejecta(snapshot, dimensions) if whole else snapshot.ejecta_shell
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
        spread, divergence = -curvature * width * inverse, dimensions / shocks.time
        regions.append(_stack(speed, width, spread, divergence, field, inverse))
    return regions
