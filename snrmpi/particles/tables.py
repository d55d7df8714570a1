"""All that the kernels know of one epoch and one species, and how they read it.

Within an epoch the flow is frozen in the coordinates of medium/coordinates.py. Time is in
epochs, and a particle obeys

    dx = (drift + D spread) dt + sqrt(2 D) dW,      du = −(expansion + radiation) dt,

where D depends on the region and on u, but not on x.
"""

from typing import Any, NamedTuple

import numpy as np

from ..jit import inline
from ..medium.numbering import INTERVALS
from .random import Stream
from .simd import Vector, clip, exp, floats, log, look_up, sqrt, to_index, where

Record = Any  # for annotations: one element of an array of these types
REGION = np.dtype(
    [
        ("diffusion", "f4"),  # D at injection
        ("index", "f4"),  # of D in momentum
        ("far", "f4"),  # the x of the far end
        # An endless region's table runs over x/(1 + x). Drift grows as 1 + x, and spread falls so.
        ("is_stretched", "?"),
        ("is_uniform", "?"),  # all rows of its table are the same
    ],
    align=True,
)
SIDE = np.dtype(
    [
        ("drift", "f4"),  # away from the interface, like spread and the two gradients
        ("spread", "f4"),
        ("drift_gradient", "f4"),
        ("spread_gradient", "f4"),
        ("scale", "f4"),  # dR/dx, over its value upstream
        ("tightness", "f4"),  # 1/x² for the x that an encounter may reach
        ("residence", "f4"),  # this side's part of the acceleration time, over D
    ],
    align=True,
)
INTERFACE = np.dtype(
    [
        ("outer", SIDE),
        ("inner", SIDE),
        ("jump", "f4"),  # (V₁ − V₂)/3; 0 where there is no shock
        ("capacity", "f4"),  # the cavity's volume over its area
        ("expansion", "f4"),  # the mean of the two sides, like B²
        ("field_squared", "f4"),
    ],
    align=True,
)


class Law(NamedTuple):
    """The species' own physics."""

    momentum: float  # p/mc at injection
    synchrotron: float  # du/dt over γB², per epoch and G²
    compton: float  # du/dt over γ in the Thomson limit, per epoch
    klein_nishina: float  # 4kT/mc² of the microwave background
    true_speed: bool
    radiates: bool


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


class Tables(NamedTuple):
    profile: np.ndarray  # float32, by region and x: drift, spread, expansion, B²
    # The same rows: (dR/dx)²/R², D at injection, its index. None if angles are not followed.
    turning: np.ndarray
    regions: np.ndarray  # of REGION
    interfaces: np.ndarray  # of INTERFACE; number i lies between regions i and i + 1
    law: Law
    smearing: Smearing
    stream: Stream
    clock: Clock
    step_scale: float


@inline
def row_of(region: Vector, place: Vector) -> Vector:
    """The table row at a place from 0 to 1."""
    return region * (INTERVALS + 1) + to_index(clip(place * INTERVALS + 0.5, 0.0, INTERVALS))


@inline
def local(tables: Tables, region: int, x: Vector) -> tuple[Vector, ...]:
    """Drift, spread, expansion and B² at x."""
    here, shrink = tables.regions[region], floats(1.0)
    if here.is_stretched:
        shrink = 1.0 / (1.0 + x)
    if here.is_uniform:
        row = tables.profile[region * (INTERVALS + 1)]
        values = floats(row[0]), floats(row[1]), floats(row[2]), floats(row[3])
    else:
        values = look_up(tables.profile, row_of(region, x * shrink))
    if here.is_stretched:
        return values[0] * (1.0 + x), values[1] * shrink, values[2], values[3]
    return values


@inline
def at_true_speed(law: Law, value: Vector, index: Vector, ratio: Vector) -> tuple[Vector, Vector]:
    """D and d ln D/du, from what they would be at the speed of light."""
    if not law.true_speed:
        return value, index
    momentum = law.momentum * ratio
    inverse_square = 1.0 / (1.0 + momentum * momentum)
    return value * momentum * sqrt(inverse_square), index + inverse_square


@inline
def diffusivity(tables: Tables, region: int, u: Vector, ratio: Vector) -> tuple[Vector, Vector]:
    """D = D₀ e^(index u) v/c, and d ln D/du. `ratio` is e^u."""
    here, growth = tables.regions[region], ratio
    if here.index != 1:
        growth = exp(here.index * u) if here.index else floats(1.0)
    return at_true_speed(tables.law, here.diffusion * growth, floats(here.index), ratio)


@inline
def diffusivities(tables: Tables, interface: int, u: Vector, ratio: Vector) -> tuple[Vector, ...]:
    """On the outer and on the inner side."""
    return diffusivity(tables, interface, u, ratio), diffusivity(tables, interface + 1, u, ratio)


@inline
def radiation_terms(law: Law, ratio: Vector) -> tuple[Vector, Vector]:
    """−du/dt = a B² + b: synchrotron, λ_s γ B², and inverse Compton on the microwave background.

    The Klein–Nishina factor is the fit of Khangulyan, Aharonian & Kelner (2014) for a black body.
    """
    if not law.radiates:
        return floats(0.0), floats(0.0)
    momentum = law.momentum * ratio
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
def cooled(law: Law, u: Vector, expansion: Vector, radiation: Vector, time: Vector) -> Vector:
    """u after `time`, with the radiative rate falling in proportion to p on the way."""
    adiabatic = expansion * time
    if not law.radiates:
        return u - adiabatic
    return u - (adiabatic + log1p(radiation * time * (1.0 - 0.5 * adiabatic)))
