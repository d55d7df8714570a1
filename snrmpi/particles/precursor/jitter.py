"""The error that the flow's own noise adds to the spectrum at the subshock.

All batches feel one flow, so their scatter misses it. Particles that are accelerated within an
epoch follow the subshock as it is. With its compression r, the total one r_t and u = ln(p/p_inj),

    ln n(u) = ln(η ρ₀ r_t/(r − 1)) − 3u/(r − 1),

and the error is the scatter of that about a smooth curve through the last epochs.
"""

import numpy as np

from ...medium import Medium
from ...medium.diffusion import DiffusionLaw
from ...medium.epoch import SAMPLES
from ...medium.numbering import AMBIENT_SHELL, UPSTREAM

EPOCHS = 20
_FEWEST_EPOCHS = 8
# Above this u particles feel the precursor, which grows as the subshock weakens.
SUBSHOCK_ALONE = 3.0
_SIGMA_PER_MEDIAN = 1.48  # of a normal law; a median overlooks a true jump in the flow


def _residuals(series: np.ndarray) -> np.ndarray:
    """Of the means over two epochs, as the spectrum is one, from a parabola."""
    sums = np.cumsum(series - series[0])
    left = (sums[2 * SAMPLES :] - sums[: -2 * SAMPLES]) / (2 * SAMPLES)
    time = np.linspace(-1, 1, len(left))
    for term in (np.ones_like(time), time, time**2 - np.mean(time**2)):  # orthogonal
        left = left - term * (term * left).sum() / (term * term).sum()
    return left


def _acceleration_time(medium: Medium, law: DiffusionLaw, u: np.ndarray) -> np.ndarray:
    """3 (κ₁/w₁ + κ₂/w₂)/(w₁ − w₂), for the whole shock."""
    residence, jump = 0.0, 0.0
    for index in (UPSTREAM, AMBIENT_SHELL):
        region, alignment = (
            medium.regions[index],
            medium.geometry.field.alignment(medium.end, index),
        )
        kappa, power = law.power_law(region.field[0], index, alignment)
        residence += kappa * np.exp(power * u) / abs(region.speed[0])
        jump -= region.speed[0]
    return 3 * residence * law.speed_factor(law.injection_energy * np.exp(u)) / jump


def flow_error(medium: Medium, law: DiffusionLaw, u: np.ndarray) -> np.ndarray:
    """Relative, at the end of the medium's epoch."""
    recent = medium.history(-1)[-(EPOCHS + 2) * SAMPLES :]
    if len(recent) < _FEWEST_EPOCHS * SAMPLES or medium.precursor is None:
        return np.zeros(len(u))
    slope = 3 / (np.array([shocks.subshock_compression for shocks in recent]) - 1)
    supply = np.array([shocks.injected_fraction * shocks.total_compression for shocks in recent])
    at_injection = _residuals(np.log(np.maximum(supply * slope, 1e-300)))
    residuals = at_injection - np.clip(u, 0.0, SUBSHOCK_ALONE)[:, None] * _residuals(slope)
    scatter = _SIGMA_PER_MEDIAN * np.median(abs(residuals), axis=1)
    # Particles that take longer average over the noise.
    return scatter / (1 + _acceleration_time(medium, law, u) / medium.duration)
