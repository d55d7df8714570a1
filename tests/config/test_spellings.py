"""Input as people write it gives the same Config as the clean file, with the right cgs values."""

import math
import pickle

import pytest
from astropy import units as u
from hypothesis import given, settings
from hypothesis import strategies as st

from snrmpi import constants
from snrmpi.config import differences, load_config, parse_config
from snrmpi.config.values import numerals, units
from tests.helpers.processes import ROOT, run_python

MAIN = ROOT / "inputs" / "ism_kB10.yaml"
MINIMAL = "flow: {kind: remnant}\nfield: {strength: 10 uG}\ntime: {end: 5e10 s}\n"

SAME_AS_MAIN = {
    "flow.ejecta.energy": "1.0e51 erg|1E+51erg|1.0d51 erg|1D51 ergs|1 foe|1foe|1e44 J|10^51 erg"
    "|1×10⁵¹ erg|10**51 erg|0.1e52 erg",
    "flow.ejecta.mass": "3.5Msun|3.5 M_sun|3.5 solMass|3.5 M☉|3.5 msun|7/2 Msun|3.5 solar masses"
    "|3.5\u00a0Msun|3.5\u202fM_\\odot|3.5 M ☉|3.5 M sun|\u200e3.5 Msun",
    "field.strength": "10uG|10 \u00b5G|10 \u03bcG|10 muG|1 nT|1nT|1e-5 G|0.01 mG|10 microgauss"
    "|1e−5 Gauss|+10. uG|.01 mG|10 micro gauss|0.01 milli-Gauss",
    "flow.ambient.density": "2.34e-24 g cm^-3|2.34e-24 g/cc|2.34e-24g/cm^3|2.34e-24 g cm⁻³"
    "|2.34d-24 g/cm**3|2.34e-21 kg/m3|1 cm^-3|1 cm-3|1/cc|1 /cm3|1 1/cm3|1e6 m-3|1 cm^(-3)"
    "|1 1 / cm3|1 per cc|2.34e-24 g.cm-3|2.34e-24 g cm$^{-3}$|1 cc^-1|2.34e\u201024 g cm\u20113",
    "flow.ambient": "{density: 2 cm^-3, mass_per_particle: 1.17e-24 g, kind: Uniform}",
    "flow.gamma": "5 / 3|5.d0/3.d0|5e2/0.3E3|1.6666666666666667|1.667|1.67",
    "particles.count": "1_000_000|1000000|1.0e6|1d6|1E+06",
    "particles.seed": "01|+1|1.0",
    "particles.species": "proton,electron|[Proton, ELECTRON]|protons, electrons"
    "|[{name: proton, abundance: null}, electron]",
    "particles.injection.energy": "1000 GeV|1e12eV|1 TeV/c|1 tev",
    "diffusion.kind": "Bohm|BOHM|'bohm'|null|NULL|~",
    "losses.synchrotron": "True|yes|ON|.true.",
    "checkpoint.every": "600 s|10 minutes|1/6 h|600 sec",
    "time.outputs": "[3e10 s, 1e10 s, 2e10 s, 1e10 s, 5e10 s]|1e10 s,2e10 s, 3e10 s"
    "|{from: 1e10 s, to: 3e10 s, count: 3}|[{from: 1e10 s, to: 3e10 s, step: 1e10 s}]"
    "|{from: 1e10 s, to: 3e10 s, count: 3, step: null, spacing: null}",
}


@pytest.mark.parametrize("key", SAME_AS_MAIN)
def test_spellings_agree_in_set_and_in_the_file(key, tmp_path):
    clean = load_config(MAIN)
    for value in SAME_AS_MAIN[key].split("|"):
        changed = {name for name, _, _ in differences(clean, load_config(MAIN, [f"{key}={value}"]))}
        assert changed <= {"flow.ambient.mass_per_particle"}, value

        names = key.split(".")
        nested = "".join(f"{'  ' * depth}{name}:\n" for depth, name in enumerate(names))
        others = [line for line in MINIMAL.splitlines() if not line.startswith(names[0])]
        extra = "\n  end: 5e10 s" if names[0] == "time" else ""
        text = "\n".join([*others, f"{nested.rstrip()} {value}{extra}"])
        assert parse_config(text) == parse_config(MINIMAL, [f"{key}={value}"]), value


def test_defaults_are_the_main_model():
    assert parse_config(MINIMAL, ["time.outputs=[1e10 s, 2e10 s, 3e10 s]"]) == load_config(MAIN)


def test_values_are_in_cgs():
    config = load_config(ROOT / "inputs" / "csm_kB20s.yaml", ["field.obliquity=90 deg"])
    assert config.flow.gamma == 4 / 3
    assert config.flow.ejecta.mass == pytest.approx(6.9594e33, rel=1e-4)
    assert config.flow.ambient.mass_loss_rate == pytest.approx(1.07745e21, rel=1e-4)
    assert config.flow.ambient.speed == 1e6
    assert config.field.strength == 2e-5
    assert config.field.obliquity == math.pi / 2
    assert config.particles.injection.energy == 1.602176634
    assert config.time.outputs == (1e10, 2e10, 3e10, 5e10)


def test_units_read_without_astropy_agree_with_it():
    dimensions = [value for value in vars(units).values() if isinstance(value, units.Dimension)]
    assert len(dimensions) > 10
    for dimension in dimensions:
        for name, size in dimension.usual.items():
            assert float(size) == pytest.approx(u.Unit(name).to(dimension.cgs), rel=1e-9, abs=0)


@settings(max_examples=200, derandomize=True, deadline=None)
@given(st.from_regex(numerals._PLAIN, fullmatch=True))
def test_the_quick_reading_of_a_number_is_the_full_one(text):
    assert numerals.split_number(text) == numerals.split_number(" " + text)


def test_prefixed_units_rest_on_our_constants():
    ends = ["2000 yr", "2 kyr", "2000 years", "0.002 Myr", "0.002 Myrs", "730500 days", "730500d"]
    assert {parse_config(MINIMAL, [f"time.end={end}"]).time.end for end in ends} == {6.31152e10}
    config = parse_config(MINIMAL, ["field.reference_radius=0.001 kpc"])
    assert config.field.reference_radius == constants.PARSEC


def test_light_years_and_atomic_mass_units():
    settings = ["field.reference_radius=1 ly", "flow.ambient.mass_per_particle=1 amu"]
    config = parse_config(MINIMAL, settings)
    assert config.field.reference_radius == pytest.approx(constants.C * constants.YEAR)
    assert config.flow.ambient.mass_per_particle == pytest.approx(1.660539e-24, rel=1e-6, abs=0)


@pytest.mark.parametrize("seed", ["010", "0", str(2**64 - 1)])
def test_integers_are_decimal_and_exact(seed):
    assert parse_config(MINIMAL + f"particles: {{seed: {seed}}}").particles.seed == int(seed)


def test_ranges_have_exact_ends():
    def outputs(text):
        return parse_config(MINIMAL, ["time.end=1 kyr", f"time.outputs={text}"]).time.outputs

    tenths = outputs(f"[{', '.join(f'{n / 10} kyr' for n in range(11))}]")
    assert tenths[0] == 0
    assert outputs("{from: 0, to: 1000 yr, count: 11}") == tenths
    assert outputs("{from: 0 s, to: 1 kyr, step: 100 yr}") == tenths
    assert outputs("{from: 0 s, to: 1 kyr, step: 600 yr}") == outputs("[0, 600 yr]")
    assert outputs("{from: 1 yr, to: 1 kyr, count: 4, spacing: Log}") == outputs(
        "[1 yr, 10 yr, 100 yr]"
    )


def test_species():
    listed = "[electron, He, {name: Li7, charge: 3, mass_number: 7, abundance: 1e-9}]"
    settings = [f"particles.species={listed}", "particles.injection.electron_to_proton=0.2%"]
    electron, helium, lithium = parse_config(MINIMAL, settings).particles.species
    assert (electron.mass, electron.abundance) == (constants.ELECTRON_MASS, 0.002)
    assert (helium.name, helium.charge, helium.abundance) == ("helium", 2, 1)
    assert helium.mass == pytest.approx(6.645e-24, rel=1e-3, abs=0)
    assert (lithium.name, lithium.charge, lithium.abundance) == ("Li7", 3, 1e-9)
    (proton,) = parse_config(MINIMAL + "particles:\n  species: proton").particles.species
    assert proton.mass == constants.PROTON_MASS


def test_defaults_that_follow_other_keys():
    planar = parse_config(MINIMAL, ["flow.kind=planar shock", "diffusion.index=Kolmogorov"])
    assert (planar.geometry, planar.particles.injection.start) == ("slab", 0)
    assert planar.diffusion.downstream.index == 1 / 3
    assert planar.particles.injection.count_until == 5e10
    assert planar.output.energy_min == pytest.approx(1e10 * constants.EV, abs=0)
    assert planar.output.energy_max == pytest.approx(1e17 * constants.EV)


@pytest.mark.parametrize("line_end", ["\n", "\r\n", "\r"])
@pytest.mark.parametrize(
    "encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1252"]
)
def test_encodings(encoding, line_end, tmp_path):
    text = "# Modèle\n" + MAIN.read_text().replace("10 uG", "10\u00a0µG").replace(": 1\n", ":\t1\n")
    file = tmp_path / "mon modèle.yaml"
    file.write_bytes(text.replace("  kind", "\u00a0 kind").replace("\n", line_end).encode(encoding))
    assert load_config(file) == load_config(MAIN)


def test_page_breaks_pasted_from_a_paper():
    assert parse_config(f"# p. 3\fp. 4\n\f\n{MINIMAL}") == parse_config(MINIMAL)


def test_anchors_merges_and_empty_sections():
    text = MINIMAL + "diffusion:\n  <<: &law {multiple: 3}\n  downstream: *law\nlosses:\n"
    assert parse_config(f"---\n{text}...\n") == parse_config(MINIMAL, ["diffusion.multiple=3"])


def test_the_main_input_and_its_pickle_need_no_astropy(tmp_path):
    (tmp_path / "config").write_bytes(pickle.dumps(load_config(MAIN)))
    script = (
        "import pickle, sys; from snrmpi.config import *; "
        "config = pickle.load(open(sys.argv[1], 'rb')); "
        "assert config == load_config(sys.argv[2]) == parse_config(dump_config(config)); "
        "print('astropy' in sys.modules)"
    )
    assert run_python("-c", script, tmp_path / "config", MAIN).stdout.strip() == "False"
