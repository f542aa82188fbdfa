import math

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from strategies import random_equation

from chartfit import InputError
from chartfit.formula.calculus import derivative, linear_names
from chartfit.formula.formula import Formula
from chartfit.formula.parse import FormulaError, parse
from chartfit.formula.printing import PYTHON, spreadsheet


@pytest.mark.parametrize(
    ("text", "value"),
    [("-x^2", -9), ("2^x^2", 512), ("x**-1", 1 / 3), ("ln(x)·x²", 9 * math.log(3)), ("u = 2*x; u − 1", 5),
     ("where(1 < x < 4, 7, 8)", 7), ("max(1, x, 2)", 3), ("sinh(x)", math.sinh(3))],
)  # fmt: skip
def test_formulas_mean_what_engineers_mean(text, value):
    assert parse(text)({"x": 3}) == pytest.approx(value)


def test_special_names_are_just_names():
    assert parse("E*gamma + lambda + I").names == ("E", "gamma", "lambda_", "I")


@pytest.mark.parametrize("text", ["9**9**9", "x+" * 50_000 + "x", "__import__('os')", "x.real", "(" * 400 + "x", ""])
def test_hostile_text_is_refused(text):
    with pytest.raises(InputError):
        parse(text)


@pytest.mark.parametrize(("text", "position"), [("a * (x + 1", 4), ("2 x", 2), ("a + foo(x)", 4), ("a $ b", 2)])
def test_an_error_points_at_its_place(text, position):
    with pytest.raises(FormulaError) as caught:
        parse(text)
    assert caught.value.position == position


@given(st.text("ax019.e+-*/^(),;=<> \n²[]_λ", max_size=14))
def test_any_text_parses_or_gives_a_message(text):
    try:
        formula = parse(text)
    except InputError as error:
        assert str(error)
    else:
        assert parse(formula.text) == formula


@pytest.mark.parametrize("seed", range(25))
def test_printed_formulas_and_derivatives_agree_with_python(seed):
    equation = random_equation(seed)
    names = {name: getattr(np, name) for name in ("exp", "log", "log10", "sqrt", "sin", "cos", "tan", "tanh", "where")}
    names |= {"atan": np.arctan, "pi": np.pi, **equation.coefficients, "y": 2.1}
    text = PYTHON.print(equation.formula.expr)
    at, above, below = (eval(text, names | {"x": x}) for x in (1.7, 1.7 + 1e-6, 1.7 - 1e-6))
    values = {**equation.coefficients, "x": 1.7, "y": 2.1}
    assert equation.formula(values) == pytest.approx(at, rel=1e-12)
    slope = Formula(derivative(equation.formula.expr, "x"))(values)
    assert slope == pytest.approx((above - below) / 2e-6, rel=1e-4, abs=1e-5)


def test_a_spreadsheet_gets_brackets_where_it_reads_signs_differently():
    assert spreadsheet(",", ";").print(parse("-x^2 + min(x, 0.5)").expr) == "-(x^2)+MIN(x;0,5)"


def test_linear_coefficients_are_found_from_the_expression():
    assert linear_names(parse("a*exp(b*x) + c").expr, "abc") == ("a", "c")
