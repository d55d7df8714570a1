"""Coordinates that move with the shocks and the contact.

A place is a region and an x that is 0 at that region's shock, so float32 resolves the
shortest diffusion length. Within a region dx ∝ dR/sqrt(κ), which makes diffusion uniform in x.

    region          x = 0            x = 1               coordinate
    UPSTREAM        forward shock    (endless)           x
    AMBIENT_SHELL   forward shock    contact             −x
    EJECTA_SHELL    reverse shock    contact             −2 + x
    FREE_EJECTA     reverse shock    centre              −2 − x

The coordinate grows with radius throughout. When the ejecta are `whole` (a weak-field cavity, or
a reverse shock near or past the centre), EJECTA_SHELL reaches from the centre to the contact.
"""

from typing import NamedTuple

import numpy as np

from ..flow import Shocks
from .numbering import INTERVALS

NODES = np.linspace(0.0, 1.0, INTERVALS + 1)
# coordinate = ORIGIN[region] + DIRECTION[region] x
ORIGIN = np.array([0.0, 0.0, -2.0, -2.0, 0.0])
DIRECTION = np.array([1.0, -1.0, 1.0, -1.0, 1.0])


class PlanarCoordinates(NamedTuple):
    shocks: Shocks
    length: float

    def coordinate(self, radius: np.ndarray) -> np.ndarray:
        return (radius - self.shocks.forward_radius) / self.length

    def radius(self, coordinate: np.ndarray) -> np.ndarray:
        return self.shocks.forward_radius + self.length * coordinate


class RemnantCoordinates(NamedTuple):
    shocks: Shocks
    fractions: np.ndarray  # of the ambient shell's width, at the NODES
    upstream_power: int  # R = R_s (1 + x)^power
    whole: bool

    def _knots(self) -> tuple[np.ndarray, np.ndarray]:
        shocks = self.shocks
        shell = np.interp(self.fractions, [0, 1], [shocks.forward_radius, shocks.contact_radius])
        inner = ([-2.0], [0.0]) if self.whole else ([-3.0, -2.0], [0.0, shocks.reverse_radius])
        return np.append(inner[0], -NODES[::-1]), np.append(inner[1], shell[::-1])

    def coordinate(self, radius: np.ndarray) -> np.ndarray:
        coordinates, radii = self._knots()
        ratio = np.maximum(radius / self.shocks.forward_radius, 1.0)
        return np.interp(radius, radii, coordinates) + (ratio ** (1 / self.upstream_power) - 1)

    def radius(self, coordinate: np.ndarray) -> np.ndarray:
        beyond = (1 + np.maximum(coordinate, 0.0)) ** self.upstream_power
        return np.interp(coordinate, *self._knots()) * beyond


Coordinates = PlanarCoordinates | RemnantCoordinates
