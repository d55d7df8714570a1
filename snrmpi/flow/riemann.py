"""Riemann problems of an ideal gas. A state is (density, velocity, pressure), in cgs."""

import math

from ..jit import inline

State = tuple[float, float, float]


@inline
def impedance(state: State, gamma: float) -> float:
    return math.sqrt(gamma * state[0] * state[2])


@inline
def contact(left: State, right: State, gamma: float) -> tuple[float, float]:
    """Velocity and pressure where two gases touch, from the acoustic relations."""
    z_left, z_right = impedance(left, gamma), impedance(right, gamma)
    change = (z_right * (right[1] - left[1]) + left[2] - right[2]) / (z_left + z_right)
    return left[1] + change, max(left[2] - z_left * change, 0.0)


@inline
def hllc(left: State, right: State, gamma: float) -> tuple[float, float, float, float]:
    """Fluxes of mass, momentum and energy through a face at rest, and the gas velocity there."""
    heat_left, heat_right = left[2] / left[0], right[2] / right[0]
    sound = math.sqrt(gamma * max(heat_left, heat_right))
    slowest, fastest = min(left[1], right[1]) - sound, max(left[1], right[1]) + sound
    m_left, m_right = left[0] * (slowest - left[1]), right[0] * (fastest - right[1])
    middle = (right[2] - left[2] + m_left * left[1] - m_right * right[1]) / (m_left - m_right)
    density, velocity, pressure = left if middle >= 0 else right
    wave, swept = (slowest, m_left) if middle >= 0 else (fastest, m_right)
    energy = (heat_left if middle >= 0 else heat_right) * (
        1 / (gamma - 1)
    ) + 0.5 * velocity * velocity
    if slowest < 0 < fastest:
        energy += (middle - velocity) * (middle + pressure / swept)
        pressure += swept * (middle - velocity)
        density, velocity = swept / (wave - middle), middle
    mass = density * velocity
    return mass, mass * velocity + pressure, mass * energy + pressure * velocity, velocity
