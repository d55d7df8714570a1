"""Sweep files: which runs they make, and what those are called."""

import re
import shutil

import pytest

from snrmpi.config import InputError, load_config, load_sweep
from tests.helpers.processes import ROOT

INPUTS = ROOT / "inputs"


@pytest.fixture
def sweep(tmp_path):
    shutil.copytree(INPUTS, tmp_path / "mes modèles")

    def sweep(text, encoding="utf-8"):
        file = tmp_path / "mes modèles" / "sweeps" / "sweep.yaml"
        file.write_text(text, encoding=encoding)
        return load_sweep(file).members

    return sweep


def test_runs_are_the_product(sweep):
    members = sweep(
        "base: ../csm_kB10.yaml\r\nvary:\r\n"
        "  field.strength: [3\u00a0µG, 2nT]\r\n  flow: {gamma: [5/3, 4/3]}\r\n",
        encoding="utf-16",
    )
    assert [member.name for member in members] == [
        "strength-3uG_gamma-5over3",
        "strength-3uG_gamma-4over3",
        "strength-2nT_gamma-5over3",
        "strength-2nT_gamma-4over3",
    ]
    assert members[1].varied == {"field.strength": "3 µG", "flow.gamma": "4/3"}
    assert members[0].config() == load_config(INPUTS / "csm_kB3.yaml")
    assert members[3].config() == load_config(INPUTS / "csm_kB20s.yaml")


def test_later_settings_win(sweep):
    members = sweep("""
        base: ../ism_kB10.yaml
        set: {particles.count: 10, particles.seed: 010}
        vary:
          particles.species: [proton, [proton, helium]]
        runs:
          - {}
          - {name: bubble, base: ../wind_bubble.yaml, set: {particles.count: 20}}
    """)
    assert [member.name.partition("_species")[0] for member in members[::2]] == [
        "ism_kB10",
        "bubble",
    ]
    particles = [member.config().particles for member in members]
    assert [(p.count, p.seed, len(p.species)) for p in particles] == [
        (10, 10, 1),
        (10, 10, 2),
        (20, 10, 1),
        (20, 10, 2),
    ]
    assert members[3].config(["particles.count=30"]).particles.count == 30


def test_a_table_is_relative_to_the_file_that_names_it(sweep):
    (member,) = sweep(
        "base: ../ism_kB10.yaml\nvary:\n  flow.ambient: [{kind: table, file: ../wind_bubble.csv}]"
    )
    assert member.config().flow.ambient == load_config(INPUTS / "wind_bubble.yaml").flow.ambient


def test_names_are_safe_and_distinct(sweep):
    names = ["../up", "$(date)", "-rf", "a b", "A_B", "泡", "x" * 300, "x" * 301, "summary.ecsv"]
    runs = "".join(f"  - name: '{name}'\n" for name in names)
    made = [member.name.lower() for member in sweep(f"base: ../ism_kB10.yaml\nruns:\n{runs}")]
    assert len(set(made)) == len(names)
    assert "summary.ecsv" not in made
    assert all(re.fullmatch(r"\w[\w.+@-]{0,130}", name) for name in made)


def test_names_keep_their_script(sweep):
    names = ["тонкая среда", "泡", "घना", "μικρό", "성긴", "densité", "泡" * 200]
    runs = "".join(f"  - name: {name}\n" for name in names)
    made = [member.name for member in sweep(f"base: ../ism_kB10.yaml\nruns:\n{runs}")]
    assert made == ["тонкая_среда", "泡", "घना", "μικρό", "성긴", "densite", "泡" * 40]


def test_a_bad_member_fails_alone(sweep):
    bad, good = sweep("base: ../ism_kB10.yaml\nvary: {field.strength: [3, 3 uG]}")
    assert good.config().field.strength == 3e-6
    with pytest.raises(InputError, match=r"strength-3 .*field.strength = '3': needs a unit"):
        bad.config()


@pytest.mark.parametrize(
    ("text", "advice"),
    [
        ("", "needs `vary`"),
        ("very: {}", "did you mean vary?"),
        ("vary: [field.strength]", "must hold lines"),
        ("vary: {field.strength: []}", "no values"),
        ("vary: {field.strength: [3 uG, 3 uG]}", "twice"),
        ("vary: {field.strength: [2,5 uG]}", "with a point"),
        ("vary: {flow.gamma: [1.4]}\nset: {flow.gamma: 1.5}", "given twice"),
        ("runs: [{name: a}, {name: a}]", "used twice"),
        ("runs: [{base: absent.yaml}]", "no such file"),
        ("runs: [ism_kB10.yaml]", "must be a mapping"),
        ("vary:\n" + "".join(f"  k{n}: [1, 2]\n" for n in range(40)), "limit of 10,000"),
    ],
)
def test_refusals(sweep, text, advice):
    with pytest.raises(InputError, match=re.escape(advice)):
        sweep(f"base: ../ism_kB10.yaml\n{text}")


def test_a_key_varied_within_a_varied_section_is_kept(sweep):
    (member,) = sweep(
        "base: ../ism_kB10.yaml\nvary: {flow.ambient.speed: [1 km/s], flow.ambient: [{kind: wind}]}"
    )
    assert member.config().flow.ambient.speed == 1e5
