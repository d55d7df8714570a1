"""The jump conditions of a shock of any Mach number, which may pay for the particles it injects.

With u the speed that the shock gives to the gas, c the sound speed ahead, and ε u²/2 the energy
that each gram gives up to injection, the shock runs through the gas at

    W = k u + sqrt(k² u² + c²),      k = (γ + 1 − (γ − 1) ε)/4,

compresses it by W/(W − u), and raises its pressure by ρ W u.
"""

import math

from ..constants import BOLTZMANN, MEAN_PARTICLE_MASS
from ..jit import inline, kernel
from .riemann import State, impedance


def pressure_per_density(temperature: float) -> float:
    """kT/(0.6 m_p), in cm²/s²."""
    return BOLTZMANN * temperature / MEAN_PARTICLE_MASS


@inline
def _lead(gamma: float, loss: float) -> float:
    return (gamma + 1 - (gamma - 1) * loss) / 4


@inline
def shock_speed(piston: float, sound_squared: float, gamma: float, loss: float) -> float:
    """W from u."""
    lead = _lead(gamma, loss) * piston
    return lead + math.sqrt(lead * lead + sound_squared)


@kernel
def steady_piston(speed: float, sound_squared: float, gamma: float, loss: float) -> float:
    """u from W."""
    return (speed - sound_squared / speed) / (2 * _lead(gamma, loss))


@inline
def piston_speed(behind: State, ahead: State, gamma: float, loss: float) -> float:
    """The u given to the gas `ahead` by the gas `behind`, which moves towards it.

    Solves p₁ + ρ₁ W u = p + ρc (v − u), in the frame of the gas ahead.
    """
    density, velocity, pressure = ahead
    stiffness, lead = impedance(behind, gamma), _lead(gamma, loss)
    push = max(behind[2] - pressure + stiffness * (behind[1] - velocity), 1e-6 * behind[2])
    piston = 2 * push / (stiffness + math.sqrt(stiffness * stiffness + 8 * lead * density * push))
    if pressure > 0:  # that was exact for cold gas, and Newton's method goes on from it
        for _ in range(3):
            speed = shock_speed(piston, gamma * pressure / density, gamma, loss)
            slope = density * speed * speed / (speed - lead * piston) + stiffness
            piston -= ((density * speed + stiffness) * piston - push) / slope
    return piston
