"""Properties of any input, of the shipped ones, and of the manual's page on them."""

import re
import runpy

import pytest
import yaml
from hypothesis import HealthCheck, assume, given, settings
from hypothesis import strategies as st

from snrmpi.config import (
    Config,
    InputError,
    differences,
    dump_config,
    load_config,
    load_sweep,
    parse_config,
)
from snrmpi.config.schema.section import sections_of, value_of
from snrmpi.config.schema.species import KNOWN
from snrmpi.config.values.kinds import Choice, Flag, Integer, Number, Quantity
from snrmpi.config.values.lists import ListOf
from tests.helpers.processes import ROOT

INPUTS = sorted((ROOT / "inputs").glob("*.yaml"))
PAGE = (ROOT / "docs" / "input.md").read_text(encoding="utf-8")
seeded = settings(
    derandomize=True, database=None, deadline=None, suppress_health_check=list(HealthCheck)
)


def keys(section, prefix=""):
    for name, field in section.model_fields.items():
        if value := value_of(field):
            yield prefix + name, value
        for inner in sections_of(field):
            yield from keys(inner, f"{prefix}{name}.")


def written(kind):
    """Values within a key's own limits, in any of its usual units."""
    if isinstance(kind, ListOf):
        return st.lists(written(kind.item), min_size=1, max_size=4).map(
            lambda items: f"[{', '.join(items)}]"
        )
    if isinstance(kind, Choice):
        return st.sampled_from(kind.options)
    if isinstance(kind, Flag):
        return st.sampled_from(["true", "false"])
    if not isinstance(kind, Number):
        custom = "{name: 'null', charge: 3, mass_number: 7, abundance: 1e-7}"
        return st.sampled_from([*KNOWN, custom, "{name: iron, abundance: 0.3}"])
    low, high = kind.exact(kind.low), kind.exact(kind.high)
    if isinstance(kind, Integer):
        return st.integers(int(low), int(high)).map(str)
    span = st.floats(0, 1).map(lambda x: float(low or high / 10**6) ** (1 - x) * float(high) ** x)
    values = st.floats(float(low), float(high)) if low < 0 else span
    if not isinstance(kind, Quantity):
        return values.map(repr)
    units = st.sampled_from(list(kind.dimension.usual.items()))
    return st.builds(lambda value, unit: f"{value / float(unit[1])!r} {unit[0]}", values, units)


KEYS = list(keys(Config))
SETTINGS = st.one_of([written(kind).map(f"{key}={{}}".format) for key, kind in KEYS])


@settings(seeded, max_examples=80)
@given(st.sampled_from(INPUTS), st.lists(SETTINGS, min_size=5, max_size=15))
def test_any_valid_input_round_trips(path, changes):
    kept, config = [], load_config(path)
    for change in changes:
        try:
            config = load_config(path, [*kept, change])
        except InputError:
            continue
        kept.append(change)
    assume(kept)
    text = dump_config(config)
    assert parse_config(text) == config
    assert dump_config(parse_config(text)) == text
    assert yaml.safe_load(text)["particles"]["count"] == config.particles.count
    # The reported differences, applied to the original, give the changed input.
    original = load_config(path)
    steps = [f"{key}={new}" for key, _, new in differences(original, config)]
    assert parse_config(dump_config(original), steps) == config


PIECES = [
    *"019.,-+e/^*()[]{}:&#!'\" \t\nµ⁻³_\\",
    "1e300",
    "uG",
    "cm",
    "pc",
    "yr",
    "null",
    "mag",
    "dex",
]
NOISE = st.lists(st.sampled_from(PIECES), max_size=8).map("".join)


@settings(seeded, max_examples=400)
@given(
    st.sampled_from([key for key, _ in KEYS] + ["flow", "flow.kind", "flow.ambient.file"]), NOISE
)
def test_a_mistyped_value_is_refused_or_round_trips(key, noise):
    for value in (noise, f"1 {noise}"):
        try:
            config = load_config(ROOT / "inputs" / "wind_bubble.yaml", [f"{key}={value}"])
        except InputError as error:
            assert key.split(".")[0] in str(error) or "time." in str(error)
        else:
            assert parse_config(dump_config(config)) == config


@pytest.mark.parametrize(
    ("name", "changes"),
    {
        "ism_kB3": {"field.strength": "3 uG"},
        "ism_kB20": {"field.strength": "20 uG"},
        "ism_kB20r": {"field.strength": "20 uG", "field.ejecta": "ambient"},
        "ism_kc": {"diffusion.kind": "constant"},
        "slab_kc": {"diffusion.kind": "constant", "geometry": "slab"},
        "csm_kB3": {"field.strength": "3 uG"},
        "csm_kB10": {},
        "csm_kB20": {"field.strength": "20 uG"},
        "csm_kB20r": {"field.strength": "20 uG", "field.ejecta": "ambient"},
        "csm_kB20s": {"field.strength": "20 uG", "flow.gamma": "4/3"},
    }.items(),
)
def test_the_papers_models(name, changes):
    wind = "{kind: wind, mass_loss_rate: 1.71e-5 Msun/yr, speed: 10 km/s}"
    changes = changes | ({"flow.ambient": wind} if name.startswith("csm") else {})
    expected = load_config(ROOT / "inputs" / "ism_kB10.yaml", list(map("=".join, changes.items())))
    assert load_config(ROOT / "inputs" / f"{name}.yaml") == expected


def test_the_tanh_shock_has_the_papers_ratios():
    config = load_config(ROOT / "inputs" / "tanh_shock.yaml")
    speed, width = config.flow.speed, config.flow.width
    assert config.diffusion.coefficient / (speed * width) == pytest.approx(0.28 / 0.0375)
    assert config.transport.time_step * speed / width == pytest.approx(0.0135 / 0.0375)


@pytest.mark.parametrize(
    "path", sorted((ROOT / "inputs/sweeps").glob("*.yaml")), ids=lambda path: path.stem
)
def test_shipped_sweeps_make_different_runs(path):
    configs = [member.config() for member in load_sweep(path).members]
    assert len(set(configs)) == len(configs) > 1


def test_the_manual_matches_the_schema():
    refreshed = runpy.run_path(str(ROOT / "scripts" / "input_reference.py"))["refreshed"]
    assert refreshed(PAGE) == PAGE, "run python scripts/input_reference.py"


def test_the_manuals_examples_are_valid():
    blocks = re.findall(r"```yaml\n(.*?)```", PAGE, re.DOTALL)
    minimal, ranges, species = blocks[:3]
    for line in ranges.splitlines():
        assert (
            len(
                parse_config(
                    f"{minimal.rpartition('time')[0]}time:\n  end: 2 kyr\n  {line}"
                ).time.outputs
            )
            > 5
        )
    indented = species.replace("\n", "\n  ")
    assert len(parse_config(f"{minimal}particles:\n  {indented}").particles.species) == 3
