"""What depends on a particle's momentum, read from the tables of medium/'s laws."""

from typing import NamedTuple

import numpy as np

from ..jit import inline
from .simd import Vector, clip, exp, floats, look_up, to_float, to_index
from .tables import Cooling, Tables, is_general

# The tables' rows are evenly spaced in u. Between them a value follows its logarithmic slope.
LOWEST_U, HIGHEST_U, ROWS_PER_U = -24, 40, 32
LAST_ROW = (HIGHEST_U - LOWEST_U) * ROWS_PER_U
ROW_U = np.linspace(LOWEST_U, HIGHEST_U, LAST_ROW + 1)


class Momentum(NamedTuple):
    """What κ needs of it, in any region."""

    u: Vector
    ratio: Vector  # e^u
    speed: Vector  # v/c, or 1 where κ does not follow it
    speed_index: Vector  # d ln speed/du


class Diffusivity(NamedTuple):
    value: Vector  # D
    slope: Vector  # d ln D/du


class LossRates(NamedTuple):
    """−du/dt = per_field_squared B² + per_density ρ + uniform, per epoch."""

    per_field_squared: Vector
    per_density: Vector
    uniform: Vector
    slope: Vector  # d ln/du of that sum, just behind the forward shock


@inline
def nearest_row(u: Vector) -> tuple[Vector, Vector]:
    """And how far u lies above it."""
    place = clip((u - LOWEST_U) * ROWS_PER_U, 0.0, LAST_ROW)
    row = to_index(place + 0.5)
    return row, (place - to_float(row)) * (1 / ROWS_PER_U)


@inline
def momentum_at(tables: Tables, u: Vector) -> Momentum:
    if not is_general(tables) or len(tables.by_momentum.speed) == 0:
        return Momentum(u, exp(u), floats(1.0), floats(0.0))
    row, above = nearest_row(u)
    speed, index, _, _ = look_up(tables.by_momentum.speed, row)
    return Momentum(u, exp(u), speed * (1.0 + index * above), index)


@inline
def diffusivity(tables: Tables, region: int, momentum: Momentum) -> Diffusivity:
    """D = D₀ e^(index u) v/c."""
    here, growth = tables.regions[region], momentum.ratio
    if is_general(tables) and here.index != 1:
        growth = exp(here.index * momentum.u) if here.index else floats(1.0)
    return Diffusivity(here.diffusion * growth * momentum.speed, here.index + momentum.speed_index)


@inline
def has_losses(tables: Tables) -> bool:
    return len(tables.by_momentum.losses) > 0


@inline
def loss_rates_at(tables: Tables, u: Vector) -> LossRates:
    if not has_losses(tables):
        return LossRates(floats(0.0), floats(0.0), floats(0.0), floats(0.0))
    row, above = nearest_row(u)
    per_field_squared, per_density, uniform, slope = look_up(tables.by_momentum.losses, row)
    rise = 1.0 + slope * above
    return LossRates(per_field_squared * rise, per_density * rise, uniform * rise, slope)


@inline
def loss_rate(rates: LossRates, where: Cooling) -> Vector:
    """−du/dt, without the adiabatic part."""
    collisions = rates.per_density * where.density
    return rates.per_field_squared * where.field_squared + collisions + rates.uniform


@inline
def log1p_over(z: Vector) -> Vector:
    """Padé's ln(1 + z)/z: good to 1e-4 for |z| < 0.15, and 4% at z = 2."""
    return (6.0 + z) / (6.0 + 4.0 * z)


@inline
def cooled(tables: Tables, u: Vector, rates: LossRates, where: Cooling, time: Vector) -> Vector:
    """u after `time`, with the rate of the losses falling as a power of p on the way."""
    adiabatic = where.expansion * time
    if not has_losses(tables):
        return u - adiabatic
    lost = loss_rate(rates, where) * time * (1.0 - 0.5 * rates.slope * adiabatic)
    return u - (adiabatic + lost * log1p_over(rates.slope * lost))
