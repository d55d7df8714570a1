"""The reader of a run's results, and its spectra. Needs neither MPI nor numba."""

from .reader import Results
from .spectrum import Cutoff, Measurement, Spectrum

__all__ = ["Cutoff", "Measurement", "Results", "Spectrum"]
