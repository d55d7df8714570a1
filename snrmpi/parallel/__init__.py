"""Everything that involves more than one process. The only importer of mpi4py."""

from .communicator import Communicator, solo
from .launch import world

__all__ = ["Communicator", "solo", "world"]
