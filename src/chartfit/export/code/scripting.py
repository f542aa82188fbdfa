"""Python, MATLAB and gnuplot."""

import keyword
from dataclasses import replace

from chartfit.core.errors import InputError
from chartfit.data.equation import Equation
from chartfit.export.code.listing import Listing, in_rows, listing, operations_in, real, wrapped
from chartfit.formula.printing import Dialect
from chartfit.formula.tree import BESSEL_FUNCTIONS, FUNCTIONS, SPECIAL_FUNCTIONS

_PLAIN = ("exp", "log", "log10", "sqrt", "sin", "cos", "tan", "tanh", "abs")
_NUMPY = Dialect(
    operators={"^": "**"},
    templates={name: f"np.{name}({{0}})" for name in _PLAIN}
    | {"atan": "np.arctan({0})", "min": "np.minimum({0}, {1})", "max": "np.maximum({0}, {1})"}
    | {"where": "np.where({0}, {1}, {2})", "given": "np.isfinite({0})"}
    | {name: f"scipy.special.{name.removeprefix('bessel')}({{0}})" for name in SPECIAL_FUNCTIONS}
    | {"item": "{0}[np.asarray({1}, dtype=int) - 1]", "rank": 'np.searchsorted({0}, {1}, "right")'},
    pi="np.pi",
    undefined="np.nan",
    number=real,
)


def python(equation: Equation, stem: str) -> list[str]:
    needs_scipy = bool(operations_in(equation).intersection(SPECIAL_FUNCTIONS))
    reserved = ["np", "float", "ValueError"]
    if needs_scipy:
        reserved.append("scipy")
    if equation.formula.tables or equation.region_test.formula.tables:
        reserved.append("int")
    code = _in_python_names(listing(equation, stem, reserved), reserved)
    test = _in_python_names(listing(equation.region_test, code.function, reserved, is_test=True), reserved)
    imports = ["import numpy as np", "import scipy.special"] if needs_scipy else ["import numpy as np"]
    head = [*code.header("# ", "None"), "", *imports]
    return [*head, "", "", *_python_function(code), "", "", *test.header("# "), *_python_function(test)]


def _in_python_names(code: Listing, reserved: list[str]) -> Listing:
    """Give the arguments the inputs' own symbols.

    Python tells cases apart and takes any letter, so callers can use the symbols as keywords.
    """
    kept = {i.symbol: i.symbol for i in code.equation.inputs if i.symbol not in reserved}
    names = dict(kept)
    for name, legal in code.names.items():
        while name not in kept and (legal in names.values() or keyword.iskeyword(legal)):
            legal += "_"
        names.setdefault(name, legal)
    return replace(
        code, names=names, function=f"{code.function}_" if keyword.iskeyword(code.function) else code.function
    )


def _python_function(code: Listing) -> list[str]:
    optional = [code.names[name] for name in code.equation.optional]
    first_default = min((code.arguments.index(name) for name in optional), default=len(code.arguments))
    arguments = [name if index < first_default else f"{name}=None" for index, name in enumerate(code.arguments)]
    body = [f"{name} = np.asarray({name}, dtype=float)" for name in code.arguments]
    for first, second in code.alternatives:
        body.append(f"if np.any(np.isnan({first}) == np.isnan({second})):")
        body.append(f'    raise ValueError("Give exactly one of {first} and {second}.")')
    body += [f"{name} = {real(value)}" for name, value in code.constants]
    for name, numbers in code.tables:
        body += [f"{name} = np.array([", *(f"    {row}," for row in in_rows(numbers, real)), "])"]
    work = [f"{code.names[name]} = {_NUMPY.print(step, code.names)}" for name, step in code.statements]
    result = _NUMPY.print(code.result, code.names)
    if code.is_test:
        work.append(f"return np.broadcast_arrays({result}, {', '.join(code.arguments)})[0] == 1.0")
    elif "where" in operations_in(code.equation):
        work.append(f"return ({result}) + np.float64(0.0)")
        work = ['with np.errstate(all="ignore"):  # both sides of a choice are calculated', *("    " + w for w in work)]
    else:
        work.append(f"return {result}")
    return [f"def {code.function}({', '.join(arguments)}):", *("    " + line for line in body + work)]


MATLAB_WORDS = (
    "break case catch classdef continue do else elseif end end_try_catch end_unwind_protect endfor endfunction "
    "endif endswitch endwhile endparfor for function global if otherwise parfor persistent return spmd switch "
    "try until unwind_protect unwind_protect_cleanup while pi NaN isnan double choose zeros size logical "
    "nargin varargin varargout arguments reshape arrayfun sought besselj bessely besseli besselk"
)
_MATLAB = Dialect(
    operators={"*": ".*", "/": "./", "^": ".^", "!=": "~="},
    templates={"where": "choose({0}, {1}, {2})", "given": "(~isnan({0}))"}
    | {name: f"{name[:-1]}({name[-1]}, {{0}})" for name in BESSEL_FUNCTIONS}
    | {"item": "reshape({0}({1}), size({1}))", "rank": "arrayfun(@(sought) max(sum({0} <= sought), 1), {1})"},
    number=real,
)
_CHOOSE = """
function r = choose(condition, a, b)
    shape = zeros(size(condition + a + b));
    r = b + shape;
    a = a + shape;
    condition = logical(condition + shape);
    r(condition) = a(condition);
end"""


def matlab(equation: Equation, stem: str) -> list[str]:
    """Write a function file.

    Only a file's first function can be called from outside, so that gives the region's test as its second result.
    """
    has_tables = equation.formula.tables or equation.region_test.formula.tables
    reserved = [*MATLAB_WORDS.split(), *FUNCTIONS, "nargout", "is_covered", *(["sum"] if has_tables else [])]
    code = listing(equation, stem, reserved)
    test = listing(equation.region_test, code.function, reserved, is_test=True)
    call = f"{code.function}({', '.join(code.arguments)})"
    lines = [f"function [{code.output}, is_covered] = {call}", *code.header("% "), "% The second result is that test."]
    lines += [*_matlab_body(code), "    if nargout > 1"]
    lines += [f"        is_covered = {test.function}({', '.join(code.arguments)});", "    end", "end", ""]
    lines += [f"function {test.output} = {test.function}({', '.join(test.arguments)})", *test.header("% ")]
    lines += [*_matlab_body(test), f"    {test.output} = {test.output} == 1;", "end"]
    return lines + _CHOOSE.split("\n") if any("choose(" in line for line in lines) else lines


def _matlab_body(code: Listing) -> list[str]:
    body = [f"{name} = double({name});" for name in code.arguments]
    body += [f"{name} = {real(value)};" for name, value in code.constants]
    for name, numbers in code.tables:
        body += [f"{name} = [ ...", *(f"    {row} ..." for row in in_rows(numbers, real, joint=" ")), "];"]
    for name, step in [*((code.names[name], step) for name, step in code.statements), (code.output, code.result)]:
        body += wrapped(f"{name} = {_MATLAB.print(step, code.names)};", 100, " ...", "    ")
    for first, second in code.alternatives:
        body.append(f"{code.output} = choose(isnan({first}) == isnan({second}), NaN, {code.output});")
    return ["    " + line for line in body]


_GNUPLOT_WORDS = "pi NaN real sum for in eq ne if do else while I Inf int floor ceil gamma norm rand time value column"
_MOST_ARGUMENTS = 12


_GNUPLOT_HELPERS = {
    "min": "%smin(a, b) = a < b ? a : b",
    "max": "%smax(a, b) = a > b ? a : b",
    # Older versions lack these; on their integrals the trapezoidal rule is exact to rounding.
    "besseli": "%sbesseli(n, x) = "
    "(sum [k=1:200] exp(x * cos((k - 0.5) * pi / 200)) * cos(n * (k - 0.5) * pi / 200)) / 200",
    "besselk": "%sbesselk(n, x) = 0.02 * (exp(-x) / 2 + "
    "(sum [k=1:1499] (x * cosh(0.02 * k) < 700 ? exp(-x * cosh(0.02 * k)) * cosh(0.02 * k * n) : 0)))",
}


def gnuplot(equation: Equation, stem: str) -> list[str]:
    reserved = [*_GNUPLOT_WORDS.split(), *FUNCTIONS]
    code = listing(equation, stem, reserved, largest=200)
    if len(code.arguments) > _MOST_ARGUMENTS:
        raise InputError(f"A gnuplot function takes at most {_MOST_ARGUMENTS} inputs.")
    test = listing(equation.region_test, code.function, reserved, largest=200, is_test=True)
    return [
        *_gnuplot_function(code, f"{code.function[:20]}_"),
        "",
        *_gnuplot_function(test, f"{code.function[:20]}_in_"),
    ]


def _gnuplot_function(code: Listing, prefix: str) -> list[str]:
    """Write one function with its constants and helpers.

    gnuplot has only global names, so each starts with a prefix of its function's.
    """
    equation = code.equation
    names = {name: prefix + legal for name, legal in code.names.items()}
    names |= {entry.symbol: f"real({code.names[entry.symbol]})" for entry in equation.inputs}
    dialect = Dialect(
        operators={"^": "**"},
        templates={"where": "({0} ? {1} : {2})", "given": "({0} == {0})"}
        | {"item": "{0}[int({1})]", "rank": "{0}_rank({1}, 1, |{0}|)"}
        | {name: f"{prefix}{name}({{0}}, {{1}})" for name in ("min", "max")}
        | {name: f"bes{name[-2:]}({{0}})" for name in BESSEL_FUNCTIONS if name[-2] in "jy"}
        | {name: f"{prefix}{name[:-1]}({name[-1]}, {{0}})" for name in BESSEL_FUNCTIONS if name[-2] in "ik"},
        number=real,
        exponent=lambda value: str(int(value)),
    )
    used = {name.rstrip("01") for name in operations_in(equation)}
    lines = [*code.header("# "), *(f"{prefix}{name} = {real(value)}" for name, value in code.constants)]
    lines += [helper % prefix for name, helper in _GNUPLOT_HELPERS.items() if name in used]
    searched = {node.args[0].table.name for node in equation.formula.expr.walk() if node.op == "rank"}
    for name, numbers in equation.formula.tables.items():
        table, middle = names[name], "(a + b + 1) / 2"
        lines += wrapped(f"array {table}[{len(numbers)}] = [{', '.join(map(real, numbers))}]", 100, " \\", "    ")
        if name in searched:
            halves = f"{table}_rank(v, {middle}, b) : {table}_rank(v, a, {middle} - 1)"
            lines.append(f"{table}_rank(v, a, b) = a >= b ? real(a) : {table}[{middle}] <= v ? {halves}")
    result = dialect.print(code.result, names)
    for first, second in code.alternatives:
        result = f"(({first} == {first}) == ({second} == {second}) ? NaN : {result})"
    if code.is_test:
        result = f"({result}) == 1"
    steps = [f"    {names[name]} = {dialect.print(step, names)}, \\" for name, step in code.statements]
    return [*lines, f"{code.function}({', '.join(code.arguments)}) = ( \\", *steps, f"    {result})"]
