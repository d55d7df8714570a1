"""How fine the cells at a shock and the steps in time must be."""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import TYPE_CHECKING

import numpy as np

from ..flow import Shocks
from ..medium import Medium
from ..medium.diffusion import DiffusionLaw
from ..medium.field import shock_compression
from ..medium.geometry import Geometry
from ..medium.losses import loss_rates
from ..medium.numbering import AMBIENT_SHELL, UPSTREAM
from .mesh import regions_of
from .sampling import widths

if TYPE_CHECKING:
    from ..config import Config

# The longest step: over a remnant's age, and over the time of injection up to the next output.
AGE_SHARE, INJECTION_SHARE = 0.04, 1 / 150
# The largest change of a speed in a step, over the shock's, as far as the snapshots resolve it.
SPEED_SHARE = 0.03
# Above this share of ρ₀V² the cosmic rays drive sound waves, which one step an epoch would alias.
STRONG_PRESSURE = 0.2
# Cells shrink no further than at this step_scale, where they take a gigabyte.
FINEST_SCALE = 0.1
# Without feedback, a diffusion length need not be resolved if it is less than these shares of the
# distance that the shock has run, and of the length at a cut-off from losses or escape.
OF_RUN, OF_CUTOFF = 1e-5, 2e-3
# A planar shock's mesh grows with time, and a restart may extend that.
_EXTENSION = 30
_TIMES_TRIED = 12


def cell_scale(step_scale: float) -> float:
    return max(step_scale, FINEST_SCALE)


def steps_in(medium: Medium, start: float, scale: float) -> int:
    """In an epoch: one, or an even number. `start` is that of the injection."""
    end, steps = medium.end, medium.duration / (INJECTION_SHARE * (medium.next_output - start))
    if not medium.geometry.planar:
        # The longer a shock has slowed, the more slowly the cut-off moves.
        steps *= math.sqrt(start / medium.next_output)
        abrupt = min(_change_of_speeds(medium) / SPEED_SHARE, scale * (len(medium.snapshots) - 1))
        steps = max(steps, medium.duration / (AGE_SHARE * end.time), abrupt)
        if end.cosmic_ray_pressure > STRONG_PRESSURE * end.ambient_density * end.forward_speed**2:
            steps = max(steps, 2 * scale)
    steps /= scale * (1 + 1e-6)
    return 2 * math.ceil(steps / 2) if steps > 1 else 1


def _change_of_speeds(medium: Medium) -> float:
    """The largest through the epoch, at the shock or in a shell, over the shock's speed."""
    rows = []
    for snapshot in medium.snapshots:
        shells = [snapshot.ambient_shell, None if medium.geometry.cavity else snapshot.ejecta_shell]
        drifts = [shell.drift for shell in shells if shell is not None]
        rows.append(np.concatenate([[snapshot.shocks.forward_speed], *drifts]))
    speeds = np.array(rows)
    return float(abs(np.diff(speeds, axis=0)).sum(axis=0).max() / speeds[:, 0].max())


def finest_fractions(
    config: Config, geometry: Geometry, law: DiffusionLaw, plan: Sequence[Shocks]
) -> np.ndarray:
    """For each region, the least share of its width that must be resolved at its shock."""
    injection = config.particles.injection
    course = [each for each in plan if injection.start < each.time <= injection.count_until]
    tried = np.unique(np.linspace(0, len(course) - 1, _TIMES_TRIED).round().astype(int))
    fractions = []
    for shocks in (course[index] for index in tried):
        ahead, behind = _lengths(config, geometry, law, shocks)
        across = widths(geometry, law, shocks, injection.start)
        fractions.append(np.array([ahead, behind, behind, ahead])[: len(across)] / across)
    finest = np.min(fractions, axis=0)[: len(regions_of(geometry))]
    if geometry.planar:
        finest[int(geometry.has_escape) :] /= _EXTENSION
    return finest


def _lengths(
    config: Config, geometry: Geometry, law: DiffusionLaw, shocks: Shocks
) -> tuple[float, float]:
    """The shortest that matter, up- and downstream."""
    field, speed, start = geometry.field, shocks.forward_speed, config.particles.injection.start
    feedback = config.feedback.is_on
    if feedback:  # the strongest field that the cosmic rays could grow
        shocks = shocks._replace(cosmic_ray_pressure=shocks.ambient_density * speed**2 / 2)
    u = np.linspace(0.0, 40.0, 161)
    energy, kappas = law.injection_energy * np.exp(u), []
    for region, strength in enumerate((field.upstream(shocks), field.downstream(shocks))):
        kappa, index = law.power_law(strength, region, field.alignment(shocks, region))
        kappas.append(kappa * np.exp(index * u) * law.speed_factor(energy))

    strongest = max(field.upstream(shocks), field.downstream(shocks))
    synchrotron, _, uniform = loss_rates(config.losses, law.species, energy)
    age = max(shocks.time, min(t for t in config.time.outputs if t > start)) - start
    available = 1 / (1 / age + synchrotron * strongest**2 + uniform)
    at_cutoff = np.maximum(speed * available, sum(kappas) / speed).min()
    brief = min(OF_RUN * speed * age, OF_CUTOFF * min(at_cutoff, geometry.escape_distance(shocks)))
    brief *= not feedback
    nearest = min(map(abs, config.output.distances), default=math.inf)

    def length(kappa: float, flow: float) -> float:
        return min(max(kappa / flow, brief), math.sqrt(kappa * available[0]) / 10, nearest / 4)

    outflow = speed / shock_compression(config.flow)
    return length(kappas[UPSTREAM][0], speed), length(kappas[AMBIENT_SHELL][0], outflow)
