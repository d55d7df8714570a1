"""Each process, against naima's public classes and against closed forms."""

import astropy.constants as const
import astropy.units as u
import numpy as np
import pytest
from naima.models import Bremsstrahlung, InverseCompton, PionDecay, Synchrotron
from scipy.integrate import trapezoid

from snrmpi import theory
from snrmpi_post import Emission
from snrmpi_post.emission import tabulation

from .shell_models import (
    AREA,
    DISTANCE,
    EDGES,
    PROTON,
    binned,
    cut_off_power_law,
    in_one_bin,
    power,
    shell_model,
)

ALL_PHOTONS = np.logspace(-12, 17, 1161) * u.eV


def per_energy(mass):
    def distribution(energy):
        total = energy.to_value(u.eV)
        pc = np.sqrt(total**2 - (mass * const.c**2).to_value(u.eV) ** 2)
        return cut_off_power_law(pc) * total / pc / u.eV

    return distribution


def test_one_zone_meets_naima_to_a_per_cent_on_any_bins():
    energies = np.geomspace(1.3e-7, 0.9e15, 97) * u.eV
    seeds = ["CMB", ["dust", 37 * u.K, 0.5 * u.eV / u.cm**3]]
    electrons = {"Eemin": 1 * u.GeV, "Eemax": 10 * u.PeV, "nEed": 2000}
    protons = {"Epmin": 1.37127 * u.GeV, "Epmax": 10 * u.PeV, "nEpd": 1000, "useLUT": False}
    gas = {"n0": 5 / u.cm**3, "weight_ep": 1, "weight_ee": 1.2 / 1.4}
    direct = {
        "synchrotron": Synchrotron(per_energy(const.m_e), 31 * u.uG, **electrons),
        "inverse_compton": InverseCompton(per_energy(const.m_e), seeds, **electrons),
        "bremsstrahlung": Bremsstrahlung(per_energy(const.m_e), **gas, **electrons),
        "pion_decay": PionDecay(per_energy(const.m_p), 5 / u.cm**3, False, **protons),
    }
    with np.errstate(all="ignore"):
        expected = {name: model.sed(energies, DISTANCE).value for name, model in direct.items()}
    for per_decade in (17, 20, 130):
        edges = 1e9 * 10 ** (np.arange(-3, 7 * per_decade) / per_decade)
        numbers = binned(edges=edges)
        run = shell_model({"electron": numbers, "proton": numbers}, field=31e-6, edges=edges)
        emission = Emission(run, DISTANCE, photon_fields="37 K, 0.5 eV/cm3")
        table = emission.spectrum(energies=energies)
        for name in direct:
            ours = table[f"e2dnde_{name}"].value
            bright = ours > ours.max() * 1e-4
            assert bright.sum() > 25
            np.testing.assert_allclose(ours[bright], expected[name][bright], 0.01, err_msg=name)
        assert u.allclose(table["e2dnde"], sum(table[f"e2dnde_{name}"] for name in direct))
        assert u.allclose(table["e2dnde"], table["dnde"] * table["energy"] ** 2)
        assert u.allclose(table["e2dnde"], emission.flux(energies))


def test_each_shell_radiates_what_its_electrons_lose_whatever_bins_are_empty():
    numbers = np.zeros((3, len(EDGES) - 1))
    numbers[0, 80], numbers[1, [30, 31, 110]], numbers[2, 70] = 1e5, (1e8, 3e7, 1), 1e9
    fields, centres = [1e-5, 3e-4, 0], np.sqrt(EDGES[1:] * EDGES[:-1]) * u.eV.to(u.erg)
    run = shell_model({"electron": numbers}, radii=[0, 1e18, 2e18, 3e18], field=fields)
    table = Emission(run, DISTANCE).spectrum(energies=ALL_PHOTONS)
    lost = sum(numbers[n] @ (centres / theory.synchrotron_time(centres, fields[n])) for n in (0, 1))
    assert power(table, "e2dnde_synchrotron") == pytest.approx(lost, rel=0.01)


def test_bremsstrahlung_carries_the_bethe_heitler_loss():
    """Blumenthal & Gould (1970): −dE/dt = 4αr₀²c Σ n Z(Z+1) (ln 2γ − 1/3) E."""
    numbers, energy = in_one_bin(1e11)
    run = shell_model({"electron": numbers}, density=1.4 * PROTON)
    table = Emission(run, DISTANCE).spectrum(energies=ALL_PHOTONS)
    targets, lorentz = 1 * 2 + 0.1 * 6, energy / 510999
    cross_section = 4 * const.alpha.value * 3 / (8 * np.pi) * const.sigma_T.cgs.value
    lost = cross_section * 2.998e10 * targets * (np.log(2 * lorentz) - 1 / 3) * energy * 1.602e-12
    assert power(table, "e2dnde_bremsstrahlung") == pytest.approx(lost, rel=0.01)


def klein_nishina_rate(photon, temperature):
    """Blumenthal & Gould (1970), eq. 2.48, over a grey body of 1 eV/cm³ and `cut_off_power_law`."""
    rest = (const.m_e * const.c**2).to_value(u.eV)
    thermal = (const.k_B * temperature).to_value(u.eV)
    seed = thermal * np.geomspace(1e-4, 40, 300)[:, None]
    density = 15 / (np.pi * thermal) ** 4 * seed**2 / np.expm1(seed / thermal)
    left = np.geomspace(max(1e9 - photon, photon * 1e-10), EDGES[-1] - photon, 2000)
    electron = photon + left
    recoil = photon / left
    q = np.minimum(recoil * rest**2 / (4 * seed * electron), 1)
    shape = 2 * q * np.log(q) + (1 - q) * (1 + 2 * q + recoil**2 / (2 + 2 * recoil))
    scale = 0.75 * (const.sigma_T * const.c).cgs.value * (rest / electron) ** 2
    by_electron = scale * trapezoid(density * shape, np.log(seed[:, 0]), axis=0)
    return trapezoid(cut_off_power_law(electron) * by_electron * left, np.log(left))


@pytest.mark.parametrize("temperature", [2.7, 3000, 1e6] * u.K)
def test_inverse_compton_agrees_with_the_klein_nishina_cross_section(temperature):
    photons = np.array([1e8, 1e11, 1e12, 1.07e13, 0.99e14, 1e14])  # on bin edges and off them
    expected = [klein_nishina_rate(photon, temperature) for photon in photons]
    run, bright = shell_model({"electron": binned()}), 1e12
    field = (temperature, bright * u.eV / u.cm**3)
    with_field, without = (
        Emission(run, DISTANCE, photon_fields=fields).spectrum(energies=photons * u.eV)
        for fields in ([field], [])
    )
    rate = (with_field["dnde"] - without["dnde"]).to_value("1/(cm2 s eV)") * AREA / bright
    np.testing.assert_allclose(rate, expected, rtol=0.01)  # naima's kernel is a fit to 1%


def test_a_nucleus_shines_as_its_nucleons_in_the_gas_of_its_own_shell():
    edges, photons = np.array([1e12, 1.1e12]), [1e3, 1e9, 1e11, 2e12] * u.eV
    gas = {"radii": [0, 1e18, 2e18], "density": [PROTON, 7 * PROTON]}
    proton = Emission(shell_model({"proton": [[1], [0]]}, edges=edges, **gas), DISTANCE)
    helium = Emission(shell_model({"helium": [[0], [1]]}, edges=4 * edges, **gas), DISTANCE)
    assert list(proton.flux(photons) > 0) == [False, True, True, False]
    assert u.allclose(helium.flux(photons), 4 * 7 * proton.flux(photons))


def test_neutrinos_meet_aafragpy_and_follow_the_gamma_rays():
    aafragpy = pytest.importorskip("aafragpy")
    protons, energies = np.geomspace(4, 1e7, 500), np.array([30, 1e3, 2e4])  # GeV
    cross_section = aafragpy.get_cross_section("nu_all", "p-p", protons, energies)[0] * 1e-27
    per_gev = per_energy(const.m_p)(protons * u.GeV).to_value(1 / u.GeV)
    rate = 5 * 2.998e10 * trapezoid(cross_section.T * per_gev * protons, np.log(protons))
    table = Emission(shell_model({"proton": binned()}), DISTANCE).neutrinos(None, energies * u.GeV)
    np.testing.assert_allclose(table["dnde"].to_value("1/(cm2 s GeV)") * AREA, rate, rtol=0.01)
    # For E⁻² the ratio is that of the energies: two charged pions for each neutral one, giving
    # three quarters of theirs to neutrinos. Other mesons change that by a tenth or two.
    emission = Emission(shell_model({"proton": binned(lambda pc: pc**-2.0)}), DISTANCE)
    ratio = emission.neutrinos(energies="1 TeV")["e2dnde"] / emission.flux("1 TeV")
    assert ratio[0].value == pytest.approx(1.5, rel=0.2)


def test_the_flux_is_smooth_in_the_field_and_in_the_bins():
    """A fit takes differences, so steps of 1e-3 must give the slope that steps of 2e-2 give."""

    def log_flux(step):
        edges = EDGES * np.exp(step)
        numbers = binned(lambda pc: pc**-2.0 * np.exp(-pc / 5e13) * 1e50, edges)
        run = shell_model({"electron": numbers}, field=3e-5 * np.exp(step), edges=edges)
        return np.log(Emission(run, DISTANCE).flux(["5 GHz", "10 keV", "30 TeV"]).value)

    levels = np.array([log_flux(step) for step in np.arange(21) * 1e-3])
    slopes = np.diff(levels, axis=0) / 1e-3
    assert abs(slopes - slopes.mean(axis=0)).max() < 0.01
    assert slopes[:, 0].mean() == pytest.approx(1.5, abs=0.01)


def test_a_table_is_made_once_and_a_damaged_one_again(tmp_path, monkeypatch):
    path, made = tmp_path / "emission" / "table.npz", []
    make = tabulation._RECIPES["synchrotron"]
    monkeypatch.setattr(tabulation, "_cache_file", lambda name: path)
    monkeypatch.setitem(tabulation._RECIPES, "synchrotron", lambda: made.append(1) or make())
    load = tabulation.table.__wrapped__
    first = load("synchrotron")
    np.testing.assert_array_equal(load("synchrotron").rates, first.rates)
    assert len(made) == 1
    whole = path.read_bytes()
    for damaged in (b"", whole[:5000], whole[:5000] + b"12345678" + whole[5008:]):
        path.write_bytes(damaged)
        np.testing.assert_array_equal(load("synchrotron").rates, first.rates)
    assert len(made) == 4
    path = path / "within a file" / "table.npz"
    np.testing.assert_array_equal(load("synchrotron").rates, first.rates)
