"""Measures of where the protons are."""

from __future__ import annotations

import astropy.units as u
import numpy as np

from snrmpi.results import Results

from .estimates import UPSTREAM_LENGTHS, diffusion_length


def _phase_space(run: Results, time: u.Quantity) -> tuple[u.Quantity, u.Quantity, np.ndarray]:
    """Radial edges, energies, and weight by radius and energy."""
    index = run.output(time)
    radii = run["proton/phase_space_radius_edges"][index].to(u.pc)
    return radii, run.spectrum("proton", time).energy, run["proton/phase_space"][index].value


def _edge(run: Results, radii: u.Quantity, surface: str, time: u.Quantity) -> int:
    return int(np.argmin(abs(radii - run.shock(f"{surface}_radius", time))))


def share_in_shell(run: Results, time: u.Quantity) -> float:
    radii, _, weight = _phase_space(run, time)
    shell = slice(_edge(run, radii, "contact", time), _edge(run, radii, "forward", time))
    return weight[shell].sum() / weight.sum()


def share_of_precursor_near_shock(run: Results, time: u.Quantity) -> float:
    """Of the protons upstream, the share within 4.6 of their own diffusion lengths."""
    radii, energy, weight = _phase_space(run, time)
    shock = _edge(run, radii, "forward", time)
    distance = (radii[shock:-1] - radii[shock]).value
    reach = UPSTREAM_LENGTHS * diffusion_length(run, time, energy).value
    beyond = np.cumsum(weight[shock:][::-1], axis=0)[::-1]
    # The precursor is close to exponential, so interpolate its logarithm.
    log_beyond = np.log(np.maximum(beyond, 1e-12 * beyond[0] + 1e-300))
    far = [np.interp(at, distance, column) for at, column in zip(reach, log_beyond.T, strict=True)]
    return 1 - np.exp(far).sum() / beyond[0].sum()


def reverse_shock_contrast(run: Results, time: u.Quantity) -> float:
    """Protons above E_max per unit radius, at the reverse shock over the least further out.

    The shocked ejecta are cut in two zones and the shocked ambient gas in four: finer zones
    show peaks that are only noise.
    """
    radii, energy, weight = _phase_space(run, time)
    highest = weight[:, energy > run.spectrum("proton", time).e_max().value].sum(axis=1)
    reverse, contact, forward = (
        run.shock(f"{name}_radius", time).to_value(u.pc)
        for name in ("reverse", "contact", "forward")
    )
    zones = [reverse, (reverse + contact) / 2, *np.linspace(contact, forward, 5)]
    profile = np.diff(np.interp(zones, radii.value, np.cumsum([0, *highest]))) / np.diff(zones)
    trough = profile[1:].min()
    return profile[0] / trough if trough > 0 else np.nan
