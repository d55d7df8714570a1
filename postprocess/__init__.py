"""Read, plot and export the results of snrmpi. Needs neither MPI nor numba."""

from snrmpi.results import Cutoff, Measurement, Results, Spectrum

__all__ = ["Cutoff", "Measurement", "Results", "Spectrum"]
