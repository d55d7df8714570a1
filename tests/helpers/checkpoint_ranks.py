"""Save or load a made-up state on however many ranks this is started on.

checkpoint_ranks.py save|load FOLDER COUNT [WRITER]
"""

import sys
from contextlib import ExitStack
from pathlib import Path

import numpy as np

from snrmpi.commands.session import execute
from snrmpi.state import PARTICLE, Population, RunState


def made_up_state(count, rank=0, size=1):
    """The rank's part of `count` random records, in uneven chunks, and a species with none."""
    words = np.random.default_rng(count).integers(0, 2**32, (count, 8), dtype="<u4")
    mine = words.view(PARTICLE)[rank::size, 0].copy()
    protons = Population()
    for chunk in np.array_split(mine, 2 + rank):
        protons.append(chunk)
    shared = {
        "flow/cells": np.linspace(0, 1, 12).reshape(3, 4),
        "flow/bounced": np.array(True),
        "tallies/empty": np.zeros((0, 5), np.int64),
        "ledger/maps": np.arange(24.0).reshape(2, 3, 4),
        "scalar": np.array(2**62 + 1),
    }
    return RunState(7, 1 / 3, shared, {"proton": protons, "electron": Population()})


def sorted_bytes(chunks):
    return sorted(record.tobytes() for chunk in chunks for record in chunk)


def save(comm, path, state, has_locks=True, wanted="auto"):
    from snrmpi.storage.checkpoint import save_checkpoint
    from snrmpi.storage.checkpoint_writers import choose_writer
    from snrmpi.storage.folder import RunFolder

    folder = RunFolder(path)
    with ExitStack() as cleanup:
        comm.on_root(lambda: (folder.lock(cleanup), folder.sign()))
        folder.has_locks = has_locks
        writer = choose_writer(comm, folder, wanted)
        save_checkpoint(comm, folder, writer, "name: µ", state, durable=True)
    return writer.name


def load_and_compare(comm, path, count):
    """Returns how many particles each rank got."""
    from snrmpi.storage.checkpoint import load_checkpoint
    from snrmpi.storage.checkpoint_layout import read_header

    state, expected = load_checkpoint(comm, path), made_up_state(count)
    if not comm.is_root:
        del expected.shared["ledger/maps"]
    header = comm.on_root(lambda: read_header(path, with_shared=False))
    assert (header.input, state.epoch, state.time) == ("name: µ", expected.epoch, expected.time)
    assert state.shared.keys() == expected.shared.keys()
    for name, values in expected.shared.items():
        np.testing.assert_array_equal(state.shared[name], values, strict=True)
    for name, population in expected.particles.items():
        shares = comm.gather_all(state.particles[name].chunks)
        assert sorted_bytes(c for share in shares for c in share) == sorted_bytes(population.chunks)
    return comm.gather_all(len(state.particles["proton"]))


def main(session):
    comm, (action, folder, count, *wanted) = session.join(), sys.argv[1:]
    if action == "load":
        said = load_and_compare(comm, Path(folder, "checkpoint.h5"), int(count))
    else:
        state = made_up_state(int(count), comm.rank, comm.size)
        said = save(comm, Path(folder), state, action == "save", *wanted)
    if comm.is_root:
        print(said)
    return 0


if __name__ == "__main__":
    execute(main)
