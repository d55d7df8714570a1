"""Seconds to a given root-mean-square error, bias included: the sharp step against Euler's."""

import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from snrmpi import theory
from snrmpi.config import Config
from snrmpi.tallies import BATCHES
from snrmpi.tallies.fixed import standard_error
from tests.solver import FOKKER_PLANCK, KAPPA, SPEED, configure, planar, share_above

from .measure import table, timed

TARGETS = (0.05, 0.02)


class Trial(NamedTuple):
    bias: float
    error: float
    seconds: float
    particles: float

    def needs(self, target: float, finer: float = 1.0) -> float:
        """The factor on the work that meets the target, with steps `finer` times shorter."""
        room = target**2 - (self.bias / finer) ** 2
        return finer * self.error**2 / room if room > 0 else math.inf


class Problem(NamedTuple):
    name: str
    configure: Callable[..., Config]
    energy: float  # eV
    exact: float
    # Euler's settings: a coarse step and one four times finer, each with the widths to try.
    euler: tuple[list[tuple[str, ...]], list[tuple[str, ...]]]

    def run(self, count: float, *overrides: str) -> Trial:
        results, seconds = timed(self.configure(f"particles.count={count:.0f}", *overrides))
        (share,), _ = share_above(results, "proton", [self.energy])
        # From the weight below, since what lies above the bins is not kept by batch.
        below = results["energy_edges"][1:] < 1.01 * self.energy
        error = standard_error(results["proton/batch_spectrum"][-1][:, below].sum(axis=1)) / count
        return Trial(share / self.exact - 1, error / self.exact, seconds, count)


def _planar_problem() -> Problem:
    # 23 bins a decade put an edge within 0.2% of e⁴; splitting need go no further.
    energy, length = 10 ** (40 / 23), KAPPA / SPEED
    fixed = "diffusion.kind=constant", "output={bins_per_decade: 23, energy_max: 60 TeV}"
    exact = theory.PlanarShock(SPEED, 4, KAPPA, KAPPA).share_above(energy, 200 * length / SPEED)

    def settings(finer: int) -> list[tuple[str, ...]]:
        step = f"transport.time_step={0.0135 / 0.28 / finer * length / SPEED:.4g} s"
        widths = (0.0375 / 0.28 / finer * length * factor for factor in (1, 0.5, 0.25))
        return [(step, f"flow.width={width:.4g} cm") for width in widths]

    return Problem(
        "planar shock, share above e⁴ p₀",
        lambda *overrides: planar(200, *fixed, *overrides),
        1e12 * energy,
        float(exact),
        (settings(1), settings(4)),
    )


def _remnant_problem() -> Problem:
    wanted = "ism_kB10", "proton", 5e10
    row = next(r for r in FOKKER_PLANCK if (r["model"], r["species"], r["time"]) == wanted)
    fixed = "particles.species=proton", "time.outputs=[]"
    return Problem(
        "ism_kB10, protons above 10 TeV",
        lambda *overrides: configure("ism_kB10", *fixed, *overrides),
        1e13,
        row["share_above"][3],
        ([("transport.shock_width=5.2e15 cm",)], [("transport.shock_width=1.3e15 cm",)]),
    )


def _compare(problem: Problem) -> None:
    sharp = problem.run(BATCHES * 16_000)
    trials = [
        {
            setting: problem.run(BATCHES * 1600, "transport.scheme=euler", *setting)
            for setting in group
        }
        for group in problem.euler
    ]
    rows = [("sharp", *sharp)]
    rows += [(", ".join(setting), *trial) for group in trials for setting, trial in group.items()]
    table(problem.name, ("scheme", *Trial._fields), rows)

    times = []
    for target in TARGETS:
        # Run for real at the count that is needed, so that fixed costs are in.
        ours = min(problem.run(sharp.particles * sharp.needs(target)).seconds for _ in range(3))
        in_proportion = _extrapolated([next(iter(group.values())) for group in trials], target)
        tuned = _extrapolated([trial for group in trials for trial in group.values()], target)
        times.append(
            (f"{target:.0%}", ours, in_proportion, in_proportion / ours, tuned, tuned / ours)
        )
    header = "", "sharp", "Euler in the paper's proportion", "ratio", "Euler at its best", "ratio"
    table("Seconds to an error; Euler's are extrapolated", header, times)


def _extrapolated(trials: list[Trial], target: float) -> float:
    """The least time, if width and step shrink together and the bias with them.

    A bias within its own error bar is taken to be that large.
    """
    bounded = [trial._replace(bias=max(abs(trial.bias), trial.error)) for trial in trials]
    finer = np.geomspace(1, 1e3, 200).tolist()
    return float(min(t.seconds * t.needs(target, factor) for t in bounded for factor in finer))


def report() -> None:
    _compare(_planar_problem())
    _compare(_remnant_problem())


def report_variance() -> None:
    """At the cut-off of ism_kB10: E_max is 61 TeV."""
    energies, rows = [10**13.75, 1e14, 10**14.25], []
    for bias, focus in ((0, False), (0.3, False), (0.5, False), (0, True), (0.3, True)):
        overrides = ["particles.species=proton", "particles.count=3e5"]
        overrides.append(f"particles.injection.early_bias={bias}")
        overrides += ["particles.focus_energy=60 TeV"] * focus
        runs = [timed(configure("ism_kB10", *overrides, f"particles.seed={s}")) for s in range(4)]
        variance = np.mean([share_above(r, "proton", energies)[1] ** 2 for r, _ in runs], axis=0)
        rows.append(
            (
                f"{bias}{', focus 60 TeV' * focus}",
                np.mean([seconds for _, seconds in runs]),
                variance,
            )
        )
    _, cost, noise = rows[0]
    table(
        "Variance saved at equal cost",
        ("early_bias", "cost of a particle", "above 56 TeV", "above 100 TeV", "above 178 TeV"),
        [(bias, time / cost, *(noise * cost / (var * time))) for bias, time, var in rows],
    )
