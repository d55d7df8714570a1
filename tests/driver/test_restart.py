"""What a restart keeps, what it may change, and what it does about trouble in the folder."""

import errno
import fcntl
import os
import shutil
from contextlib import ExitStack

import h5py
import numpy as np
import pytest

from snrmpi.config import parse_config
from snrmpi.driver.run import Outcome
from snrmpi.errors import InputError, RunError
from snrmpi.storage import folder as folder_module
from snrmpi.storage import read_results
from snrmpi.storage.checkpoint_layout import read_header
from snrmpi.storage.folder import RunFolder
from tests.helpers.processes import assert_same_bits, run_snrmpi
from tests.helpers.small_runs import SMALL, StopAfter, run_here, run_to_output, snapshot

NO_FINAL = "checkpoint.at_end=false"


@pytest.fixture(scope="module")
def at_first_output(tmp_path_factory):
    folder = tmp_path_factory.mktemp("stopped")
    run_to_output(folder, 1)
    return folder


@pytest.fixture
def stopped(tmp_path, at_first_output):
    """A run that has reached its first output, with two checkpoints."""
    return shutil.copytree(at_first_output, tmp_path / "run")


def values(folder, name):
    return read_results(folder)[1][name].values


def spoil_a_particle(path):
    with h5py.File(path, "r+") as file:
        file["particles/electron"][3] = file["particles/electron"][4]


def test_a_stop_after_every_epoch_changes_nothing(tmp_path, unbroken):
    assert "starting afresh" in run_here(tmp_path, epochs=0, restart=True)[1]
    while run_here(tmp_path, epochs=1, restart=True)[0] is Outcome.STOPPED:
        pass
    assert_same_bits(tmp_path, unbroken)


def test_the_file_alone_restarts_with_every_option_on_other_ranks(tmp_path):
    table = tmp_path / "bubble.txt"
    table.write_text("radius [pc], density [g/cm3]\n0.1, 1e-24\n0.9, 1e-24\n1.0, 8e-24\n5, 2e-24\n")
    options = [
        f"flow.ambient={{kind: table, file: {table}}}",
        "field={strength: 10 uG, ejecta: ambient, amplification: 1e-4, downstream: advected}",
        "diffusion={true_speed: true, index: kolmogorov}",
        "losses.inverse_compton=true",
        "particles.species=[proton, electron, helium]",
        "particles.cohorts=[1.2e9 s, 2e9 s]",
        "particles.track_angle=true",
        "particles.injection={sites: [forward, reverse], polar_cap: 40 deg, fraction: 1e-9}",
        "transport.escape_fraction=1e-3",
        "output.distances=[-0.01 pc, 0.003 pc]",
    ]
    run_here(tmp_path / "whole", *options)
    assert values(tmp_path / "whole", "proton/escaped_spectrum").any()
    run_to_output(tmp_path / "stopped", 2, *options)
    table.unlink()
    (tmp_path / "moved").mkdir()
    shutil.copy(tmp_path / "stopped" / "checkpoint.h5", tmp_path / "moved")
    run_snrmpi(tmp_path / "moved" / "checkpoint.h5", ranks=3)
    assert_same_bits(tmp_path / "moved", tmp_path / "whole")


def test_a_checkpoint_branches_into_another_folder(stopped, tmp_path, unbroken):
    source, before = stopped / "checkpoint.h5", snapshot(stopped)
    run_here(tmp_path / "branch", checkpoint=source)
    assert_same_bits(tmp_path / "branch", unbroken)
    with pytest.raises(InputError, match="already holds a run"):
        run_here(tmp_path / "branch", checkpoint=source)
    with pytest.raises(InputError, match="would delete"):
        run_here(stopped, checkpoint=source, overwrite=True)
    assert snapshot(stopped) == before


def test_a_finished_run_is_left_alone(tmp_path, unbroken):
    shutil.copytree(unbroken, tmp_path, dirs_exist_ok=True)
    assert "already finished" in run_snrmpi(SMALL, "--output", tmp_path, "--restart").stdout
    assert snapshot(tmp_path) == snapshot(unbroken)
    (tmp_path / "checkpoint.h5").unlink()
    assert run_here(tmp_path, restart=True)[0] is Outcome.ALREADY_FINISHED
    with pytest.raises(InputError, match=r"particles\.seed"):
        run_here(tmp_path, "particles.seed=2", restart=True)


def test_lost_results_come_back_from_the_checkpoint(tmp_path, unbroken):
    shutil.copytree(unbroken, tmp_path, dirs_exist_ok=True)
    (tmp_path / "results.h5").write_text("junk")
    assert "written anew" in run_here(tmp_path, restart=True)[1]
    assert_same_bits(tmp_path, unbroken)


@pytest.mark.parametrize(
    ("changes", "named"),
    [
        (
            ["field.strength=3 uG", "particles.seed=5"],
            r"(?s)strength: was 10 uG, is now 3 uG.*seed",
        ),
        (["time.end=3.5e9 s"], "time.end: .* earlier"),
        (["time.outputs=[1.1e9 s]"], r"time.outputs: 1.1e\+09 s is new"),
        (["particles.injection.count_until=3e9 s"], "count_until"),
    ],
)
def test_other_changes_are_refused(stopped, changes, named):
    before = snapshot(stopped)
    with pytest.raises(InputError, match=named):
        run_here(stopped, *changes, restart=True)
    assert snapshot(stopped) == before


def test_the_end_moves_later(tmp_path, unbroken):
    """The result is that of a run which was planned so from the start."""
    later = ["time.end=6e9 s", "time.outputs=[5e9 s]"]
    shutil.copytree(unbroken, tmp_path / "moved")
    run_here(tmp_path / "moved", *later, restart=True, epochs=2)
    run_here(tmp_path / "moved", *later, restart=True)
    assert list(values(tmp_path / "moved", "time")) == [1.3e9, 3e9, 4e9, 5e9, 6e9]
    for name in ("proton/spectrum", "electron/shock_spectrum", "electron/injected"):
        np.testing.assert_array_equal(values(tmp_path / "moved", name)[:3], values(unbroken, name))
    planned = [
        "time.outputs=[1.3e9 s, 3e9 s, 4e9 s, 5e9 s]",
        "particles.injection.count_until=4e9 s",
    ]
    run_here(tmp_path / "planned", later[0], *planned)
    assert_same_bits(tmp_path / "moved", tmp_path / "planned")


def test_without_a_final_checkpoint_a_run_is_still_finished(tmp_path, unbroken):
    run_here(tmp_path, NO_FINAL)
    assert set(snapshot(tmp_path)) == {".lock", "results.h5"}
    assert_same_bits(tmp_path, unbroken)
    assert read_results(tmp_path)[1].keys() == read_results(unbroken)[1].keys()
    for overrides in ([NO_FINAL], []):
        assert run_here(tmp_path, *overrides, restart=True)[0] is Outcome.ALREADY_FINISHED


@pytest.mark.parametrize(("at_stop", "at_end"), [("false", "true"), ("true", "false")])
def test_a_stop_always_checkpoints_and_a_restart_may_change_at_end(tmp_path, at_stop, at_end):
    run_here(tmp_path, f"checkpoint.at_end={at_stop}", epochs=3)
    assert "Restarting from" in run_here(tmp_path, f"checkpoint.at_end={at_end}", restart=True)[1]
    assert (read_header(tmp_path / "checkpoint.h5").time == 4e9) == (at_end == "true")


@pytest.mark.parametrize("how", ["starting afresh", "Restarting from"])
def test_the_end_moves_later_without_a_final_checkpoint(stopped, tmp_path, unbroken, how):
    kept = shutil.copytree(unbroken, tmp_path / "kept")
    assert "repeated" not in run_here(kept, "time.end=6e9 s", restart=True)[1]

    run_here(stopped, NO_FINAL, **{"overwrite" if "afresh" in how else "restart": True})
    log = run_here(stopped, NO_FINAL, "time.end=6e9 s", restart=True, epochs=2)[1]
    assert how in log
    assert "The results reach 126.75 yr; the work up to there is repeated" in log
    # The old results stand until the new ones have caught up.
    assert_same_bits(stopped, unbroken)
    run_here(stopped, NO_FINAL, "time.end=6e9 s", restart=True)
    assert_same_bits(stopped, kept)


def test_a_checkpoint_from_before_the_end_moved_stands_for_the_longer_run(tmp_path, unbroken):
    folder = shutil.copytree(unbroken, tmp_path / "run")
    run_here(folder, NO_FINAL, "time.end=6e9 s", restart=True)
    assert "already finished" in run_snrmpi(folder / "checkpoint.h5").stdout
    branch = run_snrmpi(folder / "checkpoint.h5", "--check", "--output", tmp_path / "branch")
    assert parse_config(branch.stdout).time.end == 4e9


@pytest.mark.parametrize("damage", [spoil_a_particle, lambda path: os.truncate(path, 3000)])
def test_a_damaged_checkpoint_gives_way_to_the_one_before(stopped, unbroken, damage):
    damage(stopped / "checkpoint.h5")
    sound = (stopped / "checkpoint.previous.h5").read_bytes()
    log = run_here(stopped, restart=True)[1]
    assert "checkpoint.h5 is damaged" in log
    assert "Falling back to the previous checkpoint" in log
    assert (stopped / "checkpoint.previous.h5").read_bytes() == sound
    assert_same_bits(stopped, unbroken)


def test_with_no_sound_checkpoint_nothing_is_touched(stopped):
    spoil_a_particle(stopped / "checkpoint.h5")
    os.truncate(stopped / "checkpoint.previous.h5", 0)
    before = snapshot(stopped)
    done = run_snrmpi(stopped / "checkpoint.h5", ranks=2, status=2)
    assert done.stderr.count("no sound checkpoint") == 1
    assert snapshot(stopped) == before


def test_an_open_reader_keeps_its_file_and_holds_nothing_up(stopped, unbroken):
    with h5py.File(stopped / "results.h5") as reader:
        run_here(stopped, restart=True)
        assert list(reader["time"]) == [1.3e9]
    assert_same_bits(stopped, unbroken)


def test_a_second_job_on_the_folder_is_refused(stopped, monkeypatch):
    monkeypatch.setattr(folder_module, "_LOCK_PATIENCE", 0)
    with ExitStack() as first_job:
        first = RunFolder(stopped)
        first.lock(first_job)
        first.sign()
        with pytest.raises(InputError, match=rf"in use by another job \(process {os.getpid()}"):
            run_here(stopped, overwrite=True)
        first.require_signed()


def test_without_locks_the_later_job_takes_over(tmp_path, unbroken, monkeypatch):
    def no_locks(*arguments):
        raise OSError(errno.ENOLCK, "No locks available")

    def second_job_starts(self, comm, time_needed=0):
        monkeypatch.setattr(StopAfter, "reason", lambda *arguments, **options: None)
        assert "has no locks" in run_here(tmp_path, overwrite=True)[1]

    monkeypatch.setattr(fcntl, "flock", no_locks)
    monkeypatch.setattr(StopAfter, "reason", second_job_starts)
    with pytest.raises(RunError, match="taken over by another job"):
        run_here(tmp_path, "particles.seed=2")
    assert_same_bits(tmp_path, unbroken)


def test_a_folder_that_cannot_be_written_is_refused(tmp_path):
    # Permissions would not stop root.
    (tmp_path / "file").touch()
    (tmp_path / "folder" / ".lock").mkdir(parents=True)
    for output, message in (("file/run", "cannot make the folder"), ("folder", "cannot write to")):
        with pytest.raises(InputError, match=message):
            run_here(tmp_path / output)
