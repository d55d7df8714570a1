"""The noise at the cut-off of ism_kB10 (E_max is 61 TeV), against injection with equal weights."""

import numpy as np

from tests.helpers.solver import configure, share_above

from .measure import table, timed

ENERGIES = 10 ** np.array([13.75, 14, 14.25])
SEEDS = 6
BIAS, FOCUS = "particles.injection.early_bias=0.3", "particles.focus_energy=60 TeV"
CHOICES = (), (BIAS,), (FOCUS,), (BIAS, FOCUS), (BIAS, "particles.focus_energy=100 TeV")


def _trial(choice: tuple[str, ...], seed: int) -> list[float]:
    """The seconds, then the variance at each energy."""
    fixed = "particles.species=proton", "particles.count=1e6", f"particles.seed={seed}"
    results, seconds = timed(configure("ism_kB10", *fixed, *choice))
    return [seconds, *share_above(results, "proton", ENERGIES)[1] ** 2]


def report() -> None:
    means = np.mean([[_trial(choice, seed) for choice in CHOICES] for seed in range(SEEDS)], axis=0)
    rows = [
        (", ".join(choice), cost, *(1 / (cost * np.array(variance))))
        for choice, (cost, *variance) in zip(CHOICES[1:], means[1:] / means[0], strict=True)
    ]
    header = "", "cost of a particle", *(f"above {energy / 1e12:.0f} TeV" for energy in ENERGIES)
    table("Variance saved at equal cost", header, rows)
