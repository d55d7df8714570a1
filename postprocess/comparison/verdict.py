"""The residuals in words."""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import NamedTuple

import astropy.units as u
import numpy as np

from snrmpi import display

from .residuals import Residuals

_PLACES = {"volume": "in the volume", "shock": "at the shock", "escaped": "that escaped"}


class Departure(NamedTuple):
    excess: float  # over what is allowed
    log_ratio: float
    allowed: float
    energy: u.Quantity
    time: u.Quantity

    def __str__(self) -> str:
        energy = display.quantity(display.ENERGY, self.energy.to_value(u.erg))
        time = display.quantity(display.TIME, self.time.to_value(u.s))
        edge = math.expm1(math.copysign(self.allowed, self.log_ratio))
        change = math.expm1(self.log_ratio)
        return f"{change:+.2%} at {energy} and {time}, where {edge:+.2%} is allowed"


def by_place(found: Sequence[Residuals]) -> dict[str, list[Residuals]]:
    """By a title that names the species and the place; each list runs through the times."""
    groups: dict[str, list[Residuals]] = {}
    for each in found:
        if isinstance(each.where, str):
            place = _PLACES[each.where]
        else:
            distance = display.quantity(display.LENGTH, abs(each.where.to_value(u.cm)), 4)
            place = f"{distance} {'ahead of' if each.where > 0 else 'behind'} the shock"
        groups.setdefault(f"{each.species} {place}", []).append(each)
    return groups


def worst(found: Sequence[Residuals], sigmas: float) -> Departure:
    each = max(found, key=lambda each: each.excess(sigmas).max())
    band = int(np.argmax(each.excess(sigmas)))
    values = each.excess(sigmas)[band], each.log_ratio[band], each.allowed(sigmas)[band]
    return Departure(
        float(values[0]), float(values[1]), float(values[2]), each.energy[band], each.time
    )


def report(found: Sequence[Residuals], sigmas: float) -> list[str]:
    lines = []
    for title, series in by_place(found).items():
        excess = np.concatenate([each.excess(sigmas) for each in series])
        top = max(each.energy.max() for each in series).to_value(u.erg)
        lines.append(
            f"{title}: {(excess > 1).sum()} of {len(excess)} bands differ, up to "
            f"{display.quantity(display.ENERGY, top)}. Worst: {worst(series, sigmas)}."
        )
    return lines
