"""How a model meets observed points."""

from __future__ import annotations

import astropy.units as u
import numpy as np
from astropy.table import QTable


def agreement(model: QTable, points: QTable) -> str:
    """One line, from a spectrum at the points' own energies."""
    expected, limits = model["e2dnde"], np.asarray(points["is_ul"])
    miss = expected - points["e2dnde"]
    error = np.where(miss > 0, points["e2dnde_errp"], points["e2dnde_errn"])
    parts = []
    if (measured := ~limits & (error > 0)).any():
        chi_squared = np.sum((miss[measured] / error[measured]).to_value(u.one) ** 2)
        parts.append(f"chi^2 = {chi_squared:.4g} for {measured.sum()} points")
    if (positive := ~limits & (points["e2dnde"] > 0)).any():
        ratio = (expected[positive] / points["e2dnde"][positive]).to_value(u.one)
        low, middle, high = np.percentile(ratio, [16, 50, 84])
        parts.append(f"model/data {middle:.3g} (68% between {low:.3g} and {high:.3g})")
    if limits.any():
        exceeded = np.sum(expected[limits] > points["e2dnde_ul"][limits])
        parts.append(f"{exceeded} of {limits.sum()} upper limits exceeded")
    if count := np.sum(~limits & ~measured):
        parts.append(f"{count} without an error, and so not in chi^2")
    for mark in ("incomplete", "noisy"):
        if count := np.sum(model[mark]):
            parts.append(f"the model is {mark} at {count} of the {len(points)} energies")
    return "; ".join(parts)
