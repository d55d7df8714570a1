"""A folder whose lock is held by a job on another host, alive or lost."""

import os
import time
from contextlib import ExitStack

import pytest

from snrmpi.errors import InputError, RunError
from snrmpi.storage import folder as folder_module
from snrmpi.storage import heartbeat
from snrmpi.storage.folder import RunFolder

pytestmark = pytest.mark.quick


@pytest.fixture
def jobs(monkeypatch):
    monkeypatch.setattr(folder_module, "_LOCK_PATIENCE", 0)
    with ExitStack() as first, ExitStack() as second:
        yield first, second


def start(path, job, host, monkeypatch):
    monkeypatch.setattr(heartbeat, "_this_host", host.encode)
    folder = RunFolder(path)
    folder._signature = f"{id(job)} on {host}"
    warning = folder.lock(job)
    folder.sign()
    return folder, warning


def fall_silent(path, seconds):
    os.utime(path / ".alive", (time.time() - seconds,) * 2)


def test_the_lock_of_a_lost_host_is_taken_over(tmp_path, jobs, monkeypatch):
    lost, _ = start(tmp_path, jobs[0], "ada", monkeypatch)
    fall_silent(tmp_path, 100)
    heir, warning = start(tmp_path, jobs[1], "bea", monkeypatch)
    assert "on ada" in warning and "100 s" in warning
    # Should the first come back, it writes nothing, and leaves the second its claim.
    with pytest.raises(RunError, match="taken over"):
        lost.require_signed()
    jobs[0].close()
    heir.require_signed()
    assert (tmp_path / ".alive").read_text() == "bea"
    with pytest.raises(InputError, match="in use"):
        start(tmp_path, jobs[0], "cyd", monkeypatch)


@pytest.mark.parametrize(("host", "silence"), [("bea", 40), ("ada", 1000)])
def test_a_short_silence_or_a_suspended_job_on_this_host_is_respected(
    tmp_path, jobs, monkeypatch, host, silence
):
    start(tmp_path, jobs[0], "ada", monkeypatch)
    fall_silent(tmp_path, silence)
    with pytest.raises(InputError, match="in use"):
        start(tmp_path, jobs[1], host, monkeypatch)


def test_a_job_that_lives_goes_on_beating(tmp_path, jobs, monkeypatch):
    monkeypatch.setattr(heartbeat, "BEAT", 0.001)
    start(tmp_path, jobs[0], "ada", monkeypatch)
    fall_silent(tmp_path, 100)
    deadline = time.monotonic() + 30
    while (tmp_path / ".alive").stat().st_mtime < time.time() - 50 and time.monotonic() < deadline:
        time.sleep(0.001)
    with pytest.raises(InputError, match="in use"):
        start(tmp_path, jobs[1], "bea", monkeypatch)
