"""Seconds to a given root-mean-square error, bias included, for the three schemes.

Each scheme is taken at the best of the settings tried.
"""

import math
from collections.abc import Callable, Iterable
from typing import NamedTuple

import numpy as np

from snrmpi import theory
from snrmpi.config import Config
from snrmpi.particles.tallies.fixed import standard_error
from tests.helpers.solver import FOKKER_PLANCK, KAPPA, SPEED, configure, planar, share_above

from .measure import table, timed

TARGETS = (0.05, 0.02, 0.005)
SHARP_COUNT, EULER_COUNT = 2e6, 1e5
SHARP_SETTINGS = [(f"transport.step_scale={scale}",) for scale in (1, 2, 4)]
GRID_SETTINGS = [("transport.scheme=grid", f"transport.step_scale={scale}") for scale in (4, 2, 1)]
Setting = tuple[str, ...]


class Trial(NamedTuple):
    setting: Setting
    bias: float
    error: float
    seconds: float
    particles: float

    def needs(self, target: float, finer: float = 1.0) -> float:
        """The factor on the work that meets the target, with steps `finer` times shorter.

        A bias within its own error bar is taken to be that large.
        """
        room = target**2 - (max(abs(self.bias), self.error) / finer) ** 2
        return finer * self.error**2 / room if room > 0 else math.inf


class Problem(NamedTuple):
    name: str
    configure: Callable[..., Config]
    energy: float  # eV
    exact: float
    # Euler's settings, from a step and a width. Equal ones are in the paper's proportion.
    euler: Callable[[float, float], Setting]

    def run(self, count: float, setting: Setting) -> Trial:
        results, seconds = timed(self.configure(f"particles.count={count:.0f}", *setting))
        (share,), _ = share_above(results, "proton", [self.energy])
        # From the weight below, since what lies above the bins is not kept by batch.
        below = results["energy_edges"][1:] < 1.01 * self.energy
        error = standard_error(results["proton/batch_spectrum"][-1][:, below].sum(axis=1)) / count
        return Trial(setting, share / self.exact - 1, error / self.exact, seconds, count)


def _planar_problem() -> Problem:
    # 23 bins a decade put an edge within 0.2% of e⁴; splitting need go no further.
    energy, length = 10 ** (40 / 23), KAPPA / SPEED
    fixed = "diffusion.kind=constant", "output={bins_per_decade: 23, energy_max: 60 TeV}"
    exact = theory.PlanarShock(SPEED, 4, KAPPA, KAPPA).share_above(energy, 200 * length / SPEED)
    return Problem(
        "planar shock, share above e⁴ p₀",
        lambda *overrides: planar(200, *fixed, *overrides),
        1e12 * energy,
        float(exact),
        lambda step, width: (
            "transport.scheme=euler",
            f"transport.time_step={step * 0.0135 / 0.28 * length / SPEED:.4g} s",
            f"flow.width={width * 0.0375 / 0.28 * length:.4g} cm",
        ),
    )


def _remnant_problem() -> Problem:
    wanted = "ism_kB10", "proton", 5e10
    row = next(r for r in FOKKER_PLANCK if (r["model"], r["species"], r["time"]) == wanted)
    # The hydro would otherwise be most of a small run.
    fixed = "particles.species=proton", "time.outputs=[]", "flow.cells=16"
    return Problem(
        "ism_kB10, protons above 10 TeV",
        lambda *overrides: configure("ism_kB10", *fixed, *overrides),
        1e13,
        row["share_above"][3],
        lambda step, width: (
            "transport.scheme=euler",
            f"transport.step_scale={step / width}",  # 1 is the paper's proportion
            f"transport.shock_width={width * 5.2e15:.4g} cm",
        ),
    )


def _measured(problem: Problem, trials: Iterable[Trial], target: float) -> float:
    """The least time, run for real at the count that is needed, so that fixed costs are in."""
    times = (
        problem.run(trial.particles * trial.needs(target), trial.setting).seconds
        for trial in trials
        if trial.needs(target) < math.inf
        for _ in range(3)
    )
    return min(times, default=math.inf)


def _extrapolated(trials: Iterable[Trial], target: float) -> float:
    """The least time, if width and step shrink together and the bias with them."""
    finer = np.geomspace(1, 1e3, 200).tolist()
    return float(min(t.seconds * t.needs(target, factor) for t in trials for factor in finer))


def _compare(problem: Problem) -> None:
    sharp = [problem.run(SHARP_COUNT, setting) for setting in SHARP_SETTINGS]
    euler = {
        (step, narrower): problem.run(EULER_COUNT, problem.euler(step, step / narrower))
        for step in (1, 1 / 4)
        for narrower in (1, 2, 4)
    }
    # The grid has no noise, and any count will do. Its time includes its estimate of the error.
    grid = [
        min((problem.run(1, setting) for _ in range(3)), key=lambda trial: trial.seconds)
        for setting in GRID_SETTINGS
    ]
    rows = [(", ".join(setting), *rest) for setting, *rest in [*grid, *sharp, *euler.values()]]
    table(problem.name, Trial._fields, rows)

    as_in_paper, times = [trial for (_, narrower), trial in euler.items() if narrower == 1], []
    for target in TARGETS:
        ours = _measured(problem, sharp, target)
        paper, tuned = _extrapolated(as_in_paper, target), _extrapolated(euler.values(), target)
        on_grid = min((each.seconds for each in grid if abs(each.bias) < target), default=math.inf)
        others = [each for time in (on_grid, paper, tuned) for each in (time, time / ours)]
        times.append((f"{target:.1%}", ours, *others))
    rivals = "grid", "Euler in the paper's proportion", "Euler at its best"
    header = ["", "sharp", *(title for rival in rivals for title in (rival, "ratio"))]
    table("Seconds to an error, and over sharp's; Euler's are extrapolated", header, times)


def report() -> None:
    _compare(_planar_problem())
    _compare(_remnant_problem())
