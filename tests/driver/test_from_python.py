"""snrmpi.simulate, as scripts and notebooks use it."""

import signal
import threading

import astropy.units as u
import numpy as np
import pytest
import yaml

import snrmpi
from tests.helpers.processes import run_python
from tests.helpers.small_runs import SMALL


def assert_same(run, other):
    assert {path for path in run if "timings" not in path} == {
        path for path in other if "timings" not in path
    }
    for path in run:
        if "timings" not in path:
            np.testing.assert_array_equal(run[path], other[path], err_msg=path)


def test_a_path_a_dict_and_a_folder_give_the_commands_results(unbroken, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    handlers = [signal.getsignal(number) for number in signal.valid_signals()]
    expected = snrmpi.Results(unbroken)
    assert_same(snrmpi.simulate(SMALL), expected)
    assert_same(snrmpi.simulate(yaml.safe_load(SMALL.read_text())), expected)
    assert not list(tmp_path.iterdir())
    kept = snrmpi.simulate(str(SMALL), output="kept")
    assert_same(kept, expected)
    assert_same(snrmpi.Results(tmp_path / "kept"), expected)
    assert handlers == [signal.getsignal(number) for number in signal.valid_signals()]


def test_a_folder_is_extended_but_not_replaced_unasked(tmp_path):
    snrmpi.simulate(SMALL, output=tmp_path, progress=False)
    with pytest.raises(snrmpi.InputError, match="overwrite"):
        snrmpi.simulate(SMALL, {"particles.seed": 2}, tmp_path)
    longer = snrmpi.simulate(SMALL, {"time.end": 5e9 * u.s}, tmp_path, restart=True)
    assert list(longer["time"].value) == [1.3e9, 3e9, 4e9, 5e9]


@pytest.mark.quick
@pytest.mark.parametrize(
    ("arguments", "named"),
    [
        ({"set": {"field.strength": 3 * u.kg}}, "field.strength"),
        ({"set": {"particles.cuont": 10}}, "particles.cuont"),
        ({"restart": True}, "output"),
        ({"output": ""}, "output"),
    ],
)
def test_bad_input_is_named(arguments, named):
    with pytest.raises(snrmpi.InputError, match=named):
        snrmpi.simulate(SMALL, **arguments)


def test_progress_goes_to_the_error_stream_and_warnings_are_pythons(capsys):
    with pytest.warns(snrmpi.ModelWarning) as caught:
        snrmpi.simulate(SMALL, {"particles.injection.fraction": 1e-3})
    assert any("not test particles" in str(each.message) for each in caught)
    shown = capsys.readouterr()
    assert "100%" in shown.err and not shown.out
    thread = threading.Thread(target=snrmpi.simulate, args=[SMALL], kwargs={"progress": False})
    thread.start()
    thread.join()
    assert capsys.readouterr() == ("", "")


SCRIPT = """
import sys, snrmpi
from snrmpi.parallel import world
try:
    snrmpi.simulate(sys.argv[1], {"particles.count": -1})
except snrmpi.InputError:
    shared = snrmpi.simulate(sys.argv[1], progress=False)
own = snrmpi.simulate(sys.argv[1], progress=False, collective=False)
same = (shared["proton/spectrum"] == own["proton/spectrum"]).all()
seen = world().gather_all((shared.attributes["ranks"], own.attributes["ranks"], bool(same)))
if world().is_root:
    print(seen)
"""


def test_under_a_launcher_the_ranks_share_the_run_and_all_get_its_results():
    assert run_python("-c", SCRIPT, SMALL, ranks=2).stdout.strip() == str([(2, 1, True)] * 2)
