"""The constants of the shocks, the contact and the centre, as the encounters read them."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ..medium import Medium
from ..medium.coordinates import NODES
from ..medium.numbering import AMBIENT_SHELL, EJECTA_SHELL, ENDLESS, INTERVALS, REGIONS, UPSTREAM
from ..medium.regions import Region
from .steps import encounter
from .tables import INTERFACE, Record

STEEPEST_TREND = 0.4  # keeps all that has one positive through a step
# The drift's gradient at an interface is taken over about the depth of an encounter.
_GRADIENT_ROWS = 32


class ByRegion(NamedTuple):
    """As in Tables, with the region as the first index."""

    profile: np.ndarray
    constants: np.ndarray
    density: np.ndarray


def velocity_jump(regions: Sequence[Region], interface: int = 0) -> float:
    """V₁ − V₂ at a shock, in cm/s. Gas comes in against x on one side and leaves along it."""
    return float(-regions[interface].speed[0] - regions[interface + 1].speed[0])


def make_interfaces(medium: Medium, tables: ByRegion) -> np.ndarray:
    geometry, regions = medium.geometry, medium.regions
    table, upstream = np.zeros(REGIONS - 1, INTERFACE), regions[UPSTREAM]
    for interface in range(1 if geometry.planar else len(regions)):
        wall, node = table[interface], -(interface % 2)
        sides = range(interface, min(interface + 2, len(regions)))  # the centre has only one
        is_shock = interface % 2 == 0 and len(sides) == 2
        jump = velocity_jump(regions, interface) if is_shock else 0.0
        wall["jump"] = max(jump * medium.duration / (3 * upstream.scale[0]), 0.0)
        wall["longest"] = encounter.SHOCK_EPOCH_SHARE if jump > 0 else encounter.EPOCH_SHARE
        if jump > 0:
            change = sum(regions[i].speed[0] * regions[i].trend.speed for i in sides)
            trend = -change / jump - upstream.trend.scale
            wall["jump_trend"] = np.clip(trend, -STEEPEST_TREND, STEEPEST_TREND)
        wall["expansion"], wall["field_squared"] = tables.profile[sides, node, 2:].mean(axis=0)
        wall["density"] = tables.density[sides, node, 0].mean() if len(tables.density) else 0.0
        share = encounter.SHOCK_REGION_SHARE if is_shock else encounter.REGION_SHARE
        for name, index in zip(("outer", "inner"), sides, strict=False):
            wall[name] = _side(medium, tables, wall, index, node, share)
            if geometry.cavity and index == EJECTA_SHELL:
                wall["capacity"] = wall[name]["scale"] / geometry.dimensions
    return table


def _side(
    medium: Medium, tables: ByRegion, wall: Record, index: int, node: int, share: float
) -> tuple[float, ...]:
    """The fields of SIDE, for a region's first or last node. An encounter reaches `share` in."""
    region, upstream, away = medium.regions[index], medium.regions[UPSTREAM], -1 if node else 1
    rows = tables.profile[index, ::away]  # from the interface inward
    drift, spread, expansion, field_squared = rows[0].tolist()
    far, is_stretched = tables.constants[["far", "is_stretched"]][index].item()
    reach = min(share * far, encounter.CURVATURE_SHARE / max(abs(spread), 1e-9))

    gradients = away * (rows[_GRADIENT_ROWS, :2] - rows[0, :2]) * INTERVALS / _GRADIENT_ROWS
    gradients += is_stretched * np.array([drift, -spread])
    if index == AMBIENT_SHELL and medium.geometry.field.advected:
        spread, slope = _felt_spread(rows[:, 1], reach)
        gradients[1] = away * slope
    widening = region.trend.scale - upstream.trend.scale
    of_kappa = -region.trend.field - 2 * upstream.trend.scale - wall["jump_trend"]
    trends = np.clip([widening, of_kappa], -STEEPEST_TREND, STEEPEST_TREND)
    gradients[0] += trends[0]

    scale = region.scale[node] / upstream.scale[0]
    residence = scale / max(abs(drift) * float(wall["jump"]), 1 / ENDLESS**2)
    density = tables.density[index, node, 0] if len(tables.density) else 0.0
    return (
        *(away * drift, away * spread, *gradients),
        *(scale, reach**-2, residence),
        *(expansion, field_squared, density),
        *trends,
    )


def _felt_spread(spread: np.ndarray, reach: float) -> tuple[float, float]:
    """The straight line that acts as this profile does, which is listed from the interface inward.

    An advected field changes steeply in a thin layer at the contact, so the tangent there would
    mislead. Excursions feel the mean over an exponential depth, and the spread matters to those
    with the largest κ, which go deepest: to half the `reach`.
    """
    depths = reach * np.array([0.15, 0.5])
    weights = np.exp(-NODES / depths[:, None])
    weights[:, 0] /= 2
    near, deep = (weights * spread).sum(axis=1) / weights.sum(axis=1)
    slope = (deep - near) / (depths[1] - depths[0])
    return near - slope * depths[0], slope
