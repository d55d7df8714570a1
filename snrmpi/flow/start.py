"""The two shells just after the explosion.

They are only roughly right, but hold the right mass and energy, and the flow has relaxed to the
similarity solution long before anything looks at it.
"""

import math
from collections.abc import Callable

import numpy as np

from .ambient import ambient_density, ambient_mass
from .ejecta import ejecta_density, moment
from .fluxes import Gas, Problem


def _first_crossing(is_past: Callable[[float], bool], low: float, high: float) -> float:
    """Bisection in the logarithm. Importing scipy's root finders takes longer than the hydro."""
    for _ in range(60):
        middle = math.sqrt(low * high)
        low, high = (low, middle) if is_past(middle) else (middle, high)
    return high


def starting_time(problem: Problem, first_needed: float) -> float:
    ejecta = problem.ejecta
    mass = moment(ejecta, 0, 0.0, beyond=True)
    radius = _first_crossing(lambda r: ambient_mass(problem.ambient, 0.0, r, 3) > mass, 1e3, 1e30)
    slowing_time = radius / ejecta.core_speed
    # In uniform gas, a self-similar flow sweeps up mass as t² and soon forgets its start.
    forgets_soon = ejecta.envelope and not problem.ambient.exponent.any()
    time = (1e-2 if forgets_soon else 1e-3) * min(first_needed, slowing_time)
    if ejecta.envelope == 0:  # any earlier, the inner shell is thinner than rounding allows
        resolved = slowing_time * 1e-18 ** (1 / (3 + problem.ambient.exponent[0]))
        time = max(time, min(resolved, 0.3 * first_needed))
    return time


def starting_gas(problem: Problem, time: float) -> Gas:
    ejecta, ambient, gamma = problem.ejecta, problem.ambient, problem.gamma
    index, falloff = ejecta.envelope, -ambient.exponent[0]
    compression = (gamma + 1) / (gamma - 1)

    edge = ejecta.core_speed
    if index:  # in a thin shell, ejecta mass over ambient mass is (n − 4)/(4 − s)
        ratio = (index - 4) / (4 - falloff)
        edge = _first_crossing(
            lambda v: moment(ejecta, 0, v, True) < ratio * ambient_mass(ambient, 0.0, v * time, 3),
            edge,
            1e9 * edge,
        )
    radius = edge * time
    area = 4 * math.pi * radius**2
    inside, outside = ejecta_density(ejecta, radius, time), ambient_density(ambient, radius)
    if index:
        inner_mass = moment(ejecta, 0, edge, beyond=True)
        energy = moment(ejecta, 2, edge, beyond=True) / 2
    else:  # the reverse shock has eaten a thin skin, this share of the radius
        skin = math.sqrt(outside / inside) * (gamma + 1) / (5 - falloff)
        inner_mass, radius = inside * area * radius * skin, radius * (1 - skin)
        energy = inner_mass * (edge * (1 - skin / 2)) ** 2 / 2
    inner_width = inner_mass / (compression * inside * area)
    outer_width = radius / ((3 - falloff) * compression)
    outer_mass = ambient_mass(ambient, 0.0, radius + inner_width + outer_width, 3)
    if index:
        speed = edge * (index - 3) / (index - falloff)
        heat = energy - (inner_mass + outer_mass) * speed**2 / 2
    else:
        heat = compression / 2 * outside * edge**2 * area * (inner_width + outer_width)
        speed = math.sqrt(2 * (energy - heat) / (inner_mass + outer_mass))

    share = np.diff(problem.faces)
    inner = problem.faces[:-1] < 0
    width = share * np.where(inner, inner_width, outer_width)
    mass = share * np.where(inner, inner_mass, outer_mass)
    cells = np.array([mass, np.full_like(mass, speed), heat * width / width.sum()])
    return Gas(np.array([radius + inner_width, inner_width, outer_width]), cells)
