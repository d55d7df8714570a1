"""The photons and neutrinos of a run, as an observer sees them."""

from __future__ import annotations

import os
from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import TYPE_CHECKING, Any

import astropy.units as u
import numpy as np
from astropy.table import QTable, vstack

from snrmpi.display import LENGTH, TIME, quantity
from snrmpi.errors import InputError
from snrmpi.medium.losses import CMB, GreyBody, given_photon_fields
from snrmpi.results import Results

from ..progress import progress
from . import arguments, sky
from .absorption import circumstellar_gas
from .arguments import photon_energies, read
from .caveats import caveats, caveats_over_time
from .drain import drain_warnings
from .light import Light
from .processes import PROCESSES, neutrino_emitters, photon_emitters
from .shells import ShellReader, Shells
from .spectra import Estimate, Reach, at_earth, estimate, spectrum_table

if TYPE_CHECKING:
    from astropy.io.fits import HDUList

PHOTON_ENERGIES = np.logspace(-7, 16, 231) << u.eV  # from 24 MHz to 10 PeV
BANDS = ("1.4 GHz", "1 keV", "1 GeV", "1 TeV")
_NEUTRINO_ENERGIES = np.logspace(9, 17, 81) << u.eV
_IONISED, _COLDEST = 1e4, 3000  # K
_LARGEST_ARRAY = 4_000_000  # shells × bins × energies that are worked on at once
_MARKS = ("incomplete", "needs_injection_energy", "needs_energy_max")


class Emission:
    """The light of a spherical remnant at a `distance`. Values are text or astropy quantities.

    `photon_fields` are grey bodies to scatter besides the run's own, such as "30 K, 0.5 eV/cm3".
    `particle_energy` scales all species to that kinetic energy, in place of the run's own
    normalisation. `wind_temperature` is that of the gas which absorbs radio waves.

    A `time` is one of the run's outputs, by default the last. `energies` may be frequencies. Each
    table lists in `meta["warnings"]` where it cannot be trusted.
    """

    def __init__(
        self,
        run: Results | str | os.PathLike[str],
        distance: Any,
        *,
        photon_fields: Sequence[Any] | str = (),
        particle_energy: Any = None,
        wind_temperature: Any = None,
        absorption: bool = True,
    ) -> None:
        self.run = run = run if isinstance(run, Results) else Results(run)
        self._distance: float = read("distance", arguments.DISTANCE, distance)
        given = [photon_fields] if isinstance(photon_fields, str) else photon_fields
        self._extra_fields = [
            GreyBody(*read("photon_fields", arguments.PhotonField(), each)) for each in given
        ]
        self._fields = [*given_photon_fields(run.config.losses), *self._extra_fields]
        self._reader = ShellReader(run, [CMB, *self._fields])
        self._particle_energy = None
        if particle_energy is not None:
            kind = arguments.PARTICLE_ENERGY
            self._particle_energy = read("particle_energy", kind, particle_energy)
        assert run.config.flow.kind == "remnant"
        self._ambient, self._absorption = run.config.flow.ambient, absorption
        own = self._ambient.temperature
        self._wind_temperature = own if own >= _COLDEST else _IONISED
        if wind_temperature is not None:
            kind = arguments.WIND_TEMPERATURE
            self._wind_temperature = read("wind_temperature", kind, wind_temperature)
        self._reach = Reach.of(run.config, run["energy_edges"].to_value(u.eV))
        self._on_grid = run.config.transport.scheme == "grid"

    def flux(self, energies: Any, time: Any = None) -> u.Quantity:
        """E² dN/dE alone, without errors or warnings: the quick call for a fit."""
        return u.Quantity(list(self.flux_by_process(energies, time).values())).sum(axis=0)

    def flux_by_process(self, energies: Any, time: Any = None) -> dict[str, u.Quantity]:
        """The parts of `flux`."""
        parts: dict[str, list[np.ndarray]] = {name: [] for name in PROCESSES}
        for light in self._lights(self._shells(self._output(time)), photon_energies(energies)):
            found = light.by_process()
            for name, pieces in parts.items():
                pieces.append(found.get(name, 0 * light.energies))
        return {name: at_earth(np.concatenate(parts[name]), self._distance) for name in parts}

    def spectrum(self, time: Any = None, energies: Any = None) -> QTable:
        """dN/dE and E² dN/dE, in all and by process, by default from 24 MHz to 10 PeV."""
        output = self._output(time)
        photons = photon_energies(PHOTON_ENERGIES if energies is None else energies)
        return self._spectrum(self._shells(output), output, photons)

    def neutrinos(self, time: Any = None, energies: Any = None) -> QTable:
        """The same for ν and ν̄ of all flavours together, by default from 1 GeV to 100 PeV."""
        output = self._output(time)
        at = photon_energies(_NEUTRINO_ENERGIES if energies is None else energies)
        if at.min() < 0.999e9:
            raise InputError("energies: the neutrinos' cross-sections hold from 1 GeV")
        shells = self._shells(output)
        nuclei = [each for each in shells.populations if each.species.mass_number]
        if not nuclei:
            raise InputError(f"neutrinos come from nuclei, and {self.run.name} holds none")
        table = self._spectrum(replace(shells, populations=nuclei), output, at, neutrinos=True)
        table.remove_column("transmission")
        return table

    def light_curve(self, energies: Any = BANDS, normalised_at: Any = None) -> QTable:
        """The rows of `spectrum` at each output that has particles, with their `time`.

        `particle_energy` holds at the output `normalised_at`.
        """
        photons, chosen = photon_energies(energies), self._output(normalised_at)
        outputs = [n for n in range(len(self.run.times)) if not self._reader.is_empty(n)]
        tables, unpaid = [], []
        for output in progress(outputs, "light curve"):
            shells = self._shells(output, chosen)
            table = self._spectrum(shells, output, photons)
            age = quantity(TIME, self.run.times[output].to_value(u.s))
            unpaid += [f"at {age}, {warning}" for warning in self._unpaid(shells, output)]
            table.add_column(self.run.times[output], 0, "time")
            tables.append(table)
            table.meta.clear()
        curve = vstack(tables)
        curve.meta.update(self._settings(None), warnings=[*caveats_over_time(curve), *unpaid[:1]])
        return curve

    def profiles(self, time: Any = None, energies: Any = BANDS) -> QTable:
        """E² dN/dE per solid angle in rings about the centre."""
        output, photons = self._output(time), photon_energies(energies)
        shells = self._shells(output)
        whole = self._spectrum(shells, output, photons)
        tables = []
        for photon, marks in zip(photons, whole, strict=True):
            rings = sky.rings(self._light(shells, np.array([photon])), self._on_grid)
            table = sky.profile_table(photon, rings, self._distance)
            for name in _MARKS:
                table[name] = marks[name]
            tables.append(table)
        profiles = vstack(tables)
        profiles.meta.update(whole.meta)
        return profiles

    def image(
        self,
        energy: Any,
        time: Any = None,
        *,
        position: Any = "0 0",
        pixels: int = 256,
        beam: Any = "0 deg",
        inclination: Any = "90 deg",
        position_angle: Any = "0 deg",
    ) -> HDUList:
        """E² dN/dE per solid angle about a `position`, and its error in the extension ERROR.

        The north polar cap lies `inclination` from the line to the observer, and on the sky at
        `position_angle` east of north. `beam` is a Gaussian's full width at half maximum.
        """
        from . import images

        view = images.View(
            arguments.sky_position(position),
            read("pixels", arguments.PIXELS, pixels),
            read("beam", arguments.BEAM, beam),
            read("position_angle", arguments.POSITION_ANGLE, position_angle),
        )
        tilt = read("inclination", arguments.INCLINATION, inclination)
        output, photon = self._output(time), photon_energies(energy)
        if len(photon) > 1:
            raise InputError("energy: an image takes one photon energy")
        shells = self._shells(output)
        light, around = self._light(shells, photon), None
        if any(population.angles is not None for population in shells.populations):
            around = sky.around_rings(light, tilt, images.AZIMUTHS)
        radius = shells.radii[shells.behind_shock + 1]
        found = images.image(sky.rings(light, self._on_grid), around, radius, self._distance, view)
        images.describe(found[0].header, self.run.name, self._spectrum(shells, output, photon))
        return found

    def _output(self, time: Any) -> int:
        at = None if time is None else (read("time", arguments.TIME, time) * u.s).to(u.yr)
        output = self.run.output(at)
        if self._reader.is_empty(output):
            raise InputError(f"{self.run.name} holds no particles at {self.run.times[output]:.4g}")
        return output

    def _shells(self, output: int, normalised_at: int | None = None) -> Shells:
        chosen = output if normalised_at is None else normalised_at
        scales = self._reader.particles_per_weight(chosen, self._particle_energy)
        if self._reader.shock("forward_radius", output) > self._distance:
            distance = quantity(LENGTH, self._distance)
            raise InputError(f"a distance of {distance} lies inside the remnant")
        return self._reader.shells(output, scales)

    def _light(self, shells: Shells, energies: np.ndarray, neutrinos: bool = False) -> Light:
        emitters = neutrino_emitters if neutrinos else photon_emitters
        if neutrinos or not self._absorption:
            return Light(shells, emitters, energies, None, False)
        gas = circumstellar_gas(
            self._ambient, shells.radii, shells.behind_shock, self._wind_temperature
        )
        return Light(shells, emitters, energies, gas, True)

    def _lights(
        self, shells: Shells, energies: np.ndarray, neutrinos: bool = False
    ) -> Iterator[Light]:
        cells = max(population.numbers.size for population in shells.populations)
        size = max(1, _LARGEST_ARRAY // cells)
        for start in range(0, len(energies), size):
            yield self._light(shells, energies[start : start + size], neutrinos)

    def _spectrum(
        self, shells: Shells, output: int, energies: np.ndarray, neutrinos: bool = False
    ) -> QTable:
        lights = self._lights(shells, energies, neutrinos)
        found = Estimate.joined([estimate(each, self._reach, self._on_grid) for each in lights])
        processes = () if neutrinos else PROCESSES
        table = spectrum_table(energies, found, self._reach, processes, self._distance)
        warnings = list(caveats(energies, found, self._reach, self._on_grid))
        warnings += self._unpaid(shells, output)
        table.meta.update(self._settings(output), warnings=warnings)
        return table

    def _unpaid(self, shells: Shells, output: int) -> list[str]:
        age = self.run.times[output].to_value(u.s)
        return list(drain_warnings(shells, self.run.config.losses, self._extra_fields, age))

    def _settings(self, output: int | None) -> dict[str, str]:
        fields = map(arguments.PhotonField().write, self._fields)
        settings = {} if output is None else {"time": f"{self.run.times[output]:.6g}"}
        settings["distance"] = quantity(LENGTH, self._distance, 6)
        settings["photon_fields"] = "; ".join(["CMB", *fields])
        if self._particle_energy is not None:
            settings["particle_energy"] = f"{self._particle_energy:.6g} erg"
        settings["absorption"] = "self-absorption" if self._absorption else "none"
        if self._absorption and self._ambient.kind != "uniform":
            settings["absorption"] += f"; free-free at {self._wind_temperature:.6g} K"
        return settings
