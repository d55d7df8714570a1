"""What turns the numbers in a column of fluxes into E² dN/dE in erg/(cm² s)."""

from __future__ import annotations

import astropy.units as u
import numpy as np

from snrmpi.config.tables import Column
from snrmpi.errors import InputError

from . import names, units
from .cells import Reading
from .energies import Energies
from .units import SED, Form

_EXPECTED = {"e2dnde": Form.ENERGY_FLUX, "dnde": Form.DNDE, "eflux": Form.ENERGY_FLUX}


class UnitProblem(InputError):
    """The table may still be read, if it gives its fluxes in another way too."""


def to_e2dnde(kind: str, column: Column, reading: Reading, energies: Energies) -> np.ndarray:
    """A factor for each row; NaN where the row lacks what it takes."""
    if kind == "norm" and not column.unit:
        for kind in ("e2dnde", "dnde", "flux", "eflux"):
            if reference := reading.find(f"ref({names.FLUXES[kind]})"):
                return reading.numbers(reference) * to_e2dnde(kind, reference, reading, energies)
        raise UnitProblem(f"column {column.name} needs the column ref_dnde, ref_flux or ref_eflux")
    form, unit = units.form_of(column.unit), units.unit_of(column.unit)
    if form is None or unit is None:
        raise UnitProblem(f"column {column.name} {units.why_not_a_flux(column.unit)}")
    if _EXPECTED.get(kind, form) is not form:
        reading.notes.append(
            f"column {column.name} is read by its unit, {column.unit}, not its name"
        )
    energy = energies.centres * u.eV
    if form is Form.PHOTON_FLUX and (kind == "ednde" or units.is_per_energy(column.unit)):
        return (unit * energy).to_value(SED)
    if form is Form.PHOTON_FLUX or (form is Form.ENERGY_FLUX and kind in ("flux", "eflux")):
        return _over_a_bin(kind, column, reading, energies)
    factor = {
        Form.ENERGY_FLUX: np.ones(reading.length) * u.one,
        Form.DNDE: energy**2,
        Form.PER_FREQUENCY: energy.to(u.Hz, u.spectral()),
        Form.PER_WAVELENGTH: energy.to(u.cm, u.spectral()),
    }[form]
    return (unit * factor).to_value(SED)


def _over_a_bin(kind: str, column: Column, reading: Reading, energies: Energies) -> np.ndarray:
    """Within a bin the spectrum is the table's reference model, or else dN/dE ∝ E⁻²."""
    form, unit = units.form_of(column.unit), units.unit_of(column.unit)
    counts_photons = form is Form.PHOTON_FLUX
    if not counts_photons and (kind == "flux" or not energies.edges):  # as naima has it
        if kind == "eflux" or not energies.column:
            reading.notes.append(
                f"column {column.name} is taken as E² dN/dE; the energy flux in a bin needs the "
                "columns eflux, e_min and e_max"
            )
        return np.full(reading.length, u.Quantity(1, unit).to_value(SED))
    whole, density = (
        reading.find("refflux" if counts_photons else "refeflux"),
        reading.find("refdnde"),
    )
    if whole and whole is not column and density and units.form_of(whole.unit) is form:
        level = reading.numbers(density) * to_e2dnde("dnde", density, reading, energies)
        share = unit / (reading.numbers(whole) * units.unit_of(whole.unit))
        return level * share.to_value(u.one)
    if not energies.edges:
        raise UnitProblem(
            f"column {column.name} is in {column.unit}, a flux over a bin, and needs the columns "
            "e_min and e_max"
        )
    low, high = energies.edges
    factor = u.eV / (1 / low - 1 / high) if counts_photons else u.one / np.log(high / low)
    return np.where((high > low) & (factor.value > 0), (unit * factor).to_value(SED), np.nan)
