"""Writing tables and figures: the same text as astropy's, whole or not at all, with progress."""

import errno
import io

import astropy.units as u
import numpy as np
import pytest
from astropy.table import QTable

from snrmpi.errors import RunError
from snrmpi_post import ecsv, progress

pytestmark = pytest.mark.quick


def awkward_table():
    values = np.array([0.0, -0.0, np.nan, np.inf, 1e16, 1e-5, 5e-324, 0.1 + 0.2, 3.0, 3.0])
    return QTable({"a b": values * u.TeV, "weight": values[::-1]}, meta={"run": "é: #1"})


def test_numbers_are_written_as_astropy_writes_them(tmp_path, monkeypatch):
    monkeypatch.setattr(ecsv, "_ROWS_AT_ONCE", 4)
    for table in (awkward_table(), awkward_table()[:0]):
        ecsv.write_ecsv(table, tmp_path / "table.ecsv")
        table.write(expected := io.StringIO(), format="ascii.ecsv")
        assert (tmp_path / "table.ecsv").read_text(encoding="utf-8") == expected.getvalue()


def run_out_of_space(*_, **__):
    raise OSError(errno.ENOSPC, "No space left on device")


def test_a_full_disk_leaves_the_old_table_and_nothing_else(tmp_path, monkeypatch):
    path = tmp_path / "table.ecsv"
    path.write_text("old")
    monkeypatch.setattr(ecsv, "_write_rows", run_out_of_space)
    with pytest.raises(RunError, match=r"table\.ecsv: No space left"):
        ecsv.write_ecsv(awkward_table(), path)
    assert [each.read_text() for each in tmp_path.iterdir()] == ["old"]


def test_a_full_disk_leaves_no_half_of_a_figure(tmp_path):
    pytest.importorskip("matplotlib")
    from snrmpi_post.plots.style import save

    class Failing:
        def savefig(self, path, **_):
            path.write_text("half")
            run_out_of_space()

    with pytest.raises(RunError, match="No space left"):
        save(Failing(), tmp_path / "figure", ["png"])
    assert not list(tmp_path.iterdir())


def test_only_slow_work_shows_progress(capsys, monkeypatch):
    assert list(progress.progress("abc", "letters")) == ["a", "b", "c"]
    assert not capsys.readouterr().err
    monkeypatch.setattr(progress, "PATIENCE", 0)
    assert list(progress.progress("abc", "letters")) == ["a", "b", "c"]
    assert capsys.readouterr().err == "snrmpi-post: letters: 0 of 3\n"
