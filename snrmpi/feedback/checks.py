"""When a run with feedback must warn, and when it must stop."""

from typing import NamedTuple

from ..constants import PROTON_MASS, C
from ..display import ENERGY, TIME, quantity
from ..errors import RunError
from ..flow import Shocks, Snapshot
from ..flow.precursor import LEAST_MACH, PrecursorGas
from .confinement import Boundary
from .leakage import leakage_energy

DRIFT_TO_WARN, DRIFT_TO_STOP = 0.01, 0.1
LONGEST_CHOKING = 10  # epochs
LONGEST_AT_NEAREST = 60  # epochs, for the escape boundary; it starts there
LARGEST_INJECTION_LOSS = 0.5  # at 1, the gas behind the subshock would have no heat left
WEAKEST_JUMP = 1.02
_WEAK_SUBSHOCK = 1.5  # below this compression, it is not the drift that is to blame
_FINER = "lower transport.step_scale, or with particles raise particles.count"
_LESS = (
    "Inject less: use particles.injection.thermal_leakage, which regulates itself, or raise it. "
    "With few particles their noise can do this too; raise particles.count"
)


class Streaks(NamedTuple):
    """For how many epochs each has been so. A choked subshock is slow to be forgiven."""

    choked: float = 0.0
    boundary_at_nearest: float = 0.0


def _age(time: float) -> str:
    return quantity(TIME, time)


def require_subshock(shocks: Shocks, inflow: float, outflow: float) -> None:
    """The two speeds are the scattering centres'."""
    if min(shocks.subshock_compression, inflow / outflow) >= WEAKEST_JUMP:
        return
    if shocks.subshock_compression < _WEAK_SUBSHOCK:
        raise RunError(
            f"the subshock has dissolved at {_age(shocks.time)}: its compression has fallen to "
            f"{shocks.subshock_compression:.3g}. {_LESS}"
        )
    raise RunError(
        f"at {_age(shocks.time)} the scattering centres drift so fast that they no longer "
        "converge at the subshock; lower feedback.drift or the field, or end earlier"
    )


def injection_warnings(
    shocks: Shocks, energy: float, xi: float | None, has_feedback: bool
) -> dict[str, str]:
    """`energy` is the pc at which particles are injected."""
    found = {}
    if has_feedback and energy > 2 * PROTON_MASS * C**2:
        found["missing pressure"] = (
            f"the pressure of all particles below {quantity(ENERGY, energy)} is left out, which "
            "makes the feedback wrong; set particles.injection.energy to about 100 MeV"
        )
    # Up to there, the power law that is continued downward adds little pressure.
    if xi and (thermal := leakage_energy(shocks, xi)) > 2 * energy:
        found["below leakage"] = (
            f"at {_age(shocks.time)} protons leak at {quantity(ENERGY, thermal)}, so the spectrum "
            "below that is made up; raise particles.injection.energy or start later"
        )
    return found


def _is_choked(snapshot: Snapshot) -> bool:
    """Whether the subshock only stands because its inflow or its heat is held up."""
    assert snapshot.forcing is not None
    held = PrecursorGas(*snapshot.state["precursor"]).unfelt[0] > 0
    return bool(held or snapshot.forcing.injection_loss[0] == LARGEST_INJECTION_LOSS)


def streaks_after(last: Snapshot) -> Streaks:
    before, at_nearest = Streaks(*last.state["streaks"].tolist()), False
    if "boundary" in last.state:
        boundary = Boundary(*last.state["boundary"].tolist())
        at_nearest = boundary.value == boundary.nearest
    choked = before.choked + 1 if _is_choked(last) else max(before.choked - 0.25, 0.0)
    return Streaks(choked, (before.boundary_at_nearest + 1) * at_nearest)


def warnings(last: Snapshot, energy_error: float) -> dict[str, str]:
    """By their kind, at the end of an epoch. Raises RunError if the run cannot go on."""
    streaks, when, found = Streaks(*last.state["streaks"].tolist()), _age(last.shocks.time), {}
    if streaks.choked > LONGEST_CHOKING:
        raise RunError(
            f"the subshock has dissolved at {when}: the cosmic rays slow the inflow below "
            f"Mach {LEAST_MACH}, or take most of its heat. {_LESS}"
        )
    if not abs(energy_error) < DRIFT_TO_STOP:
        raise RunError(f"the total energy has drifted by {energy_error:+.0%} at {when}; {_FINER}")
    if abs(energy_error) > DRIFT_TO_WARN:
        found["energy drift"] = (
            f"the total energy has drifted by more than {DRIFT_TO_WARN:.0%} at {when} (see "
            f"flow/energy_error); {_FINER}"
        )
    if _is_choked(last):
        found["choked"] = (
            f"the subshock all but dissolves at {when}, and is held up artificially; the "
            "precursor and the spectrum at the shock are not right at that time"
        )
    if streaks.boundary_at_nearest > LONGEST_AT_NEAREST:
        found["unconfined"] = (
            f"at {when} too little charge escapes to grow the field, even with the boundary next "
            "to the shock, so the particles are hardly accelerated; inject more, or lower "
            "feedback.growth_times"
        )
    return found
