"""The short classical forms."""

from collections.abc import Callable
from itertools import product
from string import ascii_lowercase

import numpy as np

from chartfit.core import limits
from chartfit.core.arrays import Floats
from chartfit.core.errors import InputError
from chartfit.core.wording import counted
from chartfit.data.quantity import Quantity
from chartfit.fitting.dataset.dataset import Dataset
from chartfit.fitting.models.form import Form, curve_and_parameter, near_zero, on_scale, scaled_response
from chartfit.fitting.models.varying import across_curves
from chartfit.fitting.recipe import Recipe
from chartfit.fitting.solve.starts import evenly_spread
from chartfit.formula.parse import parse

USUAL_HARMONICS = 4
MOST_CUBIC_INPUTS, MOST_QUADRATIC_INPUTS = 2, 8
"""Up to which a polynomial has that degree, unless the user gives one."""

Builder = Callable[[Dataset, Recipe], Form]


def letters(count: int) -> list[str]:
    return list(ascii_lowercase[:count]) if count <= 26 else [f"c{index}" for index in range(count)]


def _term_by_term(dataset: Dataset, recipe: Recipe, whole: str, term: str, joint: str, *, centre: bool = False) -> Form:
    """Build a form with one term for each input, or for the abscissa alone if its coefficients are to vary."""
    inputs = (
        list(dataset.varied)
        if recipe.vary is None
        else curve_and_parameter(dataset, recipe, "Varying by curve (--vary)")
    )
    with_terms = inputs if recipe.vary is None else inputs[:1]
    first, *rest = letters(len(with_terms) + 1)
    texts = [near_zero(dataset, recipe, q, place) if centre else f"_{place}" for place, q in enumerate(with_terms, 1)]
    terms = joint.join(term.format(name, text) for name, text in zip(rest, texts, strict=True))
    form = Form(parse(whole.format(first, terms))).on(dataset, with_terms)
    return form if recipe.vary is None else across_curves(form, dataset, recipe, inputs)


def linear(dataset: Dataset, recipe: Recipe) -> Form:
    return _term_by_term(dataset, recipe, "{} + {}", "{}*{}", " + ")


def power_law(dataset: Dataset, recipe: Recipe) -> Form:
    dataset.require_positive([*dataset.varied, dataset.response], "a power law", "choose another model")
    return _term_by_term(dataset, recipe, "{}*{}", "{1}^{0}", "*")


def exponential(dataset: Dataset, recipe: Recipe) -> Form:
    return _term_by_term(dataset, recipe, "{}*exp({})", "{}*{}", " + ", centre=True)


def _variable(dataset: Dataset, recipe: Recipe, quantity: Quantity, place: int) -> str:
    return near_zero(dataset, recipe, quantity, place) if quantity.scale.is_uniform else on_scale(quantity, place)


def polynomial(dataset: Dataset, recipe: Recipe) -> Form:
    """Build a polynomial of all terms up to a total degree. An input's power stays below its number of levels."""
    inputs = dataset.varied
    if len(inputs) <= MOST_CUBIC_INPUTS:
        usual = 3
    elif len(inputs) <= MOST_QUADRATIC_INPUTS:
        usual = 2
    else:
        usual = 1
    degree = usual if recipe.degree is None else recipe.degree
    while recipe.degree is None and degree > 1 and len(_powers(dataset, degree)) >= len(dataset):
        degree -= 1
    names = ["xyz"[i] if len(inputs) <= 3 else f"x{i + 1}" for i in range(len(inputs))]
    steps = [
        f"{name} = {_variable(dataset, recipe, q, place)}"
        for place, (name, q) in enumerate(zip(names, inputs, strict=True), 1)
    ]
    terms = [
        "*".join([f"c{index}", *(n if p == 1 else f"{n}^{p}" for n, p in zip(names, powers, strict=True) if p)])
        for index, powers in enumerate(_powers(dataset, degree))
    ]
    lowered = recipe.degree is None and degree < usual
    notes = [f"With {counted(len(dataset), 'point')}, the degree is lowered to {degree}."] if lowered else []
    return Form(scaled_response(dataset, steps, " + ".join(terms)), notes=tuple(notes)).on(dataset, inputs)


def _powers(dataset: Dataset, degree: int) -> list[tuple[int, ...]]:
    exponents: list[tuple[int, ...]] = [()]
    for quantity in dataset.varied:
        most = min(degree, len(dataset.levels(quantity)) - 1, limits.COEFFICIENTS)
        exponents = [(*old, new) for old, new in product(exponents, range(most + 1)) if sum(old) + new <= degree]
        if len(exponents) > limits.COEFFICIENTS:
            raise InputError(f"Degree {degree} needs more than the limit of {limits.COEFFICIENTS} coefficients.")
    return sorted(exponents, key=lambda powers: (sum(powers), powers[::-1]))


def one_curve(text: str, title: str, *, positive: bool = False, centre: bool = False) -> Builder:
    """Make a model from the text of one curve in `_1`. On a family its coefficients vary with the parameter."""

    def build(dataset: Dataset, recipe: Recipe) -> Form:
        inputs = curve_and_parameter(dataset, recipe, title)
        if positive:
            dataset.require_positive(inputs[:1], title.lower(), "choose another model")
        written = text.replace("_1", near_zero(dataset, recipe, inputs[0], 1)) if centre else text
        return across_curves(Form(parse(written)).on(dataset, inputs[:1]), dataset, recipe, inputs)

    return build


def fourier(dataset: Dataset, recipe: Recipe) -> Form:
    """Sum the harmonics of an angle, which is in degrees on a polar chart or by its unit, and else in radians."""
    inputs = curve_and_parameter(dataset, recipe, "A Fourier series")
    degree = min(USUAL_HARMONICS, (len(dataset.levels(inputs[0])) - 2) // 2) if recipe.degree is None else recipe.degree
    if not 0 < 2 * degree < limits.COEFFICIENTS:
        raise InputError(f"A Fourier series has from 1 to {limits.COEFFICIENTS // 2 - 1} harmonics, and more points.")
    is_in_degrees = dataset.is_by_angle or inputs[0].unit.lower() in ("°", "deg", "degree", "degrees")
    terms = " + ".join(f"a{k}*cos({k}*t) + b{k}*sin({k}*t)" for k in range(1, degree + 1))
    formula = scaled_response(dataset, ["t = _1*pi/180" if is_in_degrees else "t = _1"], f"a0 + {terms}")
    return across_curves(Form(formula).on(dataset, inputs[:1]), dataset, recipe, inputs)


def rational(dataset: Dataset, recipe: Recipe) -> Form:
    inputs = curve_and_parameter(dataset, recipe, "The rational form")
    degree = recipe.degree or (2 if len(dataset.levels(inputs[0])) > 6 else 1)
    if 2 * degree >= limits.COEFFICIENTS:
        raise InputError(f"Degree {degree} needs more than the limit of {limits.COEFFICIENTS} coefficients.")
    top, bottom = (" + ".join(f"{c}{p}*x^{p}" if p > 1 else f"{c}{p}*x" for p in range(1, degree + 1)) for c in "ab")
    formula = scaled_response(
        dataset, [f"x = {_variable(dataset, recipe, inputs[0], 1)}"], f"(a0 + {top})/(1 + {bottom})"
    )
    return across_curves(Form(formula).on(dataset, inputs[:1]), dataset, recipe, inputs)


def nucleate_boiling(dataset: Dataset, recipe: Recipe) -> Form:
    inputs = curve_and_parameter(dataset, recipe, "The nucleate boiling form")
    x = dataset.of(inputs[0])

    def sample(count: int) -> dict[str, Floats]:
        below, power = evenly_spread(count, 2)
        return {"dT0": x.min() - np.ptp(x) * 10 ** (3.5 * below - 3), "n": 0.4 + 3.6 * power**2}

    form = Form(parse("q0 + a*(_1 - dT0)^n"), sampler=sample, bounds={"dT0": (-np.inf, float(x.min()))})
    return across_curves(form.on(dataset, inputs[:1]), dataset, recipe, inputs)


def transition_boiling(dataset: Dataset, recipe: Recipe) -> Form:
    """Build the straight line of transition boiling. It is fitted; the superheats at its ends are the data's."""
    inputs = curve_and_parameter(dataset, recipe, "The transition boiling form")
    ends = _at_extremes(dataset, inputs[0])
    form = Form(parse("q_max + (q_min - q_max)*(_1 - dT_max)/(dT_min - dT_max)"), fixed=ends)
    return across_curves(form.on(dataset, inputs[:1]), dataset, recipe, inputs)


def _at_extremes(dataset: Dataset, abscissa: Quantity) -> dict[str, float]:
    x = dataset.of(abscissa)
    ends = [float(x.min()), float(x.max())]
    falling = np.cov(x, dataset.y)[0, 1] < 0
    return dict(zip(("dT_max", "dT_min"), ends if falling else ends[::-1], strict=True))
