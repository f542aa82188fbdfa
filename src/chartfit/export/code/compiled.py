"""C and Fortran."""

import math

from chartfit.data.equation import Equation
from chartfit.export.code.listing import listing, real, wrapped
from chartfit.formula.printing import Dialect
from chartfit.formula.tree import FUNCTIONS

_C_WORDS = (
    "auto break case char const continue default do double else enum extern float for goto if inline int long "
    "register restrict return short signed sizeof static struct switch typedef union unsigned void volatile while "
    "asm typeof bool true false nullptr constexpr alignas alignof linux unix main errno pow fabs fmin fmax isnan "
    "NAN INFINITY HUGE HUGE_VAL NULL DOMAIN SING OVERFLOW UNDERFLOW M_PI M_E M_LN2 M_LN10 M_SQRT2 MAXFLOAT"
)
# Variables may hide these, but the function may not take their place.
_C_LIBRARY = (
    "y0 y1 yn j0 j1 jn gamma erf erfc floor ceil round trunc cbrt hypot log2 exp2 asin acos sinh cosh fmod index"
)
_C = Dialect(
    templates={"^": "pow({0}, {1})", "abs": "fabs({0})", "min": "fmin({0}, {1})", "max": "fmax({0}, {1})"}
    | {"where": "({0} ? {1} : {2})", "given": "!isnan({0})"},
    pi=real(math.pi),
    number=real,
)


def c(equation: Equation, stem: str) -> list[str]:
    code = listing(equation, stem + "_fit" * (stem in _C_LIBRARY.split()), [*_C_WORDS.split(), *FUNCTIONS])
    body = [f"(void){code.names[i.symbol]};" for i in equation.inputs if i.symbol not in equation.formula.names]
    for first, second in ((code.names[name] for name in group) for group in equation.alternatives):
        body.append(f"if (!isnan({first}) == !isnan({second})) return NAN;")
    body += [f"const double {name} = {real(value)};" for name, value in code.constants]
    body += [f"const double {code.names[name]} = {_C.print(step, code.names)};" for name, step in code.statements]
    body.append(f"return {_C.print(code.result, code.names)};")
    signature = f"double {code.function}({', '.join('double ' + name for name in code.arguments)})"
    lines = ["/*", *code.header(" * ", "NAN"), " */", "#include <math.h>", "", signature, "{"]
    return [*lines, *("    " + part for line in body for part in wrapped(line, 100, "", "    ")), "}"]


def _double(value: float) -> str:
    text = real(value)
    return text.replace("e", "d") if "e" in text else text + "d0"


_FORTRAN = Dialect(
    operators={"^": " ** ", "!=": "/="},
    templates={"where": "merge({1}, {2}, {0})", "given": "({0} == {0})"},
    pi=_double(math.pi),
    number=_double,
    exponent=lambda value: str(int(value)),
)


def fortran(equation: Equation, stem: str) -> list[str]:
    """An external function in free form, so that it needs no module."""
    code = listing(equation, stem, ["merge", "ieee_value", "ieee_quiet_nan", "ieee_arithmetic", *FUNCTIONS])
    local = [*(name for name, _ in code.constants), *(code.names[name] for name, _ in code.statements)]
    body = ["use, intrinsic :: ieee_arithmetic, only: ieee_value, ieee_quiet_nan"] * bool(equation.alternatives)
    body += ["implicit none", f"double precision, intent(in) :: {', '.join(code.arguments)}"]
    body += [f"double precision :: {', '.join(local[at : at + 12])}" for at in range(0, len(local), 12)]
    body += [f"{name} = {_double(value)}" for name, value in code.constants]
    body += [f"{code.names[name]} = {_FORTRAN.print(step, code.names)}" for name, step in code.statements]
    body.append(f"{code.function} = {_FORTRAN.print(code.result, code.names)}")
    for first, second in ((code.names[name] for name in group) for group in equation.alternatives):
        nan = "ieee_value(0.0d0, ieee_quiet_nan)"
        body.append(f"if (({first} == {first}) .eqv. ({second} == {second})) {code.function} = {nan}")
    lines = [f"double precision function {code.function}({', '.join(code.arguments)})"]
    lines += [
        *("    " + line.replace("(", "( ") if len(line) > 100 else "    " + line for line in body),
        f"end function {code.function}",
    ]
    return [*code.header("! "), *(part for line in lines for part in wrapped(line, 100, " &", " " * 8))]
