"""Both schemes on random remnants. They share only the flow and the laws of the medium."""

import warnings

from hypothesis import Phase, given, settings
from hypothesis import strategies as st

import snrmpi
from snrmpi_post.comparison.residuals import residuals, sigmas_allowed
from snrmpi_post.comparison.verdict import report, worst
from tests.helpers.random_remnants import decades
from tests.helpers.solver import configure

OPTIONS = [
    ("field.ejecta=ambient",),
    ("field.ejecta=ambient", "particles.injection.sites=[forward, reverse]"),
    ("field.downstream=advected",),
    ("field.profile=wind",),
    ("field.amplification=0.003", "field.downstream_factor=3"),
    ("field.obliquity=70 deg", "diffusion.perpendicular_ratio=0.1"),
    ("diffusion.index=1/2",),
    ("diffusion.downstream={multiple: 0.2, index: 0.8}",),
    ("losses={inverse_compton: true, pp_collisions: true}",),
    ("transport.escape_fraction=0.05",),
    ("output.distances=[-0.3 pc, 0.03 pc]",),
    ("flow.gamma=4/3",),
    ("time.end=1.5e11 s",),
]
REMNANTS = st.fixed_dictionaries(
    {
        "mass": decades(1, 10),
        "energy": decades(3e50, 3e51),
        "density": decades(1e-25, 1e-23),
        "field": decades(3, 50),
        "wind": st.booleans(),
        "index": st.sampled_from([9, 0, 7, 12]),
        "species": st.sampled_from(["electron", "proton", "helium"]),
        "options": st.sets(st.sampled_from(OPTIONS), min_size=1, max_size=4),
    }
)


def both_schemes(count, mass, energy, density, field, wind, index, species, options):
    ambient = f"flow.ambient.mass_loss_rate={density * 1e19} Msun/yr"
    overrides = [
        ambient if wind else f"flow.ambient.density={density} g/cm3",
        f"flow.ejecta={{mass: {mass} Msun, energy: {energy} erg, envelope_index: {index}}}",
        f"field.strength={field} uG",
        f"particles={{species: {species}, count: {count}}}",
        "flow.cells=32",
        "time.outputs=[1e10 s]",
        *(override for option in sorted(options) for override in option),
    ]
    model = "csm_kB10" if wind else "ism_kB10"
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", snrmpi.ModelWarning)
        return [
            snrmpi.simulate(configure(model, *overrides, scheme), progress=False)
            for scheme in ("transport.scheme=grid", "transport.scheme=sharp")
        ]


@settings(max_examples=8, derandomize=True, deadline=None, database=None, phases=[Phase.generate])
@given(REMNANTS)
def test_both_schemes_agree_within_their_errors(remnant):
    found = residuals(both_schemes(50_000, **remnant))
    sigmas = sigmas_allowed(found)
    assert worst(found, sigmas).excess < 1, "\n".join(report(found, sigmas))
    # Agreement means little unless some bands are known well.
    assert min(each.allowed(sigmas).min() for each in found) < 0.05
