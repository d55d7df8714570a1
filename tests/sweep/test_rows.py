"""The summary of an array: complete, and at a cost that does not grow with the sweep."""

import shutil
from collections import Counter

import pytest
from astropy.table import Table

from snrmpi.config.reading.sweep import Member
from snrmpi.sweep import members, rows
from snrmpi.sweep.members import load_entries
from snrmpi.sweep.rows import Summary
from tests.helpers.processes import run_python
from tests.helpers.small_runs import DISTURBED, SMALL


@pytest.fixture
def make(tmp_path, unbroken):
    """A sweep whose members are all the run `unbroken`, so that any can be made finished."""

    def make(size, finished=(), overrides=()):
        shutil.copy(SMALL, tmp_path)
        times = ", ".join(f"{number} s" for number in range(1, size + 1))
        (tmp_path / "sweep.yaml").write_text(
            f"base: small.yaml\nvary:\n  checkpoint.every: [{times}]"
        )
        entries = load_entries(tmp_path / "sweep.yaml", tmp_path / "out", overrides, False)
        for index in finished:
            entries[index].folder.mkdir(parents=True)
            (entries[index].folder / "results.h5").symlink_to(unbroken / "results.h5")
        return entries

    return make


def end_task(entries, index):
    return Summary(entries, entries[0].folder.parent).after_task(index)


def finished(tmp_path):
    table = Table.read(tmp_path / "out/summary.ecsv")
    return list(table["index"][table["finished"]])


def test_a_task_reads_a_few_members_however_many_are_finished(make, tmp_path, monkeypatch):
    entries = make(60, finished=range(59))
    summary = Summary(entries, tmp_path / "out")
    for entry in entries[:30]:
        summary.measure(entry)
    summary.write()
    calls = Counter()
    for owner, name in ((Member, "config"), (members, "stored_progress"), (Summary, "_read")):

        def counted(*arguments, name=name, original=getattr(owner, name)):  # noqa: B008
            calls[name] += 1
            return original(*arguments)

        monkeypatch.setattr(owner, name, counted)
    end_task(make(60, finished=[59]), 59)
    assert len(calls) == 3 and max(calls.values()) <= rows._CATCH_UP + 2
    assert len(finished(tmp_path)) == 31 + rows._CATCH_UP and 59 in finished(tmp_path)


def test_a_slow_task_does_not_wipe_out_the_row_of_one_that_overtakes_it(
    make, tmp_path, monkeypatch
):
    def overtaken(path, content, replace=rows.replace_file):
        if path.name == rows.SUMMARY:
            monkeypatch.undo()
            end_task(make(3, finished=[2]), 2)
        replace(path, content)

    monkeypatch.setattr(rows, "replace_file", overtaken)
    end_task(make(3, finished=[0]), 0)
    assert finished(tmp_path) == [0, 2]


def test_rows_follow_the_input_and_the_folders(make, tmp_path):
    end_task(make(3, finished=range(3)), 0)
    assert finished(tmp_path) == [0, 1, 2]
    Summary(make(3, overrides=["particles.seed=2"]), tmp_path / "out").write()
    assert finished(tmp_path) == []
    shutil.rmtree(make(3)[1].folder)
    (tmp_path / "out/.rows/.collected").write_text("junk")
    Summary(make(4, overrides=["checkpoint.at_end=false"]), tmp_path / "out").write()
    assert finished(tmp_path) == [0, 2]


def test_in_a_huge_sweep_some_tasks_write_the_table_and_the_last_ones_all(
    make, tmp_path, monkeypatch
):
    monkeypatch.setattr(rows, "_ROWS_A_TASK", 3)
    monkeypatch.setattr(rows, "_LAST_TASKS", 1)
    wrote = [index for index in range(9) if end_task(make(9, finished=[index]), index)]
    assert wrote == [0, 3, 6, 7, 8]
    assert finished(tmp_path) == list(range(9))


def test_summary_measures_every_member_anew(make, tmp_path):
    make(8, finished=range(1, 8))
    arguments = ("-m", "snrmpi.sweep", tmp_path / "sweep.yaml", "--summary", "--output")
    run_python(*arguments, tmp_path / "out")
    assert finished(tmp_path) == list(range(1, 8))
    assert "no sweep in" in run_python(*arguments, tmp_path / "other", status=2).stderr


@pytest.mark.parametrize("choice", [(), ("--index", 0)])
def test_a_summary_that_fails_changes_no_status(make, tmp_path, choice):
    make(2, finished=[1])
    (tmp_path / "out/summary.ecsv").mkdir()
    arguments = (tmp_path / "sweep.yaml", "--output", tmp_path / "out", *choice)
    stopped = run_python(DISTURBED, "snrmpi.sweep.command", 0, "SIGUSR1", *arguments, status=75)
    assert "summary" not in (stopped.stdout + stopped.stderr).replace(str(tmp_path), "").lower()
    done = run_python("-m", "snrmpi.sweep", *arguments)
    assert done.stderr.count("the summary is not up to date: cannot write") == 1
