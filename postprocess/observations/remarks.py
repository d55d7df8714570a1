"""Signs that a table is not one spectrum, or holds errors or limits that were not used."""

from __future__ import annotations

import re

import numpy as np

from snrmpi.config.tables import Column
from snrmpi.errors import InputError

from . import names, units
from .cells import Reading, is_blank

_ERROR_OR_LIMIT = r"(?i)err|unc|sys|sigma|rms|lim|flag|(^|[\W_])ul|^[elfnu]_"
_NOT_OF_THE_FLUX = (
    rf"{names.CENTRE}|{names.ENERGY}({names.ERR}|lo|hi|min|max|edge|width).*"
    rf"|{names.ERR}{names.ENERGY}|ref.*"
    r"|.*scan|e?(index|time|npred|counts|excess|ra|dec).*|n(on|off)"
)


def _varying(reading: Reading, pattern: str) -> Column | None:
    found = (column for column in reading.sheet.columns if names.matches(pattern, column.name))
    return next((column for column in found if len(set(column.cells) - {""}) > 1), None)


def refuse_light_curve(reading: Reading) -> None:
    """Fluxes at several times and no more than one energy, or with a spectrum in each cell."""
    if time := _varying(reading, names.TIME):
        has_energy = reading.find(names.CENTRE, rf"{names.ENERGY}.*")
        is_banded = has_energy or not any(units.is_spectral(x.unit) for x in reading.sheet.columns)
        if is_banded and not _varying(reading, rf"{names.CENTRE}|{names.ENERGY}(min|max|lo|hi).*"):
            raise InputError(
                f"is a light curve, not a spectrum: column {time.name} varies from row to row, "
                "and the energy does not; give the spectrum of one epoch"
            )


def note_mixtures(reading: Reading, energies: np.ndarray, kept: np.ndarray) -> None:
    distinct = len(set(energies[kept]))
    if time := _varying(reading, names.TIME):
        reading.notes.append(
            f"column {time.name} varies, as in a light curve, but all rows are taken as one "
            "spectrum at one time"
        )
    elif distinct == 1 and kept.sum() > 1:
        reading.notes.append("all rows have one energy, as in a light curve")
    if distinct < kept.sum() and (source := _varying(reading, names.SOURCE)):
        reading.notes.append(f"column {source.name} varies, but all rows are taken as one source")
    if success := reading.find("success"):
        failed = np.isin([cell.lower() for cell in success.cells], ["false", "0"])
        reading.note(failed & kept, "the table says that the fit of this flux failed")


def note_unused(reading: Reading) -> None:
    dropped = [
        column.name
        for column in reading.unused()
        if (
            units.form_of(column.unit) or re.search(_ERROR_OR_LIMIT, column.name) or not column.name
        )
        and not names.matches(_NOT_OF_THE_FLUX, column.name)
        and not is_blank(column)
        and set(column.cells) - {"0", "False"}
        and (column.name or column is not reading.sheet.columns[0])  # a data frame's index
    ]
    if systematic := [name for name in dropped if "sys" in name.lower()]:
        reading.notes.append(f"the systematic errors in {', '.join(systematic)} are not used")
    if others := [name or "(unnamed)" for name in dropped if name not in systematic]:
        reading.notes.append(
            f"not used: {', '.join(others)}; errors and limits are found by names such as "
            "flux_err, flux_errn, flux_errp and flux_ul"
        )
