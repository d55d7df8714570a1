"""The radial bins of the maps, and the layers at given distances from the shock."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np

from ..medium.coordinates import Coordinates, PlanarCoordinates

if TYPE_CHECKING:
    from ..config.schema.config import Output


def _graded(shock: float, other_end: float, bins: int) -> np.ndarray:
    """Edges that crowd towards the shock, without the shock's own."""
    edges = shock + (other_end - shock) * np.linspace(0, 1, bins + 1)[1:] ** 2
    edges[-1] = other_end
    return edges


def radial_edges(bins: int, coordinates: Coordinates, span: np.ndarray) -> np.ndarray:
    """`span` holds the radii of the cosmic rays furthest down- and upstream of the shock."""
    shocks = coordinates.shocks
    shock, ahead = shocks.forward_radius, bins // 4
    if isinstance(coordinates, PlanarCoordinates):
        low, high = (
            min(span[0], shock - coordinates.length),
            max(span[1], shock + coordinates.length),
        )
        parts = [_graded(shock, low, bins - ahead), _graded(shock, high, ahead)]
    else:
        inside, reverse, contact = bins // 3, shocks.reverse_radius, shocks.contact_radius
        parts = [_graded(shock, contact, bins - inside - ahead), _graded(shock, 2 * shock, ahead)]
        parts[1][-1] = max(parts[1][-1], span[1])
        if coordinates.whole:
            parts.append(np.linspace(0, contact, inside, endpoint=False))
        else:
            parts.append(np.linspace(reverse, contact, inside // 2, endpoint=False))
            parts.append(_graded(reverse, 0.0, inside - inside // 2))
    return np.sort(np.concatenate([[shock], *parts]))


def layers(output: Output, shock_radius: float) -> np.ndarray:
    """The inner and the outer radius of the layer at each of `output.distances`."""
    distances = np.array(output.distances, float)[:, None]
    return shock_radius + distances + abs(distances) * output.distance_width * np.array([-0.5, 0.5])
