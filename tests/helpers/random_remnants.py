"""Runs random remnants; test_other_builds.py starts it with bounds checking on."""

import numpy as np
from hypothesis import given, settings
from hypothesis import strategies as st

from tests.helpers.solver import configure, simulate


def decades(low, high):
    return st.floats(np.log10(low), np.log10(high)).map(lambda exponent: 10**exponent)


OPTIONS = [
    "field.ejecta=ambient",
    "field.downstream=advected",
    "field.profile=wind",
    "field.amplification=0.01",
    "field.obliquity=70 deg",
    "diffusion.true_speed=true",
    "diffusion.kind=constant",
    "losses.inverse_compton=true",
    "particles.track_angle=true",
    "particles.injection.energy=1 GeV",
    "particles.injection.early_bias=0.6",
    "transport.escape_fraction=0.1",
    "output.distances=[-1 pc, 0.1 pc]",
]


@settings(max_examples=40, derandomize=True, deadline=None, database=None)
@given(
    mass=decades(0.5, 30),
    energy=decades(1e49, 1e53),
    density=decades(1e-27, 1e-21),
    field=decades(0.1, 1000),
    wind=st.booleans(),
    gamma=st.sampled_from(["5/3", "4/3", "1.1"]),
    index=st.sampled_from([9, 0, 5.5, 14]),
    options=st.sets(st.sampled_from(OPTIONS), max_size=4),
)
def check(mass, energy, density, field, wind, gamma, index, options):
    ambient = f"flow.ambient.mass_loss_rate={density * 1e19} Msun/yr"
    config = configure(
        "csm_kB10" if wind else "ism_kB10",
        ambient if wind else f"flow.ambient.density={density} g/cm3",
        f"flow.ejecta={{mass: {mass} Msun, energy: {energy} erg, envelope_index: {index}}}",
        f"flow.gamma={gamma}",
        "flow.cells=24",
        f"field.strength={field} uG",
        "particles.count=200",
        *sorted(options),
    )
    results = simulate(config)
    for path, values in results.items():
        assert np.isfinite(values).all(), path
    assert abs(results["flow/energy_error"]).max() < 1e-3
    for species in ("proton", "electron"):
        weight = results[f"{species}/spectrum"].sum(axis=1) + results[f"{species}/outside"].sum(
            axis=1
        )
        np.testing.assert_allclose(weight, results[f"{species}/injected"], rtol=1e-12)
        assert results[f"{species}/injected"][-1] == 200


if __name__ == "__main__":
    check()
