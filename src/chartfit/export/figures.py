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
from chartfit.chart.curve import COLOURS
from chartfit.core.arrays import Floats
from chartfit.core.wording import listing
from chartfit.data.equation import Equation
from chartfit.data.quantity import Quantity
from chartfit.data.scale import LINEAR, LOG, PIECEWISE, Scale, log_or_linear
from chartfit.export.exportable import Exportable
from chartfit.fitting.diagnostics.accuracy import accuracy_words, plotted_errors
from chartfit.fitting.diagnostics.checks import warnings_of_values
from chartfit.fitting.diagnostics.comparison import Rank, Sweep, sweep
from chartfit.fitting.diagnostics.sampling import sample_curves
from chartfit.fitting.regimes.result import RegimeFit
from chartfit.fitting.result import FitResult
from chartfit.formula.latex import latex, latex_name, latex_number
from chartfit.formula.tree import ONE, Expr

_LONGEST_SIDE = 1800
_MOST_DOTS = 20_000
_MOST_IN_LEGEND, _TITLE_CHARACTERS = 20, 100
_ROW_SIZE = 20
"""Numbers, names and operations."""
_MOST_TYPESET_ROWS, _MOST_TYPESET_VALUES, _VALUES_A_ROW = 16, 30, 3


def to_bytes(figure: Figure, kind: str, dpi: float = 150) -> bytes:
    stream = io.BytesIO()
    with mpl.rc_context({"svg.hashsalt": "chartfit"}), warnings.catch_warnings():
        warnings.simplefilter("ignore")  # a glyph missing from the font is no reason to fail
        figure.savefig(stream, format=kind, dpi=dpi, metadata={"Date": None} if kind == "svg" else {})
    return stream.getvalue()


def _plain(text: str) -> str:
    """The user's text, which must not be read as mathematics nor hidden from a legend."""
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
    if exportable.fit:
        return fit_figure(exportable.fit)
    equation = exportable.equation
    first, *others = equation.inputs
    low = first.example / 10 if first.low is None else first.low
    high = first.example * 10 if first.high is None else first.high
    given = {i.symbol: f"{equation.example[i.symbol]:.12g}" for i in others if np.isfinite(equation.example[i.symbol])}
    return sweep_figure(sweep({equation.title: equation}, given | {first.symbol: f"{low}:{high}"}, {}))


def fit_figure(fit: FitResult) -> Figure:
    """The points and the fit, and the deviations under them."""
    data, shown = fit.dataset, fit.dataset.with_guessed_scales()
    figure = Figure((9, 7), layout="constrained")
    upper, lower = figure.subplots(2, 1, sharex=True, height_ratios=(3, 1))
    x, step, errors = data.of(data.abscissa), len(data) // _MOST_DOTS + 1, plotted_errors(fit)
    for curve in sample_curves(fit):
        rows = curve.rows[::step]
        dots: dict[str, Any] = {"marker": "o", "markersize": 3, "linestyle": "", "color": curve.colour}
        upper.plot(x[rows], data.y[rows], **dots, markerfacecolor="none", label=_plain(curve.name or "data"))
        if curve.inputs:
            upper.plot(curve.x, curve.y, color=curve.colour, linewidth=1.2)
            upper.fill_between(curve.x, *fit.band(curve.inputs), color=curve.colour, alpha=0.15, linewidth=0)
        else:
            upper.plot(curve.x[::step], curve.y[::step], "x", markersize=4, color=COLOURS[1], label="fit")
        is_own = np.isin(errors.rows, rows)
        lower.plot(x[errors.rows[is_own]], errors.values[is_own], **dots)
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


def scan_figure(chart: Chart, lines: Sequence[tuple[str, str, Floats]] = (), beside: Sequence[Chart] = ()) -> Figure:
    """The scan with its marks, points and doubts.

    `lines` are (label, colour, values) to draw over it, and `beside` are other charts on the same page.
    """
    assert chart.scan
    from PIL import Image

    width, height = chart.scan.size
    image = Image.fromarray(chart.scan.pixels).reduce(max(-(-max(width, height) // _LONGEST_SIDE), 1))
    figure = Figure((11, 9.3 * min(max(height / width, 0.3), 1.4)), layout="constrained")
    axes = figure.subplots()
    axes.imshow(np.asarray(image.convert("RGB")) // 2 + 128, extent=(0, width, height, 0))
    named = any(label for label, _, _ in lines)
    charts = (chart, *beside)
    for curve in (curve for shown in charts for curve in shown.curves):
        style: dict[str, Any] = {"linestyle": "" if lines else "-", "linewidth": 0.8, "marker": "o", "markersize": 2.2}
        axes.plot(
            *curve.pixels.T,
            **style,
            color="0.2" if named else curve.colour,
            label=None if named else _plain(curve.name),
        )
        axes.plot(*curve.pixels[[point.bridged for point in curve.points]].T, "x", color="red", markersize=4)
    for label, colour, values in lines:
        axes.plot(*chart.calibrated().to_pixels(values).T, color=colour, linewidth=1.1, label=_plain(label) or None)
    if places := [doubt.place for shown in charts for doubt in shown.open_doubts if doubt.place]:
        axes.plot(*np.transpose(places), "o", markersize=18, markerfacecolor="none", color="#ff9900", label="in doubt")
    x_marks = [mark for shown in charts for mark in shown.x.marks]
    for axis, mark in ((own, mark) for shown in charts for own in (shown.x, shown.y) for mark in own.marks):
        axes.plot(mark.x, mark.y, "+", color="#c00000", markersize=11)
        text = "?" if mark.value is None else axis.scale.write(mark.value)
        axes.annotate(
            text,
            (mark.x, mark.y),
            (4, -12) if mark in x_marks else (4, 4),
            textcoords="offset points",
            color="#c00000",
            fontsize=8,
        )
    axes.set(xlim=(0, width), ylim=(height, 0))
    axes.set_axis_off()
    _legend(figure, axes)
    return figure


def fit_on_scan(fit: FitResult) -> Figure | None:
    chart = fit.dataset.chart
    if not (chart and chart.scan and fit.dataset.is_on_scan):
        return None
    columns = fit.dataset.roles.plotted_columns
    return scan_figure(chart, [("", c.colour, np.column_stack([c.x, c.y])[:, columns]) for c in sample_curves(fit)])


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
    axes.set_title(_plain(f"At {swept.title}. " * bool(swept.held)) + spread, fontsize=10)
    axes.set_xlim(swept.x[0], swept.x[-1])
    _legend(figure, axes)
    return figure


def parity_figure(ranks: Sequence[Rank], measured: Quantity, values: Floats) -> Figure:
    """Each correlation's prediction against the measurement."""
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


def _in_rows(name: str, expr: Expr, digits: int) -> list[str]:
    """A long sum is broken before a sign."""
    terms = []
    while expr.op in ("+", "-"):
        terms.append((expr.op, expr.args[1]))
        expr = expr.args[0]
    rows, size = [f"{latex_name(name)} = {latex(expr, digits, cases=False)}"], expr.size
    for sign, term in reversed(terms):
        text = latex(Expr(sign, ONE, term), digits, cases=False).removeprefix("1")
        size += term.size + 1
        if size > _ROW_SIZE:
            rows.append(r"\quad")
            size = term.size
        rows[-1] += text
    return [f"${row}$" for row in rows]


def typeset(equation: Equation, colour: str = "black", kind: str = "svg", dpi: float = 100) -> bytes:
    """The formula as a picture. A few coefficients are written in; many are listed under it."""
    formula = (
        equation.formula.substitute(equation.coefficients) if len(equation.coefficients) <= 6 else equation.formula
    )
    rows = [(equation.response.symbol, formula.result), *formula.steps][:_MOST_TYPESET_ROWS]
    texts = [row for name, expr in rows if expr.size < 400 for row in _in_rows(name, expr, equation.digits)]
    values = [
        f"${latex_name(name)} = {latex_number(value, equation.digits)}$"
        for name, value in equation.coefficients.items()
        if name in formula.names
    ]
    texts += [
        ",   ".join(values[at : at + _VALUES_A_ROW])
        for at in range(0, min(len(values), _MOST_TYPESET_VALUES), _VALUES_A_ROW)
    ]
    if left_out := len(formula.steps) + 1 - len(rows):
        texts.append(f"and {left_out} more steps")
    figure = Figure((0.1, 0.1))
    figure.text(
        0,
        0,
        "\n".join(texts) or "(too long to typeset)",
        color=colour,
        fontsize=13,
        linespacing=1.6,
        math_fontfamily="stix",
    )
    stream = io.BytesIO()
    metadata = {"Date": None} if kind == "svg" else {}
    figure.savefig(stream, format=kind, dpi=dpi, transparent=True, bbox_inches="tight", metadata=metadata)
    return stream.getvalue()
