"""Read, plot, export and fit the results of snrmpi. Only fitting runs the solver."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from snrmpi.results import Cutoff, Measurement, Results, Spectrum

if TYPE_CHECKING:
    from .emission.model import Emission
    from .observations import read_observations

__all__ = ["Cutoff", "Emission", "Measurement", "Results", "Spectrum", "read_observations"]

# astropy's tables and scipy are slow to import, and the reader needs neither.
_ON_DEMAND = {"Emission": ".emission.model", "read_observations": ".observations"}


def __getattr__(name: str) -> Any:
    if name not in _ON_DEMAND:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return getattr(import_module(_ON_DEMAND[name], __name__), name)
