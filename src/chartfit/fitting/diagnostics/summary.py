"""A fit as JSON, and as the equation with notes that every export carries."""

import math
from dataclasses import asdict, replace
from typing import Any

from chartfit.core.wording import counted
from chartfit.data.equation import Caveat, Equation
from chartfit.data.numbers import readable
from chartfit.data.scale import LOG
from chartfit.fitting.diagnostics import left_out, of_map
from chartfit.fitting.diagnostics.accuracy import accuracy_words
from chartfit.fitting.diagnostics.checks import diagnose, notes_on, warnings_of_values
from chartfit.fitting.diagnostics.statistics import Deviations
from chartfit.fitting.diagnostics.verdict import judge
from chartfit.fitting.regimes.result import RegimeFit
from chartfit.fitting.result import FitResult
from chartfit.formula.printing import PYTHON


def to_dict(fit: FitResult) -> dict[str, Any]:
    """Describe a fit as plain data. What is not a finite number is None, as JSON has no NaN."""
    data = fit.dataset
    plain: dict[str, Any] = _core(fit) | {
        "objective": fit.objective,
        "log": [q.symbol for q in (*data.inputs, data.response) if q.scale == LOG],
        "curves": {name: _statistics(deviations) for name, deviations in fit.deviations_by_curve.items()},
        "worst_stretch": fit.worst_stretch and fit.worst_stretch.words,
        "warnings": [warning.to_dict() for warning in diagnose(fit)],
        "notes": [*of_map.suggestion(data), *data.notes, *fit.notes],
        "scales": {q.symbol: q.scale.name for q in data.roles.quantities},
        "verdict": judge(fit)._asdict(),
    }
    if fit.held_out_percent is not None:
        plain["statistics"]["held_out_percent"] = fit.held_out_percent
    if between := left_out.of_curves(fit):
        plain["statistics"]["between_curves_percent"] = between.mean.percent
        plain["statistics"]["between_curves_absolute"] = between.mean.absolute
        plain["statistics"]["between_curves_share_of_range"] = between.mean.share
    if fit.published:
        plain["published"] = {"coefficients": fit.published, "statistics": _statistics(fit.as_published.deviations)}
    if isinstance(fit, RegimeFit):
        plain["transitions"] = [asdict(transition) for transition in fit.transitions]
        plain["regimes"] = [_core(law) for law in fit.laws]
        plain["options"] = [asdict(option) for option in fit.options]
    return dict(with_nan_as_none(plain))


def _core(fit: FitResult) -> dict[str, Any]:
    coefficients = {}
    for name, value in fit.coefficients.items():
        low, high = fit.interval(name)
        coefficients[name] = {"value": value, "stderr": fit.stderrs.get(name), "low": low, "high": high}
        if name in fit.fixed:
            coefficients[name]["fixed"] = True
    return {
        "model": fit.model,
        "inputs": [q.symbol for q in fit.dataset.inputs],
        "response": fit.dataset.response.symbol,
        "formula": None if fit.formula.tables else fit.formula.python,
        "coefficients": coefficients,
        "range": {entry.symbol: [entry.low, entry.high] for entry in fit.equation.inputs},
        "statistics": _statistics(fit.deviations),
        "anova": [asdict(row) for row in fit.anova],
    }


def _statistics(deviations: Deviations) -> dict[str, Any]:
    return {name: value for name, value in asdict(deviations).items() if value is not None}


def with_nan_as_none(value: Any) -> Any:
    if isinstance(value, dict):
        return {key: with_nan_as_none(item) for key, item in value.items()}
    if isinstance(value, list):
        return [with_nan_as_none(item) for item in value]
    if isinstance(value, float):
        return float(value) if math.isfinite(value) else None
    return value


def model_words(fit: FitResult) -> str:
    if fit.is_interpolation:
        return "interpolation: shape-preserving, with no coefficients"
    return f"{fit.model}: {counted(len(fit.free), 'coefficient')}, {fit.objective} objective"


def formula_lines(fit: FitResult) -> list[str]:
    if fit.is_interpolation:
        return [f"{fit.equation.title}, by cubic pieces through the points"]
    return fit.equation.lines


def describe_equation(fit: FitResult) -> Equation:
    """Give the fit's equation with its accuracy, its region and its warnings, as every export repeats them."""
    caveats = caveats_of(fit)
    notes = [
        accuracy_words(fit),
        *notes_on(fit),
        *fit.equation.region.words,
        *(f"Warning: {caveat.message} [{caveat.kind}]" for caveat in caveats),
    ]
    if fit.recipe.side:
        notes.insert(1, f"It lies {fit.recipe.side} every point.")
    for chart in fit.dataset.charts:
        name = "" if fit.dataset.chart else f"{chart.name}: "
        notes.append(f"{name}{chart.checking_words} The mark of the points is {chart.points_mark}.")
    return replace(fit.equation, notes=tuple(notes), stderrs=fit.stderrs, caveats=caveats)


def caveats_of(fit: FitResult) -> tuple[Caveat, ...]:
    return tuple(Caveat(warning.kind, warning.message) for warning in warnings_of_values(fit))


_NOISE_DECIMALS = 9
"""An interpolation misses its own points by rounding alone."""
MINOR_COLUMNS = ("Median %", "RMS %")


def statistics_table(fit: FitResult) -> tuple[list[str], list[list[str]]]:
    """Give the header and the rows of the deviations, overall and by curve. Near zero, percentages are left out."""
    curves = fit.deviations_by_curve if len(fit.deviations_by_curve) > 1 else {}
    rows = [
        {"Curve": name} | _statistics_cells(fit, deviations)
        for name, deviations in [("All", fit.deviations), *curves.items()]
    ]
    return list(rows[0]), [list(row.values()) for row in rows]


def _statistics_cells(fit: FitResult, deviations: Deviations) -> dict[str, str]:
    def written(size: float, digits: int = 3) -> str:
        return readable(round(size, _NOISE_DECIMALS), digits)

    cells = {"Points": f"{deviations.points:,}"}
    if fit.dataset.keeps_clear_of_zero:
        cells["Mean %"], cells["Median %"] = written(deviations.mean_percent), written(deviations.median_percent)
        cells["RMS %"], cells["Largest %"] = written(deviations.rms_percent), written(deviations.max_percent)
        cells["Under 1 %"] = f"{100 * deviations.share_within_1_percent:.0f} %"
    else:
        is_rounding = round(deviations.max_share_of_range, _NOISE_DECIMALS) == 0
        cells["Mean"] = "0" if is_rounding else readable(deviations.mean_absolute, 3)
        cells["Largest"] = "0" if is_rounding else readable(deviations.max_absolute, 3)
        cells["Mean, % of range"] = written(100 * deviations.mean_share_of_range)
        cells["Largest, % of range"] = written(100 * deviations.max_share_of_range)
    cells["R²"] = f"{deviations.r2:.5f}" if math.isfinite(deviations.r2) else "–"
    if deviations.mean_pixels is not None:
        cells["Mean px"] = written(deviations.mean_pixels, 2)
    return cells


def telling_percent(fit: FitResult, percent: float | None, share: float) -> str:
    """Write a deviation in per cent of the response or, where that comes near zero, of its range."""
    if fit.dataset.keeps_clear_of_zero:
        return "" if percent is None else readable(percent, 3)
    return f"{readable(100 * share, 3)} of range"


COEFFICIENTS_HEADER = ("Coefficient", "Value", "Standard error", "95 % interval", "Published")


def coefficient_rows(fit: FitResult) -> list[list[str]]:
    rows = []
    for name, value in fit.coefficients.items():
        error = fit.stderrs.get(name, math.nan)
        known = math.isfinite(error)
        if name in fit.fixed:
            why_not = "fixed"
        elif fit.objective == "minimax":
            why_not = "none for minimax"
        else:
            why_not = "undetermined"
        rows.append(
            [name, f"{value:.{max(fit.digits, 10)}g}", f"{error:.3g}" if known else why_not]
            + ["{:.5g} to {:.5g}".format(*fit.interval(name)) if known else ""]
            + ([f"{fit.published.get(name, math.nan):.10g}"] if fit.published else [])
        )
    return rows


ANOVA_HEADER = ("Source", "df", "Sum of squares", "Mean square", "F", "p")


def anova_rows(fit: FitResult) -> list[list[str]]:
    return [
        [
            row.source,
            str(row.freedom),
            *("" if v is None else f"{v:.4g}" for v in (row.squares, row.mean_square, row.f, row.p)),
        ]
        for row in fit.anova
    ]


OPTIONS_HEADER = ("Regimes", "RSS", "Mean %", "Chance that noise gains as much", "Justified")


def option_rows(fit: RegimeFit) -> list[list[str]]:
    rows = []
    for option in fit.options:
        chance = justified = ""
        if option.p is not None:
            chance = "under 0.001" if option.p < 0.001 else f"{option.p:.3f}"
            justified = "yes" if option.justified else "no"
        rows.append([str(option.regimes), f"{option.rss:.4g}", readable(option.mean_percent, 3), chance, justified])
    return rows


def transition_words(fit: RegimeFit) -> list[str]:
    assert fit.along
    return [
        f"Transition at {fit.along.name} = {readable(t.value)} (95 % interval {readable(t.low)} to {readable(t.high)})."
        for t in fit.transitions
    ] or ["One regime."]


def law_words(fit: FitResult) -> str:
    """Write a short formula with its numbers written in, and their standard errors."""
    known = [f"{error:.3g}" if math.isfinite(error) else "–" for error in fit.stderrs.values()]
    errors = f"   (± {', '.join(known)})" if set(known) - {"–"} else ""
    numbers = {name: f"{value:.{fit.digits}g}" for name, value in fit.coefficients.items()}
    return f"{fit.dataset.response.symbol} = {PYTHON.print(fit.formula.expr, numbers).replace('**', '^')}{errors}"


LONGEST_IN_A_LINE = 45
"""Numbers, names and operations."""
CHOICES_HEADER = ("Coefficients", "Held out %", "Between curves %", "Largest %", "Formula")


def short_formula(fit: FitResult) -> str:
    """Write a formula in one line with its numbers if it is short; else say what kind of formula it is."""
    numbers = {name: f"{value:.4g}" for name, value in fit.coefficients.items()}
    if fit.formula.expr.size > LONGEST_IN_A_LINE:
        functions = dict.fromkeys(node.op for node in fit.formula.expr.walk() if node.op in ("atan", "tanh"))
        return f"a long formula with {' and '.join(functions)}" if functions else "a long formula"
    return PYTHON.print(fit.formula.expr, numbers).replace("**", "^").replace(" * ", "·").replace(" / ", "/")


def choice_rows(fits: list[FitResult]) -> list[list[str]]:
    """Tabulate the finder's results by size. The first of `fits` is its recommendation."""
    rows = []
    for fit in sorted(fits, key=lambda fit: len(fit.free)):
        between, largest = left_out.of_curves(fit), fit.deviations
        sizes = [
            telling_percent(fit, fit.held_out_percent, left_out.of_points(fit).mean.share),
            telling_percent(fit, between.mean.percent, between.mean.share) if between else "",
            telling_percent(fit, largest.max_percent, largest.max_share_of_range),
        ]
        count = f"{len(fit.free)} (recommended)" if fit is fits[0] else f"{len(fit.free)}"
        rows.append([count, *sizes, short_formula(fit)])
    return rows
