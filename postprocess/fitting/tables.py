"""A fit's result as tables, and as an input."""

from __future__ import annotations

import json
from collections.abc import Iterator
from typing import Any, ClassVar

import astropy.units as u
import numpy as np
import yaml
from astropy.table import QTable

from snrmpi.display import LENGTH, quantity
from snrmpi.driver.log import plural

from ..observations import SED
from .result import Result
from .sampling import Chain


class _Dumper(yaml.SafeDumper):
    """Leaves numbers unquoted, though they are held as text."""

    yaml_implicit_resolvers: ClassVar[dict[str, Any]] = {}  # type: ignore[misc]


def _without_nulls(tree: Any) -> Any:
    if not isinstance(tree, dict):
        return tree
    return {key: _without_nulls(value) for key, value in tree.items() if value is not None}


def distance_of(result: Result) -> str:
    return quantity(LENGTH, float(result.likelihood.distance(result.best.places)[0]), 8)


def best_input(result: Result) -> str:
    points = plural(result.likelihood.points, "point")
    tree = _without_nulls(result.fit.input_at(result.best.places))
    return (
        f"# The best model of a fit: chi^2 = {result.chi2:.1f} for {points}, at a distance of "
        f"{distance_of(result)}.\n\n"
    ) + yaml.dump(tree, Dumper=_Dumper, sort_keys=False, allow_unicode=True)


def parameter_table(result: Result) -> QTable:
    parameters, likelihood = result.fit.parameters, result.likelihood
    low, median, high = result.quantiles
    table = QTable({"name": [each.name for each in parameters]})
    table["unit"] = [each.standard_unit for each in parameters]
    columns = {"best": result.best.places, "median": median, "low": low, "high": high}
    for name, places in columns.items():
        table[name] = [each.value(place) for each, place in zip(parameters, places, strict=True)]
    table.meta.update(
        chi2=result.chi2,
        points=likelihood.points,
        limits=int(likelihood.is_limit.sum()),
        chi2_parts={name: value for name, value, _ in chi2_parts(result)},
        distance=distance_of(result),
        intervals="posterior" if result.posterior else "curvature",
    )
    if posterior := result.posterior:
        table.meta.update(
            steps=posterior.chain.steps,
            autocorrelation_time=posterior.chain.autocorrelation,
            converged=bool(posterior.chain.converged),
            emulator_error=posterior.emulator_error,
            emulator_tests=posterior.tests,
        )
    return table


def chi2_parts(result: Result) -> Iterator[tuple[str, float, int]]:
    """A name, its share of χ², and its number of points."""
    residuals, likelihood = result.residuals, result.likelihood
    for index, table in enumerate(result.fit.tables):
        rows = residuals.rows[(likelihood.table_of == index) & ~likelihood.is_limit]
        yield table.name, float(rows @ rows), len(rows)
    names = np.array([each.name for each in result.fit.measures])
    for name in dict.fromkeys(names):
        own = residuals.measures[names == name]
        yield str(name), float(own @ own), len(own)
    if len(residuals.calibrations):
        yield "calibration priors", float(residuals.calibrations @ residuals.calibrations), 0


def chain_table(result: Result, chain: Chain) -> QTable:
    table = QTable()
    for each, places in zip(result.fit.parameters, chain.flat.T, strict=True):
        unit = u.Unit(each.standard_unit, parse_strict="silent")
        table[each.name] = each.value(places) << unit if each.unit else each.value(places)
    table["log_posterior"] = -chain.misfits.ravel() / 2
    table["walker"] = np.tile(np.arange(chain.places.shape[1]), len(chain.places))
    return table


def residual_table(result: Result) -> QTable:
    likelihood, best = result.likelihood, result.best
    scales = likelihood.scales(best.places)[likelihood.table_of]
    measured = np.where(likelihood.is_limit, np.nan, 1.0)
    return QTable(
        {
            "table": np.array([each.name for each in result.fit.tables])[likelihood.table_of],
            "e_ref": likelihood.energies * u.eV,
            "e2dnde": likelihood.level * SED,
            "is_ul": likelihood.is_limit,
            "e2dnde_model": likelihood.flux(best.places, best.model.at_data) * SED,
            "calibration": scales,
            "residual": -result.residuals.rows * measured,
        }
    )


def failure_table(failures: dict[str, str]) -> QTable:
    return QTable([json.loads(settings) | {"cause": cause} for settings, cause in failures.items()])


def summary(result: Result) -> str:
    table = parameter_table(result)
    width = max(map(len, table["name"]))
    lines = [f"{'':{width}}  {'best':>10}  {'median':>10}  {'16%':>10}  {'84%':>10}"]
    for row in table:
        values = "  ".join(f"{row[name]:10.4g}" for name in ("best", "median", "low", "high"))
        lines.append(f"{row['name']:{width}}  {values}  {row['unit']}".rstrip())
    lines.append(f"chi^2 = {result.chi2:.1f} for {plural(result.likelihood.points, 'point')}")
    for name, chi2, points in chi2_parts(result):
        lines.append(f"  {name}: {chi2:.1f}" + (f" for {points}" if points else ""))
    return "\n".join(lines)
