"""From an epoch's precursor to the tables that the kernels read, and from their sums to P_c."""

import functools
import math

import numpy as np

from ...medium import Medium
from ...medium.numbering import INTERVALS, UPSTREAM
from ..momentum_tables import as_rows
from ..simd import WIDTH
from ..tables import Tables
from ..tallies import fixed
from .tables import ROW_Z, ROWS, PathSums, PrecursorTables

# The steps keep S above the precursor's steepest change of speed per ln x, divided by this.
RESOLUTION = 0.04


@functools.cache
def _decay() -> np.ndarray:
    """exp(−x/depth), by the row of the depth and the row of x."""
    x = ROW_Z - 1
    return np.exp(-np.minimum(x / np.maximum(x, 1e-9)[:, None], 300.0))


@functools.cache
def _slope_weights() -> np.ndarray:
    """E f(e) − f(0) is these times the slopes of a piecewise linear f."""
    return -np.diff(_decay(), axis=1) * (ROW_Z - 1)[:, None]


def _smoothed(values: np.ndarray) -> np.ndarray:
    # Not a matrix product: its rounding depends on the number of threads.
    return values[0] + np.einsum("ij,j", _slope_weights(), np.diff(values) / np.diff(ROW_Z))


def _with_slopes(drift: np.ndarray, expansion: np.ndarray) -> np.ndarray:
    slopes = [np.append(np.diff(each) / np.diff(ROW_Z), 0.0) for each in (drift, expansion)]
    return as_rows(drift, slopes[0], expansion, slopes[1])


class PrecursorRows:
    """The kernels' rows, laid over one epoch's precursor."""

    def __init__(self, medium: Medium) -> None:
        assert medium.precursor is not None
        self._medium, self._velocity = medium, medium.precursor.velocity
        geometry, middle = medium.geometry, medium.middle
        assert middle.precursor is not None
        distance, radius = middle.precursor.distance, middle.shocks.forward_radius
        power = geometry.upstream_power
        if geometry.planar:
            self._nodes = distance / geometry.planar_length
        else:
            self._nodes = np.expm1(np.log1p(distance / radius) / power)
        self._finest = float(self._nodes[1])
        self._x = (ROW_Z - 1) * self._finest
        # R over the subshock's, and dR/dx over its value there.
        stretch = np.ones(ROWS) if geometry.planar else 1 + np.minimum(self._x, 1e4)
        self._radius, self._scale = stretch**power, stretch ** (power - 1)
        self._stretch = stretch

    def tables(self, plain: Tables, moments: np.ndarray) -> PrecursorTables:
        """With empty sums. `plain` holds the undisturbed flow."""
        medium, wall = self._medium, plain.interfaces[UPSTREAM]
        per_speed = medium.duration / medium.regions[UPSTREAM].scale[0]
        velocity = np.interp(self._x, self._nodes, self._velocity) * per_speed
        # ∇·V dx = (dV + (dimensions − 1) V d ln R) dx/dR
        change = np.diff(velocity) + (medium.geometry.dimensions - 1) * _means(velocity) * np.diff(
            np.log(self._radius)
        )
        expansion = np.append(0.0, np.cumsum(change / _means(self._scale))) / 3
        drift, undisturbed = velocity / self._scale, float(wall["outer"]["drift"])
        smoothed = _smoothed(drift)
        steepest = abs(np.diff(smoothed) / np.diff(np.log(ROW_Z))).max()
        sums = PathSums(
            fixed.zeros(2 * ROWS),
            fixed.zeros(2 * ROWS),
            fixed.zeros(INTERVALS + 1),
            np.zeros((2, WIDTH), np.uint32),
            np.zeros(WIDTH, np.float32),
        )
        return PrecursorTables(
            _with_slopes(undisturbed * self._stretch + drift, expansion),
            _with_slopes(smoothed, _smoothed(expansion)),
            1 / self._finest,
            float(wall["jump"] - velocity[0] / 3),
            float(max(steepest / RESOLUTION, 0.5 * abs(undisturbed))),
            moments,
            self._per_time(),
            sums,
        )

    def pressure(self, sums: PathSums) -> np.ndarray:
        """∫P_c dt at the precursor's nodes: within the epoch, and after its end.

        The sums are over all ranks. The unit is weight × s/cm³ × that of the moments.
        """
        medium = self._medium
        excursions = fixed.to_float(sums.excursions).reshape(2, ROWS)
        legs = fixed.to_float(np.cumsum(sums.legs.reshape(2, ROWS, 2), axis=1))
        per_x = np.einsum("ki,ij->kj", excursions, _decay())
        per_x[:, 1:] += legs[:, :-1]
        volume = medium.regions[UPSTREAM].scale[0] * self._scale
        if medium.geometry.dimensions == 3:
            volume = (
                volume * 4 * math.pi * (medium.middle.shocks.forward_radius * self._radius) ** 2
            )
        integral = per_x / volume * (medium.duration / self._per_time())
        inside = self._nodes < medium.escape_place * (1 - 1e-9)
        return np.array([np.interp(self._nodes, self._x, each) * inside for each in integral])

    def _per_time(self) -> float:
        """The inflow's speed in x per epoch, which makes the sums' terms of order 1."""
        upstream = self._medium.regions[UPSTREAM]
        return float(-upstream.speed[0] / upstream.scale[0] * self._medium.duration)


def _means(values: np.ndarray) -> np.ndarray:
    return (values[1:] + values[:-1]) / 2
