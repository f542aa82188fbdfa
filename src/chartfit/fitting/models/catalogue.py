"""Every built-in model, by name."""

from dataclasses import dataclass
from functools import partial

from chartfit.fitting.dataset.dataset import Dataset
from chartfit.fitting.models import simple
from chartfit.fitting.models.blends import blend, churchill_usagi
from chartfit.fitting.models.separable import separable
from chartfit.fitting.recipe import AUTO, INTERPOLATION


@dataclass(frozen=True)
class Model:
    summary: str
    build: simple.Builder
    guesses_scales: bool = False
    """On a table that names no log scales, it takes them from the data."""
    in_logs: bool = False
    """Its default objective is `log` whatever the response's scale."""
    options: tuple[str, ...] = ("vary",)
    """Those of the recipe's options that shape it."""


MODELS = {
    "arctan-blend": Model("Two straight lines joined by an arctan step; 16 coefficients for a family", blend, True),
    "tanh-blend": Model("Two straight lines joined by a tanh step", partial(blend, step="tanh"), True),
    "arctan-blend-3": Model("Three straight lines joined by arctan steps", partial(blend, lines=3), True),
    "tanh-blend-3": Model("Three straight lines joined by tanh steps", partial(blend, step="tanh", lines=3), True),
    "churchill-usagi": Model("Two power laws, blended as (A^n + B^n)^(1/n)", churchill_usagi, True, True),
    "churchill-usagi-3": Model("Three power laws, blended in turn", partial(churchill_usagi, lines=3), True, True),
    "power-law": Model("a · x^b · y^c …, in any number of inputs", simple.power_law, in_logs=True),
    "linear": Model("a + b·x + c·y …", simple.linear),
    "polynomial": Model(
        "All terms up to a degree, on each quantity's own scale", simple.polynomial, options=("degree",)
    ),
    "rational": Model(
        "One polynomial over another, on each quantity's own scale", simple.rational, options=("degree", "vary")
    ),
    "fourier": Model("Sines and cosines of an angle, up to a harmonic", simple.fourier, options=("degree", "vary")),
    "exponential": Model("a · exp(b·x + c·y …)", simple.exponential),
    "exponential-offset": Model("a + b · exp(c·x)", simple.one_curve("a + b*exp(c*_1)", "This form", centre=True)),
    "power-offset": Model("a + b · x^c", simple.one_curve("a + b*_1^c", "This form", positive=True)),
    "bounded": Model("1 / (1 + c·x), which starts at 1", simple.one_curve("1/(1 + c*_1)", "The bounded form")),
    "saturation": Model("a·x / (b + x), which levels off", simple.one_curve("a*_1/(b + _1)", "This form")),
    "nucleate-boiling": Model("q0 + a · (ΔT − ΔT0)^n", simple.nucleate_boiling),
    "transition-boiling": Model("The straight line from the highest flux to the lowest", simple.transition_boiling),
    "separable": Model(
        "a · f(x) · g(y) …, each factor's form found from the data", separable, in_logs=True, options=()
    ),
}


FORMLESS = {
    AUTO: "The simplest sound formula that reaches the noise or the line's thickness; otherwise interpolation",
    INTERPOLATION: "No formula: a smooth surface through the points that never overshoots them",
}
SUMMARIES = {name: model.summary for name, model in MODELS.items()} | FORMLESS


def default_model(dataset: Dataset) -> str:
    if dataset.roles.is_map or dataset.roles.assembly is not None:
        return INTERPOLATION
    if dataset.chart and not dataset.chart.kind.has_square_grid:
        return INTERPOLATION
    if len(dataset.varied) <= 2:
        return "arctan-blend"
    return "power-law" if (dataset.x > 0).all() and (dataset.y > 0).all() else "linear"
