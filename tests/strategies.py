"""Random formulas."""

import numpy as np

import chartfit
from chartfit.data.equation import Equation, Input
from chartfit.data.quantity import Quantity
from chartfit.formula.parse import parse
from chartfit.formula.tree import SPECIAL_FUNCTIONS

_PATTERNS = [
    "({} + {})", "({} - {})", "{} * {}", "{} / (2 + abs({}))", "-{}", "(-({})^2)", "(1 + abs({}))^(1/3)", "2^-tanh({})",
    "exp(sin({}))", "log(1 + ({})^2)", "log10(2 + cos({}))", "sqrt(abs({}))", "atan({})/pi", "tan(tanh({}))",
    "min({}, {})", "max({}, {})", "where(x < y, {}, {})", "where(x > 1, log(x - 1) + {}, {})", "1.5^1.1^cos({})",
    "({})^3/1e3", "({} - -{})",
]  # fmt: skip


def random_text(random, depth):
    if not depth:
        return random.choice(["x", "y", "a", "A", "1/2", "3", "2e-5", "end"])
    pattern = random.choice(_PATTERNS)
    return pattern.format(*(random_text(random, depth - 1) for _ in range(pattern.count("{}"))))


def random_equation(seed):
    random = np.random.default_rng(seed)
    formula = parse(f"u = {random_text(random, 3)}; u*x + {random_text(random, 5)}")
    inputs = tuple(Input(Quantity.named(name), 1.25, 0, 4) for name in "xy")
    coefficients = {name: value for name, value in {"a": -0.3, "A": 7.0, "end": 1e-7}.items() if name in formula.names}
    return Equation("random", formula, inputs, Quantity.named("z"), coefficients)


def long_equations():
    """An interpolation of a family and of one curve, an implicit fit and the special functions, each with arguments."""
    x, p = (own.ravel() for own in np.meshgrid(np.geomspace(1, 100, 40), [1.0, 2, 4, 7]))
    y = x**0.3 * np.sin(p / 3) + 1 / x
    special = " + ".join(f"{name}(a*x)" for name in SPECIAL_FUNCTIONS) + " + gamma(-a*x)"
    return [
        (chartfit.fit({"x": x, "p": p, "y": y}, "interpolation")._equation, [[3.3, 1.5], [100, 7], [0.5, 3]]),
        (chartfit.fit({"x": x[:9], "y": y[:9]}, "interpolation")._equation, [[1.7]]),
        (chartfit.fit({"x": y + 2 * np.exp(y), "y": y}, formula="y = x - a*exp(y)")._equation, [[9.5]]),
        (chartfit.fit({"x": x / 100, "y": y}, formula=special, fix="a=1.3")._equation, [[0.4], [6.1]]),
    ]
