"""One species on the grid. Every rank computes all of it.

A second solver, with cells and steps twice as large, runs beside the first and gives the errors.
"""

from __future__ import annotations

from collections.abc import Callable, Sequence
from typing import TYPE_CHECKING

import numpy as np

from ..cosmic_rays.bins import BATCHES, make_bins
from ..cosmic_rays.interface import Budget, Pressure, SpeciesState, Tally
from ..cosmic_rays.radial_bins import layers, radial_edges
from ..cosmic_rays.source import Source
from ..flow import Shocks
from ..medium import Medium
from ..medium.diffusion import DiffusionLaw
from ..medium.geometry import Geometry
from ..medium.losses import loss_rates
from ..state import Population, under, within
from ..stopwatch import Stopwatch
from . import spectra
from .binning import EnergyBinning
from .errors import discretisation_error
from .mesh import make_mesh, spacing
from .momentum import cell_edges
from .resolution import FINEST_SCALE, finest_fractions, steps_in
from .sampling import Sampler
from .solver import Solver

if TYPE_CHECKING:
    from ..config import Config, Species
    from ..parallel import Communicator

_STRIDES = {"fine": 1, "coarse": 2}


class GridCosmicRays:
    def __init__(
        self,
        config: Config,
        species: Species,
        source: Source,
        plan: Sequence[Shocks],
        stored: SpeciesState,
        comm: Communicator,
        stopwatch: Stopwatch,
    ) -> None:
        self._output, self._source, self._stopwatch = config.output, source, stopwatch
        self._start, self._scale = config.particles.injection.start, config.transport.step_scale
        geometry, law = Geometry(config), DiffusionLaw.of(config, species)
        self._bins, scale = make_bins(config, law.injection_energy), max(self._scale, FINEST_SCALE)
        self._finest = stored.shared.get("finest", np.zeros(0))
        if not len(self._finest):
            self._finest = finest_fractions(config, geometry, law, plan)
        self._power = float(stored.shared.get("radiated_power", 0.0))
        points = [spacing(geometry, *each, scale) for each in enumerate(self._finest.tolist())]
        edges = cell_edges(self._bins, law.injection_energy, scale)
        rates = loss_rates(config.losses, species, law.injection_energy * np.exp(edges))
        self.solvers, self._binnings = {}, {}
        for name, stride in _STRIDES.items():
            mesh = make_mesh(geometry, [each[::stride] for each in points])
            sampler = Sampler(mesh, law, source, self._start, bool(rates.per_density.any()))
            own = within(name, stored.shared)
            self.solvers[name] = Solver(sampler, edges[::stride], config.losses, own)
            self._binnings[name] = EnergyBinning(edges[::stride], self._bins)

    def advance(self, medium: Medium) -> Tally:
        if not self._source.weight(medium.end):
            return self._nothing(medium)
        steps, (fine, coarse) = steps_in(medium, self._start, self._scale), self.solvers.values()
        with self._stopwatch("stepping"):
            fine.advance(medium, steps)
            # Where epochs are short, the coarse solver takes two in one step.
            if steps > 1 or medium.number % 2 or medium.ends_on_output or not coarse.levels:
                coarse.advance(medium, max(steps // 2, 1))
        with self._stopwatch("tallies"):
            spectrum, last = self._spectra("fine", medium).total[1:-1], medium.snapshots[-1]
            if last.precursor is None:
                return Tally(spectrum)
            before, self._power = self._power, spectra.radiated_power(fine)
            radiated = medium.duration * (before + self._power) / 2
            return Tally(spectrum, spectra.pressure(fine, last), spectra.budget(fine, radiated))

    def observe(self, medium: Medium, beyond: Callable[[], Medium]) -> dict[str, np.ndarray]:
        with self._stopwatch("tallies"):
            found = self._spectra_with_errors(medium)
        for name in ("spectrum", "shock_spectrum", "escaped_spectrum"):
            if name in found:
                found[f"batch_{name}"] = np.tile(found[name] / BATCHES, (BATCHES, 1))
        return {"injected": np.array(self._source.weight(medium.end)), **found}

    def state(self) -> SpeciesState:
        shared = {"finest": self._finest, "radiated_power": np.array(self._power)}
        for name, solver in self.solvers.items():
            shared |= under(name, solver.state())
        return SpeciesState(shared, Population())

    def _nothing(self, medium: Medium) -> Tally:
        last, spectrum = medium.snapshots[-1], np.zeros(self._bins.number)
        if last.precursor is None:
            return Tally(spectrum)
        faces = len(last.ambient_shell.faces) if last.ambient_shell else 0
        pressure = Pressure(last.shocks.time, 0 * last.precursor.distance, np.zeros(faces))
        return Tally(spectrum, pressure, Budget(0.0, 0.0, 0.0, 0.0))

    def _spectra(self, name: str, medium: Medium) -> spectra.Spectra:
        return spectra.Spectra(self.solvers[name], self._binnings[name], medium.end.forward_radius)

    def _spectra_with_errors(self, medium: Medium) -> dict[str, np.ndarray]:
        output, radius, slots = self._output, medium.end.forward_radius, self._bins.number + 2
        thickness = np.abs(output.distances)[:, None] * output.distance_width
        measures: dict[str, Callable[[spectra.Spectra], np.ndarray]] = {
            "spectrum": lambda each: each.total,
            "shock_spectrum": lambda each: each.at_shock,
        }
        if medium.geometry.has_escape:
            measures["escaped_spectrum"] = lambda each: each.escaped
        if output.distances:
            measures["distance_spectrum"] = lambda e: e.between(layers(output, radius)) / thickness

        found = {}
        if not (medium.duration and self.solvers["fine"].levels):
            edges = radial_edges(output.radial_bins, medium.coordinates(-1), np.full(2, radius))
            rows, total = np.zeros((output.radial_bins, slots)), np.zeros(slots)
            for name in measures:
                shape = (len(thickness),) * (name == "distance_spectrum") + (slots - 2,)
                found[name], found[f"{name}_error"] = np.zeros((2, *shape))
        else:
            fine, coarse = (self._spectra(name, medium) for name in _STRIDES)
            edges = radial_edges(output.radial_bins, medium.coordinates(-1), fine.span)
            rows, total = fine.in_bins(edges), fine.total
            reach = max(round(output.bins_per_decade / 10), 1)
            for name, measure in measures.items():
                found[name] = measure(fine)[..., 1:-1]
                rough = measure(coarse)[..., 1:-1]
                found[f"{name}_error"] = discretisation_error(found[name], rough, reach)
        maps = {"phase_space": rows[:, 1:-1], "phase_space_radius_edges": edges}
        return found | maps | {"outside": total[[0, -1]]}
