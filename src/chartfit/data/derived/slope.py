"""An equation's derivative by one of its inputs."""

from dataclasses import replace

from chartfit.data.equation import Equation
from chartfit.data.quantity import Quantity
from chartfit.formula.names import unused
from chartfit.formula.steps import Steps


def slope_of(equation: Equation, name: str) -> Equation:
    """Give the slope of the response by an input, in the same region."""
    by, response = equation.input(name).quantity, equation.response
    symbol = unused(f"d{response.symbol.rstrip('_')}_d{by.symbol.rstrip('_')}", equation.names_in_use)
    unit = f"({response.unit or 1})/({by.unit})" if by.unit else response.unit
    steps = Steps({*equation.names_in_use, symbol})
    note = (
        f"The slope of {response.name} by {by.name}. It is less accurate than the function, which these notes are of."
    )
    return replace(
        equation,
        title=f"Slope by {by.name} of {equation.title}",
        formula=steps.formula(steps.slope(equation.formula, by.symbol)),
        response=Quantity(f"d{response.name}/d{by.name}", symbol, unit.replace("(1)/", "1/")),
        response_rules=(),
        notes=(note, *equation.notes),
    )
