"""Which rows are upper limits."""

from __future__ import annotations

import numpy as np

from . import names
from .cells import Reading, holds_flags, is_blank
from .families import Family
from .fluxes import Fluxes
from .names import Role

_LIMIT_REMARKS = ("<", "ul", "u.l.", "uplim", "limit", "upper limit", "upper_limit")
_DETECTION = 2.0  # in standard deviations, as in gammapy: ts = 4


def flagged(reading: Reading, families: list[Family]) -> tuple[np.ndarray, np.ndarray] | None:
    """The rows that the table marks as upper and as lower limits; None if it has no such column."""
    columns = [column for family in families for column in family.having(Role.FLAG)]
    marks = [reading.flags(column) for column in columns]
    for column in reading.unused():
        if column.name[:2] == "l_" and column.name[2:] in reading.sheet.names:
            continue  # a journal's flag on something other than the flux
        words = [cell.strip().lower() for cell in column.cells]
        if names.matches(names.FLAG, column.name):
            marks.append(reading.flags(column))
        elif names.matches("(is)?detect(ed|ion)", column.name) and holds_flags(column):
            missed = ~reading.flags(column)[0] & (np.array(words) != "")
            marks.append((missed, np.zeros(reading.length, bool)))
        elif (limits := np.isin(words, _LIMIT_REMARKS)).any():
            reading.used.append(column)
            marks.append((limits, np.isin(words, [">", "ll", "lower limit"])))
    if not marks:
        return None
    upper, lower = np.any(marks, axis=0)
    return upper, lower


def undetected(reading: Reading, fluxes: Fluxes) -> np.ndarray:
    """In a table without flags, the rows with a fitted flux whose limit stands in its place."""
    measured = np.isfinite(fluxes.value)
    both = measured & np.isfinite(fluxes.limit)
    is_everywhere = np.array_equal(both, measured)
    column = reading.find("sqrtts", "ts|teststatistic")
    column = column or (reading.find("significance") if is_everywhere and both.any() else None)
    if column and not is_blank(column):
        threshold = _threshold(reading) ** (
            2 if names.matches("ts|teststatistic", column.name) else 1
        )
        weak = measured & (reading.numbers(column) < threshold)
        reason = f"{column.name} is below {threshold:g}"
        reading.note(weak & both, f"{reason}, so the upper limit is used")
        reading.note(weak & ~both, f"{reason}, but there is no upper limit, so the flux is used")
        return weak & both
    has_error = np.isfinite(fluxes.below) | np.isfinite(fluxes.above)
    limits = both & ~(has_error & is_everywhere)
    advice = "a column is_ul would choose"
    reading.note(limits, f"both a flux and a limit are given, and the limit is used; {advice}")
    reading.note(
        both & ~limits, f"both a flux and a limit are given, and the flux is used; {advice}"
    )
    return limits


def _threshold(reading: Reading) -> float:
    stated = reading.sheet.meta.get("sqrt_ts_threshold_ul")
    return float(stated) if isinstance(stated, int | float) else _DETECTION
