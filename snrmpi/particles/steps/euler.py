"""The scheme of Schure et al. (2010): Euler–Maruyama through a shock of tanh profile."""

from ...jit import inline
from ...medium.numbering import AMBIENT_SHELL, UPSTREAM
from ..lanes import Lanes, Outcome
from ..random import FLIGHT, TURN_IN_FLIGHT, Words, draw, exponential, random_sine
from ..simd import Vector, as_bits, as_float, bits, exp, floats, maximum, minimum, sqrt, where
from ..tables import Tables, diffusivity, local, radiation_terms
from .angle import turned

ROUNDS = 8  # of four steps each, between visits to memory


@inline
def _normal_pair(first: Vector, second: Vector) -> tuple[Vector, Vector]:
    """Box and Muller's method. The angle's lowest bit signs the cosine."""
    radius, sine = sqrt(2.0 * exponential(first)), random_sine(second)
    cosine = sqrt(maximum(1.0 - sine * sine, 0.0))
    return radius * sine, as_float(as_bits(radius * cosine) ^ (second << 31))


@inline
def _normals(words: Words) -> tuple[Vector, ...]:
    return _normal_pair(words[0], words[1]) + _normal_pair(words[2], words[3])


@inline
def _chart_place(tables: Tables, z: Vector) -> tuple[Vector, Vector, Vector]:
    """Region, x and dz/dx at a distance z upstream of the shock."""
    ahead = z > 0.0
    scale = where(ahead, 1.0, -tables.smearing.downstream_scale)
    return where(ahead, bits(UPSTREAM), AMBIENT_SHELL), z / scale, scale


@inline
def _on_either_side(tables: Tables, ahead: Vector, x: Vector) -> tuple[Vector, ...]:
    outer, inner = local(tables, UPSTREAM, x), local(tables, AMBIENT_SHELL, x)
    return (
        where(ahead, outer[0], inner[0]),
        where(ahead, outer[1], inner[1]),
        where(ahead, outer[2], inner[2]),
        where(ahead, outer[3], inner[3]),
    )


@inline
def march(tables: Tables, lanes: Lanes) -> tuple[Outcome, Vector]:
    """Up to 4 ROUNDS steps, and the gain in u from the shock. A lane stops at the contact."""
    shock, law = tables.smearing, tables.law
    far = tables.regions[AMBIENT_SHELL].far
    z = lanes.x * where(lanes.region == UPSTREAM, 1.0, -shock.downstream_scale)
    # Changes are summed apart, since each may be near the rounding of the total.
    elapsed, gained, lost = floats(0.0), floats(0.0), floats(0.0)

    for done in range(ROUNDS):
        normals = _normals(draw(tables.stream, lanes, lanes.draws + done, FLIGHT))
        # Radiation changes far too slowly to matter within four steps.
        synchrotron, compton = radiation_terms(law, exp(lanes.u + gained - lost))
        for normal in normals:
            region, x, scale = _chart_place(tables, z)
            ahead = region == UPSTREAM
            step = minimum(lanes.time_left - elapsed, shock.step)
            step = where(ahead | (x < far), maximum(step, 0.0), 0.0)
            drift, spread, expansion, field_squared = _on_either_side(tables, ahead, x)
            u = lanes.u + gained - lost
            diffusion = diffusivity(tables, UPSTREAM, u, exp(u))[0]
            # What the tanh profile adds to the sharp one, over V₁ − V₂.
            tail = 1.0 / (1.0 + exp(abs(z) * (2 / shock.width)))
            speed = drift * scale + diffusion * spread / scale
            speed = speed + where(ahead, shock.jump, -shock.jump) * tail
            z = z + (speed * step + sqrt(2.0 * diffusion * step) * normal)
            gained = gained + (2 * shock.jump / (3 * shock.width)) * tail * (1.0 - tail) * step
            lost = lost + (expansion + synchrotron * field_squared + compton) * step
            elapsed = elapsed + step

    region, x, _ = _chart_place(tables, z)
    x = where(region == UPSTREAM, x, minimum(x, floats(far)))
    u = lanes.u + (gained - lost)
    mu = turned(tables, lanes, (region, x, u), elapsed, TURN_IN_FLIGHT)
    time_left = lanes.time_left - elapsed
    return Outcome(x, region, u, mu, time_left, lanes.draws + ROUNDS), gained
