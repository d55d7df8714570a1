"""One species on the grid. Every rank computes all of it."""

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
from . import moments
from .binning import EnergyBinning
from .mesh import make_mesh
from .momentum import cell_edges
from .resolution import cell_scale, finest_fractions, steps_in
from .sampling import Sampler
from .solver import Solver
from .spectra import Spectra

if TYPE_CHECKING:
    from ..config import Config, Species

_BATCHED = "spectrum", "shock_spectrum", "escaped_spectrum"


class GridCosmicRays:
    """Its datasets lack the errors, which come from a second run at half the resolution."""

    def __init__(
        self,
        config: Config,
        species: Species,
        source: Source,
        plan: Sequence[Shocks],
        stored: dict[str, np.ndarray],
        stopwatch: Stopwatch,
    ) -> None:
        self._output, self._source, self._stopwatch = config.output, source, stopwatch
        self._start, self._scale = config.particles.injection.start, config.transport.step_scale
        geometry, law = Geometry(config), DiffusionLaw.of(config, species)
        self._bins, scale = make_bins(config, law.injection_energy), cell_scale(self._scale)
        if "finest" not in stored:
            stored = {
                "finest": finest_fractions(config, geometry, law, plan),
                "power": np.zeros(()),
            }
        self._finest, self._power = stored["finest"], float(stored["power"])
        mesh = make_mesh(geometry, self._finest.tolist(), scale)
        edges = cell_edges(self._bins, law.injection_energy, scale)
        rates = loss_rates(config.losses, species, law.injection_energy * np.exp(edges))
        sampler = Sampler(mesh, law, source, self._start, bool(rates.per_density.any()))
        self.solver = Solver(sampler, edges, config.losses, within("levels", stored))
        self._binning = EnergyBinning(edges, self._bins)

    def advance(self, medium: Medium) -> Tally:
        solver, last = self.solver, medium.snapshots[-1]
        injects = self._source.weight(medium.end) > self._source.weight(medium.start)
        if medium.start.time < self._start or not (injects or solver.levels):
            return self._before_injection(medium)
        with self._stopwatch("stepping"):
            solver.advance(medium, steps_in(medium, self._start, self._scale))
        with self._stopwatch("tallies"):
            spectrum = Spectra(solver, self._binning, medium.end.forward_radius).total[1:-1]
            if last.precursor is None:
                return Tally(spectrum)
            before, self._power = self._power, moments.radiated_power(solver)
            radiated = medium.duration * (before + self._power) / 2
            return Tally(spectrum, moments.pressure(solver, last), moments.budget(solver, radiated))

    def observe(self, medium: Medium, beyond: Callable[[], Medium]) -> dict[str, np.ndarray]:
        with self._stopwatch("tallies"):
            is_empty = not (medium.duration and self.solver.levels)
            edges, by_slot = self._empty(medium) if is_empty else self._by_slot(medium)
        if not medium.geometry.has_escape:
            del by_slot["escaped_spectrum"]
        if not self._output.distances:
            del by_slot["distance_spectrum"]
        found = {name: values[..., 1:-1] for name, values in by_slot.items()}
        for name in [name for name in _BATCHED if name in found]:
            found[f"batch_{name}"] = np.tile(found[name] / BATCHES, (BATCHES, 1))
        return found | {
            "injected": np.array(self.solver.injected),
            "outside": by_slot["spectrum"][[0, -1]],
            "phase_space_radius_edges": edges,
        }

    def state(self) -> SpeciesState:
        shared = {"finest": self._finest, "power": np.array(self._power)}
        return SpeciesState(shared | under("levels", self.solver.state()), Population())

    def _before_injection(self, medium: Medium) -> Tally:
        last, spectrum = medium.snapshots[-1], np.zeros(self._bins.number)
        if last.precursor is None:
            return Tally(spectrum)
        faces = len(last.ambient_shell.faces) if last.ambient_shell else 0
        pressure = Pressure(last.shocks.time, 0 * last.precursor.distance, np.zeros(faces))
        return Tally(spectrum, pressure, Budget(0.0, 0.0, 0.0, 0.0))

    def _by_slot(self, medium: Medium) -> tuple[np.ndarray, dict[str, np.ndarray]]:
        """The map's radial edges, and the datasets with the weight off the bins at both ends."""
        output, radius = self._output, medium.end.forward_radius
        spectra = Spectra(self.solver, self._binning, radius)
        edges = radial_edges(output.radial_bins, medium.coordinates(-1), spectra.span)
        thickness = np.abs(output.distances)[:, None] * output.distance_width
        return edges, {
            "spectrum": spectra.total,
            "shock_spectrum": spectra.at_shock,
            "escaped_spectrum": spectra.escaped,
            "distance_spectrum": spectra.between(layers(output, radius)) / thickness,
            "phase_space": spectra.in_bins(edges),
        }

    def _empty(self, medium: Medium) -> tuple[np.ndarray, dict[str, np.ndarray]]:
        output, span = self._output, np.full(2, medium.end.forward_radius)
        rows = dict.fromkeys(_BATCHED, ()) | {
            "distance_spectrum": (len(output.distances),),
            "phase_space": (output.radial_bins,),
        }
        found = {name: np.zeros((*shape, self._bins.number + 2)) for name, shape in rows.items()}
        return radial_edges(output.radial_bins, medium.coordinates(-1), span), found
