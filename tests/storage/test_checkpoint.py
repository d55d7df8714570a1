"""The checkpoint file by itself, with a made-up state."""

import fcntl
import json
import os
import shutil
import subprocess

import h5py
import numpy as np
import pytest

from snrmpi.errors import InputError, RunError
from snrmpi.parallel import Communicator, solo
from snrmpi.state import RunState
from snrmpi.storage import checkpoint, read_results, write_results
from snrmpi.storage.checkpoint_layout import read_header
from snrmpi.storage.checkpoint_writers import WRITERS
from snrmpi.storage.format import DamagedFileError
from tests.helpers.checkpoint_ranks import load_and_compare, made_up_state, save, sorted_bytes
from tests.helpers.processes import ROOT, launcher, run_python

SCRIPT = ROOT / "tests" / "helpers" / "checkpoint_ranks.py"
# tests/run_with_parallel_h5py.sh sets this, so that it fails if the driver is not used.
WRITER = os.environ.get("SNRMPI_TEST_WRITER", "MPI-IO|mpio driver")


@pytest.mark.parametrize(("count", "writers", "readers"), [(2, 3, 3), (5000, 2, 3)])
def test_ranks_write_one_file_and_others_read_it(tmp_path, count, writers, readers):
    # MPI libraries stumble over colons and long paths.
    folder = tmp_path / ("é " * 70) / ("a:b" * 50)
    said = run_python(SCRIPT, "save", folder, count, ranks=writers).stdout
    assert any(name in said for name in WRITER.split("|"))
    with h5py.File(folder / "checkpoint.h5") as file:
        expected = made_up_state(count).particles["proton"].chunks
        assert sorted_bytes([file["particles/proton"][...]]) == sorted_bytes(expected)
    shares = json.loads(run_python(SCRIPT, "load", folder, count, ranks=readers).stdout)
    assert max(shares) - min(shares) <= 2


def test_ranks_write_without_mpi_io_where_there_are_no_locks(tmp_path):
    assert "plain" in run_python(SCRIPT, "save-without-locks", tmp_path, 100, ranks=2).stdout
    load_and_compare(solo(), tmp_path / "checkpoint.h5", 100)


@pytest.mark.parametrize("wanted", ["plain", "one_rank"])
def test_the_user_chooses_the_writer(tmp_path, wanted):
    said = run_python(SCRIPT, "save", tmp_path, 100, wanted, ranks=3).stdout
    assert said.strip() == WRITERS[wanted].name
    load_and_compare(solo(), tmp_path / "checkpoint.h5", 100)


def test_a_folder_that_only_rank_0_sees_is_written_and_read_by_it(tmp_path):
    own_disks = [*launcher(3), "sh", "-c", 'cd "$0/${PMI_RANK:-$PMIX_RANK}" && exec "$@"', tmp_path]
    for rank in "012":
        (tmp_path / rank).mkdir()
    assert "rank 0 alone" in run_python(SCRIPT, "save", "run", 100, prefix=own_disks).stdout
    shares = json.loads(run_python(SCRIPT, "load", "run", 100, prefix=own_disks).stdout)
    assert max(shares) - min(shares) <= 4
    refused = run_python(SCRIPT, "save", "run", 1, "mpi_io", prefix=own_disks, status=2)
    assert "not all ranks see" in refused.stderr


# Debian's h5py has the driver only under a launcher.
@pytest.mark.skipif(
    h5py.get_config().mpi or "SNRMPI_TEST_WRITER" in os.environ, reason="this h5py has the driver"
)
def test_a_writer_that_is_not_installed_is_refused(tmp_path):
    done = run_python(SCRIPT, "save", tmp_path, 1, "parallel_hdf5", ranks=2, status=2)
    assert done.stderr.count("built without MPI") == 1


def test_a_collective_write_that_spoils_the_middle_is_caught(tmp_path, monkeypatch):
    def spoil(comm, name, blocks, write=Communicator.write_blocks):
        write(comm, name, [*blocks, (blocks[0][0] + 32 * 5, blocks[0][1][:1])])

    save(solo(), tmp_path, made_up_state(3))
    monkeypatch.setitem(WRITERS, "plain", WRITERS["mpi_io"])
    monkeypatch.setattr(Communicator, "write_blocks", spoil)
    with pytest.raises(RunError, match=r"try --set checkpoint\.writer=plain"):
        save(solo(), tmp_path, made_up_state(40))
    monkeypatch.undo()
    load_and_compare(solo(), tmp_path / "checkpoint.h5", 3)


def test_a_state_without_particles_is_stored(tmp_path):
    save(solo(), tmp_path, RunState(1, 2.0, {"grid/proton": np.eye(3)}, {}))
    state = checkpoint.load_checkpoint(solo(), tmp_path / "checkpoint.h5")
    assert state.particles == {} and (state.shared["grid/proton"] == np.eye(3)).all()


def test_a_checkpoint_that_was_compressed_for_the_archive_is_read(tmp_path):
    save(solo(), tmp_path, made_up_state(40))
    with h5py.File(tmp_path / "checkpoint.h5", "r+") as file:
        records = file["particles"].pop("proton")[...]
        file.create_dataset("particles/proton", data=records, compression="gzip")
    load_and_compare(solo(), tmp_path / "checkpoint.h5", 40)


def test_long_chunks_are_cut_into_segments(tmp_path, monkeypatch):
    monkeypatch.setattr(checkpoint, "SEGMENT_RECORDS", 16)
    save(solo(), tmp_path, made_up_state(100))
    assert read_header(tmp_path / "checkpoint.h5").segments["proton"]["count"].max() == 16
    load_and_compare(solo(), tmp_path / "checkpoint.h5", 100)


@pytest.mark.parametrize("hard_links", [True, False])
def test_the_one_before_is_kept(tmp_path, monkeypatch, hard_links):
    def no_links(*paths):
        raise PermissionError

    if not hard_links:
        monkeypatch.setattr(os, "link", no_links)
    for count in (3, 4, 5):
        save(solo(), tmp_path, made_up_state(count))
    load_and_compare(solo(), tmp_path / "checkpoint.h5", 5)
    load_and_compare(solo(), tmp_path / "checkpoint.previous.h5", 4)
    assert not list(tmp_path.glob("*.partial"))


def test_no_damage_goes_unnoticed(tmp_path):
    """Each changed byte is either reported, or lies in padding and changes nothing."""
    save(solo(), tmp_path, made_up_state(40))
    path = tmp_path / "checkpoint.h5"
    sound, random = path.read_bytes(), np.random.default_rng(1)
    noticed = 0
    for place in random.choice(len(sound), 300, replace=False):
        damaged = bytearray(sound)
        damaged[place] ^= 1 << random.integers(8)
        path.write_bytes(damaged)
        try:
            load_and_compare(solo(), path, 40)
        except DamagedFileError:
            noticed += 1
    assert noticed > 100
    for length in (0, 5, 100, len(sound) // 2, len(sound) - 1):
        path.write_bytes(sound[:length])
        with pytest.raises(DamagedFileError, match="is damaged"):
            load_and_compare(solo(), path, 40)


def test_a_newer_format_is_not_taken_for_damage(tmp_path):
    save(solo(), tmp_path, made_up_state(3))
    write_results(tmp_path / "results.h5", {}, {})
    for name, read in (("checkpoint.h5", read_header), ("results.h5", read_results)):
        with h5py.File(tmp_path / name, "r+") as file:
            file.attrs["format_version"] = 99
        with pytest.raises(InputError, match=r"format version 99.*newer snrmpi") as caught:
            read(tmp_path / name)
        assert not isinstance(caught.value, DamagedFileError)


def test_reading_needs_no_option_for_locks(tmp_path, monkeypatch):
    """h5py refuses `locking` with HDF5 1.12.0, and before 1.10.7, as some sites have."""

    def old_file(*arguments, file=h5py.File, **options):
        if "locking" in options:
            raise ValueError("this HDF5 has no options for locks")
        return file(*arguments, **options)

    save(solo(), tmp_path, made_up_state(3))
    monkeypatch.setattr(h5py, "File", old_file)
    load_and_compare(solo(), tmp_path / "checkpoint.h5", 3)


def test_a_file_that_h5py_has_open_is_not_taken_for_damaged(unbroken):
    """HDF5 refuses to open a file twice in one process with different options for locks."""
    with h5py.File(unbroken / "results.h5") as file:
        assert list(read_results(unbroken)[1]["time"].values) == list(file["time"])


def test_reading_takes_no_lock_whatever_the_environment_asks(tmp_path):
    save(solo(), tmp_path, made_up_state(3))
    with (tmp_path / "checkpoint.h5").open("rb") as file:
        fcntl.flock(file, fcntl.LOCK_EX)
        run_python(SCRIPT, "load", tmp_path, 3, env={"HDF5_USE_FILE_LOCKING": "TRUE"})


@pytest.mark.parametrize("written", [slice(0, 0), slice(0, 1), slice(1, 2)])
def test_a_write_that_silently_loses_an_end_is_caught(tmp_path, monkeypatch, written):
    def write_part(comm, name, blocks, write=Communicator.write_blocks):
        write(comm, name, [(at + 32 * written.start, block[written]) for at, block in blocks])

    save(solo(), tmp_path, made_up_state(3))
    monkeypatch.setattr(Communicator, "write_blocks", write_part)
    with pytest.raises(RunError, match="not all was written"):
        save(solo(), tmp_path, made_up_state(4))
    load_and_compare(solo(), tmp_path / "checkpoint.h5", 3)


# A quota does not show in the free space, so the write itself has to fail well.
HIDE_FREE_SPACE = f"""
import runpy, shutil, types
shutil.disk_usage = lambda path: types.SimpleNamespace(total=0)
runpy.run_path({str(SCRIPT)!r}, run_name="__main__")
"""


@pytest.mark.parametrize(
    ("ranks", "hidden", "size"), [(1, False, "64k"), (1, True, "8k"), (2, True, "64k")]
)
def test_a_full_disk_is_reported_once(tmp_path, ranks, hidden, size):
    small_disk = f'mount -t tmpfs -o size={size} tmpfs "$0" && exec "$@"'
    prefix = ["unshare", "--map-root-user", "--mount", "sh", "-c", small_disk, str(tmp_path)]
    if not shutil.which("unshare") or subprocess.run([*prefix, "true"]).returncode:
        pytest.skip("cannot mount a small disk")
    program = ["-c", HIDE_FREE_SPACE] if hidden else [SCRIPT]
    done = run_python(*program, "save", tmp_path, 10**4, prefix=prefix + launcher(ranks), status=1)
    assert done.stderr.count(f"cannot write {tmp_path / 'checkpoint.h5'}") == 1
    assert "Traceback" not in done.stderr
    assert "space" in done.stderr or "disk" in done.stderr


KEEP_THE_ERROR = """
import gc, sys
from snrmpi.storage import read_results
try:
    read_results(sys.argv[1])
except Exception as error:
    error.itself = error
    print(error)
gc.freeze()
"""


def test_an_error_that_outlives_python_does_not_crash_hdf5(tmp_path):
    (tmp_path / "results.h5").touch()
    assert "is damaged" in run_python("-c", KEEP_THE_ERROR, tmp_path).stdout
