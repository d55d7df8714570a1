"""Read, plot and export the results of snrmpi. Needs neither MPI nor numba."""

from .results import Results
from .spectrum import Cutoff, Measurement, Spectrum

__all__ = ["Cutoff", "Measurement", "Results", "Spectrum"]
