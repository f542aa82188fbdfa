"""One formula from the laws of several regimes."""

from collections.abc import Sequence
from functools import partial

import numpy as np

from chartfit.fitting.dataset.dataset import Dataset
from chartfit.fitting.models.form import Form
from chartfit.fitting.models.simple import letters
from chartfit.fitting.result import FitResult
from chartfit.formula.parse import parse
from chartfit.formula.tree import Expr

_SHARPNESS = (1.0, 60.0)


def _law_text(inputs: int, number: str, *, in_logs: bool) -> str:
    constant, *slopes = letters(inputs + 1)
    terms = [f"_{i}^{s}{number}" if in_logs else f"{s}{number}*_{i}" for i, s in enumerate(slopes, 1)]
    return ("*" if in_logs else " + ").join([constant + number, *terms])


def law_form(data: Dataset, *, in_logs: bool) -> Form:
    """Build the form of one regime's law."""
    return Form(parse(_law_text(len(data.varied), "", in_logs=in_logs))).on(data, data.varied)


def law_coefficients(data: Dataset, number: int, regimes: int, join: str, *, in_logs: bool) -> list[Expr]:
    """Write the coefficients of one regime's law in those of the joined form.

    A smooth join approaches its laws away from the corners.
    """
    constant, slope, *others = names = letters(len(data.varied) + 1)
    if regimes == 1 or join == "as-fitted":
        return [parse(f"{name}{number if regimes > 1 else ''}").expr for name in names]
    text = f"{constant}1"
    for corner in range(1, number):
        change = f"({slope}{corner} - {slope}{corner + 1})"
        text += f"*t{corner}^{change}" if in_logs else f" + t{corner}*{change}"
    return [parse(part).expr for part in (text, f"{slope}{number}", *(f"{name}1" for name in others))]


def join_laws(data: Dataset, laws: Sequence[FitResult], at: Sequence[float], join: str, *, in_logs: bool) -> Form:
    """Join the laws in one form.

    They are switched at the transitions as fitted, or refitted so that they meet, at a corner or smoothly.
    """
    inputs = data.varied
    constant, *slopes = letters(len(inputs) + 1)
    law = partial(_law_text, len(inputs), in_logs=in_logs)
    if len(laws) == 1:
        return law_form(data, in_logs=in_logs)
    start, fixed = {}, {f"t{number}": value for number, value in enumerate(at, 1)}
    for number, fit in enumerate(laws, 1):
        first, *rest = fit.coefficients.values()
        exponents = dict(zip(fit.dataset.varied, rest, strict=True))
        start[f"{constant}{number}"] = first
        for name, quantity in zip(slopes, inputs, strict=True):
            values = start if quantity in exponents or join != "as-fitted" else fixed
            values[f"{name}{number}"] = exponents.get(quantity, 0)
    if join == "as-fitted":
        text = law(str(len(laws)))
        for number in range(len(at), 0, -1):
            text = f"where(_1 < t{number}, {law(str(number))}, {text})"
        return Form(parse(text), start, fixed=fixed, settled=True).on(data, inputs)
    text, x = law("1"), data.of(inputs[0])
    bounds = dict.fromkeys(fixed, (float(x.min()), float(x.max())))
    for number in range(1, len(laws)):
        t, n, change = f"t{number}", f"n{number}", f"({slopes[0]}{number + 1} - {slopes[0]}{number})"
        if join == "continuous":
            text += f"*max(_1/{t}, 1)^{change}" if in_logs else f" + {change}*max(_1 - {t}, 0)"
        elif in_logs:
            text += f"*(1 + (_1/{t})^{n})^({change}/{n})"
            start[n], bounds[n] = 8, _SHARPNESS
        else:
            text += f" + {change}*(_1 - {t} + sqrt((_1 - {t})^2 + {n}^2))/2"
            start[n] = 0.05 * float(np.ptp(x))
    formula = parse(text)
    start = {name: value for name, value in (start | fixed).items() if name in formula.names}
    return Form(formula, start, bounds=bounds, settled=True).on(data, inputs)
