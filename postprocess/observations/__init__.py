"""Observed flux points. Needs neither naima nor matplotlib."""

from .points import SED, read_observations

__all__ = ["SED", "read_observations"]
