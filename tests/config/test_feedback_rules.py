import pytest

from snrmpi.config import dump_config, parse_config
from snrmpi.errors import InputError
from tests.helpers.solver import configure

pytestmark = pytest.mark.quick


@pytest.mark.parametrize(
    ("name", "overrides", "named"),
    [
        ("ism_kB10", ["feedback.pressure=true"], "thermal_leakage"),
        ("ism_nonlinear", ["particles.injection.fraction=1e-5"], "takes the place of"),
        ("ism_nonlinear", ["field.ejecta=ambient"], "field.ejecta"),
        ("ism_nonlinear", ["geometry=slab"], "spherical"),
        ("ism_nonlinear", ["transport.scheme=euler"], "euler cannot"),
        ("ism_nonlinear", ["particles.track_angle=true", "particles.injection.caps=north"], "caps"),
        ("tycho", ["transport.escape_fraction=null"], "feedback.growth_times"),
        ("modified_shock", ["feedback.growth_times=5"], "feedback.growth_times"),
        ("modified_shock", ["flow.density=null"], "flow.density"),
        ("modified_shock", ["flow.compression=3"], "follows from the Mach number"),
        ("planar_shock", ["flow.temperature=1e10 K"], "no shock"),
    ],
)
def test_what_cannot_be_made_right_is_refused_by_name(name, overrides, named):
    with pytest.raises(InputError, match=named):
        configure(name, *overrides)


def test_gas_is_cold_unless_there_is_feedback():
    assert configure("ism_kB10").flow.ambient.temperature == 0
    config = configure("modified_shock", "flow.temperature=null")
    assert config.flow.temperature == 1e4
    assert parse_config(dump_config(config)) == config
