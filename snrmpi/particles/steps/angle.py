"""Diffusion in polar angle: dμ = ∂D/∂μ dt + sqrt(2D) dW, with D = (1 − μ²) κ/R²."""

from typing import NamedTuple

from ...jit import inline
from ...medium.numbering import UPSTREAM
from ..lanes import Lanes
from ..momentum import momentum_at
from ..random import draw, exponential, random_sine
from ..simd import Vector, clip, exp, look_up, maximum, sqrt, where
from ..tables import Tables, is_general, row_of


class Place(NamedTuple):
    region: Vector
    x: Vector
    u: Vector


@inline
def _one_minus_exp(z: Vector) -> Vector:
    """1 − e^−z."""
    return where(z < 0.02, z * (1.0 - z * (0.5 - z * (1 / 6))), 1.0 - exp(-z))


@inline
def turned(tables: Tables, lanes: Lanes, place: Place, time: Vector, purpose: int) -> Vector:
    """μ after `time` spent at `place`.

    The particle turns through θ in a random direction, so isotropy is kept exactly. With
    s = κt/R² and U uniform, cos θ = 2 U^tanh(s) − 1 has the exact mean e^−2s for any s.
    """
    if not is_general(tables) or len(tables.turning) == 0:
        return lanes.mu
    region, x, u = place
    row = row_of(region, where(region == UPSTREAM, x / (1.0 + x), x))
    curvature, at_injection, index, _ = look_up(tables.turning, row)
    diffusion = at_injection * exp(index * u) * momentum_at(tables, u).speed
    # The cavity, which has no D, mixes at once.
    lost = where(diffusion > 0.0, _one_minus_exp(2.0 * diffusion * curvature * time), 1.0)
    words = draw(tables.stream, lanes, lanes.draws, purpose)
    versine = 2.0 * _one_minus_exp(lost / (2.0 - lost) * exponential(words.first))
    across = sqrt(maximum((1.0 - lanes.mu * lanes.mu) * versine * (2.0 - versine), 0.0))
    mu = lanes.mu + (across * random_sine(words.second) - lanes.mu * versine)
    return where(time > 0.0, clip(mu, -1.0, 1.0), lanes.mu)
