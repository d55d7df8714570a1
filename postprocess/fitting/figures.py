"""The spectrum over the data, and the corner plot."""

from __future__ import annotations

import astropy.units as u
import numpy as np
from astropy.table import QTable
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from ..emission.figures import draw_model, draw_points, levels, point_style
from ..plots.style import colour, legend, plain
from .parameters import Parameter
from .result import Result
from .sampling import Chain

_MOST_CLOSE_UPS = 4


def _calibrated(points: QTable, scale: float) -> QTable:
    points = points.copy()
    for name in ("e2dnde", "e2dnde_errn", "e2dnde_errp", "e2dnde_ul"):
        points[name] = points[name] / scale
    return points


def _draw_fit(axes: Axes, spectrum: QTable) -> None:
    draw_model(axes, spectrum)
    low, high = spectrum["e2dnde_low"].value, spectrum["e2dnde_high"].value
    energy = spectrum["energy"].to_value(u.eV)
    axes.fill_between(energy, low, high, color="0.4", lw=0, alpha=0.35, label="68% band")


def _frame(
    axes: Axes, spectrum: QTable, points: list[QTable], margins: tuple[float, float]
) -> None:
    """Around the points and the model beside them. `margins` are factors in energy and in flux."""
    energy, level = np.hstack([levels(each) for each in points])
    grid, model = spectrum["energy"].to_value(u.eV), spectrum["e2dnde"].value
    top = max(level.max(), model[(grid >= energy.min()) & (grid <= energy.max())].max(initial=0))
    axes.set_xlim(energy.min() / margins[0], energy.max() * margins[0])
    if level.max() > 0:
        axes.set_ylim(level[level > 0].min() / margins[1], top * margins[1])


def spectrum_figure(result: Result, spectrum: QTable) -> Figure:
    """The whole spectrum, and below it the tables with their residuals.

    Each table's points are divided by its calibration scale.
    """
    tables, likelihood = result.fit.tables, result.likelihood
    if result.fit.config.transport.scheme == "grid":
        # The only band is then that of the fit.
        spectrum = spectrum.copy()
        for name in spectrum.colnames:
            if name.endswith("_error") or name == "noisy":
                spectrum[name] = np.zeros_like(spectrum[name])
    scales = likelihood.scales(result.best.places)
    points = [_calibrated(t.points, scale) for t, scale in zip(tables, scales, strict=True)]
    names = [
        f"{table.name} / {scale:.2f}" if table.calibration else table.name
        for table, scale in zip(tables, scales, strict=True)
    ]
    columns = min(len(tables), _MOST_CLOSE_UPS)
    rows = -(-len(tables) // _MOST_CLOSE_UPS)
    figure = Figure(figsize=(8.4, 3.8 + 3.4 * rows), layout="constrained")
    grid = figure.add_gridspec(1 + 2 * rows, max(columns, 1), height_ratios=[3.4, *[2, 1] * rows])
    whole = figure.add_subplot(grid[0, :])
    _draw_fit(whole, spectrum)
    title = f"{result.fit.name}: χ² = {result.chi2:.1f} for {likelihood.points} points"
    whole.set_title(plain(title))
    peak = spectrum["e2dnde"].value.max() or 1.0
    whole.set_ylim(1e-5 * peak, 30 * peak)
    if tables:
        _frame(whole, spectrum, points, (100, 30))

    for number, (name, own) in enumerate(zip(names, points, strict=True)):
        draw_points(whole, number, name, own)
        row, column = divmod(number, columns)
        axes = figure.add_subplot(grid[1 + 2 * row, column])
        below = figure.add_subplot(grid[2 + 2 * row, column], sharex=axes)
        _draw_fit(axes, spectrum)
        draw_points(axes, number, name, own)
        _frame(axes, spectrum, [own], (max(2, 4 / len(own)), 2))
        axes.set(title=plain(name), xlabel="", ylabel="" if column else axes.get_ylabel())
        axes.tick_params(which="both", labelbottom=False)
        axes.tick_params(which="minor", labelleft=np.divide(*axes.get_ylim()) > 0.1)
        below.tick_params(which="minor", labelbottom=False)
        shown = (likelihood.table_of == number) & ~likelihood.is_limit
        below.axhline(0, color="black", lw=0.6)
        residuals = -result.residuals.rows[shown]
        below.errorbar(likelihood.energies[shown], residuals, 1, **point_style(number))
        below.set(xlabel="energy (eV)", ylabel="" if column else "residual (σ)")
    legend(whole, ncols=4, loc="upper left")
    return figure


def _label(parameter: Parameter, log: bool) -> str:
    """The last two parts of the key, and the unit, on two lines if they are long."""
    *owner, name = map(plain, parameter.name.split(".")[-2:])
    unit = f" ({parameter.standard_unit})" if parameter.unit else ""
    start = "log " * log + "".join(f"{each}." for each in owner)
    return start + "\n" * (len(start + name + unit) > 22) + name + unit


def corner_figure(result: Result, chain: Chain) -> Figure:
    """With the best fit marked, and contours around 68% and 95% of the samples."""
    from corner import corner

    parameters, samples, best, labels = result.fit.parameters, [], [], []
    for each, places, place in zip(parameters, chain.flat.T, result.best.places, strict=True):
        values = each.value(np.append(places, place))
        # A close spread of values reads better without a logarithm.
        log = each.log and bool(values.max() > 3 * values.min())
        values = np.log10(values) if log else values
        samples.append(values[:-1])
        best.append(values[-1])
        labels.append(_label(each, log))
    ranges = [(min(x.min(), at), max(x.max(), at)) for x, at in zip(samples, best, strict=True)]
    side = 1.6 + 1.7 * len(parameters)
    figure = corner(
        np.transpose(samples),
        fig=Figure(figsize=(side, side)),
        labels=labels,
        range=ranges,
        truths=best if len(best) > 1 else None,  # corner cannot mark a single panel
        truth_color=colour(0),
        quantiles=[0.16, 0.5, 0.84],
        levels=(0.68, 0.95),
        plot_datapoints=False,
        smooth=0.8,
        max_n_ticks=3,
        labelpad=0.04,
        quiet=True,
    )
    # corner's margins hold only one line of a label.
    figure.subplots_adjust(left=1.3 / side, bottom=1.3 / side)
    if len(best) == 1:
        figure.axes[0].axvline(best[0], color=colour(0))
    return figure
