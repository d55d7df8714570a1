"""The results' units and descriptions, by the last part of a dataset's name."""

import numpy as np

from ..state import Dataset

_PER_CM = "cm-1"
_TOP = {
    "time": ("s", "output times, since the explosion"),
    "energy_edges": ("eV", "edges of the bins in pc"),
    "distances": ("cm", "of the slabs from the forward shock; positive is upstream"),
    "angle_edges": ("", "edges of the bins in the cosine of the polar angle"),
}
_SHOCKS = {
    "time": ("s", "times of the shock history"),
    "forward_radius": ("cm", "radius of the forward shock"),
    "forward_speed": ("cm / s", "speed of the forward shock"),
    "contact_radius": ("cm", "radius of the contact"),
    "contact_speed": ("cm / s", "speed of the contact"),
    "reverse_radius": ("cm", "radius of the reverse shock; 0 once it has reached the centre"),
    "reverse_speed": ("cm / s", "outward speed of the reverse shock, in the explosion's frame"),
    "swept_mass": ("g", "ambient mass swept up; per area in a slab, and 0 for a planar shock"),
    "ambient_density": ("g / cm3", "density of the undisturbed gas at the forward shock"),
    "subshock_compression": ("", "density just behind the forward shock over that just ahead"),
    "total_compression": ("", "density just behind the forward shock over the undisturbed one"),
    "upstream_field": ("G", "magnetic field just ahead of the forward shock"),
    "downstream_field": ("G", "magnetic field just behind the forward shock"),
    "cosmic_ray_pressure": ("erg / cm3", "pressure of all cosmic rays at the subshock"),
    "injected_fraction": ("", "share of the particles crossing the shock that is injected"),
    "escape_distance": ("cm", "from the forward shock to the escape boundary"),
}
_FLOW = {
    "radius": ("cm", "radii of the profiles, repeated at a jump"),
    "density": ("g / cm3", "gas density"),
    "velocity": ("cm / s", "gas velocity"),
    "pressure": ("erg / cm3", "gas pressure"),
    "field": ("G", "magnetic field"),
    "cosmic_ray_pressure": ("erg / cm3", "pressure of all cosmic rays"),
    "mass_error": ("", "relative error of the total mass"),
    "energy_error": ("", "relative error of the total energy, with feedback the cosmic rays' too"),
}
_SPECIES = {
    "injected": ("", "weight injected so far"),
    "spectrum": ("", "weight in each energy bin, over all space"),
    "outside": ("", "weight below and above the energy bins"),
    "shock_spectrum": (_PER_CM, "weight in each energy bin per length, at the forward shock"),
    "batch_spectrum": ("", "spectrum of each independent batch of families"),
    "batch_shock_spectrum": (_PER_CM, "shock_spectrum of each independent batch of families"),
    "phase_space": ("", "weight by radius and energy"),
    "phase_space_radius_edges": ("cm", "radial edges of phase_space"),
    "cohort_phase_space": ("", "weight by cohort, earliest first, radius and energy"),
    "distance_spectrum": (_PER_CM, "weight in each energy bin per length, at each distance"),
    "angle_spectrum": ("", "weight by cosine of the polar angle and energy"),
    "escaped_spectrum": ("", "the part of spectrum that has left through the boundary"),
    "batch_escaped_spectrum": ("", "escaped_spectrum of each independent batch of families"),
    "energy_share": ("", "kinetic energy of the species, over the explosion's energy"),
    "particles_per_weight": ("", "real particles for which a unit of weight stands"),
    "history_time": ("s", "the end of each epoch"),
    "history_spectrum": ("", "spectrum at the end of each epoch"),
}
SHOCK_COLUMNS = tuple(_SHOCKS)


def describe(path: str, values: np.ndarray) -> Dataset:
    group, _, name = path.rpartition("/")
    known = {"": _TOP, "shocks": _SHOCKS, "flow": _FLOW}.get(group, _SPECIES)
    if name in known:
        return Dataset(values, *known[name])
    name = name.removesuffix("_error")
    return Dataset(values, known[name][0], f"standard error of {name}")
