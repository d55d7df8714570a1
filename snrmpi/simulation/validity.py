"""Warnings for runs that leave the range in which the model or the scheme holds."""

from __future__ import annotations

import json
import math
from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING

import numpy as np

from ..constants import ELECTRON_MASS, ELEMENTARY_CHARGE, EV, C
from ..cosmic_rays.bins import energy_edges
from ..cosmic_rays.interface import Tally
from ..display import ENERGY, TIME, number, quantity
from ..flow import Shocks
from ..medium import Medium
from ..medium.losses import pp_collisions
from .flow_validity import flow_warnings

if TYPE_CHECKING:
    from ..config import Config

TEST_PARTICLE_SHARE = 0.1
NOTICEABLE_LOSS = 0.1  # of a particle's energy
RADIO_BAND = 1e9  # Hz
GAMMA_RAY_BAND = 3e9 * EV  # nuclei injected below this pc a nucleon give all of the GeV band


class Validity:
    """Every rank finds the same warnings. Each kind is given once, and outlives a restart."""

    def __init__(
        self, config: Config, plan: Sequence[Shocks], normalised: bool, stored: np.ndarray | None
    ) -> None:
        """`stored` is the `state` of a run that is resumed."""
        self._config, self._edges = config, energy_edges(config)
        self._shines = normalised and config.geometry == "spherical"
        self._planned = flow_warnings(config, plan)
        self._found: dict[str, str] = {} if stored is None else json.loads(stored.tobytes())

    @property
    def warnings(self) -> list[str]:
        return [*self._planned, *self._found.values()]

    def warn(self, kind: str, text: str | None) -> None:
        """Keep the first text of each kind."""
        if text:
            self._found.setdefault(kind, text)

    def state(self) -> np.ndarray:
        return np.frombuffer(json.dumps(self._found).encode(), np.uint8)

    def check_epoch(
        self, medium: Medium, tallies: Mapping[str, Tally], energy_share: float
    ) -> None:
        when = quantity(TIME, medium.end.time)
        for tally in tallies.values():
            self.warn("scheme", tally.warning)
        if not self._config.feedback.pressure:
            self._check_energy(energy_share, when)
        if medium.ends_on_output:
            beyond = [name for name in tallies if passes_top(self._edges, tallies[name].spectrum)]
            self.warn("top bin", top_bin_warning(beyond, self._edges[-1], when))
            self.warn("pp collisions", collision_warning(self._config, medium.end, when))
            if self._shines and any(tally.spectrum.any() for tally in tallies.values()):
                self._check_photon_bands(medium.geometry.field.downstream(medium.end), when)

    def _check_energy(self, share: float, when: str) -> None:
        if share > TEST_PARTICLE_SHARE:
            self.warn(
                "test particles",
                f"cosmic rays pass {TEST_PARTICLE_SHARE:.0%} of the explosion energy by {when}. "
                "They would then change the flow, so they are not test particles: inject fewer, or "
                "set feedback.pressure",
            )
        if share > 1:
            self.warn(
                "energy budget",
                f"cosmic rays hold more than the whole explosion energy by {when}, which is "
                "impossible: the spectra from then on are far too high",
            )

    def _check_photon_bands(self, field: float, when: str) -> None:
        particles = self._config.particles
        for species in particles.species:
            energy = particles.injection_energy(species)
            if species.mass_number == 0:
                self.warn("radio band", radio_warning(energy, field, when))
            elif energy / species.mass_number > GAMMA_RAY_BAND:
                self.warn(
                    "gamma-ray band",
                    f"gamma rays below about {quantity(ENERGY, energy / species.mass_number)} need "
                    "nuclei below the injection energy, so that band is incomplete; for all of it, "
                    "set particles.injection.energy to 1 GeV or less",
                )


def collision_warning(config: Config, shocks: Shocks, when: str) -> str | None:
    """Nuclei of 1 TeV a nucleon, in the shocked gas for as long as any have been injected."""
    if config.losses.pp_collisions or not any(s.mass_number for s in config.particles.species):
        return None
    density = shocks.total_compression * shocks.ambient_density
    rate = density * pp_collisions(np.array([1e12 * EV]))[0]
    if rate * (shocks.time - config.particles.injection.start) < NOTICEABLE_LOSS:
        return None
    return (
        f"at {when}, collisions with the shocked gas would take the energy of nuclei in "
        f"{quantity(TIME, 1 / rate, 2)}, so their spectra and gamma rays are too high: set "
        "losses.pp_collisions"
    )


def passes_top(edges: np.ndarray, spectrum: np.ndarray) -> bool:
    """Is the spectrum at its top bins still above a twentieth of the power law that leads there?

    That power law runs through two places, up to 1.5 and 3 decades lower.
    """
    energy = spectrum * edges[1:]
    if not energy[-1] > 1e-8 * energy.sum():
        return False
    per_decade = 1 / math.log10(edges[1] / edges[0])
    width, filled = max(round(per_decade / 5), 1), len(spectrum) - int(np.argmax(spectrum))
    step = min(round(1.5 * per_decade), (filled - width) // 2)
    if step < 1:
        return True
    top, below, lowest = (spectrum[::-1][n * step :][:width].sum() for n in range(3))
    return bool(20 * top * lowest > below**2)


def top_bin_warning(species: Sequence[str], top: float, when: str) -> str | None:
    if not species:
        return None
    return (
        f"particles ({', '.join(species)}) reach the top bin, {quantity(ENERGY, top)}, at "
        f"{when}. Those beyond it are missing from the spectra, the cut-off, the energy share "
        "and the photons: raise output.energy_max"
    )


def radio_warning(injection_energy: float, field: float, when: str) -> str | None:
    """Electrons radiate about ν_c = 3eBγ²/(4π m c).

    At twice the ν_c of the injection energy, those below it would add about a tenth.
    """
    gamma = injection_energy / (ELECTRON_MASS * C**2)
    complete = 2 * 3 * ELEMENTARY_CHARGE * field * gamma**2 / (4 * math.pi * ELECTRON_MASS * C)
    if complete <= RADIO_BAND:
        return None
    needed = injection_energy * math.sqrt(RADIO_BAND / complete)
    return (
        f"synchrotron radiation below {number(complete / 1e9, 2)} GHz needs electrons below the "
        f"injection energy at {when}, so that band is incomplete; to reach 1 GHz, set "
        f"particles.injection.energy below {quantity(ENERGY, needed, 2)}"
    )
