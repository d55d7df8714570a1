"""The files of a run. The only importer of h5py."""

from .format import FORMAT_VERSION
from .results import read_results, write_results

__all__ = ["FORMAT_VERSION", "read_results", "write_results"]
