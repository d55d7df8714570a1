"""Where the particles are that the epoch's end finds within an encounter.

Such an encounter runs on, and being longer than most it ends too far from the interface: a census
of its end would leave a layer on each wall of the shell a fifth short. But the end of any
exponential step is a fair sample of where its time is spent. So the census counts those particles
to the cavity, and each encounter that ends in the shell takes from there, to its own end, the
chance that it spans the end of an epoch.
"""

from ...jit import inline
from ...medium.numbering import AMBIENT_SHELL
from ..lanes import Lanes, Outcome
from ..simd import Vector, any_lane, as_float, bits, exp, store_floats, where
from ..steps.encounter import Duration
from ..tables import row_of
from ..tallies import fixed
from .tables import PrecursorTables, moments_at

_NEGLIGIBLE = 12.0  # mean steps before the epoch's end


@inline
def _chance_of_spanning(time_left: Vector, step: Vector) -> Vector:
    """This epoch's end, or that of a later one."""
    return exp(-time_left / step) / (1.0 - exp(-1.0 / step))


@inline
def add_layer(
    precursor: PrecursorTables, lanes: Lanes, new: Outcome, step: Duration, count: int
) -> None:
    """After an encounter of the first `count` lanes."""
    counts = (new.region == AMBIENT_SHELL) & (lanes.time_left < _NEGLIGIBLE * step.mean)
    counts = counts & ~step.is_fixed
    sums = precursor.sums
    if not any_lane(counts):
        return
    pressure, _ = moments_at(precursor.moments, new.u)
    amount = as_float(lanes.weight) * pressure * _chance_of_spanning(lanes.time_left, step.mean)
    store_floats(sums.rows[0], 0, as_float(row_of(bits(0), new.x)))
    store_floats(sums.amounts, 0, where(counts, amount, 0.0))
    for lane in range(count):
        fixed.add(sums.layers[sums.rows[0, lane]], fixed.to_fixed(sums.amounts[lane]))
