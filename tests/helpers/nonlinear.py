"""The reference solutions with feedback, and how far a run lies from them."""

import json

import numpy as np

from snrmpi.config.reading.load import config_from
from tests.helpers.processes import ROOT
from tests.helpers.solver import simulate

CASES = json.loads((ROOT / "tests/data/nonlinear.json").read_text())["cases"]
# The cut-off is taken to end where E × (density above E) falls to this share of its peak.
CUT_OFF = 0.05


def run_case(name, scheme="grid", changes=None):
    return simulate(
        config_from(CASES[name]["input"], {"transport.scheme": scheme} | (changes or {}))
    )


def at_outputs(results, column):
    return np.interp(results["time"], results["shocks/time"], results[f"shocks/{column}"])


def shock_density_above(results, log10_energies, dataset="proton/shock_spectrum"):
    """Real particles per cm³, by output (and batch) and energy."""
    nearest = abs(np.log10(results["energy_edges"]) - np.c_[log10_energies]).argmin(axis=1)
    above = np.cumsum(results[dataset][..., ::-1], axis=-1)[..., ::-1][..., nearest]
    is_remnant = "proton/energy_share" in results
    area = 4 * np.pi * at_outputs(results, "forward_radius") ** 2 if is_remnant else 1.0
    return (above.T / area).T * results["proton/particles_per_weight"]


def deviations(name, results):
    """The largest relative deviation of each quantity, over the outputs."""
    case = CASES[name]
    reference = {key: np.array([row[key] for row in case["outputs"]]) for key in case["outputs"][0]}
    columns = {"total_compression": "total_compression", "Pc": "cosmic_ray_pressure"}
    columns |= {"R_fs": "forward_radius"} if "R_fs" in reference else {}
    found = {
        column: at_outputs(results, column) / reference[key] - 1 for key, column in columns.items()
    }
    energies, expected = np.array(case["log10_pc_eV"]), reference["shock_density_above"]
    weighted = expected * 10**energies
    counted = weighted > CUT_OFF * weighted.max(axis=1, keepdims=True)
    counted = np.logical_or.accumulate(counted[:, ::-1], axis=1)[:, ::-1]
    found["density_above"] = shock_density_above(results, energies)[counted] / expected[counted] - 1
    if "R_fs" in reference:
        share = reference["energy_share_inside"] + reference["energy_share_escaped"]
        found["energy_share"] = results["proton/energy_share"] / share - 1
    found["energy_error"] = results["flow/energy_error"]
    return {key: float(abs(values).max()) for key, values in found.items()}


def scatter_over_error(runs, dataset, decades):
    """Of runs that differ in their seed: the rms over the outputs and each decade's bins.

    Bins whose error is over 30% are left out, and a decade without any gives NaN.
    """
    values, errors = (
        np.array([run[name] * run["proton/particles_per_weight"] for run in runs])
        for name in (dataset, f"{dataset}_error")
    )
    claimed = (errors**2).mean(axis=0)
    filled = claimed < (0.3 * values.mean(axis=0)) ** 2
    decade = np.floor(np.log10(runs[0]["energy_edges"][:-1]) + 1e-6)
    chosen = [filled & (decade == each) for each in decades]
    scatter = values.var(axis=0, ddof=1)
    return np.sqrt([np.mean(scatter[i] / claimed[i]) if i.any() else np.nan for i in chosen])
