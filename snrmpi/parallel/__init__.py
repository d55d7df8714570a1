"""Everything that involves more than one process. The only importer of mpi4py."""

from .launch import world
from .team import Team, solo

__all__ = ["Team", "solo", "world"]
