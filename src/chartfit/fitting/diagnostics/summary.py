"""A fit as JSON, and as the equation with notes that every export carries."""

import math
from dataclasses import asdict, replace
from typing import Any

from chartfit.core.wording import counted
from chartfit.data.equation import Equation
from chartfit.data.numbers import readable
from chartfit.fitting.diagnostics.checks import diagnose, distinct_warnings
from chartfit.fitting.diagnostics.left_out import between_curves_percent
from chartfit.fitting.diagnostics.statistics import Deviations
from chartfit.fitting.regimes.result import RegimeFit
from chartfit.fitting.result import FitResult
from chartfit.formula.printing import PYTHON


def to_dict(fit: FitResult) -> dict[str, Any]:
    """What is not a finite number is None, as JSON has no NaN."""
    data = fit.dataset
    plain: dict[str, Any] = _core(fit) | {
        "objective": fit.objective,
        "log": [q.symbol for q in (*data.inputs, data.response) if q.log],
        "curves": {name: _statistics(deviations) for name, deviations in fit.deviations_by_curve.items()},
        "worst_stretch": fit.worst_stretch and fit.worst_stretch[0],
        "warnings": [warning.to_dict() for warning in diagnose(fit)],
        "notes": [*data.notes, *fit.notes],
    }
    if fit.held_out_percent is not None:
        plain["statistics"]["held_out_percent"] = fit.held_out_percent
    if (between := between_curves_percent(fit)) is not None:
        plain["statistics"]["between_curves_percent"] = between
    if fit.published:
        plain["published"] = {"coefficients": fit.published, "statistics": _statistics(fit.as_published.deviations)}
    if isinstance(fit, RegimeFit):
        plain["transitions"] = [asdict(transition) for transition in fit.transitions]
        plain["regimes"] = [_core(law) for law in fit.laws]
        plain["options"] = [asdict(option) for option in fit.options]
    return dict(_finite(plain))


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


def _finite(value: Any) -> Any:
    if isinstance(value, dict):
        return {key: _finite(item) for key, item in value.items()}
    if isinstance(value, list):
        return [_finite(item) for item in value]
    if isinstance(value, float):
        return float(value) if math.isfinite(value) else None
    return value


def deviation_words(deviations: Deviations) -> str:
    pixels = "" if deviations.mean_pixels is None else f" ({readable(deviations.mean_pixels, 2)} px on the scan)"
    return (
        f"Mean deviation {readable(deviations.mean_percent, 3)} %{pixels}, "
        f"largest {readable(deviations.max_percent, 3)} %, "
        f"on {deviations.points:,} points; {100 * deviations.share_within_1_percent:.0f} % of them within 1 %."
    )


def accuracy_words(fit: FitResult) -> str:
    return " ".join(filter(None, [points_words(fit), between_words(fit)]))


def points_words(fit: FitResult) -> str:
    """An interpolation passes through its points, so only those that it did not see say how good it is."""
    words = deviation_words(fit.deviations)
    if fit.is_interpolation and fit.held_out_percent is not None:
        missed = readable(fit.held_out_percent, 3)
        words = f"It follows {fit.deviations.points:,} points. Between them, expect {missed} %."
    return words


def between_words(fit: FitResult) -> str:
    between = between_curves_percent(fit)
    return "" if between is None else f"Between the curves, expect {readable(between, 2)} %."


def model_words(fit: FitResult) -> str:
    if fit.is_interpolation:
        return "interpolation: shape-preserving, with no coefficients"
    return f"{fit.model}: {counted(len(fit.free), 'coefficient')}, {fit.objective} objective"


def formula_lines(fit: FitResult) -> list[str]:
    if fit.is_interpolation:
        return [f"{fit.equation.title}, by cubic pieces (PCHIP) along each curve and then across them"]
    return fit.equation.lines


def describe_equation(fit: FitResult) -> Equation:
    notes = [
        accuracy_words(fit),
        *fit.dataset.notes,
        *fit.notes,
        *(fit.equation.coverage.words if fit.equation.coverage else ()),
        *(f"Warning: {warning.message} [{warning.kind}]" for warning in distinct_warnings(fit)),
    ]
    return replace(fit.equation, notes=tuple(notes), stderrs=fit.stderrs)


_NOISE_DECIMALS = 9
"""An interpolation misses its own points by rounding alone."""
STATISTICS_HEADER = ("Curve", "Points", "Mean %", "Median %", "RMS %", "Largest %", "Under 1 %", "R²", "Mean px")


def statistics_rows(fit: FitResult) -> list[list[str]]:
    """Deviations overall and by curve, as text under `STATISTICS_HEADER`; pixels only for a scan."""
    curves = fit.deviations_by_curve if len(fit.deviations_by_curve) > 1 else {}
    rows = []
    for name, deviations in [("All", fit.deviations), *curves.items()]:
        sizes = (deviations.mean_percent, deviations.median_percent, deviations.rms_percent, deviations.max_percent)
        rows.append(
            [name, f"{deviations.points:,}", *(readable(round(size, _NOISE_DECIMALS), 3) for size in sizes)]
            + [
                f"{100 * deviations.share_within_1_percent:.0f} %",
                f"{deviations.r2:.5f}" if math.isfinite(deviations.r2) else "–",
            ]
            + ([] if deviations.mean_pixels is None else [readable(round(deviations.mean_pixels, _NOISE_DECIMALS), 2)])
        )
    return rows


COEFFICIENTS_HEADER = ("Coefficient", "Value", "Standard error", "95 % interval", "Published")


def coefficient_rows(fit: FitResult) -> list[list[str]]:
    rows = []
    for name, value in fit.coefficients.items():
        error = fit.stderrs.get(name, math.nan)
        known = math.isfinite(error)
        why_not = "fixed" if name in fit.fixed else "none for minimax" if fit.objective == "minimax" else "undetermined"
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
    return [
        [str(o.regimes), f"{o.rss:.4g}", readable(o.mean_percent, 3)]
        + (
            ["", ""]
            if o.p is None
            else ["under 0.001" if o.p < 0.001 else f"{o.p:.3f}", "yes" if o.justified else "no"]
        )
        for o in fit.options
    ]


def transition_words(fit: RegimeFit) -> list[str]:
    assert fit.along
    return [
        f"Transition at {fit.along.name} = {readable(t.value)} (95 % interval {readable(t.low)} to {readable(t.high)})."
        for t in fit.transitions
    ] or ["One regime."]


def law_words(fit: FitResult) -> str:
    """A short formula with its numbers written in, and their standard errors."""
    known = [f"{error:.3g}" if math.isfinite(error) else "–" for error in fit.stderrs.values()]
    errors = f"   (± {', '.join(known)})" if set(known) - {"–"} else ""
    numbers = {name: f"{value:.{fit.digits}g}" for name, value in fit.coefficients.items()}
    return f"{fit.dataset.response.symbol} = {PYTHON.print(fit.formula.expr, numbers).replace('**', '^')}{errors}"


LONGEST_IN_A_LINE = 45
"""Numbers, names and operations."""
CHOICES_HEADER = ("Coefficients", "Held out %", "Between curves %", "Largest %", "Formula")


def short_formula(fit: FitResult) -> str:
    """In one line with its numbers, if it is short; else what kind of formula it is."""
    numbers = {name: f"{value:.4g}" for name, value in fit.coefficients.items()}
    if fit.formula.expr.size > LONGEST_IN_A_LINE:
        functions = dict.fromkeys(node.op for node in fit.formula.expr.walk() if node.op in ("atan", "tanh"))
        return "a long formula" + f" with {' and '.join(functions)}" * bool(functions)
    return PYTHON.print(fit.formula.expr, numbers).replace("**", "^").replace(" * ", "·").replace(" / ", "/")


def choice_rows(fits: list[FitResult]) -> list[list[str]]:
    """The finder's results by size. The first of `fits` is its recommendation."""
    rows = []
    for fit in sorted(fits, key=lambda fit: len(fit.free)):
        sizes = fit.held_out_percent, between_curves_percent(fit), fit.deviations.max_percent
        count = f"{len(fit.free)}" + " (recommended)" * (fit is fits[0])
        rows.append([count, *("" if size is None else readable(size, 3) for size in sizes), short_formula(fit)])
    return rows
