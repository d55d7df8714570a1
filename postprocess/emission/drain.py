"""Light that carries energy which the run's particles did not lose."""

from __future__ import annotations

from collections.abc import Iterator, Sequence

import numpy as np

from snrmpi.config.schema.losses import Losses
from snrmpi.constants import EV
from snrmpi.medium.losses import GreyBody, LossRates, inverse_compton, loss_rates

from .cross_sections import ELECTRON_REST
from .shells import Population, Shells

_MATTERS = 0.1
_LIGHT_OF = {
    "pp_collisions": "pion decay",
    "bremsstrahlung": "bremsstrahlung",
    "inverse_compton": "scattering of the microwave background",
    "synchrotron": "synchrotron light",
}


def _overstated(
    shells: Shells, population: Population, own: LossRates, whole: LossRates, age: float
) -> float:
    """Roughly the share of a process's light that would go if the particles paid for it.

    A particle keeps its energy for the age or until it cools, so numbers go as 1/(1/age + rate).
    """
    field, density, _ = shells.targets
    targets = np.array([field**2, density, np.ones_like(field)]).T
    rate, added = targets @ np.array(own), targets @ (np.array(whole) - own)
    power = population.numbers * population.bins.edges[1:] * added
    return np.sum(power * added / (1 / age + rate + added)) / (power.sum() or 1)


def drain_warnings(
    shells: Shells, losses: Losses, extra_fields: Sequence[GreyBody], age: float
) -> Iterator[str]:
    shares: dict[tuple[str, str], float] = {}
    for population in shells.populations:
        species, edges = population.species, population.bins.edges
        energy = np.sqrt(edges[1:] * edges[:-1])
        own = loss_rates(losses, species, energy * EV)
        unpaid = {
            (light, f"set losses.{key}"): loss_rates(
                losses.model_copy(update={key: True}), species, energy * EV
            )
            for key, light in _LIGHT_OF.items()
            if not getattr(losses, key)
        }
        if extra_fields and not species.mass_number:
            lorentz = np.hypot(1, energy / ELECTRON_REST)
            rate = own.uniform + sum(inverse_compton(lorentz, body) for body in extra_fields)
            advice = "give them in the input, as losses.infrared, optical or ultraviolet"
            unpaid["scattering of the added photon fields", advice] = own._replace(uniform=rate)
        for name, whole in unpaid.items():
            share = _overstated(shells, population, own, whole, age)
            shares[name] = max(share, shares.get(name, 0))
    for (light, advice), share in shares.items():
        if share > _MATTERS:
            yield (
                f"{light} carries energy that the run's particles did not lose, so roughly "
                f"{share:.0%} of that light is too much; {advice}"
            )
