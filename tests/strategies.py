"""Random formulas."""

import numpy as np

from chartfit.data.equation import Equation, Input
from chartfit.data.quantity import Quantity
from chartfit.formula.parse import parse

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
