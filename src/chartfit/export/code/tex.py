"""A LaTeX fragment for a paper. It needs the amsmath package."""

from chartfit.data.equation import Equation
from chartfit.export.code.listing import in_rows, listing
from chartfit.formula.latex import latex, latex_name, latex_number


def tex(equation: Equation, stem: str) -> list[str]:
    formula = equation.formula
    rows = [(equation.response.symbol, latex(formula.result))]
    rows += [(name, latex(step)) for name, step in formula.steps]
    rows += [(name, latex_number(value)) for name, value in equation.coefficients.items()]
    aligned = " \\\\\n".join(f"  {latex_name(name)} &= {text}" for name, text in rows)
    header = [line.replace("^^", "^ ^") for line in listing(equation, stem, []).header("% ", has_test=False)]
    lines = [*header, "% Needs the amsmath package.", r"\begin{align*}", *aligned.split("\n"), r"\end{align*}"]
    for name, numbers in formula.tables.items():
        rows_of_numbers = in_rows(numbers, lambda value: f"${latex_number(value)}$")
        lines += ["", f"${latex_name(name)}$:", *",\n".join(rows_of_numbers).split("\n")]
    return lines
