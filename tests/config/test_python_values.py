"""Inputs given from Python: dicts, numbers, arrays, quantities and paths."""

from pathlib import Path

import astropy.constants
import astropy.units as u
import numpy as np
import pytest
from astropy.table import Column, MaskedColumn

from snrmpi.config import InputError, load_config
from snrmpi.config.reading.load import config_from
from snrmpi.config.values import units
from snrmpi.config.values.kinds import Quantity

pytestmark = pytest.mark.quick
INPUTS = Path(__file__).parents[2] / "inputs"
ISM = INPUTS / "ism_kB10.yaml"


@pytest.mark.parametrize(
    ("key", "value", "text"),
    [
        ("particles.count", 1e5, "100000"),
        ("particles.seed", np.uint64(2**64 - 1), str(2**64 - 1)),
        ("particles.splitting", np.False_, "false"),
        ("particles.species", ("proton", {"name": "helium"}), "[proton, helium]"),
        ("particles.injection.fraction", np.float32(0.1), "0.1"),
        ("particles.injection.fraction", 10 * u.percent, "0.1"),
        ("particles.injection.fraction", np.array(0.25) * u.one, "0.25"),
        ("field.strength", 2 * u.nT, "20 uG"),
        ("flow.ejecta.energy", 2 * u.Unit("1e51 erg"), "2e51 erg"),
        ("flow.ejecta.mass", 1.4 * u.Msun, "1.4 Msun"),
        ("flow.ambient.density", 0.1 / u.cm**3, "0.1 cm-3"),
        ("flow.ambient.density", u.Dex(2, u.dex(u.cm**-3)), "100 cm-3"),
        ("flow.ambient", "{kind: wind}", "{kind: wind}"),
        ("time.outputs", [0.1, 1] * u.kyr, "[100 yr, 1000 yr]"),
        ("time.outputs", Column([100, 1000], unit="yr"), "[100 yr, 1000 yr]"),
        ("time.outputs", {"from": 0, "to": 1 * u.kyr, "count": 2}, "[0, 1000 yr]"),
        ("time.outputs", None, "null"),
    ],
)
def test_a_value_means_what_its_text_means(key, value, text):
    assert config_from(ISM, {key: value}) == load_config(ISM, [f"{key}={text}"])


def test_a_dict_a_file_and_a_config_agree():
    bubble = load_config(INPUTS / "wind_bubble.yaml").flow.ambient
    ambient = {"kind": "table", "file": INPUTS / "wind_bubble.csv"}
    tree = {"flow": {"ambient": ambient}, "field": {"strength": "3 uG"}, "time": {"end": 1 * u.kyr}}
    config = config_from(tree)
    assert config.flow.ambient == bubble
    assert "file" in tree["flow"]["ambient"]
    change = {"field.strength": 5 * u.uG}
    assert config_from(config, change) == config_from(tree, change) != config
    arrays = {"radius": bubble.radius * u.cm, "density": bubble.density * u.Unit("g/cm3")}
    assert config_from(tree, {"flow.ambient": {"kind": "table"} | arrays}) == config


def test_a_changed_file_is_read_again(tmp_path):
    for strength in (3, 4):
        (tmp_path / "a.yaml").write_text(
            f"flow: {{}}\nfield: {{strength: {strength} uG}}\ntime: {{end: 1 kyr}}"
        )
        assert config_from(tmp_path / "a.yaml").field.strength == strength / 1e6


@pytest.mark.parametrize(
    ("changes", "advice"),
    [
        ({"field.strength": 1e-5}, "field.strength = '1e-05': needs a unit"),
        ({"field.strength": 3 * u.km}, "not a unit of magnetic field"),
        ({"field.strength": [3, 4] * u.uG}, "takes one value"),
        ({"field.strength": np.nan * u.uG}, "finite"),
        ({"field.strenght": "3 uG"}, "did you mean strength"),
        ({"particles.count": True}, "particles.count"),
        ({"particles.count": 1 + 2j}, "particles.count"),
        ({"particles.count": len}, "not a builtin_function"),
        ({"time.outputs": MaskedColumn([1, 2], mask=[0, 1], unit="yr")}, "masked"),
        ({"time.outputs": range(10**12)}, "limit"),
        ({3: 4}, "must be a string"),
        (["particles.count=3"], "must be a dict"),
    ],
)
def test_refusals(changes, advice):
    with pytest.raises(InputError, match=advice):
        config_from(ISM, changes)


def test_a_dict_that_holds_itself_is_refused():
    tree = {}
    tree["flow"] = tree
    with pytest.raises(InputError, match="nested deeper"):
        config_from(tree)


@pytest.mark.parametrize("text", ["2 keV", "2000 eV", "0.002 MeV", "23.20903624 MK"])
def test_a_temperature_may_be_kt(text):
    kelvins = (2 * u.keV / astropy.constants.k_B).to_value(u.K)
    assert Quantity(units.TEMPERATURE, "0 K", "1e10 K").read(text) == pytest.approx(kelvins)
