"""Emission from shells, against naima called directly and against closed forms."""

import astropy.constants as const
import astropy.units as u
import numpy as np
import pytest
from scipy.integrate import trapezoid

pytest.importorskip("naima")
from naima.models import InverseCompton, PionDecay, Synchrotron

from snrmpi import theory
from snrmpi_post.emission.observations import SED
from snrmpi_post.emission.processes import inverse_compton, pion_decay, synchrotron
from snrmpi_post.emission.shells import Shells, projection
from snrmpi_post.emission.tables import profile_table, spectrum_table

EDGES = np.logspace(9, 15, 121)
CENTRES = np.sqrt(EDGES[1:] * EDGES[:-1])
PROTON = const.m_p.cgs.value
DISTANCE = 2 * u.kpc


def per_momentum(pc):
    return 1e36 * (pc / 1e12) ** -2.3 * np.exp(-pc / 5e13)


def per_energy(mass):
    def distribution(energy):
        total = energy.to_value(u.eV)
        pc = np.sqrt(total**2 - (mass * const.c**2).to_value(u.eV) ** 2)
        return per_momentum(pc) * total / pc / u.eV

    return distribution


def binned():
    pc = np.geomspace(EDGES[:-1], EDGES[1:], 30)
    return trapezoid(per_momentum(pc), pc, axis=0)


def test_one_zone_power_law_agrees_with_naima_called_directly():
    numbers = {0: binned()[None], 1: binned()[None]}
    zone = Shells(np.array([0, 1e19]), np.array([3e-5]), np.array([5 * PROTON]), EDGES, numbers)
    seeds = ["CMB", ["dust", 30 * u.K, 0.5 * u.eV / u.cm**3]]
    table = spectrum_table(zone, DISTANCE, seeds)
    electrons = {"Eemin": 1 * u.GeV, "Eemax": 1 * u.PeV, "nEed": 1000}
    protons = {"Epmin": 1.3712 * u.GeV, "Epmax": 1 * u.PeV, "nEpd": 1000, "useLUT": False}
    direct = {
        "synchrotron": Synchrotron(per_energy(const.m_e), 30 * u.uG, **electrons),
        "inverse_compton": InverseCompton(per_energy(const.m_e), seeds, **electrons),
        "pion_decay": PionDecay(per_energy(const.m_p), 5 / u.cm**3, False, **protons),
    }
    for name, model in direct.items():
        ours = table[f"e2dnde_{name}"]
        bright = ours > ours.max() * 1e-4
        assert bright.sum() > 50
        expected = model.sed(table["energy"][bright], DISTANCE)
        np.testing.assert_allclose(ours[bright].to_value(SED), expected.to_value(SED), rtol=0.01)
    assert u.allclose(table["e2dnde"], sum(table[f"e2dnde_{name}"] for name in direct))


def test_each_shell_radiates_what_its_electrons_lose_whatever_bins_are_empty():
    numbers = np.zeros((3, 120))
    numbers[0, 60], numbers[1, [10, 11, 90]], numbers[2, 50] = 1, (1e8, 3e7, 1), 1
    fields, photons = np.array([1e-5, 3e-4, 0]), np.logspace(-12, 8, 600)
    power = trapezoid(synchrotron(EDGES, numbers, fields, photons) * photons**2, np.log(photons))
    loss = [CENTRES / theory.synchrotron_time(CENTRES * u.eV.to(u.erg), b) for b in fields[:2]]
    # The loss formula is for a pitch angle drawn at random, as naima's field is.
    np.testing.assert_allclose(power, [*np.sum(numbers[:2] * loss, axis=1), 0], rtol=0.01)


def klein_nishina_rate(photon, temperature):
    """Blumenthal & Gould (1970), eq. 2.48, over a grey body of 1 eV/cm³ and `per_momentum`."""
    rest = (const.m_e * const.c**2).to_value(u.eV)
    thermal = (const.k_B * temperature).to_value(u.eV)
    seed = thermal * np.geomspace(1e-4, 40, 300)[:, None]
    density = 15 / (np.pi * thermal) ** 4 * seed**2 / np.expm1(seed / thermal)
    left = np.geomspace(max(EDGES[0] - photon, photon * 1e-10), EDGES[-1] - photon, 2000)
    electron = photon + left
    recoil = photon / left
    q = np.minimum(recoil * rest**2 / (4 * seed * electron), 1)
    shape = 2 * q * np.log(q) + (1 - q) * (1 + 2 * q + recoil**2 / (2 + 2 * recoil))
    scale = 0.75 * (const.sigma_T * const.c).cgs.value * (rest / electron) ** 2
    by_electron = scale * trapezoid(density * shape, np.log(seed[:, 0]), axis=0)
    return trapezoid(per_momentum(electron) * by_electron * left, np.log(left))


@pytest.mark.parametrize("temperature", [2.7, 3000, 1e6] * u.K)
def test_inverse_compton_agrees_with_the_klein_nishina_cross_section(temperature):
    photons = np.array([1e8, 1e11, 1e12, 1.07e13, 0.99e14, 1e14])  # on bin edges and off them
    seeds = [["grey body", temperature, 1 * u.eV / u.cm**3]]
    expected = [klein_nishina_rate(photon, temperature) for photon in photons]
    # naima's kernel is a fit that is good to 1%.
    rate = inverse_compton(EDGES, binned()[None], seeds, photons)[0]
    np.testing.assert_allclose(rate, expected, rtol=0.01)


def test_a_nucleus_shines_as_its_nucleons_in_each_shells_own_gas():
    edges, photons = np.array([1e12, 1.1e12]), np.array([1e3, 1e9, 1e11, 2e12])
    densities = np.array([1, 7]) * PROTON
    proton = pion_decay(edges, np.ones((2, 1)), 1, densities, photons)
    helium = pion_decay(4 * edges, np.ones((2, 1)), 4, densities, photons)
    assert list(proton[0] > 0) == [False, True, True, False]
    np.testing.assert_allclose(helium, 4 * proton)
    np.testing.assert_allclose(proton[1], 7 * proton[0])


def test_projection_agrees_with_points_thrown_into_the_shells():
    radii, rings = np.array([0, 0.6, 0.6, 0.9, 1]), np.linspace(0, 1, 8)
    points = np.random.default_rng(1).uniform(-1, 1, (3, 1_000_000))
    counts = np.histogram2d(np.hypot(*points[:2]), np.linalg.norm(points, axis=0), (rings, radii))[
        0
    ]
    shares = counts / np.maximum(counts.sum(axis=0), 1)
    np.testing.assert_allclose(projection(radii, rings), shares, atol=0.005)


def test_profile_of_a_shell_peaks_at_its_inner_edge_and_holds_the_whole_flux():
    radii = np.linspace(0, 1, 101)
    volumes = np.diff(radii**3) * (np.arange(100) >= 90)
    numbers = {0: np.outer(volumes, binned() * (CENTRES > 1e12))}
    shell = Shells(radii * u.pc.to(u.cm), np.full(100, 1e-5), np.full(100, PROTON), EDGES, numbers)
    rings = profile_table(shell, DISTANCE, [1] * u.keV)
    flux = np.sum(rings["brightness"] * np.pi * (rings["angle_max"] ** 2 - rings["angle_min"] ** 2))
    assert u.isclose(flux, spectrum_table(shell, DISTANCE)["e2dnde"][100], rtol=2e-3)
    peak = rings[np.argmax(rings["brightness"])]
    assert any(u.isclose(peak[edge], 0.9 / 2000 * u.rad) for edge in ("angle_min", "angle_max"))
