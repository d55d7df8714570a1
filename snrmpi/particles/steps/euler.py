"""The scheme of Schure et al. (2010): Euler–Maruyama through a shock of tanh profile."""

from ...jit import inline
from ...medium.numbering import AMBIENT_SHELL, UPSTREAM
from ..lanes import Lanes, Outcome
from ..momentum import diffusivity, loss_rate, loss_rates_at, momentum_at
from ..random import FLIGHT, TURN_IN_FLIGHT, Words, draw, exponential, random_sine
from ..simd import Vector, as_bits, as_float, bits, exp, floats, maximum, minimum, sqrt, where
from ..tables import Local, Tables, blended, local
from .angle import Place, turned

ROUNDS = 8  # of four steps each, between visits to memory


@inline
def _normal_pair(first: Vector, second: Vector) -> tuple[Vector, Vector]:
    """Box and Muller's method. The angle's lowest bit signs the cosine."""
    radius, sine = sqrt(2.0 * exponential(first)), random_sine(second)
    cosine = sqrt(maximum(1.0 - sine * sine, 0.0))
    return radius * sine, as_float(as_bits(radius * cosine) ^ (second << 31))


@inline
def _normals(words: Words) -> tuple[Vector, ...]:
    return _normal_pair(words.first, words.second) + _normal_pair(words.third, words.fourth)


@inline
def _region_and_x(tables: Tables, z: Vector) -> tuple[Vector, Vector, Vector]:
    """Region, x and dz/dx at a distance z upstream of the shock."""
    ahead = z > 0.0
    scale = where(ahead, 1.0, -tables.smearing.downstream_scale)
    return where(ahead, bits(UPSTREAM), AMBIENT_SHELL), z / scale, scale


@inline
def _on_either_side(tables: Tables, ahead: Vector, x: Vector) -> Local:
    outer, inner = local(tables, UPSTREAM, x), local(tables, AMBIENT_SHELL, x)
    return Local(
        where(ahead, outer.drift, inner.drift),
        where(ahead, outer.spread, inner.spread),
        blended(outer.cooling, inner.cooling, where(ahead, 1.0, 0.0)),
    )


@inline
def march(tables: Tables, lanes: Lanes) -> tuple[Outcome, Vector]:
    """Up to 4 ROUNDS steps, and the gain in u from the shock. A lane stops at the contact."""
    shock = tables.smearing
    far = tables.regions[AMBIENT_SHELL].far
    z = lanes.x * where(lanes.region == UPSTREAM, 1.0, -shock.downstream_scale)
    # Changes are summed apart, since each may be near the rounding of the total.
    elapsed, gained, lost = floats(0.0), floats(0.0), floats(0.0)

    for done in range(ROUNDS):
        normals = _normals(draw(tables.stream, lanes, lanes.draws + done, FLIGHT))
        # The losses change far too slowly to matter within four steps.
        rates = loss_rates_at(tables, lanes.u + gained - lost)
        for normal in normals:
            region, x, scale = _region_and_x(tables, z)
            ahead = region == UPSTREAM
            step = minimum(lanes.time_left - elapsed, shock.step)
            step = where(ahead | (x < far), maximum(step, 0.0), 0.0)
            drift, spread, cooling = _on_either_side(tables, ahead, x)
            u = lanes.u + gained - lost
            diffusion = diffusivity(tables, UPSTREAM, momentum_at(tables, u)).value
            # What the tanh profile adds to the sharp one, over V₁ − V₂.
            tail = 1.0 / (1.0 + exp(abs(z) * (2 / shock.width)))
            speed = drift * scale + diffusion * spread / scale
            speed = speed + where(ahead, shock.jump, -shock.jump) * tail
            z = z + (speed * step + sqrt(2.0 * diffusion * step) * normal)
            gained = gained + (2 * shock.jump / (3 * shock.width)) * tail * (1.0 - tail) * step
            lost = lost + (cooling.expansion + loss_rate(rates, cooling)) * step
            elapsed = elapsed + step

    region, x, _ = _region_and_x(tables, z)
    x = where(region == UPSTREAM, x, minimum(x, floats(far)))
    u = lanes.u + (gained - lost)
    mu = turned(tables, lanes, Place(region, x, u), elapsed, TURN_IN_FLIGHT)
    time_left = lanes.time_left - elapsed
    return Outcome(x, region, u, mu, time_left, lanes.draws + ROUNDS), gained
