"""Warnings of options that could not take effect. They are no errors, as saved projects and scripts hold them."""

from collections.abc import Iterator

from chartfit.core.wording import counted, listing
from chartfit.fitting.diagnostics.warning import FitWarning
from chartfit.fitting.models.catalogue import FORMLESS, MODELS
from chartfit.fitting.models.varying import MAX_VARY_DEGREE
from chartfit.fitting.recipe import REGIMES, Recipe
from chartfit.fitting.result import FitResult

_KIND = "ignored-option"
_SHAPING_OPTIONS = ("degree", "vary", "regimes", "join", "match")


def _options_read_by(fit: FitResult) -> tuple[str, ...]:
    if fit.recipe.model in FORMLESS:
        return ()
    if fit.recipe.formula is not None:
        return ("vary",)
    if fit.model == REGIMES:
        return "regimes", "join"
    return MODELS[fit.model].options if fit.model in MODELS else ("match",)


def unread_options(fit: FitResult) -> Iterator[FitWarning]:
    for name in _SHAPING_OPTIONS:
        if getattr(fit.recipe, name) != getattr(Recipe(), name) and name not in _options_read_by(fit):
            yield FitWarning(
                _KIND, f"The option “{name}” is ignored: it means nothing to the {fit.recipe.model or fit.model} model."
            )


def formless_options(fit: FitResult) -> Iterator[FitWarning]:
    for name in ("start", "fix", "bounds") if fit.recipe.model in FORMLESS else ():
        if getattr(fit.recipe, name):
            yield FitWarning(_KIND, f"The option “{name}” is ignored: {fit.recipe.model} has no given coefficients.")


def lowered_degrees(fit: FitResult) -> Iterator[FitWarning]:
    data, vary, degree = fit.dataset, fit.recipe.vary, fit.recipe.degree
    if vary and "vary" in _options_read_by(fit):
        curves = min(len(data.levels(quantity)) for quantity in data.varied) if len(data.varied) > 1 else 1
        highest = min(curves - 1, MAX_VARY_DEGREE)
        if vary > highest:
            cause = f"that is the most for {counted(curves, 'curve')}" if highest < MAX_VARY_DEGREE else "its limit"
            yield FitWarning(_KIND, f"The option “vary” is lowered from {vary} to {highest}: {cause}.")
    if vary == 0 and "vary" in _options_read_by(fit) and len(data.varied) > 1:
        unused = listing(q.name for q in data.varied if q.symbol not in fit.formula.names)
        message = f"With “vary” at 0 no coefficient changes from curve to curve, so the formula leaves out {unused}."
        yield FitWarning("unused-input", message)
    if fit.model == "rational" and degree == 0:
        yield FitWarning(_KIND, "The option “degree” is ignored: a rational form's is at least 1.")
    if fit.model == "polynomial" and degree:
        highest = sum(len(data.levels(quantity)) - 1 for quantity in data.varied)
        if degree > highest:
            cause = "the inputs have too few different values for more"
            yield FitWarning(_KIND, f"The option “degree” is lowered from {degree} to {highest}: {cause}.")
