"""C and Fortran."""

import math

from chartfit.data.equation import Equation
from chartfit.export.code.listing import Listing, in_rows, listing, operations_in, real, wrapped
from chartfit.formula.printing import Dialect
from chartfit.formula.tree import BESSEL_FUNCTIONS, FUNCTIONS

C_WORDS = (
    "auto break case char const continue default do double else enum extern float for goto if inline int long "
    "register restrict return short signed sizeof static struct switch typedef union unsigned void volatile while "
    "asm typeof bool true false nullptr constexpr alignas alignof linux unix main errno pow fabs fmin fmax isnan "
    "NAN INFINITY HUGE HUGE_VAL NULL DOMAIN SING OVERFLOW UNDERFLOW M_PI M_E M_LN2 M_LN10 M_SQRT2 MAXFLOAT"
)
# Variables may hide these, but the function may not take their place.
C_LIBRARY = (
    "y0 y1 yn j0 j1 jn gamma erf erfc floor ceil round trunc cbrt hypot log2 exp2 asin acos sinh cosh fmod index"
)
_C_TEMPLATES = {
    "^": "pow({0}, {1})", "abs": "fabs({0})", "min": "fmin({0}, {1})", "max": "fmax({0}, {1})",
    "where": "({0} ? {1} : {2})", "given": "!isnan({0})", "gamma": "tgamma({0})", "item": "{0}[(int)({1}) - 1]",
    "rank": "%s_rank({0}, sizeof {0} / sizeof *{0}, {1})",
    **{name: name[-2:] + "({0})" for name in BESSEL_FUNCTIONS if name[-2] in "jy"},
    **{name: f"%s_{name[:-1]}({name[-1]}, {{0}})" for name in BESSEL_FUNCTIONS if name[-2] in "ik"},
}  # fmt: skip
# Neither language has the modified Bessel functions. On their integrals the trapezoidal rule is exact to rounding.
_C_HELPERS = {
    "_rank(": """static double %s_rank(const double *table, int count, double value)
{
    int low = 1;
    while (low < count) {
        const int middle = (low + count + 1) / 2;
        if (table[middle - 1] <= value) low = middle; else count = middle - 1;
    }
    return low;
}""",
    "_besseli(": """static double %s_besseli(int order, double x)
{
    double sum = 0;
    for (int k = 0; k < 200; k++) {
        const double t = (k + 0.5) * 3.141592653589793 / 200;
        sum += exp(x * cos(t)) * cos(order * t);
    }
    return sum / 200;
}""",
    "_besselk(": """static double %s_besselk(int order, double x)
{
    double sum = exp(-x) / 2;
    for (int k = 1; k < 1500; k++) sum += exp(-x * cosh(0.02 * k)) * cosh(0.02 * k * order);
    return x > 0 ? 0.02 * sum : NAN;
}""",
}


def c(equation: Equation, stem: str) -> list[str]:
    called = [name[-2:] for name in sorted(operations_in(equation).intersection(BESSEL_FUNCTIONS)) if name[-2] in "jy"]
    reserved = [*C_WORDS.split(), *FUNCTIONS, *called, "tgamma"]
    code = listing(equation, f"{stem}_fit" if stem in C_LIBRARY.split() else stem, reserved)
    test = listing(equation.region_test, code.function, reserved, is_test=True)
    lines = ["/*", *code.header(" * ", "NAN"), " */", "#include <math.h>", ""]
    lines += [
        f"double {name}(double); /* POSIX and Microsoft's library have it, but C99 does not name it */"
        for name in called
    ]
    return [*lines, *_c_function(code), "", "/*", *test.header(" * "), " */", *_c_function(test)]


def _c_function(code: Listing) -> list[str]:
    """Write a function, after the helpers that it calls."""
    equation = code.equation
    templates = {name: text.replace("%s", code.function) for name, text in _C_TEMPLATES.items()}
    dialect = Dialect(templates=templates, pi=real(math.pi), undefined="NAN", number=real)
    body = [f"(void){code.names[i.symbol]};" for i in equation.inputs if i.symbol not in equation.formula.names]
    for first, second in code.alternatives:
        body.append(f"if (!isnan({first}) == !isnan({second})) return NAN;")
    body += [f"const double {name} = {real(value)};" for name, value in code.constants]
    for name, numbers in code.tables:
        body += [f"static const double {name}[] = {{", *(f"    {row}," for row in in_rows(numbers, real, 3)), "};"]
    body += [f"const double {code.names[name]} = {dialect.print(step, code.names)};" for name, step in code.statements]
    result = dialect.print(code.result, code.names)
    body.append(f"return ({result}) > 0.5;" if code.is_test else f"return {result};")
    lines = []
    for call, helper in _C_HELPERS.items():
        if any(code.function + call in line for line in body):
            lines += [*(helper % code.function).split("\n"), ""]
    arguments = ", ".join("double " + name for name in code.arguments)
    lines += [f"{'int' if code.is_test else 'double'} {code.function}({arguments})", "{"]
    return [*lines, *("    " + part for line in body for part in wrapped(line, 100, "", "    ")), "}"]


def _double(value: float) -> str:
    text = real(value)
    return text.replace("e", "d") if "e" in text else text + "d0"


_FORTRAN = Dialect(
    operators={"^": " ** ", "!=": "/="},
    templates={"where": "merge({1}, {2}, {0})", "given": "({0} == {0})"}
    | {"item": "{0}(nint({1}))", "rank": "dble(max(count({0} <= {1}), 1))"}
    | {name: f"bessel_{name[-2:]}({{0}})" for name in BESSEL_FUNCTIONS if name[-2] in "jy"}
    | {name: f"bessel_{name[-2]}({name[-1]}, {{0}})" for name in BESSEL_FUNCTIONS if name[-2] in "ik"},
    pi=_double(math.pi),
    undefined="ieee_value(0.0d0, ieee_quiet_nan)",
    number=_double,
    exponent=lambda value: str(int(value)),
)


_FORTRAN_HELPERS = {
    "bessel_i(": """double precision function bessel_i(order, x)
    integer, intent(in) :: order
    double precision, intent(in) :: x
    double precision :: t(200)
    integer :: k
    t = [((k - 0.5d0) * 3.141592653589793d0 / 200, k = 1, 200)]
    bessel_i = sum(exp(x * cos(t)) * cos(order * t)) / 200
end function bessel_i""",
    "bessel_k(": """double precision function bessel_k(order, x)
    integer, intent(in) :: order
    double precision, intent(in) :: x
    double precision :: t(1499)
    integer :: k
    t = [(0.02d0 * k, k = 1, 1499)]
    bessel_k = 0.02d0 * (exp(-x) / 2 + sum(exp(-min(x * cosh(t), 700.0d0)) * cosh(order * t)))
end function bessel_k""",
}
_FORTRAN_WORDS = "merge ieee_value ieee_quiet_nan ieee_arithmetic nint dble bessel_i bessel_k"
_NUMBERS_A_STATEMENT = 120
_FORTRAN_LINE_CHARACTERS = 100


def fortran(equation: Equation, stem: str) -> list[str]:
    """Write external functions in free form, so that they need no module."""
    used = operations_in(equation) | operations_in(equation.region_test)
    called = ["count"] if "rank" in used else []
    if used.intersection(BESSEL_FUNCTIONS):
        called += ["sum", "cosh"]
    reserved = [*_FORTRAN_WORDS.split(), *FUNCTIONS, *called]
    code = listing(equation, stem, reserved)
    test = listing(equation.region_test, code.function, reserved, is_test=True)
    return [*_fortran_function(code), "", *_fortran_function(test)]


def _fortran_function(code: Listing) -> list[str]:
    local = [*(name for name, _ in code.constants), *(code.names[name] for name, _ in code.statements)]
    needs_nan = code.alternatives or "undefined" in operations_in(code.equation)
    body = ["use, intrinsic :: ieee_arithmetic, only: ieee_value, ieee_quiet_nan"] if needs_nan else []
    body += ["implicit none", f"double precision, intent(in) :: {', '.join(code.arguments)}"]
    body += [f"double precision :: {', '.join(local[at : at + 12])}" for at in range(0, len(local), 12)]
    body += [f"double precision :: {name}({len(numbers)})" for name, numbers in code.tables]
    for name, numbers in code.tables:
        for index, row in enumerate(in_rows(numbers, _double, _NUMBERS_A_STATEMENT)):
            first_place = index * _NUMBERS_A_STATEMENT + 1
            body.append(f"data {name}({first_place}:{first_place + row.count(',')}) / {row} /")
    body += [f"{name} = {_double(value)}" for name, value in code.constants]
    body += [f"{code.names[name]} = {_FORTRAN.print(step, code.names)}" for name, step in code.statements]
    result = _FORTRAN.print(code.result, code.names)
    body.append(f"{code.function} = ({result}) > 0.5d0" if code.is_test else f"{code.function} = {result}")
    for first, second in code.alternatives:
        nan = _FORTRAN.undefined
        body.append(f"if (({first} == {first}) .eqv. ({second} == {second})) {code.function} = {nan}")
    helpers = [helper for call, helper in _FORTRAN_HELPERS.items() if any(call in line for line in body)]
    body += "\n".join(["contains", *helpers]).split("\n") if helpers else []
    lines = [
        f"{'logical' if code.is_test else 'double precision'} function {code.function}({', '.join(code.arguments)})"
    ]
    lines += [
        *("    " + line.replace("(", "( ") if len(line) > _FORTRAN_LINE_CHARACTERS else "    " + line for line in body),
        f"end function {code.function}",
    ]
    return [
        *code.header("! "),
        *(part for line in lines for part in wrapped(line, _FORTRAN_LINE_CHARACTERS, " &", " " * 8)),
    ]
