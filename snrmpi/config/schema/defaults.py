"""Defaults that follow from other keys."""

from __future__ import annotations

import math
from fractions import Fraction
from typing import Any, TypeVar

from .config import Config
from .feedback_rules import warm_compression
from .plasma import ENERGY
from .section import Section

_S = TypeVar("_S", bound=Section)


def with_defaults(config: Config) -> Config:
    planar = config.flow.kind == "planar_shock"
    diffusion, particles, time = config.diffusion, config.particles, config.time
    injection = _fill(particles.injection, start=0.0 if planar else 1e9, count_until=time.end)
    species = tuple(_fill(one, abundance=injection.electron_to_proton) for one in particles.species)
    downstream = _fill(diffusion.downstream, multiple=diffusion.multiple, index=diffusion.index)
    # Scaled in decimal, so that 1 TeV / 100 is the same float as a written 10 GeV.
    energy = ENERGY.exact(ENERGY.write(injection.energy))
    output = _fill(
        config.output,
        energy_min=float(energy * Fraction(1, 100)),
        energy_max=max(float(energy * 10**5), ENERGY.read("10 PeV")),
    )
    flow, temperature = config.flow, 1e4 * config.feedback.is_on
    if flow.kind == "remnant":
        ambient = _fill(flow.ambient, temperature=temperature)
        flow = _replace(flow, gamma=min(flow.gamma, 5 / 3), ambient=ambient)
    else:
        flow = _fill(flow, temperature=temperature)
        flow = _fill(flow, compression=warm_compression(flow))
    return _replace(
        config,
        geometry="slab"
        if planar and "geometry" not in config.model_fields_set
        else config.geometry,
        flow=flow,
        diffusion=_replace(diffusion, downstream=downstream),
        particles=_replace(particles, species=species, injection=injection),
        output=output,
        time=_replace(time, outputs=tuple(sorted({*time.outputs, time.end}))),
    )


def _replace(section: _S, **values: Any) -> _S:
    return section.model_copy(update=values)


def _fill(section: _S, **defaults: float) -> _S:
    unset = {key: value for key, value in defaults.items() if math.isnan(getattr(section, key))}
    return _replace(section, **unset)
