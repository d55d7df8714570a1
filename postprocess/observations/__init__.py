"""Observed flux points. Needs neither naima nor matplotlib."""

from .points import read_observations
from .units import SED

__all__ = ["SED", "read_observations"]
