"""The `particles` section: which, how many, and where and when they start."""

from __future__ import annotations

from typing import Annotated, Literal

from pydantic import model_validator

from .. import limits
from ..values import units
from ..values.kinds import Choice, Flag, Integer, Number, Quantity
from ..values.lists import ListOf, Series
from .section import KeyProblem, Section, derived, key
from .species import Species, SpeciesEntry

TIME = Quantity(units.TIME, "0 s", "1e8 yr")


class Injection(Section):
    energy: Annotated[float, Quantity(units.PARTICLE_ENERGY, "100 keV", "1e18 eV")] = key(
        "1 TeV", "pc of the injected particles."
    )
    per_charge: Annotated[bool, Flag()] = key(
        "false", "Inject at Z × `energy`, so that all species start at one rigidity."
    )
    start: Annotated[float, TIME] = derived(
        "`1e9 s`; planar shock `0 s`", "When injection starts; in a remnant at 1000 s or later."
    )
    count_until: Annotated[float, TIME] = derived(
        "`time.end`",
        "The time by which `count` particles are injected. Injection goes on after it, as in a "
        "run that is restarted with a later end.",
    )
    sites: Annotated[
        tuple[Literal["forward", "reverse"], ...],
        ListOf(Choice("forward", "reverse"), 2, least=1, sort=True),
    ] = key(["forward"], "The shocks that inject. `reverse` needs `field.ejecta: ambient`.")
    early_bias: Annotated[float, Number("0", "0.75")] = key(
        "0", "Inject more particles early, at lower weight, for less noise at the cut-off."
    )
    polar_cap: Annotated[float, Quantity(units.ANGLE, "0.1 deg", "90 deg")] = key(
        "90 deg", "Half-angle of the caps over which to inject. Below 90 deg needs `track_angle`."
    )
    caps: Annotated[Literal["both", "north"], Choice("both", "north")] = key(
        "both", "Which caps inject."
    )
    fraction: Annotated[float | None, Number("1e-20", "1")] = key(
        None,
        "Share of the swept-up particles that is injected. It gives the spectra a physical "
        "normalisation. It is a mean over the whole shock: with a `polar_cap`, all those particles "
        "start within the caps, where the local share is higher by the sphere's area over theirs.",
    )
    thermal_leakage: Annotated[float | None, Number("2", "6")] = key(
        None,
        "ξ, in place of `fraction`: protons with this many times the thermal momentum behind the "
        "shock are injected. Usual values are 3.3 to 4.",
    )
    electron_to_proton: Annotated[float, Number("1e-12", "1e6")] = key(
        "0.01", "Electrons injected for each proton, in that normalisation."
    )


class Particles(Section):
    species: Annotated[tuple[Species, ...], ListOf(SpeciesEntry(), limits.SPECIES, least=1)] = key(
        ["proton", "electron"], "What to accelerate."
    )
    count: Annotated[int, Integer("1", f"{limits.COUNT:.0e}".replace("+", ""))] = key(
        "1e6",
        "Particles injected for each species over the whole run. They follow the swept-up mass, "
        "unless that would starve an output; their weights always do.",
    )
    seed: Annotated[int, Integer("0", str(2**64 - 1))] = key("1", "Seed of the random numbers.")
    splitting: Annotated[bool, Flag()] = key(
        "true", "Split particles as they gain energy, to keep the tail populated."
    )
    focus_energy: Annotated[float | None, Quantity(units.PARTICLE_ENERGY, "100 keV", "1e18 eV")] = (
        key(
            None,
            "The E_max that you expect, over the charge. Particles beyond it are split up to 6 "
            "more times, and those that cannot reach it less, for less noise in the cut-off. Set "
            "far too low, it costs 64 times the memory.",
        )
    )
    track_angle: Annotated[bool, Flag()] = key(
        "false", "Follow each particle's polar angle. Spherical geometry only."
    )
    cohorts: Annotated[tuple[float, ...], Series(TIME, limits.COHORTS)] = key(
        [], "Injection times that divide the particles into cohorts, each with its own map."
    )
    injection: Injection = key({}, "Where and when particles start.")

    def injection_energy(self, species: Species) -> float:
        """pc, in erg."""
        return self.injection.energy * (species.charge if self.injection.per_charge else 1)

    @model_validator(mode="after")
    def _names_differ(self) -> Particles:
        names = [species.name.lower() for species in self.species]
        for name in names:
            if names.count(name) > 1:
                raise KeyProblem("species", f"names {name} twice; remove or rename one")
        return self
