"""Straight asymptotes joined by a smooth step, every part varying with the curve parameter."""

from string import ascii_lowercase

import numpy as np

from chartfit.core.arrays import Floats
from chartfit.core.wording import counted
from chartfit.data.scale import DATE
from chartfit.fitting.dataset.dataset import Dataset
from chartfit.fitting.models.centring import centred
from chartfit.fitting.models.form import Form, curve_and_parameter, horner, on_scale, scaled_response
from chartfit.fitting.models.varying import MAX_VARY_DEGREE, across_curves
from chartfit.fitting.recipe import Recipe
from chartfit.fitting.solve.problem import Coefficients
from chartfit.fitting.solve.starts import evenly_spread
from chartfit.formula.parse import parse

_STEPS = {"arctan": "atan((x - {0})*{1})/pi", "tanh": "tanh((x - {0})*{1})/2"}
_USUAL_DEGREES = (2, 1)
"""In the curve parameter: of the lines, and of the step's place and sharpness."""


def _names(letter: str, degree: int) -> list[str]:
    return [letter + ascii_lowercase[power] for power in range(degree + 1)] if degree else [letter]


def blend(dataset: Dataset, recipe: Recipe, step: str = "arctan", lines: int = 2) -> Form:
    """Build the form of two or three straight lines that are joined by smooth steps.

    With two lines and the arctan step, this is the 16-coefficient blend of the Kunz-Yerazunis chart.
    """
    inputs = curve_and_parameter(dataset, recipe, f"The {step} blend")
    line_letters, step_letters = ("abcd", "ef") if lines == 2 else ("abcdmn", "efrs")
    curves = len(dataset.levels(inputs[1])) if len(inputs) == 2 else 1
    highest = min(curves - 1, _USUAL_DEGREES[0] if recipe.vary is None else recipe.vary, MAX_VARY_DEGREE)
    ladder = [*((degree, 1) for degree in range(highest, 0, -1)), (1, 0)] if highest else [(0, 0)]

    def size(degrees: tuple[int, int]) -> int:
        return len(line_letters) * (degrees[0] + 1) + len(step_letters) * (degrees[1] + 1)

    steps = [f"{name} = {on_scale(q, place)}" for place, (name, q) in enumerate(zip("xy", inputs, strict=False), 1)]
    x, y = dataset.scaled(inputs[0]), dataset.scaled(inputs[-1])
    if inputs[0].scale == DATE:
        shifted, x = centred("_1", x)
        steps[0] = f"x = {shifted}"
    basis = f"{counted(curves, 'curve')} and {counted(len(dataset), 'point')}"
    enough = [degrees for degrees in ladder if size(degrees) < len(dataset)]
    if not enough:
        plane = "a*x + b*y + c" if curves > 1 and len(dataset) > 3 else "a*x + b"
        note = f"{basis} are too few for a blend, so its degrees are lowered to a straight line."
        return Form(scaled_response(dataset, steps, plane), notes=(note,)).on(dataset, inputs)
    line_degree, step_degree = degrees = enough[0]
    for letters, degree in ((line_letters, line_degree), (step_letters, step_degree)):
        steps += [f"{letter} = {horner(_names(letter, degree), 'y')}" for letter in letters if degree]
    steps.append("t = " + _STEPS[step].format("e", "f"))
    result = "(a*x + b)*(0.5 - t) + (c*x + d)*(0.5 + t)"
    if lines == 3:
        steps.append("u = " + _STEPS[step].format("r", "s"))
        result = "(a*x + b)*(0.5 - t) + (c*x + d)*(t - u) + (m*x + n)*(0.5 + u)"
    notes = []
    wanted = _USUAL_DEGREES if recipe.vary is None else ladder[0]
    if degrees != wanted:
        detail = f", with lines of degree {line_degree} in {inputs[1].name}" if curves > 1 else ""
        notes.append(
            f"{basis} are too few for {size(wanted)} coefficients, so the degrees are lowered: "
            f"this blend has {size(degrees)}{detail}."
        )

    def sample(count: int) -> dict[str, Floats]:
        """Draw starts with steps anywhere along the first and the last curve, from gentle to sharp."""
        shares = evenly_spread(count, 2 * len(step_letters)).reshape(len(step_letters), 2, count)
        starts: dict[str, Floats] = {}
        for index, letter in enumerate(step_letters):
            if index % 2:
                ends = 10 ** (1.5 * shares[index, 0] + np.outer([0.3, -0.3], 2 * shares[index, 1] - 1)) / np.ptp(x)
            else:
                ends = x.min() + np.ptp(x) * (1.4 * shares[index] - 0.2)
            slope = (ends[1] - ends[0]) / np.ptp(y)
            values = [slope, ends[0] - slope * y.min()] if step_degree else [ends[0]]
            starts |= dict(zip(_names(letter, step_degree), values, strict=True))
        return starts

    def rising(coefficients: Coefficients) -> Coefficients:
        """Choose the coefficients with f > 0, since negating f and swapping the two lines changes nothing."""
        sharpness = _names("f", step_degree)
        if np.polyval([coefficients[name] for name in sharpness], y.mean()) >= 0:
            return coefficients
        swapped = coefficients | {name: -coefficients[name] for name in sharpness}
        for left, right in ("ac", "bd"):
            for one, other in zip(_names(left, line_degree), _names(right, line_degree), strict=True):
                swapped[one], swapped[other] = coefficients[other], coefficients[one]
        return swapped

    formula = scaled_response(dataset, steps, result)
    return Form(formula, {}, sample, rising if lines == 2 else None, tuple(notes)).on(dataset, inputs)


def churchill_usagi(dataset: Dataset, recipe: Recipe, lines: int = 2) -> Form:
    """Build the form of power laws that are added in their n-th powers.

    It is written from the first law and its bends, as the coefficients are then easy to find: (A^n + B^n)^(1/n) = A·(1
    + (x/e)^k)^m.
    """
    inputs = curve_and_parameter(dataset, recipe, "The Churchill-Usagi blend")
    dataset.require_positive([inputs[0], dataset.response], "a Churchill-Usagi blend", "choose another model")
    x = np.log10(dataset.of(inputs[0]))
    bends = [("e", "f", "m"), ("r", "s", "n")][: lines - 1]
    terms = "".join(f" + {size}*log10(1 + 10^((x - {place})*{sharpness}))" for place, sharpness, size in bends)

    def sample(count: int) -> dict[str, Floats]:
        shares = evenly_spread(count, 2 * len(bends)).reshape(len(bends), 2, count)
        starts: dict[str, Floats] = {}
        for (place, sharpness, _), (along, sharp) in zip(bends, shares, strict=True):
            starts |= {place: x.min() + np.ptp(x) * along, sharpness: 10 ** (0.3 + 1.4 * sharp) / np.ptp(x)}
        return starts

    form = Form(parse(f"x = log10(_1); g = a*x + b{terms}; 10^g"), sampler=sample)
    return across_curves(form.on(dataset, inputs[:1]), dataset, recipe, inputs)
