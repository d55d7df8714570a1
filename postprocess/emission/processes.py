"""The radiation of the particles in each shell and bin, as E² dN/(dE dt) in eV/s."""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple, Protocol

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from snrmpi.constants import EV, PLANCK, PROTON_MASS, C
from snrmpi.medium.losses import GreyBody

from .cross_sections import ELECTRON_REST, PROTON_REST
from .response import Bins, cells_of, response, stencil
from .tabulation import CELLS_PER_DECADE, STORED_UNIT, SYNCHROTRON_FIELD, table

PROCESSES = ("synchrotron", "inverse_compton", "pion_decay", "bremsstrahlung")
_SLOWEST_ELECTRON = 2 * ELECTRON_REST  # naima's formulas are for relativistic electrons
_ELECTRON_CELLS = (6 * CELLS_PER_DECADE, 18 * CELLS_PER_DECADE)  # the first, and how many


class Targets(NamedTuple):
    """What the particles meet in each shell."""

    field: np.ndarray  # root mean square, G
    density: np.ndarray  # mean, g/cm³
    photon_fields: Sequence[GreyBody]


class Emitter(Protocol):
    """One process, for one species' bins and a set of photon energies."""

    def by_shell(self, numbers: np.ndarray) -> np.ndarray:
        """(shell, photon), from `numbers` (shell, bin) of particles."""

    def by_bin(self, numbers: np.ndarray, escaping: np.ndarray) -> np.ndarray:
        """(bin, photon), if the shares `escaping` (shell, photon) count."""

    def per_particle(self, photons: np.ndarray) -> np.ndarray:
        """(shell, bin, photon), for the photons of these indices."""


class Collisions(NamedTuple):
    """A process whose rate is proportional to the density of its targets."""

    targets: np.ndarray  # (shell)
    rates: np.ndarray  # (bin, photon)

    def by_shell(self, numbers: np.ndarray) -> np.ndarray:
        return np.maximum(self.targets[:, None] * (numbers @ self.rates), 0)

    def by_bin(self, numbers: np.ndarray, escaping: np.ndarray) -> np.ndarray:
        return (numbers.T * self.targets) @ escaping * self.rates

    def per_particle(self, photons: np.ndarray) -> np.ndarray:
        return self.targets[:, None, None] * self.rates[:, photons]


def _electron_momentum(energy: np.ndarray) -> np.ndarray:
    return np.sqrt(np.maximum(energy, _SLOWEST_ELECTRON) ** 2 - ELECTRON_REST**2)


class Synchrotron:
    """In a field B the spectrum is (B/B₀)² times that in B₀, at B/B₀ times the energy."""

    def __init__(self, bins: Bins, field: np.ndarray, photons: np.ndarray) -> None:
        self._photons = photons
        ratio = field / SYNCHROTRON_FIELD
        shift = np.where(ratio > 0, ratio, ratio.max() or 1)
        nodes, weights = stencil(photons / shift[:, None])
        self._first_node = nodes.min()
        self._columns, self._weights = nodes - self._first_node, weights * ratio[:, None] ** 2
        self._cells = cells_of(bins, *_ELECTRON_CELLS, _electron_momentum)
        self._spectrum = table("synchrotron").rates[:, 0] * STORED_UNIT
        self._rates = self._on_nodes(self._spectrum, 2)

    def _on_nodes(self, spectrum: np.ndarray, power: int) -> np.ndarray:
        """(bin, node), for a function of the tabulated electron that scales as γ^power.

        The critical energy goes as γ², so each step of one cell shifts it by one node.
        """
        reference, count = table("synchrotron"), self._columns.max() + 1
        steps = self._cells.indices - reference.first_cell
        if not len(steps):
            return np.zeros((self._cells.shares.shape[0], count))
        wanted = self._first_node - reference.first_node + np.arange(-steps[-1], count - steps[0])
        line = np.pad(spectrum, 1).take(wanted + 1, mode="clip")
        shares = self._cells.shares.multiply(10.0 ** (power * steps / CELLS_PER_DECADE)).tocsr()
        return shares @ sliding_window_view(line, count)[::-1]

    def _in_each_field(self, on_nodes: np.ndarray) -> np.ndarray:
        shells = np.arange(len(on_nodes))[:, None]
        return np.maximum(np.sum(self._weights * on_nodes[shells, self._columns], axis=0), 0)

    def by_shell(self, numbers: np.ndarray) -> np.ndarray:
        return self._in_each_field(numbers @ self._rates)

    def by_bin(self, numbers: np.ndarray, escaping: np.ndarray) -> np.ndarray:
        result = np.zeros((numbers.shape[1], escaping.shape[1]))
        lit = np.flatnonzero(self.by_shell(numbers).any(axis=0))
        result[:, lit] = np.einsum(
            "sb,sp,sbp->bp", numbers, escaping[:, lit], self.per_particle(lit)
        )
        return result

    def per_particle(self, photons: np.ndarray) -> np.ndarray:
        by_node = np.ascontiguousarray(self._rates.T)
        weights, columns = self._weights[..., photons], self._columns[..., photons]
        result = np.zeros((weights.shape[1], len(self._rates), len(photons)))
        for shell in np.flatnonzero(weights.any(axis=(0, 2))):
            result[shell] = np.einsum("np,npb->bp", weights[:, shell], by_node[columns[:, shell]])
        return result

    def cross_section(self, numbers: np.ndarray) -> np.ndarray:
        """(shell, photon): that of all its electrons for absorbing a photon, in cm².

        One electron of energy E has σ = c²/(8πν²E²) ∂(E² P_ν)/∂E. With S = νP_ν, that is
        c² S (2 − ∂lnS/∂lnν)/(4πν³E).
        """
        reference = table("synchrotron")
        slope = np.gradient(np.log10(self._spectrum + 1e-300)) * CELLS_PER_DECADE / 2
        energy = 10.0 ** (reference.first_cell / CELLS_PER_DECADE)
        on_nodes = self._on_nodes(self._spectrum * (2 - slope) / energy, 1)
        frequency = self._photons * EV / PLANCK
        return self._in_each_field(numbers @ on_nodes) * C**2 / (4 * np.pi * frequency**3)


def inverse_compton(bins: Bins, targets: Targets, photons: np.ndarray) -> Emitter:
    def on(body: GreyBody) -> np.ndarray:
        scale = body.temperature
        rates = response(
            table("inverse_compton"),
            bins,
            lambda energy: _electron_momentum(energy / scale),
            photons * scale,
        )
        return rates * body.energy_density / (EV * scale**2)

    rates = np.sum([on(body) for body in targets.photon_fields], axis=0)
    return Collisions(np.ones(len(targets.density)), rates)


def bremsstrahlung(bins: Bins, targets: Targets, photons: np.ndarray) -> Emitter:
    rates = response(table("bremsstrahlung"), bins, _electron_momentum, photons)
    return Collisions(targets.density / PROTON_MASS, rates)


def pion_products(
    name: str, bins: Bins, mass_number: int, targets: Targets, energies: np.ndarray
) -> Emitter:
    """By the table `name`, photons or neutrinos. Projectile and gas count as free nucleons."""

    def momentum_of(kinetic: np.ndarray) -> np.ndarray:
        return mass_number * np.sqrt(kinetic * (kinetic + 2 * PROTON_REST))

    rates = response(table(name), bins, momentum_of, energies)
    return Collisions(mass_number * targets.density / PROTON_MASS, rates)


def photon_emitters(
    bins: Bins, mass_number: int, targets: Targets, photons: np.ndarray
) -> dict[str, Emitter]:
    """The `PROCESSES` of one species. A mass number of 0 is the electron."""
    if mass_number:
        return {"pion_decay": pion_products("pion_decay", bins, mass_number, targets, photons)}
    return {
        "synchrotron": Synchrotron(bins, targets.field, photons),
        "inverse_compton": inverse_compton(bins, targets, photons),
        "bremsstrahlung": bremsstrahlung(bins, targets, photons),
    }


def neutrino_emitters(
    bins: Bins, mass_number: int, targets: Targets, energies: np.ndarray
) -> dict[str, Emitter]:
    if not mass_number:
        return {}
    return {"neutrinos": pion_products("neutrinos", bins, mass_number, targets, energies)}
