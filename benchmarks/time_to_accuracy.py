"""Seconds to a given root-mean-square error, bias included: the sharp step against Euler's."""

import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from snrmpi import theory
from snrmpi.config import Config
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
        (share,), (error,) = share_above(results, "proton", [self.energy])
        return Trial(share / self.exact - 1, error / self.exact, seconds, count)


def _planar_problem() -> Problem:
    # 23 bins a decade put an edge within 0.2% of e⁴; splitting need go no further.
    energy, length = 10 ** (40 / 23), KAPPA / SPEED
    fixed = "diffusion.kind=constant", "output={bins_per_decade: 23, energy_max: 60 TeV}"
    exact = theory.PlanarShock(SPEED, 4, KAPPA, KAPPA).share_above(energy, 200 * length / SPEED)

    def settings(finer: int) -> list[tuple[str, ...]]:
        step = f"transport.time_step={0.0135 / 0.28 / finer * length / SPEED} s"
        widths = (0.0375 / 0.28 / finer * length * factor for factor in (2, 1, 0.5, 0.25))
        return [(step, f"flow.width={width} cm") for width in widths]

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
    sharp = problem.run(1e6)
    trials = [
        {setting: problem.run(5e4, "transport.scheme=euler", *setting) for setting in group}
        for group in problem.euler
    ]
    rows = [("sharp", *sharp)]
    rows += [(", ".join(setting), *trial) for group in trials for setting, trial in group.items()]
    table(problem.name, ("scheme", *Trial._fields), rows)

    times = []
    for target in TARGETS:
        # Run for real at the count that is needed, so that fixed costs are in.
        ours = min(problem.run(sharp.particles * sharp.needs(target)).seconds for _ in range(3))
        # Width and step shrink together, and the bias with them. One within its own error bar
        # is taken to be that large.
        bounded = [t._replace(bias=max(abs(t.bias), t.error)) for g in trials for t in g.values()]
        theirs = min(
            trial.seconds * trial.needs(target, finer)
            for trial in bounded
            for finer in np.geomspace(1, 1e3, 200)
        )
        times.append((f"{target:.0%}", ours, float(theirs), float(theirs / ours)))
    table("seconds to an error of", ("", "sharp", "Euler, extrapolated", "ratio"), times)


def report() -> None:
    _compare(_planar_problem())
    _compare(_remnant_problem())


def report_variance() -> None:
    """At the cut-off of ism_kB10: E_max is 61 TeV."""
    energies, rows = [10**13.75, 1e14], []
    for bias in (0, 0.3, 0.5, 0.65):
        overrides = ["particles.species=proton", "particles.count=3e5"]
        overrides.append(f"particles.injection.early_bias={bias}")
        runs = [timed(configure("ism_kB10", *overrides, f"particles.seed={s}")) for s in range(4)]
        variance = np.mean([share_above(r, "proton", energies)[1] ** 2 for r, _ in runs], axis=0)
        rows.append((bias, np.mean([seconds for _, seconds in runs]), variance))
    _, cost, noise = rows[0]
    table(
        "Variance saved at equal cost",
        ("early_bias", "cost of a particle", "above 56 TeV", "above 100 TeV"),
        [(bias, time / cost, *(noise * cost / (var * time))) for bias, time, var in rows],
    )
