"""The files of a run. The only importer of h5py."""

from .results import read_results, write_results

__all__ = ["read_results", "write_results"]
