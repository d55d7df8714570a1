"""What ranks do together."""

from conftest import run_python

ON_EVERY_RANK = """
import numpy as np, pytest
from snrmpi.command import execute
from snrmpi.errors import InputError, RunError

def refuse(rank):
    if rank == 1:
        raise InputError("refused on rank 1")

def main(session):
    team = session.join()
    from snrmpi.parallel import mpi_team

    # Past 2**53, and in several pieces.
    mpi_team.MAX_MESSAGE_BYTES = 32
    values = (2**60 + np.arange(15)).reshape(3, 5).T
    assert (team.sum(values + team.rank) == 3 * values + 3).all()
    assert team.sum(np.zeros((0, 2), np.int64)).shape == (0, 2)
    assert team.max(-team.rank) == 0
    assert team.on_root(lambda: team.rank + 7) == 7

    team.require_same(b"same", "the flow")
    with pytest.raises(RunError, match="the flow differs between rank 0 and rank 2"):
        team.require_same(bytes([team.rank == 2]), "the flow")
    with pytest.raises(InputError, match="refused on rank 1"):
        team.together(lambda: refuse(team.rank))
    raise RunError("all got here")

execute(main)
"""


def test_three_ranks_agree_on_sums_and_on_errors():
    done = run_python("-c", ON_EVERY_RANK, ranks=3, status=1)
    assert done.stderr.count("error") == 1
    assert "error: all got here" in done.stderr
