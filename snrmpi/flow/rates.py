"""From the fluxes and forces to the change of each cell.

Each cell is updated in its own rest frame. That conserves total energy exactly, yet keeps a
thermal energy that is 1e-15 of the kinetic one, as it is in young uniform ejecta.
"""

from typing import NamedTuple

import numpy as np

from ..jit import inline
from .ambient import ambient_mass
from .fluxes import Gas, Problem, Surroundings, Work, make_work


class Scratch(NamedTuple):
    work: Work
    trial: Gas
    rates: Gas  # summed over the stages; cell rows are mass, momentum and energy


def make_scratch(cells: int) -> Scratch:
    trial, rates = (Gas(np.zeros(3), np.zeros((3, cells))) for _ in range(2))
    return Scratch(make_work(cells), trial, rates)


@inline
def add_rates(gas: Gas, work: Work, rates: Gas) -> None:
    last = len(work.volume)
    speed = work.face_speed[last // 2]
    rates.sizes[0] += speed
    rates.sizes[1] += speed - work.face_speed[0]
    rates.sizes[2] += work.face_speed[last] - speed
    for cell in range(last):
        frame = gas.cells[1, cell]
        push = work.primitive[2, cell] * (work.area[cell + 1] - work.area[cell])
        rates.cells[1, cell] += push
        rates.cells[2, cell] -= push * frame
        for face, area in ((cell, work.area[cell]), (cell + 1, -work.area[cell + 1])):
            shift = work.face_speed[face] - frame
            mass, momentum, energy = work.flux[0, face], work.flux[1, face], work.flux[2, face]
            rates.cells[0, cell] += area * mass
            rates.cells[1, cell] += area * (momentum + shift * mass)
            rates.cells[2, cell] += area * (energy + shift * (momentum + shift * mass / 2))


@inline
def add_cosmic_ray_rates(gas: Gas, work: Work, around: Surroundings, rates: Gas) -> None:
    """The force −∇P_c, and the heat −v_drift·∇P_c."""
    last, drift, pressure = len(work.volume), around.forcing.shell_drift, work.cosmic_ray_pressure
    for depth in range(last // 2):
        cell = last - 1 - depth
        area = work.volume[cell] / (work.offset[cell + 1] - work.offset[cell])
        force = area * (pressure[cell] - pressure[cell + 1])
        heat = -force * (drift[depth] + drift[depth + 1]) / 2
        if depth == 0:
            force += work.area[last] * around.precursor.unfelt[0]
        rates.cells[1, cell] += force
        rates.cells[2, cell] += heat + force * (work.primitive[1, cell] - gas.cells[1, cell])


@inline
def apply_rates(problem: Problem, gas: Gas, scratch: Scratch, step: float, inflow: float) -> bool:
    """trial = gas + step × rates, and whether that is physical.

    The rates hold `inflow` of ambient mass. It is replaced with the mass really swept up, which
    differs across a jump in the ambient density.
    """
    trial, rates, last = scratch.trial, scratch.rates, gas.cells.shape[1] - 1
    for row in range(3):
        trial.sizes[row] = gas.sizes[row] + step * rates.sizes[row]
    inner, outer = gas.sizes[0] + gas.sizes[2], trial.sizes[0] + trial.sizes[2]
    if not (0 < trial.sizes[1] <= trial.sizes[0] and trial.sizes[2] > 0 and outer >= inner):
        return False
    swept = ambient_mass(problem.ambient, inner, outer, problem.ejecta.dimensions)
    warmth = problem.ambient_heat / (problem.gamma - 1)
    for cell in range(last + 1):
        frame = gas.cells[1, cell]
        missed = swept - step * inflow if cell == last else 0.0
        mass = gas.cells[0, cell] + step * rates.cells[0, cell] + missed
        momentum = step * rates.cells[1, cell] - missed * frame
        energy = (
            gas.cells[2, cell] + step * rates.cells[2, cell] + missed * (frame * frame / 2 + warmth)
        )
        change = momentum / mass
        thermal = energy - momentum * change / 2
        if not (mass > 0 and thermal > 0):
            return False
        trial.cells[0, cell], trial.cells[2, cell] = mass, thermal
        trial.cells[1, cell] = frame + change
    return swept < gas.cells[0, last]
