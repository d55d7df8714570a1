"""The plain copy of a Config that worker ranks get."""

import pickle

import pytest

from snrmpi.config import load_config
from snrmpi.config.plain import PlainSection, pickled_plainly
from snrmpi.config.schema.section import Section
from tests.helpers.processes import ROOT

pytestmark = pytest.mark.quick


def assert_same(plain, original):
    if isinstance(original, Section):
        assert isinstance(plain, PlainSection)
        for name, value in original:
            assert_same(getattr(plain, name), value)
    elif isinstance(original, tuple):
        for pair in zip(plain, original, strict=True):
            assert_same(*pair)
    else:
        assert (plain, type(plain)) == (original, type(original))


@pytest.mark.parametrize("name", ["csm_kB20r", "planar_shock"])
def test_it_has_every_value_property_and_method(name):
    overrides = ["particles.species=[proton, iron]", "particles.injection.per_charge=true"]
    config = load_config(ROOT / f"inputs/{name}.yaml", overrides)
    plain, again = (pickle.loads(pickled_plainly(config)) for _ in range(2))
    assert_same(plain, config)
    iron = plain.particles.species[1]
    assert vars(iron)["mass"] == config.particles.species[1].mass
    assert plain.particles.injection_energy(iron) == 26 * config.particles.injection.energy
    assert plain.field.model_copy() == config.field
    assert not hasattr(plain.flow, "no_such_key")
    assert len({plain, again}) == 1
    assert iron != plain.particles.species[0]
    with pytest.raises(AttributeError, match="frozen"):
        plain.geometry = "slab"
