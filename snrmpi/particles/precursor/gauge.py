"""One species' pressure and energy in each epoch of a run with feedback."""

from __future__ import annotations

from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from ...cosmic_rays.interface import Budget, Pressure
from ...cosmic_rays.kinematics import kinetic_energy, pressure_moment
from ...medium import Medium
from ...medium.numbering import AMBIENT_SHELL, EJECTA_SHELL, ESCAPED, REGIONS
from ..momentum import ROW_U
from ..momentum_tables import as_rows, slope
from ..tables import Tables
from ..tallies import fixed
from .census import ENERGY, POWER, PRESSURE, count_energy, make_census
from .shell import joined_to, shell_pressure
from .tables import PrecursorTables
from .tabulation import PrecursorRows

if TYPE_CHECKING:
    from ...parallel import Communicator

# Of energy in the sums, over pc at injection. It centres their terms in the fixed-point range.
UNIT = 2.0**10


class Remembered(NamedTuple):
    """From the end of the epoch before. Before the first there is nothing."""

    upstream: np.ndarray = np.zeros(())  # ∫P_c dt of the steps that ran past that end
    shell: np.ndarray = np.zeros(())  # P_c at the faces
    power: np.ndarray = np.zeros(())  # of the losses


class PressureGauge:
    def __init__(
        self, injection_energy: float, rest_energy: float, stored: dict[str, np.ndarray]
    ) -> None:
        self._unit, energy = UNIT * injection_energy, injection_energy * np.exp(ROW_U)
        pressure = pressure_moment(energy, rest_energy) / self._unit
        kinetic = kinetic_energy(energy, rest_energy) / self._unit
        self._moments = as_rows(pressure, slope(pressure), kinetic, slope(kinetic))
        self._before = Remembered(**stored)

    def state(self) -> dict[str, np.ndarray]:
        """Empty in a run without feedback."""
        return self._before._asdict() if self._before.upstream.ndim else {}

    def in_epoch(self, medium: Medium, plain: Tables) -> EpochGauge:
        return EpochGauge(medium, plain, self._moments)

    def read(self, epoch: EpochGauge, comm: Communicator) -> tuple[Pressure, Budget]:
        """Collective. The pressure is the mean over the epoch."""
        medium, paths, before = epoch.medium, epoch.tables.sums, self._before
        paths = paths._replace(excursions=comm.sum(paths.excursions), legs=comm.sum(paths.legs))
        within, later = epoch.rows.pressure(paths) * self._unit
        upstream = (before.upstream + within) / medium.duration

        sums = fixed.to_float(comm.sum(epoch.census.sums)).reshape(REGIONS, -1, 3)
        layers = fixed.to_float(comm.sum(paths.layers))
        in_shell = (sums[AMBIENT_SHELL, :, PRESSURE] + layers) * self._unit
        in_cavity = (sums[EJECTA_SHELL, :, PRESSURE].sum() - layers.sum()) * self._unit
        at_end = shell_pressure(medium, in_shell, max(in_cavity, 0.0))
        shell = joined_to(upstream[0], (before.shell + at_end) / 2, medium)
        energy = sums[..., ENERGY].sum(axis=1) * self._unit
        power = sums[:ESCAPED, :, POWER].sum() * self._unit / medium.duration
        self._before = Remembered(later, at_end, np.array(power))
        return Pressure(medium.middle.shocks.time, upstream, shell), Budget(
            energy=float(energy[:ESCAPED].sum()),
            escaped_energy=float(energy[ESCAPED]),
            escaped_weight=float(sums[ESCAPED, :, PRESSURE].sum()),
            radiated_energy=float(before.power + power) / 2 * medium.duration,
        )


class EpochGauge:
    """This rank's sums in one epoch: the steps add to `tables`, and `count` does the rest."""

    def __init__(self, medium: Medium, plain: Tables, moments: np.ndarray) -> None:
        self.medium, self._plain, self.rows = medium, plain, PrecursorRows(medium)
        self.tables: PrecursorTables = self.rows.tables(plain, moments)
        self.census = make_census()

    def count(self, records: np.ndarray) -> None:
        """As they are at the epoch's end."""
        count_energy(self._plain, self.tables.moments, self.census, records)
