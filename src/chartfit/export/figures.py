"""Figures for files, drawn by matplotlib without pyplot."""

import io
import textwrap
import warnings
from collections.abc import Callable, Sequence
from itertools import cycle
from typing import Any

import matplotlib as mpl
import numpy as np
from matplotlib.figure import Figure

from chartfit.chart.chart import Chart
from chartfit.chart.check.veil import shown_box
from chartfit.chart.curve import COLOURS
from chartfit.core.arrays import Floats
from chartfit.core.wording import listing
from chartfit.data.quantity import Quantity
from chartfit.data.scale import LINEAR, LOG, PIECEWISE, Scale, log_or_linear
from chartfit.export.exportable import Exportable
from chartfit.fitting.diagnostics.accuracy import accuracy_words, plotted_errors
from chartfit.fitting.diagnostics.checks import warnings_of_values
from chartfit.fitting.diagnostics.comparison import Rank, Sweep, sweep
from chartfit.fitting.diagnostics.sampling import sample_curves
from chartfit.fitting.maps.drawing import draw_map
from chartfit.fitting.regimes.result import RegimeFit
from chartfit.fitting.result import FitResult

_LONGEST_SIDE = 1800
_MOST_DOTS = 20_000
_MOST_IN_LEGEND, _TITLE_CHARACTERS = 20, 100


def to_bytes(figure: Figure, kind: str, dpi: float = 150) -> bytes:
    stream = io.BytesIO()
    with mpl.rc_context({"svg.hashsalt": "chartfit"}), warnings.catch_warnings():
        warnings.simplefilter("ignore")  # a glyph missing from the font is no reason to fail
        figure.savefig(stream, format=kind, dpi=dpi, metadata={"Date": None} if kind == "svg" else {})
    return stream.getvalue()


def _plain(text: str) -> str:
    """Escape the user's text, which must not be read as mathematics nor hidden from a legend."""
    shown = "".join(c if c.isprintable() else " " for c in text[:120]).replace("$", r"\$")
    return " " + shown if shown.startswith("_") else shown


def _set_scale(set_scale: Callable[..., object], set_limits: Callable[..., object], axis: Any, scale: Scale) -> None:
    """Space and label an axis, once its data is drawn."""
    if scale in (LINEAR, PIECEWISE, LOG):
        set_scale("log" if scale == LOG else "linear")
        return
    ends = scale.forward(axis.get_data_interval())
    if not np.isfinite(ends).all():  # a poor fit may reach beyond the scale's end
        return
    low, high = scale.inverse(ends + 0.04 * np.ptp(ends) * np.array([-1, 1])).tolist()
    if np.isfinite(high - low) and high > low:
        set_limits(low, high)
        set_scale("function", functions=(scale.forward, scale.inverse))
        ticks = scale.ticks(low, high)
        axis.set_ticks(ticks, [scale.write(tick) for tick in ticks])


def _label(axes: Any, x: Quantity, y: Quantity) -> None:
    _set_scale(axes.set_xscale, axes.set_xlim, axes.xaxis, x.scale)
    _set_scale(axes.set_yscale, axes.set_ylim, axes.yaxis, y.scale)
    axes.set(xlabel=_plain(x.title), ylabel=_plain(y.title))
    axes.grid(visible=True, which="major", color="0.85")
    axes.grid(visible=True, which="minor", color="0.94")
    axes.set_axisbelow(True)


def _legend(figure: Figure, axes: Any) -> None:
    if 0 < len(axes.get_legend_handles_labels()[0]) <= _MOST_IN_LEGEND:
        figure.legend(*axes.get_legend_handles_labels(), loc="outside right center", frameon=False, fontsize=9)


def exportable_figure(exportable: Exportable) -> Figure:
    if exportable.fit and not exportable.is_derived:
        return map_figure(exportable.fit) if exportable.fit.dataset.roles.is_map else fit_figure(exportable.fit)
    equation = exportable.equation
    first, *others = equation.inputs
    low = first.example / 10 if first.low is None else first.low
    high = first.example * 10 if first.high is None else first.high
    given = {i.symbol: f"{equation.example[i.symbol]:.12g}" for i in others if np.isfinite(equation.example[i.symbol])}
    return sweep_figure(sweep({equation.title: equation}, given | {first.symbol: f"{low}:{high}"}, {}))


def fit_figure(fit: FitResult) -> Figure:
    """Draw the points and the fit, and the deviations under them."""
    data, shown = fit.dataset, fit.dataset.with_guessed_scales()
    figure = Figure((9, 7), layout="constrained")
    upper, lower = figure.subplots(2, 1, sharex=True, height_ratios=(3, 1))
    x = data.of(data.abscissa)
    step = len(data) // _MOST_DOTS + 1
    errors = plotted_errors(fit)
    for curve in sample_curves(fit):
        rows = curve.rows[::step]
        dots: dict[str, Any] = {"marker": "o", "markersize": 3, "linestyle": "", "color": curve.colour}
        upper.plot(x[rows], data.y[rows], **dots, markerfacecolor="none", label=_plain(curve.name or "data"))
        if curve.inputs:
            upper.plot(curve.x, curve.y, color=curve.colour, linewidth=1.2)
            upper.fill_between(curve.x, *fit.band(curve.inputs), color=curve.colour, alpha=0.15, linewidth=0)
        else:
            upper.plot(curve.x[::step], curve.y[::step], "x", markersize=4, color=COLOURS[1], label="fit")
        is_of_curve = np.isin(errors.rows, rows)
        lower.plot(x[errors.rows[is_of_curve]], errors.values[is_of_curve], **dots)
    for warning in warnings_of_values(fit):
        if warning.span and warning.span[0] == data.abscissa.symbol:
            low, high = np.clip(warning.span[1:], x.min(), x.max())
            upper.axvspan(low, high, color="#e69f00", alpha=0.15, linewidth=0, label=warning.kind.replace("-", " "))
    for transition in fit.transitions if isinstance(fit, RegimeFit) and fit.along == data.abscissa else ():
        upper.axvline(transition.value, color="0.3", linestyle=":", label="transition")
    _label(upper, shown.abscissa, shown.response)
    _label(lower, shown.abscissa, errors.quantity)
    upper.set(xlabel="")
    upper.set_title(
        textwrap.fill(" ".join(accuracy_words(fit).split()), _TITLE_CHARACTERS), fontsize=10, parse_math=False
    )
    if kinds := dict.fromkeys(warning.kind.replace("-", " ") for warning in warnings_of_values(fit)):
        figure.suptitle(f"This fit has warnings: {listing(kinds)}.", color="#c00000", fontsize=10)
    lower.axhline(0, color="0.3", linewidth=0.8)
    _legend(figure, upper)
    return figure


def map_figure(fit: FitResult) -> Figure:
    """Draw a map's points, and the fit's own contours at their levels."""
    data, figure = fit.dataset, Figure((9, 7), layout="constrained")
    axes, to_values = figure.subplots(), data.charts[0].calibrated().to_values
    colours = {curve.parameter: curve.colour for curve in reversed(data.charts[0].curves)}
    for level in data.levels(data.response).tolist():
        label = _plain(f"{data.response.name} = {level:g}")
        axes.plot(
            *data.x[data.y == level].T, "o", markersize=3, markerfacecolor="none", color=colours[level], label=label
        )
    drawing = draw_map(fit)
    for colour, line in drawing.contours:
        axes.plot(*to_values(line).T, color=colour, linewidth=1.2)
    for line in drawing.region:
        axes.fill(*to_values(line).T, color=COLOURS[0], alpha=0.08, linewidth=0)
    _label(axes, *data.inputs)
    axes.set_title(textwrap.fill(accuracy_words(fit), _TITLE_CHARACTERS), fontsize=10, parse_math=False)
    _legend(figure, axes)
    return figure


def scan_figure(chart: Chart, lines: Sequence[tuple[str, str, Floats]]) -> Figure:
    """Draw lines, each a label, a colour and values, over a chart's scan and points."""
    assert chart.scan
    from PIL import Image

    width, height = chart.scan.size
    left, top, right, bottom = shown_box(chart)
    image = Image.fromarray(chart.scan.pixels).reduce(max(int(max(right - left, bottom - top) // _LONGEST_SIDE), 1))
    figure = Figure((11, 9.3 * min(max((bottom - top) / (right - left), 0.3), 1.4)), layout="constrained")
    axes = figure.subplots()
    axes.imshow(np.asarray(image.convert("RGB")) // 2 + 128, extent=(0, width, height, 0))
    are_named = any(label for label, _, _ in lines)
    for curve in chart.curves:
        colour, label = ("0.2", None) if are_named else (curve.colour, _plain(curve.name))
        axes.plot(*curve.pixels.T, "o", markersize=2.2, color=colour, label=label)
    for label, colour, values in lines:
        axes.plot(*chart.calibrated().to_pixels(values).T, color=colour, linewidth=1.1, label=_plain(label) or None)
    axes.set(xlim=(left, right), ylim=(bottom, top))
    axes.set_axis_off()
    _legend(figure, axes)
    return figure


def sweep_figure(swept: Sweep) -> Figure:
    figure = Figure((9, 5.6), layout="constrained")
    axes = figure.subplots()
    for line, colour in zip(swept.lines, cycle(COLOURS), strict=False):
        axes.plot(swept.x, line.y, "--", color=colour, linewidth=1)
        axes.plot(swept.x, np.where(line.inside, line.y, np.nan), color=colour, linewidth=2, label=_plain(line.name))
    if not all(line.inside.all() for line in swept.lines):
        axes.plot([], [], "--", color="0.4", linewidth=1, label="outside its range")
    if np.isfinite(swept.spread()[0]).any():
        axes.fill_between(swept.x, *swept.spread(), color="0.5", alpha=0.15, linewidth=0, label="spread within range")
    _label(axes, swept.along, swept.response)
    spread = swept.spread_words if len(swept.lines) > 1 else ""
    held = f"At {swept.title}. " if swept.held else ""
    axes.set_title(_plain(held) + spread, fontsize=10)
    axes.set_xlim(swept.x[0], swept.x[-1])
    _legend(figure, axes)
    return figure


def parity_figure(ranks: Sequence[Rank], measured: Quantity, values: Floats) -> Figure:
    """Draw each correlation's prediction against the measurement."""
    figure = Figure((9, 6), layout="constrained")
    axes = figure.subplots()
    for rank, colour, marker in zip(ranks, cycle(COLOURS), cycle("os^Dv"), strict=False):
        label = _plain(f"{rank.name}: {rank.mean_percent:.3g} %")
        axes.plot(values, rank.predicted, marker, color=colour, markersize=4, markerfacecolor="none", label=label)
    ends = [np.nanmin(values), np.nanmax(values)]
    axes.plot(ends, ends, color="0.3", linewidth=0.8)
    log = bool(ends[0] > 0 and all(np.nanmin(rank.predicted) > 0 for rank in ranks))
    _label(
        axes,
        *(
            Quantity(f"{word} {measured.name}", "v", measured.unit, log_or_linear(log))
            for word in ("Measured", "Predicted")
        ),
    )
    _legend(figure, axes)
    return figure
