"""Rates of change of the shocked gas, by second-order finite volumes on a moving mesh.

The mesh has two shells of equal cell count: shocked ejecta, from the reverse shock (or the centre)
to the contact, and shocked ambient gas, from there to the forward shock.
"""

import math
from typing import NamedTuple

import numpy as np

from ..jit import inline, kernel
from .ambient import Ambient, ambient_density
from .ejecta import Ejecta, ejecta_density
from .forcing import Forcing
from .jump import piston_speed, shock_speed
from .precursor import PrecursorGas
from .response import in_shell
from .riemann import State, contact, hllc


class Problem(NamedTuple):
    gamma: float
    ejecta: Ejecta
    ambient: Ambient
    # Each face's distance from the contact over its shell's width: −1 to 0, then 0 to 1.
    faces: np.ndarray
    ambient_heat: float  # the undisturbed gas's P/ρ


class Surroundings(NamedTuple):
    """What acts on the shells at one instant, beside the undisturbed gas."""

    time: float
    forcing: Forcing
    precursor: PrecursorGas


class Gas(NamedTuple):
    # The contact's radius and the two shells' widths: a thin shell would drown in a difference.
    # The inner width equals the radius once the reverse shock has reached the centre.
    sizes: np.ndarray
    cells: np.ndarray  # rows: mass, velocity, thermal energy


class Work(NamedTuple):
    """What `evaluate` finds, per face or per cell."""

    offset: np.ndarray  # a face's distance from the contact
    area: np.ndarray
    face_speed: np.ndarray
    through: np.ndarray  # gas velocity relative to the face; at a shock, on its hot side
    flux: np.ndarray  # rows: mass, momentum, energy, in the face's frame
    volume: np.ndarray
    centre: np.ndarray  # a cell's centroid, from the contact
    primitive: np.ndarray  # rows: density, velocity, pressure
    slope: np.ndarray
    cosmic_ray_pressure: np.ndarray  # at the faces


def make_work(cells: int) -> Work:
    offset, area, face_speed, through, cosmic = np.zeros((5, cells + 1))
    volume, centre = np.zeros((2, cells))
    primitive, slope = np.zeros((2, 3, cells))
    flux = np.zeros((3, cells + 1))
    return Work(offset, area, face_speed, through, flux, volume, centre, primitive, slope, cosmic)


@inline
def has_reverse_shock(gas: Gas) -> bool:
    return gas.sizes[1] < gas.sizes[0]


@inline
def _measure(problem: Problem, gas: Gas, work: Work) -> None:
    spherical = problem.ejecta.dimensions == 3
    for face, fraction in enumerate(problem.faces):
        work.offset[face] = fraction * (gas.sizes[1] if fraction < 0 else gas.sizes[2])
        radius = gas.sizes[0] + work.offset[face]
        work.area[face] = 4 * math.pi * radius * radius if spherical else 1.0
    curved = 1.0 if spherical else 0.0
    for cell in range(len(work.volume)):
        width = work.offset[cell + 1] - work.offset[cell]
        centre = work.offset[cell] + width / 2
        radius = gas.sizes[0] + centre
        volume = width * (
            4 * math.pi * (radius * radius + width * width / 12) if spherical else 1.0
        )
        per_volume = 1 / volume
        work.volume[cell] = volume
        work.centre[cell] = centre + curved * (2 * math.pi / 3) * radius * width**3 * per_volume
        work.primitive[0, cell] = gas.cells[0, cell] * per_volume
        work.primitive[1, cell] = gas.cells[1, cell]
        work.primitive[2, cell] = (problem.gamma - 1) * gas.cells[2, cell] * per_volume


@inline
def _limit_slopes(work: Work, steepness: float) -> None:
    """Van Leer's limiter within each shell. An end cell borrows its neighbour's slope."""
    cells, centre = len(work.volume), work.centre
    for row in range(3):
        value, slope = work.primitive[row], work.slope[row]
        # One division and no branch, so that the loop is vectorised.
        for cell in range(cells - 2):
            below = (value[cell + 1] - value[cell]) * (centre[cell + 2] - centre[cell + 1])
            above = (value[cell + 2] - value[cell + 1]) * (centre[cell + 1] - centre[cell])
            product = (value[cell + 1] - value[cell]) * (value[cell + 2] - value[cell + 1])
            limited = steepness * 2 * product / (below + above)
            slope[cell + 1] = limited if product > 0 else 0.0
        for first, last in ((0, cells // 2 - 1), (cells // 2, cells - 1)):
            slope[first], slope[last] = slope[first + 1], slope[last - 1]


@inline
def _reconstruct(work: Work, steepness: float, has_cosmic_rays: bool) -> None:
    """It is the total pressure that is limited, so that gas and cosmic rays in balance stay so."""
    cells, pressure, cosmic = len(work.volume), work.primitive[2], work.cosmic_ray_pressure
    ambient_shell = range(cells // 2, cells * has_cosmic_rays)
    for cell in ambient_shell:
        pressure[cell] += (cosmic[cell] + cosmic[cell + 1]) / 2
    _limit_slopes(work, steepness)
    for cell in ambient_shell:
        pressure[cell] -= (cosmic[cell] + cosmic[cell + 1]) / 2
        width = work.offset[cell + 1] - work.offset[cell]
        work.slope[2, cell] -= (cosmic[cell + 1] - cosmic[cell]) / width
    for cell in range(cells):  # density and pressure stay positive at the faces
        per_width = 1 / (work.offset[cell + 1] - work.offset[cell])
        for row in (0, 2):
            most = work.primitive[row, cell] * per_width
            work.slope[row, cell] = min(max(work.slope[row, cell], -most), most)


@inline
def _at_face(work: Work, cell: int, face: int, frame: float) -> State:
    distance = work.offset[face] - work.centre[cell]
    return (
        work.primitive[0, cell] + work.slope[0, cell] * distance,
        work.primitive[1, cell] - frame + work.slope[1, cell] * distance,
        work.primitive[2, cell] + work.slope[2, cell] * distance,
    )


@inline
def _fit_shock(work: Work, face: int, ahead: State, gamma: float, loss: float) -> None:
    """Move an end face with the shock that runs into the gas `ahead`."""
    outward, (density, velocity, pressure) = 1.0 if face else -1.0, ahead
    behind = _at_face(work, max(face - 1, 0), face, velocity)
    behind = behind[0], outward * behind[1], behind[2]
    piston = piston_speed(behind, (density, 0.0, pressure), gamma, loss)
    sound_squared = gamma * pressure / density
    inflow = -outward * shock_speed(piston, sound_squared, gamma, loss)
    work.face_speed[face] = velocity - inflow
    work.through[face] = outward * piston + inflow
    work.flux[0, face] = density * inflow
    work.flux[1, face] = density * inflow**2 + pressure
    energy = (inflow**2 - loss * piston**2) / 2 + sound_squared / (gamma - 1)
    work.flux[2, face] = density * inflow * energy


@inline
def _ahead_of_forward_shock(problem: Problem, gas: Gas, precursor: PrecursorGas) -> State:
    density = ambient_density(problem.ambient, gas.sizes[0] + gas.sizes[2])
    if len(precursor.place) == 0:
        return density, 0.0, density * problem.ambient_heat
    density = max(density + precursor.excess[0], 0.1 * density)
    return density, precursor.velocity[0], density * (problem.ambient_heat + precursor.heat[0])


@inline
def _fit_wall(work: Work, face: int, speed: float, pressure: float) -> None:
    work.face_speed[face], work.through[face] = speed, 0.0
    work.flux[0, face], work.flux[1, face], work.flux[2, face] = 0.0, pressure, 0.0


@kernel
def evaluate(
    problem: Problem, gas: Gas, around: Surroundings, steepness: float, work: Work
) -> None:
    """Fill `work`. A steepness of 1 is second order, 0 first order."""
    gamma, last = problem.gamma, len(work.volume)
    middle = last // 2
    _measure(problem, gas, work)
    has_cosmic_rays = len(around.forcing.shell) > 0
    if has_cosmic_rays:
        in_shell(
            around.forcing, around.precursor.surplus[0], work.primitive[2], work.cosmic_ray_pressure
        )
    _reconstruct(work, steepness, has_cosmic_rays)

    ahead = _ahead_of_forward_shock(problem, gas, around.precursor)
    _fit_shock(work, last, ahead, gamma, around.forcing.injection_loss[0])
    left, right = _at_face(work, middle - 1, middle, 0.0), _at_face(work, middle, middle, 0.0)
    speed, pressure = contact(left, right, gamma)
    _fit_wall(work, middle, speed, pressure)
    if has_reverse_shock(gas):
        radius = gas.sizes[0] - gas.sizes[1]
        free = ejecta_density(problem.ejecta, radius, around.time), radius / around.time, 0.0
        _fit_shock(work, 0, free, gamma, 0.0)
    else:
        inner = _at_face(work, 0, 0, 0.0)
        _fit_wall(work, 0, 0.0, contact((inner[0], -inner[1], inner[2]), inner, gamma)[1])

    for face in range(1, last):
        if face != middle:
            end = work.face_speed[0 if face < middle else last]
            frame = speed + (end - speed) * abs(problem.faces[face])
            left, right = _at_face(work, face - 1, face, frame), _at_face(work, face, face, frame)
            mass, momentum, energy, through = hllc(left, right, gamma)
            work.flux[0, face], work.flux[1, face], work.flux[2, face] = mass, momentum, energy
            work.face_speed[face], work.through[face] = frame, through
