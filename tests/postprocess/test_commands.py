"""The reader and snrmpi-post, on small real runs."""

import re
import sys

import astropy.units as u
import numpy as np
import pytest
from astropy.table import QTable

from snrmpi.errors import InputError
from snrmpi.storage import read_results
from snrmpi_post import Results
from snrmpi_post.cli import main
from tests.helpers.processes import ROOT, run_python
from tests.helpers.small_runs import run_here

AWKWARD_NAME = r"_a $\frac{b$ é"
EVERYTHING = (
    "particles.species=[proton, electron, helium]",
    "particles.injection.per_charge=true",
    "particles.injection.fraction=1e-10",
    "particles.cohorts=[2e9 s]",
    "particles.track_angle=true",
    "transport.escape_fraction=0.01",
    "output.distances=[-0.01 pc, 0.003 pc]",
    "time.outputs=[0 s, 1e9 s, 3e9 s]",
)
PLANAR = """
flow: {kind: planar_shock, speed: 5000 km/s, compression: 4}
field: {strength: 10 uG}
particles: {species: proton, count: 1}
time: {end: 100 yr}
"""


@pytest.fixture(scope="module")
def runs(tmp_path_factory):
    folder = tmp_path_factory.mktemp("post")
    (folder / "planar.yaml").write_text(PLANAR)
    run_here(folder / AWKWARD_NAME, *EVERYTHING)
    run_here(folder / "planar", source=folder / "planar.yaml")
    far_end = ("time.end=1e11 s", "particles.injection.count_until=4e9 s")
    run_here(folder / "partial", *far_end, epochs=20)
    run_here(folder / "unstarted", epochs=1)
    return folder


@pytest.fixture
def full(runs):
    return runs / AWKWARD_NAME


def post(*arguments):
    try:
        return main(list(map(str, arguments)))
    except SystemExit as usage:
        return usage.code


def test_reader_gives_quantities_whose_batches_explain_the_stored_errors(full):
    run = Results(full / "results.h5")
    assert run.name == AWKWARD_NAME
    assert u.allclose(run.times, [0, 1e9, 3e9, 4e9] * u.s)
    assert u.isclose(run.injection_energy("helium"), 2 * u.TeV)
    for where, unit in (("volume", u.one), ("shock", 1 / u.cm)):
        spectrum = run.spectrum("proton", 95 * u.yr, where)
        assert spectrum.weight.unit == unit
        assert spectrum.weight.value.any()
        assert u.allclose(8 * spectrum.batches.std(axis=0, ddof=1), spectrum.error)
    stored = run["proton/distance_spectrum"][-1, 0]
    assert u.allclose(run.spectrum("proton", where=-0.01 * u.pc).weight, stored)
    for slope in (2.15, "own"):
        time, energy = run.e_max_history("electron", slope)
        assert u.isclose(time[-1], run.times[-1])
        assert u.isclose(energy[-1], run.spectrum("electron").e_max(slope).value)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (("muon",), "only proton, electron, helium"),
        (("proton", 50 * u.yr), "no output at 50 yr; it has 0 yr, 31.69 yr"),
        (("proton", None, "rim"), "only volume, shock, escaped"),
        (("proton", None, 1 * u.pc), "no spectrum at 1 pc"),
    ],
)
def test_reader_says_what_there_is_instead(full, arguments, message):
    with pytest.raises(InputError, match=message):
        Results(full).spectrum(*arguments)


def test_manual_lists_every_dataset_with_its_units(full):
    page = (ROOT / "docs" / "output.md").read_text(encoding="utf-8")
    listed = {}
    for names, shape, units in re.findall(r"^\| (`.+?) \| (.*?) \| (.*?) ?\|", page, re.MULTILINE):
        for name in re.findall(r"`(.+?)`", names):
            listed[name] = (len(shape.split(",")) * (shape != "scalar"), u.Unit(units))
    run = Results(full)
    stored = {
        re.sub("^(proton|electron|helium)/", "<species>/", name): (values.ndim, values.unit)
        for name, values in run.items()
        if not name.startswith("timings/")
    }
    elsewhere = re.compile("timings|cosmic_ray_pressure")  # the second needs feedback
    assert {name: row for name, row in listed.items() if not elsewhere.search(name)} == stored
    assert [name for name in run.attributes if f"`{name}`" not in page] == []


def test_export_keeps_each_value_with_its_labels(full, tmp_path):
    assert post("export", full, "--output", tmp_path) == 0
    stored = {name: dataset.values for name, dataset in read_results(full)[1].items()}
    cells = QTable.read(tmp_path / "helium_phase_space.ecsv")
    cell = cells[np.argmax(cells["weight"])]
    weights = stored["helium/phase_space"]
    time, shell, energy = np.unravel_index(weights.argmax(), weights.shape)
    assert u.isclose(cell["time"], stored["time"][time] * u.s)
    edge = stored["helium/phase_space_radius_edges"][time, shell + 1]
    assert u.isclose(cell["radius_max"], edge * u.cm)
    assert u.isclose(cell["energy_min"], stored["energy_edges"][energy] * u.eV)
    assert u.isclose(cell["cohort_0"] + cell["cohort_1"], weights.max())
    spectra = QTable.read(tmp_path / "proton_spectra.ecsv")
    assert u.allclose(spectra["shock_spectrum"], stored["proton/shock_spectrum"].ravel() / u.cm)
    assert all(len(QTable.read(path)) for path in tmp_path.iterdir())


def test_export_of_a_planar_run_needs_no_mpi_numba_or_matplotlib(runs, tmp_path):
    script = (
        "import sys; sys.modules.update(mpi4py=None, numba=None, matplotlib=None, naima=None);"
        "from snrmpi_post.cli import main; sys.exit(main(sys.argv[1:]))"
    )
    run_python("-c", script, "export", runs / "planar", "--output", tmp_path)
    assert len(QTable.read(tmp_path / "measures.ecsv")) == 2


def test_overlay_of_full_partial_and_planar_runs_keeps_names_as_text(runs, full, tmp_path, capsys):
    pytest.importorskip("matplotlib")
    others = (runs / "partial", runs / "planar")
    assert post("plot", full, *others, "--format=svg", "--output", tmp_path) == 0
    assert "partial is unfinished" in capsys.readouterr().err
    assert len(list(tmp_path.glob("*.svg"))) == 13
    assert "a $\\frac{b$ é, helium" in (tmp_path / "e_max.svg").read_text(encoding="utf-8")


@pytest.mark.filterwarnings(
    "error::RuntimeWarning", "error:.*(legend|log|axes|identical):UserWarning"
)
@pytest.mark.parametrize(("name", "time"), [(AWKWARD_NAME, "0"), ("planar", "100 years")])
def test_overview_with_next_to_no_particles(runs, name, time):
    pytest.importorskip("matplotlib")
    assert post("plot", runs / name, "--time", time, "--only=overview") == 0
    assert (runs / name / "plots" / "overview.png").read_bytes().startswith(b"\x89PNG")
    assert (runs / name / "plots" / "overview.pdf").read_bytes().startswith(b"%PDF")


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (("export", "nowhere"), "nowhere"),
        (("export", "planar.yaml"), "planar.yaml"),
        (("export", "unstarted"), "has not reached its first output"),
        (("plot", "planar", "--time=5 yr"), "it has 100 yr"),
        (("plot", "planar", "--time=5"), "needs a unit of time"),
        (("plot", "planar", "--only=flow"), "no flow profiles"),
        (("paper", "nowhere"), "add --run"),
        (("paper", "new", "--run", "--set=particles.cuont=1"), "cuont"),
    ],
)
def test_bad_input_is_named_with_status_2(runs, monkeypatch, capsys, arguments, message):
    monkeypatch.chdir(runs)
    assert post(*arguments) == 2
    assert message in capsys.readouterr().err


def test_missing_extra_and_unwritable_folder_have_status_1(runs, full, monkeypatch, capsys):
    monkeypatch.setitem(sys.modules, "naima", None)
    assert post("emission", full, "--distance=1 kpc") == 1
    assert "pip install 'snrmpi[emission]'" in capsys.readouterr().err
    assert post("export", full, "--output", runs / "planar.yaml" / "tables") == 1
    assert "planar.yaml" in capsys.readouterr().err
