"""All that the kernels know of one epoch and one species, and how they read it.

Within an epoch the flow is frozen in the coordinates of chart.py. Time is in epochs, and a
particle obeys

    dx = (drift + D spread) dt + sqrt(2 D) dW,      du = −(expansion + radiation) dt,

where D depends on the region and on u, but not on x.
"""

from typing import NamedTuple

import numpy as np

from ..jit import inline
from .random import Stream
from .simd import Vector, clip, exp, floats, log, look_up, sqrt, to_index, where

# Regions, from the outside in. x = 0 is always a shock, and x = 1 the contact or the centre.
UPSTREAM, AMBIENT_SHELL, EJECTA_SHELL, FREE_EJECTA, ESCAPED = range(5)
REGIONS = 5
INTERVALS = 512  # in each region's table; fine enough to take the nearest row
ENDLESS = 1e15


class Law(NamedTuple):
    """The species' own physics."""

    momentum: float  # p/mc at injection
    synchrotron: float  # du/dt over γB², per epoch and G²
    compton: float  # du/dt over γ in the Thomson limit, per epoch
    klein_nishina: float  # 4kT/mc² of the microwave background
    true_speed: bool


class Smearing(NamedTuple):
    """For the Euler scheme, in units of upstream x. A step of 0 means the sharp scheme."""

    step: float
    width: float
    downstream_scale: float  # length over x
    jump: float  # V₁ − V₂


class Clock(NamedTuple):
    """In epochs of this one's duration."""

    previous: float  # the duration of the epoch before
    to_output: float  # from this epoch's end to the next output


class Medium(NamedTuple):
    """Every table is float32 with four columns."""

    profile: np.ndarray  # by region and x: drift, spread, expansion, B²
    turning: np.ndarray  # the same rows: (dR/dx)²/R² first; no rows if angles are not followed
    regions: np.ndarray  # D at injection, its index in momentum, the far end's x, stretch
    # Interface i lies between regions i and i + 1. Rows 5i to 5i + 4 hold: for the outer side,
    # (drift away, spread away, D, index) and (dR/dx, their gradients, reach²); the same for the
    # inner side; and ((V₁ − V₂)/3, mean B², the cavity's volume over its area, mean expansion).
    interfaces: np.ndarray
    law: Law
    smearing: Smearing
    stream: Stream
    clock: Clock
    step_scale: float


@inline
def row_of(region: Vector, x: Vector, stretch: Vector) -> tuple[Vector, Vector]:
    """The table row at x, and the factor q by which drift grows and spread falls there.

    A stretched region is endless. Its table runs over x/q, with q = 1 + x.
    """
    q = 1.0 + stretch * x
    place = clip(x / q * INTERVALS + 0.5, 0.0, INTERVALS)
    return region * (INTERVALS + 1) + to_index(place), q


@inline
def local(medium: Medium, region: Vector, x: Vector, stretch: Vector) -> tuple[Vector, ...]:
    row, q = row_of(region, x, stretch)
    drift, spread, expansion, field_squared = look_up(medium.profile, row)
    return drift * q, spread / q, expansion, field_squared


@inline
def diffusivity(law: Law, at_injection: Vector, index: Vector, u: Vector) -> tuple[Vector, Vector]:
    """D = D₀ e^(index u) v/c, and d ln D/du."""
    value = at_injection * exp(index * u)
    if law.true_speed:
        momentum = law.momentum * exp(u)
        inverse_square = 1.0 / (1.0 + momentum * momentum)
        return value * momentum * sqrt(inverse_square), index + inverse_square
    return value, index


@inline
def radiation_terms(law: Law, u: Vector) -> tuple[Vector, Vector]:
    """−du/dt = a B² + b: synchrotron, λ_s γ B², and inverse Compton on the microwave background.

    The Klein–Nishina factor is the fit of Khangulyan, Aharonian & Kelner (2014) for a black body.
    """
    if law.synchrotron == 0 and law.compton == 0:
        return floats(0.0), floats(0.0)
    momentum = law.momentum * exp(u)
    lorentz = sqrt(1.0 + momentum * momentum)
    if law.compton == 0:
        return law.synchrotron * lorentz, floats(0.0)
    recoil = law.klein_nishina * lorentz
    z = recoil * (0.722 / 4.62)
    decline = where(z < 1e-2, 1.0 - 0.5 * z, log(1.0 + z) / z) / (1.0 + recoil * (4.62 / 0.822))
    return law.synchrotron * lorentz, law.compton * lorentz * decline


@inline
def log1p(z: Vector) -> Vector:
    """Padé's ln(1 + z): good to 1e-4 for |z| < 0.15, and 4% at z = 2."""
    return z * (6.0 + z) / (6.0 + 4.0 * z)


@inline
def cooled(u: Vector, expansion: Vector, radiation: Vector, time: Vector) -> Vector:
    """u after `time`, with the radiative rate falling in proportion to p on the way."""
    adiabatic = expansion * time
    return u - (adiabatic + log1p(radiation * time * (1.0 - 0.5 * adiabatic)))
