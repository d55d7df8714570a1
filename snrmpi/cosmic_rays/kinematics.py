"""What a particle of momentum pc and rest energy mc² carries, in erg."""

from typing import Any

import numpy as np


def kinetic_energy(energy: Any, rest_energy: float) -> Any:
    """sqrt(p²c² + m²c⁴) − mc², without the cancellation."""
    square = energy * energy
    return square / (np.sqrt(square + rest_energy**2) + rest_energy)


def pressure_moment(energy: Any, rest_energy: float) -> Any:
    """pv/3."""
    square = energy * energy
    return square / (3 * np.sqrt(square + rest_energy**2))
