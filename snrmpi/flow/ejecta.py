"""The freely expanding ejecta: v = R/t, ρ = norm / (t^dimensions (1 + (v/v_core)^n))."""

import math
from typing import NamedTuple

from ..jit import kernel


class Ejecta(NamedTuple):
    norm: float
    core_speed: float  # cm/s; for uniform ejecta, the speed of their edge
    envelope: float  # n; 0 for uniform ejecta
    dimensions: int


def _whole_moment(power: float, index: float) -> float:
    """∫ x^(power−1) / (1 + x^n) dx over all x = v/v_core."""
    return math.pi / (index * math.sin(math.pi * power / index)) if index else 1 / power


def _inner_share(power: float, index: float, x: float) -> float:
    """The share of that integral below x ≤ 1, by its hypergeometric series in xⁿ/(1 + xⁿ).

    scipy has it as an incomplete beta function, but would cost every rank 20 MiB.
    """
    ratio, total, term, order = x**index / (1 + x**index), 0.0, 1.0, 0
    while term > 1e-17:
        total, order = total + term, order + 1
        term *= ratio * order / (order + power / index)
    return x**power / (power * (1 + x**index)) * total / _whole_moment(power, index)


def make_ejecta(mass: float, energy: float, index: float) -> Ejecta:
    core_speed = math.sqrt(2 * energy / mass * _whole_moment(3, index) / _whole_moment(5, index))
    norm = mass / (4 * math.pi * core_speed**3 * _whole_moment(3, index))
    return Ejecta(norm, core_speed, float(index), 3)


def as_slab(ejecta: Ejecta, time: float) -> Ejecta:
    """The same density at `time`, thinning in one dimension from then on."""
    return ejecta._replace(norm=ejecta.norm / time**2, dimensions=1)


def moment(ejecta: Ejecta, order: int, speed: float, beyond: bool = False) -> float:
    """∫ v^order dm over the ejecta slower than `speed`, or those `beyond` it."""
    power, index, x = ejecta.dimensions + order, ejecta.envelope, speed / ejecta.core_speed
    if index == 0 or x == 0:
        within = min(x, 1.0) ** power
        share = 1 - within if beyond else within
    elif x < 1:
        within = _inner_share(power, index, x)
        share = 1 - within if beyond else within
    else:
        rest = _inner_share(index - power, index, 1 / x)
        share = rest if beyond else 1 - rest
    solid_angle = 4 * math.pi if ejecta.dimensions == 3 else 1.0
    whole = solid_angle * ejecta.norm * ejecta.core_speed**power * _whole_moment(power, index)
    return float(whole * share)


@kernel
def ejecta_density(ejecta: Ejecta, radius: float, time: float) -> float:
    """g/cm³, for a radius inside the reverse shock."""
    core = ejecta.norm / time**ejecta.dimensions
    if ejecta.envelope == 0:
        return core
    return core / (1 + (radius / (time * ejecta.core_speed)) ** ejecta.envelope)
