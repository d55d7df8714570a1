"""The gas ahead of the subshock, which the cosmic rays push and their waves heat.

    ∂ρ/∂t + ∇·(ρu) = 0,      ∂(ρu)/∂t + ∇·(ρuu) = −∇(P − P₀ + P_c),
    Dθ/Dt = −(γ − 1) (θ ∇·u + v_drift·∇P_c/ρ),      θ = P/ρ

The nodes ride on the subshock and the gas comes through them supersonically, so one implicit sweep
inward solves a step. Only the excess over the undisturbed gas is kept on the nodes, which leaves
that gas's own jumps sharp.
"""

import math
from typing import NamedTuple

import numpy as np

from ..jit import inline, kernel
from .ambient import Ambient, ambient_density
from .forcing import Forcing
from .response import next_surplus

# The inner node's share of a cell's content. A half would be of second order, but would ring.
INNER_SHARE = 0.6
# The inflow is held to at least this Mach number and this share of its speed, for the sweep cannot
# capture a shock. The force that it does not take passes to the gas behind the subshock.
LEAST_MACH, LEAST_INFLOW = 1.3, 0.02


class PrecursorGas(NamedTuple):
    """At each node, from the subshock outward."""

    place: np.ndarray  # distance from the subshock: over its radius, or in cm at a planar shock
    excess: np.ndarray  # ρ − ρ₀
    momentum: np.ndarray  # ρu
    velocity: np.ndarray
    heat: np.ndarray  # θ − θ₀
    unfelt: np.ndarray  # the part of P_c that the gas out to here was too slow to take
    surplus: np.ndarray  # at the first node alone: see response.py


class Step(NamedTuple):
    radius: float  # of the subshock at the step's end; 0 for a planar shock
    shrinkage: float  # a cell's former volume over its present one
    speed: float
    rate: float  # 1/Δt; 0 for a steady state
    gamma: float
    ambient_heat: float  # θ₀


class _Node(NamedTuple):
    excess: float
    momentum: float
    velocity: float
    heat: float


class _Cell(NamedTuple):
    """Per area of its inner face."""

    width: float
    volume: float
    outer_area: float
    inner_speed: float  # of the node
    outer_speed: float
    inner_ambient: float  # ρ₀
    outer_ambient: float


def undisturbed(places: np.ndarray) -> np.ndarray:
    """The rows of a PrecursorGas."""
    return np.vstack([places, np.zeros((len(PrecursorGas._fields) - 1, len(places)))])


@inline
def _node(gas: PrecursorGas, node: int) -> _Node:
    return _Node(gas.excess[node], gas.momentum[node], gas.velocity[node], gas.heat[node])


@inline
def _cell(inner: float, outer: float, step: Step, ambient: tuple[float, float]) -> _Cell:
    if step.radius == 0:
        return _Cell(outer - inner, outer - inner, 1.0, step.speed, step.speed, *ambient)
    width, ratio = step.radius * (outer - inner), (1 + outer) / (1 + inner)
    volume = width * (1 + ratio + ratio * ratio) * (1 / 3)
    speeds = step.speed * (1 + inner), step.speed * (1 + outer)
    return _Cell(width, volume, ratio * ratio, speeds[0], speeds[1], ambient[0], ambient[1])


@inline
def _solve(
    cell: _Cell, step: Step, old: tuple[_Node, _Node], outer: _Node, push: tuple[float, float]
) -> tuple[_Node, float]:
    """The inner node, and the part of the fall of P_c that it was too slow to take.

    `old` holds both nodes before the step; `push` the fall of P_c across the cell, and the drift
    times sqrt(ρ).
    """
    (was, outer_was), (fall, drift) = old, push
    share, rest, theta_0 = INNER_SHARE, 1 - INNER_SHARE, step.ambient_heat
    storing, area = cell.volume * step.rate, cell.volume / cell.width
    outer_density, outer_inflow = (
        cell.outer_ambient + outer.excess,
        cell.outer_speed - outer.velocity,
    )
    outer_pressure = outer_density * outer.heat + outer.excess * theta_0

    # With `speed` in place of the node's own, the step has the form of a steady flow.
    speed = cell.inner_speed + share * storing
    stored = step.shrinkage * (share * was.excess + rest * outer_was.excess) - rest * outer.excess
    mass = storing * stored + cell.outer_area * (outer.excess * cell.outer_speed - outer.momentum)
    mass += cell.inner_ambient * speed
    stored = step.shrinkage * (share * was.momentum + rest * outer_was.momentum)
    momentum = storing * (stored - rest * outer.momentum) + area * (fall - outer_pressure)
    momentum += cell.outer_area * outer.momentum * outer_inflow
    stored = cell.width * step.rate * (share * was.heat + rest * (outer_was.heat - outer.heat))

    velocity = min(was.velocity + outer.velocity - outer_was.velocity, 0.98 * cell.inner_speed)
    for _ in range(60):
        density = mass / (speed - velocity)
        inflow = (outer_inflow + cell.inner_speed - velocity) / 2
        squeeze = (step.gamma - 1) / 2 * (velocity - cell.outer_area * outer.velocity) / area
        mean = (density + outer_density) / 2
        waves = (step.gamma - 1) * drift * fall / (mean * math.sqrt(mean))
        heat = stored + inflow * outer.heat + squeeze * (outer.heat + 2 * theta_0) + waves
        heat = max(heat / (share * cell.width * step.rate + inflow - squeeze), -theta_0)
        excess, sound_squared = density - cell.inner_ambient, step.gamma * (theta_0 + heat)
        residual = (momentum + area * (density * heat + excess * theta_0)) / mass - velocity
        sound = math.sqrt(sound_squared)
        # With room for the drift, so that the scattering centres of a held subshock converge.
        least = LEAST_MACH * sound + min(drift / math.sqrt(density), sound)
        least = max(least, LEAST_INFLOW * cell.inner_speed)
        room = cell.inner_speed - velocity - least
        change = residual / max(1 - area * sound_squared / (speed - velocity) ** 2, 0.2)
        is_choked = change > room / 2
        change = room / 2 if is_choked else change
        if abs(change) < 1e-9 * step.speed:
            break
        velocity += change
    node = _Node(excess, density * velocity, velocity, heat)
    return node, residual * mass / area if is_choked else 0.0


@inline
def felt_pressure(gas: PrecursorGas, forcing: Forcing, node: int) -> float:
    return forcing.upstream[node] + gas.surplus[0] * forcing.fresh_upstream[node]


@kernel
def sweep(gas: PrecursorGas, ambient: Ambient, forcing: Forcing, step: Step) -> None:
    """Advance the gas by one step. The last node stays undisturbed."""
    last, density = len(gas.place) - 1, ambient_density(ambient, step.radius) + gas.excess[0]
    ram_pressure = density * (step.speed - gas.velocity[0]) ** 2
    pressure = density * (step.ambient_heat + gas.heat[0])
    gas.surplus[0] = next_surplus(gas.surplus[0], forcing, ram_pressure, pressure)
    outer = outer_was = _node(gas, last)
    outside = ambient_density(ambient, step.radius * (1 + gas.place[last]))
    for node in range(last - 1, -1, -1):
        inside = ambient_density(ambient, step.radius * (1 + gas.place[node]))
        cell = _cell(gas.place[node], gas.place[node + 1], step, (inside, outside))
        was = _node(gas, node)
        fall = felt_pressure(gas, forcing, node) - felt_pressure(gas, forcing, node + 1)
        drift = (forcing.upstream_drift[node] + forcing.upstream_drift[node + 1]) / 2
        new, unfelt = _solve(cell, step, (was, outer_was), outer, (fall, drift))
        gas.unfelt[node] = gas.unfelt[node + 1] + unfelt
        gas.excess[node], gas.momentum[node], gas.velocity[node], gas.heat[node] = new
        outer, outer_was, outside = new, was, inside


def content(gas: PrecursorGas, radius: float, at_nodes: np.ndarray) -> float:
    """The integral over a remnant's precursor, as the sweep counts it."""
    inner, outer = 1 + gas.place[:-1], 1 + gas.place[1:]
    volume = (gas.place[1:] - gas.place[:-1]) * (inner * inner + inner * outer + outer * outer)
    mean = INNER_SHARE * at_nodes[:-1] + (1 - INNER_SHARE) * at_nodes[1:]
    return 4 * math.pi / 3 * radius**3 * float((volume * mean).sum())
