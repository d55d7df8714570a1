"""What can be measured on a binned spectrum, with numpy alone.

`spectrum` is the weight in each bin, or a stack of such spectra with the bins along its last axis.
Edges and energies may be in any one unit. A measure that the spectrum does not define is NaN.
"""

from .shape import PAPER_SLOPE, SLOPE_RANGE, cutoff_energy, e_max, slope

__all__ = ["PAPER_SLOPE", "SLOPE_RANGE", "cutoff_energy", "e_max", "slope"]
