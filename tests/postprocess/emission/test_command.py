"""snrmpi-post emission and `Emission`, on small real runs."""

import sys

import astropy.units as u
import numpy as np
import pytest
from astropy.io import fits
from astropy.table import QTable
from scipy.integrate import trapezoid

from snrmpi.errors import InputError
from snrmpi.theory import synchrotron_time
from snrmpi_post import Emission, Results
from snrmpi_post.cli import main
from snrmpi_post.emission import labels
from snrmpi_post.emission.agreement import agreement
from snrmpi_post.emission.shells import ShellReader
from snrmpi_post.observations import SED
from tests.helpers.small_runs import run_here

PLANAR = """
flow: {kind: planar_shock, speed: 5000 km/s, compression: 4}
field: {strength: 10 uG}
particles: {species: proton, count: 1}
time: {end: 100 yr}
"""
CAPS = (
    "particles.species=[proton, electron, helium]",
    "particles.injection={per_charge: true, fraction: 1e-10, polar_cap: 30 deg}",
    "particles.track_angle=true",
    "transport.escape_fraction=0.01",
    "time.outputs=[0 s, 1e9 s, 3e9 s]",
)


@pytest.fixture(scope="module")
def runs(tmp_path_factory):
    folder = tmp_path_factory.mktemp("emission")
    (folder / "planar.yaml").write_text(PLANAR)
    run_here(folder / "planar", source=folder / "planar.yaml")
    run_here(folder / "caps $é", *CAPS)
    few = ("particles.count=100", "output.bins_per_decade=20", "field.ejecta=ambient")
    run_here(folder / "few", *few, "particles.injection.fraction=1e-10")
    return folder


def emit(*arguments):
    try:
        return main(["emission", *map(str, arguments)])
    except SystemExit as stop:
        return stop.code


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (("planar",), "spherical remnant"),
        (("few", "--distance=1 kg"), "not a unit of length"),
        (("few", "--distance=1 pc"), "inside the remnant"),
        (("few", "--photon-field=30 K"), "0.5 eV/cm3"),
        (("few", "--data=none.dat"), "none.dat"),
        (("few", "--beam=1 arcmin"), "--beam needs --images"),
        (("few", "--images", "--position=Tycho"), "right ascension"),
        (("caps $é", "--time=0"), "holds no particles"),
    ],
)
def test_bad_input_is_named_with_status_2(runs, monkeypatch, capsys, arguments, message):
    monkeypatch.chdir(runs)
    assert emit("--distance=1 kpc", *arguments) == 2
    assert message in capsys.readouterr().err


@pytest.mark.parametrize(
    ("distance", "options", "message"),
    [
        (1000, {}, "distance = 1000: needs a unit"),
        (np.nan * u.kpc, {}, "distance"),
        ("1 kpc", {"time": "77 yr"}, "no output at 77 yr"),
        ("1 kpc", {"energies": [1, 2]}, "needs a unit"),
        ("1 kpc", {"energies": [1, 2] * u.kg}, "kg is no unit of energy"),
        ("1 kpc", {"energies": [1, np.nan] * u.keV}, "nan eV"),
        ("1 kpc", {"energies": []}, "must not be empty"),
    ],
)
def test_bad_values_from_python_are_named(runs, distance, options, message):
    with pytest.raises(InputError, match=message):
        Emission(runs / "few", distance).spectrum(**options)


def test_a_run_without_a_normalisation_needs_one(unbroken):
    with pytest.raises(InputError, match=r"particles\.injection\.fraction"):
        Emission(unbroken, "1 kpc").spectrum()


def test_a_missing_extra_has_status_1(runs, monkeypatch, capsys):
    monkeypatch.setitem(sys.modules, "naima", None)
    assert emit(runs / "few", "--distance=1 kpc") == 1
    assert "pip install 'snrmpi[emission]'" in capsys.readouterr().err


def test_text_and_quantities_give_the_same_rows_in_the_order_asked(runs):
    as_text = Emission(runs / "few", "1 kpc").spectrum("3e9 s", ["1 keV", "1.4 GHz"])
    energies = [1 * u.keV, (1.4 * u.GHz).to(u.cm, u.spectral())]
    table = Emission(Results(runs / "few"), 1000 * u.pc).spectrum(95 * u.yr, energies)
    assert u.allclose(as_text["e2dnde"], table["e2dnde"])
    assert u.isclose(table["energy"][0], 1 * u.keV)


def test_hundred_particles_shine_with_the_power_that_they_lose(runs, tmp_path, capsys):
    points = {"energy": [1e-8, 1e12, 3e12] * u.eV, "flux": [1e-15, 1e-12, 1e-13] * SED}
    QTable(points | {"ul": [0, 0, 1]}).write(tmp_path / "$points$.ecsv")
    options = ("--distance=1 kpc", "--format=png", "--data", tmp_path / "$points$.ecsv")
    assert emit(runs / "few", *options, "--photon-field=30 K, 0.5 eV/cm3") == 0
    printed = capsys.readouterr()
    assert "injected at 1000 GeV" in printed.err
    assert "the model is incomplete at" in printed.out

    run, table = Results(runs / "few"), QTable.read(runs / "few" / "emission" / "spectrum.ecsv")
    assert all(np.all(np.isfinite(column) & (column >= 0)) for column in table.itercols())
    assert len(table) == 241 and u.isclose(table["energy"][0], 1e-8 * u.eV)
    electrons = run.spectrum("electron")
    assert np.any(np.diff(np.flatnonzero(electrons.weight)) > 1)
    energy = electrons.energy.to_value(u.erg)
    number = (electrons.weight * run["electron/particles_per_weight"]).value
    flux = trapezoid(table["e2dnde_synchrotron"].value, np.log(table["energy"].value))
    lost = number @ (energy / synchrotron_time(energy, 1e-5))
    assert flux * 4 * np.pi * u.kpc.to(u.cm) ** 2 == pytest.approx(lost, rel=0.01)


def test_light_curves_and_images_are_written_and_agree_with_the_spectrum(runs, tmp_path):
    options = ("--light-curve", "--images", "--pixels=64", "--profile-at=1 TeV", "--format=png")
    scaled = ("--particle-energy=1e49 erg", "--time=3e9 s")
    assert (
        emit(runs / "caps $é", "--distance=3.6 Mpc", *options, *scaled, "--output", tmp_path) == 0
    )
    spectrum, curve = (QTable.read(tmp_path / f"{n}.ecsv") for n in ("spectrum", "light_curve"))
    assert spectrum.meta["distance"] == "3.6 Mpc"
    assert u.allclose(curve["time"], [3e9, 4e9] * u.s)
    assert u.isclose(curve["e2dnde"][0], spectrum["e2dnde"][190])
    own = Emission(runs / "caps $é", "3.6 Mpc").light_curve("1 TeV")["e2dnde"]
    assert u.isclose(curve["e2dnde"][1] / curve["e2dnde"][0], own[1] / own[0])
    with fits.open(tmp_path / "image_1TeV.fits") as file:
        image, area = file[0].data, np.radians(file[0].header["CDELT2"]) ** 2
        assert image.sum() * area == pytest.approx(curve["e2dnde"][0].value, rel=0.03)
        assert image[:16].sum() > 3 * image[:, :16].sum()
        assert file["ERROR"].data.any()


def test_shells_hold_the_remnants_gas_and_the_energy_asked_for(runs):
    run = Results(runs / "caps $é")
    reader, last = ShellReader(run, []), run.output()
    own = reader.particles_per_weight(last, None)
    share = sum(run[f"{species}/energy_share"][-1].value for species in run.species)
    np.testing.assert_allclose(reader.particles_per_weight(last, share * 1e51), own)
    shells = reader.shells(last, own)
    inner = shells.radii[:-1] * u.cm * (1 + 1e-9)
    swept = inner >= run["shocks/contact_radius"][-1]
    ahead = inner >= run["shocks/forward_radius"][-1]
    np.testing.assert_allclose(shells.targets.field, 1e-5 * swept, atol=1e-12)
    mass = shells.targets.density * 4 * np.pi / 3 * np.diff(shells.radii**3)
    assert mass[swept & ~ahead].sum() == pytest.approx(run["shocks/swept_mass"][-1].value, rel=0.01)


def test_agreement_takes_the_error_on_the_models_side():
    nan = np.nan
    columns = {"e2dnde": [2, 4, 1, nan], "e2dnde_errn": [9, 0.5, nan, nan]}
    columns |= {"e2dnde_errp": [0.25, 9, nan, nan], "e2dnde_ul": [nan, nan, nan, 2]}
    points = QTable({name: values * SED for name, values in columns.items()})
    points["is_ul"] = [False, False, False, True]
    model = QTable({"e2dnde": [3] * 4 * SED, "incomplete": [True] * 4, "noisy": [False] * 4})
    text = agreement(model, points)
    assert "chi^2 = 20 for 2 points" in text
    assert "1 of 1 upper limits exceeded; 1 without an error" in text
    assert "incomplete at 4" in text and "noisy" not in text


def test_units_suit_the_scale():
    assert labels.angle_unit(2e-6 * u.arcmin) == "uas"
    assert labels.photon_energy(5.79e-6) == "1.4 GHz"
