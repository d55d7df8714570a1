"""What the figures show, read back from their axes."""

import re

import astropy.units as u
import numpy as np
import pytest
from astropy.table import QTable

from snrmpi.errors import InputError
from snrmpi_post import Results
from snrmpi_post.cli import main
from tests.helpers.small_runs import run_here

pytest.importorskip("matplotlib")
from snrmpi_post.plots.sheets import Sheets

SUPERNOVA = """
flow: {ambient: {kind: wind, mass_loss_rate: 1e-4 Msun/yr}, cells: 16}
field: {strength: 0.1 G}
particles:
  species: [proton, {name: iron, abundance: 1e-4}]
  count: 5000
  injection: {energy: 10 GeV, per_charge: true, start: 5 days, fraction: 1e-7}
transport: {escape_fraction: 0.01, step_scale: 2}
output: {bins_per_decade: 5, energy_max: 1e18 eV, radial_bins: 16}
time: {end: 30 days, outputs: [20 days]}
"""
MODIFIED = """
flow: {cells: 16}
field: {strength: 10 uG}
diffusion: {true_speed: true}
particles: {species: proton, injection: {energy: 1 GeV, start: 30 yr, thermal_leakage: 3.6}}
feedback: {pressure: true, drift: {upstream: 1}}
transport: {scheme: grid, escape_fraction: 0.01, step_scale: 2}
output: {bins_per_decade: 10, energy_max: 1 PeV, radial_bins: 8}
time: {end: 300 yr}
"""


def run_text(factory, text):
    folder = factory.mktemp("plots")
    (folder / "input.yaml").write_text(text)
    log = run_here(folder / "run", "checkpoint.at_end=false", source=folder / "input.yaml")[1]
    return Results(folder / "run"), log


@pytest.fixture(scope="module")
def supernova(tmp_path_factory):
    return run_text(tmp_path_factory, SUPERNOVA)[0]


@pytest.fixture(scope="module")
def modified(tmp_path_factory):
    return run_text(tmp_path_factory, MODIFIED)


def axes_of(kind, *runs):
    return next(Sheets(runs).figures(kind))[1].axes


def curve(axes, label):
    return next(line for line in axes.lines if line.get_label().startswith(label)).get_data()


def area(axes, label):
    """∫y dln x"""
    x, y = curve(axes, label)
    return np.nansum(y) * np.log(x[1] / x[0])


def test_spectra_are_in_erg_and_hold_each_species_energy(supernova):
    volume, shock, confined, escaped = axes_of("spectra", supernova)
    assert volume.get_ylabel().endswith("(erg)")
    assert shock.get_ylabel().endswith("(erg cm$^{-3}$)")
    for name in supernova.species:  # pc is a little more than the kinetic energy
        held = float(supernova[f"{name}/energy_share"][-1]) * 1e51
        assert area(volume, name) == pytest.approx(held, rel=0.03)
        assert area(confined, name) + area(escaped, name) == pytest.approx(area(volume, name))
    assert area(volume, "iron") == pytest.approx(26e-4 * area(volume, "proton"), rel=0.2)
    assert "cut-off" in confined.get_legend().get_texts()[0].get_text()


def test_the_density_at_the_shock_is_the_injected_share_of_the_gas_behind_it(supernova):
    spectrum = supernova.spectrum("proton", where="shock", physical=True)
    value, error = spectrum.weight_above(10 * u.GeV)
    gas = 4 * supernova["shocks/ambient_density"][-1] / (2.34e-24 * u.g)
    assert abs(value - 1e-7 * gas) < 4 * error < 0.4 * value


def test_axes_suit_a_supernova_of_days(supernova):
    assert axes_of("cutoff", supernova)[0].get_xlabel() == "age (days)"
    assert axes_of("shocks", supernova)[0].get_ylabel() == "radius (AU)"
    assert axes_of("flow", supernova)[3].get_ylabel() == "magnetic field (mG)"
    assert axes_of("maps", supernova)[2].get_ylabel().endswith("(erg AU$^{-1}$)")
    assert axes_of("evolution", supernova)[0].lines[0].get_label().startswith("20 days")


def test_weights_are_drawn_unless_every_run_is_normalised(supernova, unbroken):
    assert "weight" in axes_of("spectra", supernova, Results(unbroken))[0].get_ylabel()
    with pytest.raises(InputError, match=r"particles\.injection\.fraction"):
        Results(unbroken).spectrum("proton", physical=True)


def test_the_precursor_conserves_mass_and_momentum(modified):
    panels = axes_of("precursor", modified[0])
    speed, density, pressure = (panel.lines[0].get_ydata() for panel in panels)
    assert pressure[0] > 0.1
    np.testing.assert_allclose(speed * density, 1, atol=0.01)
    run = modified[0]
    ram = run["shocks/ambient_density"][-1] * run["shocks/forward_speed"][-1] ** 2
    gas = (run["flow/pressure"][-1, -len(speed) :] / ram).to_value(u.one)
    np.testing.assert_allclose(speed + pressure + gas, 1, atol=0.01)


def test_the_area_under_p4f_is_the_pressure_that_budget_and_summary_show(modified):
    run, log = modified
    compression, pressure, energy = axes_of("budget", run)
    share = curve(pressure, "at the subshock")[1][-1]
    # Below 3 GeV protons move slower than light, which p⁴f leaves out.
    assert area(axes_of("concavity", run)[0], "proton") == pytest.approx(share, rel=0.04)
    assert f"{100 * share:.3g}% of the ram pressure" in log
    assert re.search(rf"subshock, {curve(compression, 'total')[1][-1]:.4g} in all", log)
    assert curve(energy, "cosmic rays")[1][-1] > 0.03
    assert curve(energy, "sum")[1] == pytest.approx(1, abs=0.01)


def test_commands_take_a_modified_shock(modified, unbroken, tmp_path, capsys):
    folder = str(modified[0].folder)
    assert main(["export", folder, "--output", str(tmp_path)]) == 0
    assert "cosmic_ray_pressure" in QTable.read(tmp_path / "flow.ecsv").colnames
    assert QTable.read(tmp_path / "proton_spectra.ecsv")["shock_density"].unit == u.cm**-3
    measures = QTable.read(tmp_path / "measures.ecsv")
    assert np.all((measures["cutoff_error"] > 0) & (measures["cutoff_error"] < measures["cutoff"]))
    assert main(["plot", folder, "--only=precursor", "--format=svg"]) == 0
    assert main(["plot", str(unbroken), "--only=precursor", "--output", str(tmp_path)]) == 2
    assert "needs a run with feedback" in capsys.readouterr().err
