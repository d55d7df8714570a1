"""All that the kernels know of one epoch and one species, and how they read it.

The flow is given in the coordinates of medium/coordinates.py, as its mean over the epoch and a
trend: a quantity is its mean times 1 + trend × the time since the epoch's middle. Time is in
epochs, and a particle obeys

    dx = (drift + D spread) dt + sqrt(2 D) dW,      du = −(expansion + losses) dt,

where D depends on the region and on u, but not on x.
"""

from typing import Any, NamedTuple

import numpy as np

from ..jit import inline
from ..medium.numbering import INTERVALS
from .random import Stream
from .simd import Vector, clip, floats, look_up, to_index

DENSITY_UNIT = 1e-24  # g/cm³, which keeps densities and their rates within float32
Record = Any  # for annotations: one element of an array of these types
TREND = np.dtype([(name, "f4") for name in ("diffusion", "drift", "expansion", "field_squared")])
REGION = np.dtype(
    [
        ("diffusion", "f4"),  # D at injection
        ("index", "f4"),  # of D in momentum
        ("far", "f4"),  # the x of the far end
        ("trend", TREND),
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
        ("expansion", "f4"),
        ("field_squared", "f4"),
        ("density", "f4"),
        ("scale_trend", "f4"),
        ("diffusion_trend", "f4"),  # of D scale², over the interface's jump
    ],
    align=True,
)
INTERFACE = np.dtype(
    [
        ("outer", SIDE),
        ("inner", SIDE),
        ("jump", "f4"),  # (V₁ − V₂)/3; 0 where there is no shock
        ("jump_trend", "f4"),
        ("longest", "f4"),  # mean duration of an encounter
        ("capacity", "f4"),  # the cavity's volume over its area
        ("expansion", "f4"),  # the mean of the two sides, like the next two
        ("field_squared", "f4"),
        ("density", "f4"),
    ],
    align=True,
)


class ByMomentum(NamedTuple):
    """The species' own physics, in the rows of momentum.py. A table that is not needed is empty."""

    losses: np.ndarray  # the fields of momentum.LossRates
    speed: np.ndarray  # the factor v/c in κ, and its derivative in u over itself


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
    density: np.ndarray  # the same rows, in the first column; empty if no loss depends on it
    # The same rows: (dR/dx)²/R², D at injection, its index. Empty if angles are not followed.
    turning: np.ndarray
    regions: np.ndarray  # of REGION
    interfaces: np.ndarray  # of INTERFACE; number i lies between regions i and i + 1
    by_momentum: ByMomentum
    smearing: Smearing
    stream: Stream
    clock: Clock
    step_scale: float
    # A tuple, because its length is known when compiling. See `is_general`.
    general: tuple[bool, ...] = (True,)

    def specialised(self) -> "Tables":
        """For a smaller and quicker kernel, if that gives the same bits."""
        has_tables = len(self.density) or len(self.turning) or len(self.by_momentum.speed)
        is_bohm = (self.regions["index"][self.regions["diffusion"] > 0] == 1).all()
        is_simple = is_bohm and not has_tables and self.smearing.step == 0
        return self._replace(general=()) if is_simple else self


class Cooling(NamedTuple):
    """What the losses at a place depend on."""

    expansion: Vector  # ∇·V/3
    field_squared: Vector  # G²
    density: Vector  # in units of DENSITY_UNIT


class Local(NamedTuple):
    """The medium at one place."""

    drift: Vector
    spread: Vector
    cooling: Cooling


@inline
def is_general(tables: Tables) -> bool:
    """If not, all is left out but the sharp scheme for D ∝ p, without density or angles."""
    return len(tables.general) > 0


@inline
def is_smeared(tables: Tables) -> bool:
    return is_general(tables) and tables.smearing.step > 0


@inline
def blended(first: Cooling, second: Cooling, share: Vector) -> Cooling:
    """The mean that gives the first this share."""
    return Cooling(
        second.expansion + share * (first.expansion - second.expansion),
        second.field_squared + share * (first.field_squared - second.field_squared),
        second.density + share * (first.density - second.density),
    )


@inline
def epoch_time(time_left: Vector) -> Vector:
    """Since the epoch's middle."""
    return 0.5 - time_left


@inline
def cooling_at(tables: Tables, region: int, mean: Cooling, time: Vector) -> Cooling:
    """The expansion curves as 1/t does, which tells in the long steps within the cavity."""
    trend = tables.regions[region].trend
    change = trend.expansion * time
    expansion = mean.expansion * (1.0 + change * (1.0 + change))
    return Cooling(expansion, mean.field_squared * (1.0 + trend.field_squared * time), mean.density)


@inline
def row_of(region: Vector, place: Vector) -> Vector:
    """The table row at a place from 0 to 1."""
    return region * (INTERVALS + 1) + to_index(clip(place * INTERVALS + 0.5, 0.0, INTERVALS))


@inline
def local(tables: Tables, region: int, x: Vector) -> Local:
    here, shrink, density = tables.regions[region], floats(1.0), floats(0.0)
    if here.is_stretched:
        shrink = 1.0 / (1.0 + x)
    if here.is_uniform:
        row = tables.profile[region * (INTERVALS + 1)]
        drift, spread = floats(row[0]), floats(row[1])
        expansion, field_squared = floats(row[2]), floats(row[3])
    else:
        rows = row_of(region, x * shrink)
        drift, spread, expansion, field_squared = look_up(tables.profile, rows)
    if is_general(tables) and len(tables.density):
        density, _, _, _ = look_up(tables.density, row_of(region, x * shrink))
    if here.is_stretched:
        drift, spread = drift * (1.0 + x), spread * shrink
    return Local(drift, spread, Cooling(expansion, field_squared, density))
