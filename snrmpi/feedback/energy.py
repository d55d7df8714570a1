"""The energy budget of gas and cosmic rays together."""

from __future__ import annotations

from collections.abc import Sequence
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from ..cosmic_rays.interface import Tally
from ..flow import Flow, RemnantFlow, Snapshot
from ..flow.planar import PlanarFlow
from ..medium.drift import AlfvenDrift
from ..medium.regions import time_mean

if TYPE_CHECKING:
    from ..config import Species


class Totals(NamedTuple):
    """Of all species so far, in erg; per cm² at a planar shock."""

    inside: float = 0.0
    escaped: float = 0.0
    radiated: float = 0.0
    escaped_charge: float = 0.0  # in elementary charges
    # A planar shock's gas is steady, so its budget is one of fluxes since injection began.
    given_by_gas: float = 0.0
    carried_in: float = 0.0


def totals_after(
    before: Totals,
    snapshots: Sequence[Snapshot],
    species: Sequence[Species],
    scaled: Sequence[tuple[float, Tally]],
    drift: AlfvenDrift,
    injection_start: float,
) -> Totals:
    """`scaled` holds each species' particles per weight, and its tally."""
    sums = np.zeros(4)
    for each, (scale, tally) in zip(species, scaled, strict=True):
        assert tally.budget is not None
        energy, escaped_energy, escaped_weight, radiated = tally.budget
        sign = 1 if each.mass_number else -1
        sums += scale * np.array(
            [energy, escaped_energy, radiated, sign * each.charge * escaped_weight]
        )
    inside, escaped, radiated, charge = sums.tolist()
    after = Totals(inside, escaped, before.radiated + radiated, charge)
    start, end = snapshots[0].shocks, snapshots[-1].shocks
    if snapshots[0].ambient_shell or end.time <= injection_start:
        return after
    power = float(time_mean(np.array([_planar_power(each, drift) for each in snapshots])))
    return after._replace(
        given_by_gas=before.given_by_gas + power * (end.time - start.time),
        carried_in=end.ambient_density * end.forward_speed**3 / 2 * (end.time - injection_start),
    )


def _planar_power(snapshot: Snapshot, drift: AlfvenDrift) -> float:
    """The energy flux that the gas loses, less the work w₂ P_c that is done on it downstream."""
    shocks, ahead, outflow = snapshot.shocks, snapshot.precursor, snapshot.outflow_speed
    assert ahead is not None
    speed, to_enthalpy = shocks.forward_speed, PlanarFlow.gamma / (PlanarFlow.gamma - 1)
    kinetic = shocks.ambient_density * speed * (speed**2 - outflow**2) / 2
    thermal = to_enthalpy * (ahead.pressure[-1] * speed - shocks.downstream_pressure * outflow)
    return kinetic + thermal - (outflow + drift.downstream(shocks)) * shocks.cosmic_ray_pressure


def energy_error(gas: Flow, snapshot: Snapshot, totals: Totals) -> float:
    """Over the explosion's energy, or over the energy that has flowed into a planar shock."""
    taken = totals.inside + totals.escaped + totals.radiated
    if isinstance(gas, RemnantFlow):
        return gas.conservation_errors(snapshot, taken)[1]
    return (taken - totals.given_by_gas) / totals.carried_in if totals.carried_in else 0.0
