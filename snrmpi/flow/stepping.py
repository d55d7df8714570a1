"""Time steps of the shocked gas, by Heun's method."""

import math
from typing import NamedTuple

from ..jit import inline, kernel
from .ambient import ambient_density
from .fluxes import Gas, Problem, Surroundings, Work, evaluate, has_reverse_shock
from .forcing import Forcing, interpolate
from .precursor import PrecursorGas, Step, sweep
from .rates import Scratch, add_cosmic_ray_rates, add_rates, apply_rates
from .response import SHELL_RESPONSE

COURANT = 0.7
# Of an interval with feedback, so that the pressure can settle on its answer to the subshock.
LONGEST_SHARE = 0.17
# The reverse shock has arrived when it is within this share of a cell of the centre.
ARRIVAL = 0.2
# No sound speed may exceed this multiple of the remnant's rate of expansion.
FASTEST_SOUND = 15.0
REACHED_TIME, REACHED_RADIUS, REACHED_CENTRE, FAILED = range(4)


class Interval(NamedTuple):
    """The forcing is linear in time from its start to its end."""

    start: float
    end: float
    first: Forcing
    last: Forcing
    now: Forcing  # room for it in between


@inline
def _stable_step(problem: Problem, gas: Gas, work: Work, has_cosmic_rays: bool) -> float:
    rate, cells = 0.0, len(work.volume)
    for cell in range(cells):
        pressure = work.primitive[2, cell]
        if has_cosmic_rays and 2 * cell >= cells:
            pressure += SHELL_RESPONSE * work.cosmic_ray_pressure[cell]
        sound = math.sqrt(problem.gamma * pressure / work.primitive[0, cell])
        drift = max(abs(work.through[cell]), abs(work.through[cell + 1]))
        area = (work.area[cell] + work.area[cell + 1]) / 2
        rate = max(rate, (sound + drift) * area / work.volume[cell])
    if has_reverse_shock(gas):
        rate = max(rate, -4 * work.face_speed[0] / (gas.sizes[0] - gas.sizes[1]))
    return COURANT / rate


@inline
def _fill_voids(problem: Problem, gas: Gas, expansion: float) -> None:
    """Move a trace of mass from the heaviest cell to any that is all but empty.

    The inside of a Sedov blast empties without limit, and its sound speed would stop the clock.
    Pressure there is uniform whatever the density, so the flow does not notice.
    """
    least_mass = problem.gamma * (problem.gamma - 1) / (FASTEST_SOUND * expansion) ** 2  # per erg
    mass, lent, heaviest = gas.cells[0], 0.0, 0
    for cell in range(len(mass)):
        lack = max(gas.cells[2, cell] * least_mass - mass[cell], 0.0)
        mass[cell] += lack
        lent += lack
        if mass[cell] > mass[heaviest]:
            heaviest = cell
    mass[heaviest] -= lent


@inline
def _copy(source: Gas, target: Gas, factor: float) -> None:
    for row in range(3):
        target.sizes[row] = factor * source.sizes[row]
        for cell in range(source.cells.shape[1]):
            target.cells[row, cell] = factor * source.cells[row, cell]


@inline
def _try_step(
    problem: Problem,
    gas: Gas,
    precursor: PrecursorGas,
    interval: Interval,
    attempt: tuple[float, int],
    scratch: Scratch,
) -> float:
    """From a time, after so many failures. Returns the step to `scratch.trial`, or 0."""
    (time, failures), work, has_cosmic_rays = attempt, scratch.work, len(precursor.place) > 0
    _copy(gas, scratch.rates, 0.0)
    step, inflow = 0.0, 0.0
    for stage in (1, 2):
        state = gas if stage == 1 else scratch.trial
        share = (time + step - interval.start) / (interval.end - interval.start)
        if has_cosmic_rays:
            interpolate(interval.first, interval.last, share, interval.now)
        around = Surroundings(time + step, interval.now, precursor)
        # A step that failed is tried again, shorter and at first order.
        evaluate(problem, state, around, 0.0 if failures else 1.0, work)
        if stage == 1:
            step = _stable_step(problem, gas, work, has_cosmic_rays) * 0.5**failures
            if has_cosmic_rays:
                step = min(step, (interval.end - interval.start) * LONGEST_SHARE)
            step = min(step, interval.end - time)
        add_rates(gas, work, scratch.rates)
        if has_cosmic_rays:
            add_cosmic_ray_rates(gas, work, around, scratch.rates)
        undisturbed = ambient_density(problem.ambient, state.sizes[0] + state.sizes[2])
        inflow += work.area[-1] * undisturbed * work.face_speed[-1]
        if not apply_rates(problem, gas, scratch, step / stage, inflow):
            return 0.0
    return step


@kernel
def evolve(
    problem: Problem,
    gas: Gas,
    precursor: PrecursorGas,
    interval: Interval,
    limits: tuple[float, float],
    scratch: Scratch,
) -> tuple[float, int]:
    """Advance the gas to the interval's end. Returns the time reached and why it stopped there.

    `limits` are the time to begin at, and a radius at which the forward shock is to stop.
    """
    (time, furthest), failures = limits, 0
    while time < interval.end:
        radius = gas.sizes[0] + gas.sizes[2]
        if radius >= furthest:
            return time, REACHED_RADIUS
        cell = gas.sizes[1] * (problem.faces[1] - problem.faces[0])
        if 0 < gas.sizes[0] - gas.sizes[1] < ARRIVAL * cell:
            return time, REACHED_CENTRE
        step = _try_step(problem, gas, precursor, interval, (time, failures), scratch)
        failures = 0 if step > 0 else failures + 1
        if failures > 30:
            return time, FAILED
        if step > 0:
            _copy(scratch.trial, gas, 1.0)
            time = interval.end if step == interval.end - time else time + step
            reached = gas.sizes[0] + gas.sizes[2]
            _fill_voids(problem, gas, max(reached / time, scratch.work.face_speed[-1]))
            if len(precursor.place):
                speed = (scratch.rates.sizes[0] + scratch.rates.sizes[2]) / 2
                shrinkage, gamma = (radius / reached) ** 3, problem.gamma
                moved = Step(reached, shrinkage, speed, 1 / step, gamma, problem.ambient_heat)
                sweep(precursor, problem.ambient, interval.now, moved)
    return time, REACHED_TIME
