"""A wrong or ambiguous input is refused with the key, the value and the likely fix."""

import pytest

from snrmpi.config import InputError, limits, load_config
from tests.helpers.processes import ROOT

MAIN = ROOT / "inputs" / "ism_kB10.yaml"
PLANAR = ROOT / "inputs" / "planar_shock.yaml"


def refusal(path, *overrides):
    with pytest.raises(InputError) as caught:
        load_config(path, overrides)
    return str(caught.value)


@pytest.mark.parametrize(
    ("setting", "advice"),
    [
        ("field.strenght=3 uG", "did you mean strength?"),
        ("flow.mass=3 Msun", "did you mean flow.ejecta.mass?"),
        ("flow.ambient.speed=10 km/s", "kind: wind"),
        ("flow.ambient.number_density=1 cm^-3", "did you mean density?"),
        ("flow.kind=planar", "did you mean planar_shock?"),
        ("particles.species=proton electron", "commas"),
        ("field.strength=1 T", "cool in 7.7 s"),
        ("field.strength=10", "needs a unit"),
        ("field.strength=10 km/s", "not a unit of magnetic field"),
        ("field.strength=10 ug", "did you mean uG?"),
        ("field.strength=10 blorp", "not a known unit"),
        ("field.strength=2,5 uG", "with a point"),
        ("field.strength=1 500 uG", "not one number"),
        ("field.strength=2 x 5 uG", "not a known unit"),
        ("field.strength=1.2.3 uG", "not one number"),
        ("field.strength=nan uG", "finite"),
        ("field.strength=.inf", "finite"),
        ("field.strength=-3 uG", "negative"),
        ("field.strength=0 uG", "must be from"),
        ("field.strength=1e999999999 uG", "out of range"),
        ("field.strength=1e199 TG", "must be from"),
        ("field.strength=3 uG, 20 uG", "a list goes in brackets"),
        ("time.outputs=[100, 200] yr", "give each entry its unit"),
        ("particles.count=1M", "such as 2.5 or 1e6"),
        ("flow.gamma=5/0", "zero"),
        ("flow.gamma=2", "must be from"),
        ("flow.gamma=1.4 s", "plain number"),
        ("flow.kind=remnent", "did you mean remnant?"),
        ("flow.ejecta.envelope_index=4", "above 5"),
        ("flow.ejecta.energy=1e55 erg", "faster than light"),
        ("flow.ejecta=heavy", "keys of its own"),
        ("flow.ambient.density=-1 cm^-3", "negative"),
        ("flow.ambient.density=1", "cm^-3"),
        ("checkpoint.every=1:30", "not one number"),
        ("particles.count=1.5", "whole number"),
        ("particles.count=1,000", "no separator"),
        ("particles.count=100.000", "100000"),
        ("particles.count=1e12", "1e11"),
        ("particles.seed=0x10", "plain number"),
        ("particles.species=protton", "did you mean proton?"),
        ("particles.species=proton,Proton", "twice"),
        ("particles.species=../up", "a name is"),
        ("particles.splitting=maybe", "true or false"),
        ("particles.injection.start=10 s", "1000 s or later"),
        ("particles.injection.sites=reverse", "field.ejecta: ambient"),
        ("particles.injection.polar_cap=30 deg", "track_angle"),
        ("particles.injection.count_until=1e11 s", "not after time.end"),
        ("particles.cohorts=1 yr", "after particles.injection.start"),
        ("diffusion.coefficient=1e25 cm2/s", "diffusion.kind: constant"),
        ("transport.escape_distance=1 pc", "escape_fraction"),
        ("time.end=10 yr", "particles.injection.start (1e9 s)"),
        ("time.outputs=6e10 s", "after time.end (5e10 s)"),
        ("time.outputs=1,5e10 s", "with a point"),
        ("output.energy_max=1 GeV", "above the injection"),
        ("output.bins_per_decade=1000", "limit of 5000"),
        ("output.distances=0 pc", "always recorded"),
    ],
)
def test_message_has_key_value_and_fix(setting, advice):
    message = refusal(MAIN, setting)
    for part in (*setting.split("="), advice):
        assert part in message


@pytest.mark.parametrize(
    ("path", "settings", "advice"),
    [
        (MAIN, "field.strength", "KEY=VALUE"),
        (MAIN, "field..strength=1", "not a key"),
        (MAIN, "field.strength.unit=uG", "has no keys"),
        (MAIN, "field.strength=", "has no value"),
        (MAIN, "field.strength=null", "field.strength: is required"),
        (MAIN, "field.strength=[1 uG, 2 uG]", "one value"),
        (MAIN, "flow.ambient={kind: table, radius_unit: pc}", "give flow.ambient.file"),
        (MAIN, "particles.species=[]", "not be empty"),
        (MAIN, "particles.species={name: Time, charge: 1, mass_number: 2}", "taken"),
        (MAIN, "particles.species={name: x, charge: 4, mass_number: 2}", "swapped"),
        (MAIN, "particles.species={name: electron, abundance: 2}", "electron_to_proton"),
        (MAIN, "time.outputs=[0,5e10 s]", "with a point"),
        (MAIN, "time.outputs={start: 0, stop: 1 yr}", "from, to"),
        (MAIN, "time.outputs={from: 0, to: 1 yr, count: 3, spacing: log}", "above 0"),
        (MAIN, "time.outputs={from: 0, to: 1 yr, step: 1e-9 s}", "limit of 2000"),
        (MAIN, "time.outputs={from: 0, to: 1 yr, count: 1e9}", "to 2000"),
        (MAIN, "transport.scheme=euler;field.downstream_factor=3", "field.downstream_factor"),
        (MAIN, "geometry=slab;particles.injection.fraction=1e-4", "spherical"),
        (
            MAIN,
            "time.outputs={from: 0, to: 5e10 s, count: 500};"
            "particles.cohorts={from: 2e9 s, to: 4e10 s, count: 15}",
            "histogram cells",
        ),
        (PLANAR, "geometry=spherical", "must be slab"),
        (PLANAR, "flow.width=1e13 cm", "euler"),
        (PLANAR, "transport.scheme=euler", "flow.width"),
        (PLANAR, "field.amplification=0.1", "remnant only"),
    ],
)
def test_other_settings(path, settings, advice):
    assert advice in refusal(path, *settings.split(";"))


BOMB = "a0: &a0 [x, x]\n" + "".join(f"a{n}: &a{n} [{f'*a{n - 1}, ' * 9}]\n" for n in range(1, 12))
FILES = {
    "is empty": b"# nothing\n",
    "key: value": b"just a sentence",
    "line 2: 'kind: remnant' is indented with a tab": b"flow:\n\tkind: remnant\n",
    "line 3: field.strength is repeated: '2 uG' here, '1 uG' on line 2": (
        b"field:\n  strength: 1 uG\n  strength: 2 uG\n"
    ),
    "flow.ejecta.mass: '3,5 Msun'": b"flow: {ejecta: {mass: 3,5 Msun}}",
    "line 1: 'flow: {kind: remnant' is not valid YAML": b"flow: {kind: remnant\ntime: 3\n",
    "a colon and a space": b"flow: {kind:remnant}",
    "line 2: 'outputs: [1, 2] yr' has a unit after": b"time:\n  outputs: [1, 2] yr\n",
    "line 2: '\\x1b' is not text": b"flow: {}\n# \x1b[0m\n",
    "line 3: 'pasted' is not valid": "flow: {}\n# was\u2028pasted\ntime: {}".encode(),
    "second document": b"flow: {}\n---\nflow: {}\n",
    "snrmpi.sweep": b"base: a.yaml\nvary: {}\n",
    "no anchor": b"flow: &self [*self]",
    "not a text file": b"\x89HDF\r\n\x1a\n\x00\x00\x01",
    "levels": b"flow: " + b"[" * 100_000,
    "values": BOMB.encode(),
    "aliases": b"a: &a x\nb: [" + b"*a, " * 2000 + b"]",
    "bytes": b"#" * (limits.FILE_BYTES + 1),
}


@pytest.mark.parametrize("advice", FILES)
def test_files(advice, tmp_path):
    file = tmp_path / "input.yaml"
    file.write_bytes(FILES[advice])
    source, _, message = refusal(file).partition(": ")
    assert source == str(file)
    assert advice in message


def test_unreadable_paths(tmp_path):
    assert "no such file" in refusal(tmp_path / "absent.yaml")
    assert "cannot be read" in refusal(tmp_path)


def test_all_faults_are_reported_at_once():
    message = refusal(MAIN, "field.strength=3", "particles.cuont=5", "time.end=soon")
    assert all(key in message for key in ("field.strength", "particles.cuont", "time.end"))
