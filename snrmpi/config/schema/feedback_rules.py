"""Rules on warm gas, the normalisation and feedback."""

from __future__ import annotations

import math
from collections.abc import Iterator

from ...constants import BOLTZMANN, MEAN_PARTICLE_MASS
from .config import Config
from .flow import PlanarShock

Problem = tuple[str, str]  # a dotted key, and what is wrong with its value
_WEAKEST = 1.01


def warm_compression(flow: PlanarShock) -> float:
    """4/(1 + 3/M²), for γ = 5/3."""
    return 4 / (1 + 5 * BOLTZMANN * flow.temperature / (MEAN_PARTICLE_MASS * flow.speed**2))


def feedback_problems(config: Config) -> Iterator[Problem]:
    if config.flow.kind == "planar_shock":
        yield from _warm_planar(config.flow, config.feedback.is_on)
    yield from _normalisation(config)
    if config.feedback.is_on:
        yield from _feedback(config)


def _warm_planar(flow: PlanarShock, has_feedback: bool) -> Iterator[Problem]:
    follows = warm_compression(flow)
    if follows < _WEAKEST:
        yield "flow.temperature", "makes sound about as fast as flow.speed, so there is no shock"
    elif (flow.temperature or has_feedback) and not math.isclose(flow.compression, follows):
        yield "flow.compression", f"follows from the Mach number, as {follows:.4g}; remove it"


def _normalisation(config: Config) -> Iterator[Problem]:
    injection, flow = config.particles.injection, config.flow
    given = [name for name in ("fraction", "thermal_leakage") if getattr(injection, name)]
    for key in (f"particles.injection.{name}" for name in given):
        if flow.kind == "planar_shock" and flow.density is None:
            yield key, "needs flow.density at a planar shock"
        if flow.kind == "remnant" and config.geometry != "spherical":
            yield key, "needs geometry: spherical"
    if len(given) == 2:
        yield "particles.injection.thermal_leakage", "takes the place of `fraction`; remove one"
    if injection.thermal_leakage and "reverse" in injection.sites:
        yield "particles.injection.sites", "thermal_leakage injects at the forward shock only"
    if config.feedback.is_on and not given:
        yield (
            "feedback",
            "needs to know how many particles are injected; give "
            "particles.injection.thermal_leakage or particles.injection.fraction",
        )


def _feedback(config: Config) -> Iterator[Problem]:
    injection = config.particles.injection
    if config.transport.scheme == "euler":
        yield "transport.scheme", "euler cannot be used with feedback; use sharp or grid"
    if config.field.ejecta != "weak":
        yield (
            "field.ejecta",
            "must be weak with feedback, since the reverse shock has no precursor in the hydro",
        )
    caps = {"polar_cap": injection.polar_cap < math.pi / 2, "caps": injection.caps != "both"}
    for name in filter(caps.get, caps):
        yield f"particles.injection.{name}", "cannot be used with feedback: the gas is spherical"
    if config.feedback.growth_times and config.transport.escape_fraction is None:
        yield (
            "feedback.growth_times",
            "needs a remnant with transport.escape_fraction, the furthest that the boundary may be",
        )
