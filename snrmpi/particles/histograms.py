"""One species' histograms at an output."""

from __future__ import annotations

from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np

from ..cosmic_rays.bins import BATCHES, Bins
from ..cosmic_rays.radial_bins import layers, radial_edges
from ..medium import Medium
from ..medium.coordinates import DIRECTION, ORIGIN, Coordinates
from ..medium.geometry import Geometry
from ..medium.numbering import AMBIENT_SHELL, EJECTA_SHELL, ESCAPED, REGIONS, UPSTREAM
from ..state import Population
from ..stopwatch import Stopwatch
from .tallies import fixed
from .tallies.census import Census, Grid, count_all, find_extents

if TYPE_CHECKING:
    from ..config.schema.config import Output
    from ..config.schema.particles import Particles
    from ..parallel import Communicator


@dataclass(frozen=True)
class Histograms:
    output: Output
    particles: Particles
    bins: Bins
    comm: Communicator
    stopwatch: Stopwatch

    def of(
        self, population: Population, medium: Medium, at_shock: np.ndarray
    ) -> dict[str, np.ndarray]:
        """Collective. `at_shock` is the spectrum at the shock, by batch."""
        output, geometry, coordinates = self.output, medium.geometry, medium.coordinates(-1)
        edges = radial_edges(output.radial_bins, coordinates, self._span(population, coordinates))
        census = self._census(population, geometry, coordinates, edges)
        batches = fixed.to_float(census.spectrum)
        total = fixed.to_float(census.spectrum.sum(axis=0))
        rings = fixed.to_float(census.phase_space)[..., 1:-1]
        cavity_share = np.diff(geometry.cavity_within(medium.end, edges))
        cohorts = rings[:, :-1] + rings[:, -1:] * cavity_share[:, None]
        found = {
            "spectrum": total[1:-1],
            "spectrum_error": fixed.standard_error(batches[:, 1:-1]),
            "batch_spectrum": batches[:, 1:-1],
            "outside": total[[0, -1]],
            "batch_shock_spectrum": at_shock,
            "phase_space": cohorts.sum(axis=0),
            "phase_space_radius_edges": edges,
        }

        def add_with_error(name: str, by_batch: np.ndarray) -> None:
            found[name] = by_batch.sum(axis=0)
            found[f"{name}_error"] = fixed.standard_error(by_batch)

        add_with_error("shock_spectrum", at_shock)
        if self.particles.cohorts:
            found["cohort_phase_space"] = cohorts
        if output.distances:
            widths = np.abs(output.distances)[:, None] * output.distance_width
            add_with_error("distance_spectrum", fixed.to_float(census.slabs)[..., 1:-1] / widths)
        if self.particles.track_angle:
            found["angle_spectrum"] = fixed.to_float(census.angles)[:, 1:-1]
        if geometry.has_escape:
            found["batch_escaped_spectrum"] = fixed.to_float(census.escaped)[:, 1:-1]
            add_with_error("escaped_spectrum", found["batch_escaped_spectrum"])
        return found

    def _span(self, population: Population, coordinates: Coordinates) -> np.ndarray:
        """The radii of the particles that are furthest down- and upstream of the forward shock."""
        extents = np.zeros(REGIONS)
        for chunk in population.chunks:
            find_extents(chunk, extents)
        with self.stopwatch("reduction"):
            behind, ahead = self.comm.max(extents[AMBIENT_SHELL]), self.comm.max(extents[UPSTREAM])
        return coordinates.radius(np.array([-behind, ahead]))

    def _census(
        self,
        population: Population,
        geometry: Geometry,
        coordinates: Coordinates,
        edges: np.ndarray,
    ) -> Census:
        """Summed over the ranks."""
        shocks, slots = coordinates.shocks, self.bins.number + 2
        ends = layers(self.output, shocks.forward_radius)
        in_cavity = np.diff(geometry.cavity_within(shocks, ends))
        slabs = np.hstack([coordinates.coordinate(ends), in_cavity])
        cavity = EJECTA_SHELL if geometry.cavity else -1
        grid = Grid(ORIGIN, DIRECTION, coordinates.coordinate(edges), slabs, cavity, ESCAPED)
        census = Census(
            fixed.zeros(BATCHES, slots),
            fixed.zeros(BATCHES, slots),
            fixed.zeros(len(self.particles.cohorts) + 1, len(edges), slots),
            fixed.zeros(BATCHES, len(slabs), slots),
            fixed.zeros(self.output.angle_bins * self.particles.track_angle, slots),
        )
        for chunk in population.chunks:
            count_all(chunk, self.bins, grid, census)
        with self.stopwatch("reduction"):
            return Census(*(self.comm.sum(sums) if sums.size else sums for sums in census))
