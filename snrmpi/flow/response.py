"""How the cosmic rays' pressure answers the gas between two corrections of its forecast.

A pressure that only lagged would pump sound waves, and swing at a strongly modified shock. Each
answer is to the gas's departure from its own forecast, so it vanishes as the epochs shrink, and
its constants decide whether a run is stable, not what it converges to.
"""

import math

import numpy as np

from ..jit import inline
from .forcing import Forcing

# In the shell, P_c follows this power of the gas's pressure. Above 0.7 of the ram pressure, both
# 0.1 and 0.5 let sound waves grow; 0.8 would be adiabatic.
SHELL_RESPONSE = 0.3
# ln p from the thermal peak to the particles that are accelerated within an epoch.
LEVER = 6.0
# Of a Newton step, in each step of the hydro.
RELAXATION = 0.9


@inline
def _inverse_mach_squared(ram_pressure: float, gas_pressure: float) -> float:
    return min(5 / 3 * gas_pressure / ram_pressure, 0.7)


@inline
def next_surplus(surplus: float, forcing: Forcing, ram_pressure: float, pressure: float) -> float:
    """A step towards the share by which their pressure exceeds its forecast.

    It goes as ρ₁w₁² p^(−3/(r − 1)), with r = 4/(1 + 3/M²), for the gas just ahead of the subshock.
    """
    usual_ram_pressure, usual_pressure = forcing.ahead_of_subshock[0], forcing.ahead_of_subshock[1]
    now = 1 - _inverse_mach_squared(ram_pressure, pressure)
    usual = 1 - _inverse_mach_squared(usual_ram_pressure, usual_pressure)
    ratio = ram_pressure / usual_ram_pressure * math.exp(4 * LEVER * (1 / usual - 1 / now))
    ratio = min(ratio, 3.0)
    by_inflow = 1 + LEVER * (32 / 3) * (1 - now) / (now * now)
    gain = forcing.fresh_upstream[0] * max(ratio, 0.5) * by_inflow / (ram_pressure * now)
    return surplus + RELAXATION * (ratio - 1 - surplus) / (1 + gain)


@inline
def in_shell(
    forcing: Forcing, surplus: float, gas_pressure: np.ndarray, at_faces: np.ndarray
) -> None:
    """Fill in P_c. The hydro's arrays run outward through both shells, and end at the subshock.

    At the subshock and at the contact, diffusion keeps it from following the gas. In the cavity it
    is uniform.
    """
    cells, last = len(forcing.gas_pressure), len(gas_pressure)
    outside = 0.0
    for cell in range(cells):
        inside = min(gas_pressure[last - 1 - cell] / forcing.gas_pressure[cell] - 1, 2.0)
        factor = 1 + SHELL_RESPONSE * (inside + outside) / 2 if cell else 1.0
        at_faces[last - cell] = forcing.shell[cell] * factor + surplus * forcing.fresh_shell[cell]
        outside = inside
    for face in range(last - cells + 1):
        at_faces[face] = forcing.shell[cells]
