"""The pressure behind the subshock and the particles' energy, counted where the particles are."""

from typing import NamedTuple

import numpy as np

from ...jit import inline, kernel
from ...medium.numbering import AMBIENT_SHELL, EJECTA_SHELL, ESCAPED, INTERVALS, REGIONS, UPSTREAM
from ..lanes import Lanes, in_whole_vectors, load
from ..momentum import has_losses, loss_rate, loss_rates_at
from ..simd import WIDTH, as_float, floats, look_up, store_floats, where
from ..tables import Cooling, Tables, row_of
from ..tallies import fixed
from .tables import moments_at

PRESSURE, ENERGY, POWER = range(3)
_CAVITY_ROW = EJECTA_SHELL * (INTERVALS + 1)


class EnergyCensus(NamedTuple):
    # Fixed-point, by the tables' row and then: weight × pv/3 (or just the weight, of those that
    # have escaped), weight × kinetic energy, and the same per epoch for the losses.
    sums: np.ndarray
    rows: np.ndarray  # room for one vector
    amounts: np.ndarray


def make_census() -> EnergyCensus:
    return EnergyCensus(
        fixed.zeros(REGIONS * (INTERVALS + 1), 3),
        np.zeros(WIDTH, np.uint32),
        np.zeros((3, WIDTH), np.float32),
    )


@inline
def _count(tables: Tables, moments: np.ndarray, census: EnergyCensus, lanes: Lanes) -> None:
    weight, (pressure, energy) = as_float(lanes.weight), moments_at(moments, lanes.u)
    row = row_of(lanes.region, where(lanes.region == UPSTREAM, lanes.x / (1.0 + lanes.x), lanes.x))
    # See layers.py. Energy and power need no place, and the power's field is taken from `row`.
    in_encounter = (lanes.region == AMBIENT_SHELL) & (lanes.time_left < 0.0)
    store_floats(census.rows, 0, as_float(where(in_encounter, _CAVITY_ROW, row)))
    store_floats(
        census.amounts[PRESSURE], 0, weight * where(lanes.region == ESCAPED, 1.0, pressure)
    )
    store_floats(census.amounts[ENERGY], 0, weight * energy)
    for lane in range(WIDTH):
        sums = census.sums[census.rows[lane]]
        fixed.add(sums[PRESSURE], fixed.to_fixed(census.amounts[PRESSURE, lane]))
        fixed.add(sums[ENERGY], fixed.to_fixed(census.amounts[ENERGY, lane]))
    if not has_losses(tables):
        return

    _, _, _, field_squared = look_up(tables.profile, row)
    density = floats(0.0)
    if len(tables.density):
        density, _, _, _ = look_up(tables.density, row)
    rate = loss_rate(loss_rates_at(tables, lanes.u), Cooling(floats(0.0), field_squared, density))
    store_floats(census.amounts[POWER], 0, weight * 3.0 * pressure * rate)
    for lane in range(WIDTH):
        power = fixed.to_fixed(census.amounts[POWER, lane])
        fixed.add(census.sums[census.rows[lane], POWER], power)


@kernel
def _count_energy(
    tables: Tables, moments: np.ndarray, census: EnergyCensus, records: np.ndarray
) -> None:
    for start in range(0, len(records), WIDTH):
        _count(tables, moments, census, load(records, start))


def count_energy(
    tables: Tables, moments: np.ndarray, census: EnergyCensus, records: np.ndarray
) -> None:
    for part in in_whole_vectors(records):
        _count_energy(tables, moments, census, part)
