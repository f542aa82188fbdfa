"""A formula as it would be printed: as a picture, or in LaTeX for a notebook."""

import io
from collections.abc import Sequence

from chartfit.data.equation import Equation
from chartfit.formula.latex import latex, latex_name, latex_number
from chartfit.formula.tree import ONE, Expr

ROW_SIZE, MAX_STEP_SIZE = 30, 400
"""In numbers, names and operations."""
MAX_STEPS, MAX_VALUES, MAX_WRITTEN_IN, VALUES_A_ROW = 16, 30, 6, 4
FONT_PT = 14


def blocks_of(equation: Equation) -> tuple[list[str], list[str]]:
    """Write the rows of the formula, and those of its coefficients, in LaTeX. A few coefficients are written in."""
    is_short = len(equation.coefficients) <= MAX_WRITTEN_IN
    formula = equation.formula.substitute(equation.coefficients) if is_short else equation.formula
    steps = [(equation.response.symbol, formula.result), *formula.steps]
    shown = [(name, expr) for name, expr in steps[:MAX_STEPS] if expr.size < MAX_STEP_SIZE]
    rows = [row for name, expr in shown for row in _in_rows(name, expr, equation.digits)]
    if len(shown) < len(steps):
        rows.append(rf"\mathrm{{and\ {len(steps) - len(shown)}\ more\ lines}}")
    values = [
        f"{latex_name(name)} = {latex_number(value, equation.digits)}"
        for name, value in equation.coefficients.items()
        if name in formula.names
    ]
    firsts = range(0, min(len(values), MAX_VALUES), VALUES_A_ROW)
    return rows, [r",\quad ".join(values[first : first + VALUES_A_ROW]) for first in firsts]


def _in_rows(name: str, expr: Expr, digits: int) -> list[str]:
    """Break a long sum before a sign."""
    terms = []
    while expr.op in ("+", "-"):
        terms.append((expr.op, expr.args[1]))
        expr = expr.args[0]
    rows, size = [f"{latex_name(name)} = {latex(expr, digits, cases=False)}"], expr.size
    for sign, term in reversed(terms):
        size += term.size + 1
        if size > ROW_SIZE:
            rows.append(r"\quad")
            size = term.size
        rows[-1] += latex(Expr(sign, ONE, term), digits, cases=False).removeprefix("1")
    return rows


def to_latex(equation: Equation) -> str:
    rows = r" \\ ".join(f"& {row}" for block in blocks_of(equation) for row in block)
    return rf"$$\begin{{aligned}} {rows} \end{{aligned}}$$"


def to_picture(rows: Sequence[str], colour: str, kind: str, dpi: float) -> bytes:
    """Set rows of LaTeX as a png or an svg."""
    from matplotlib.figure import Figure
    from matplotlib.patheffects import Normal

    figure = Figure((0.1, 0.1))
    text = "\n".join(f"${row}$".replace(r"\frac", r"\dfrac") for row in rows)
    # Drawn as outlines, an exponent's minus keeps its ink. As a glyph it is thinner than a pixel, and is lost.
    figure.text(0, 0, text, color=colour, fontsize=FONT_PT, linespacing=1.5, path_effects=[Normal()])
    stream = io.BytesIO()
    metadata = {"Date": None} if kind == "svg" else {}
    figure.savefig(
        stream, format=kind, dpi=dpi, transparent=True, bbox_inches="tight", pad_inches=0.05, metadata=metadata
    )
    return stream.getvalue()
