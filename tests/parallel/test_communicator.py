"""What ranks do together."""

from tests.helpers.processes import run_python

ON_EVERY_RANK = """
import numpy as np, pytest
from snrmpi.commands.session import execute
from snrmpi.errors import InputError, RunError

def refuse(rank):
    if rank == 1:
        raise InputError("refused on rank 1")

def main(session):
    comm = session.join()
    from snrmpi.parallel import mpi

    # Past 2**53, and in several pieces.
    mpi.MAX_MESSAGE_BYTES = 32
    values = (2**60 + np.arange(15)).reshape(3, 5).T
    assert (comm.sum(values + comm.rank) == 3 * values + 3).all()
    assert comm.sum(np.zeros((0, 2), np.int64)).shape == (0, 2)
    assert comm.max(-comm.rank) == 0
    assert comm.on_root(lambda: comm.rank + 7) == 7

    comm.require_same(b"same", "the flow")
    with pytest.raises(RunError, match="the flow differs between rank 0 and rank 2"):
        comm.require_same(bytes([comm.rank == 2]), "the flow")
    with pytest.raises(InputError, match="refused on rank 1"):
        comm.together(lambda: refuse(comm.rank))
    raise RunError("all got here")

execute(main)
"""


def test_three_ranks_agree_on_sums_and_on_errors():
    done = run_python("-c", ON_EVERY_RANK, ranks=3, status=1)
    assert done.stderr.count("error") == 1
    assert "error: all got here" in done.stderr
