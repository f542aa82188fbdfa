"""Python, MATLAB and gnuplot."""

import keyword
from dataclasses import replace

from chartfit.core.errors import InputError
from chartfit.data.equation import Equation
from chartfit.export.code.listing import listing, real, wrapped
from chartfit.formula.printing import Dialect
from chartfit.formula.tree import FUNCTIONS

_PLAIN = ("exp", "log", "log10", "sqrt", "sin", "cos", "tan", "tanh", "abs")
_NUMPY = Dialect(
    operators={"^": "**"},
    templates={name: f"np.{name}({{0}})" for name in _PLAIN}
    | {"atan": "np.arctan({0})", "min": "np.minimum({0}, {1})", "max": "np.maximum({0}, {1})"}
    | {"where": "np.where({0}, {1}, {2})", "given": "np.isfinite({0})"},
    pi="np.pi",
    number=real,
)


def python(equation: Equation, stem: str) -> list[str]:
    code = listing(equation, stem, ["np", "float", "ValueError"])
    # Python tells cases apart and takes any letter, so callers can use the symbols as keywords.
    kept = {i.symbol: i.symbol for i in equation.inputs if i.symbol not in ("np", "float", "ValueError")}
    names = dict(kept)
    for name, legal in code.names.items():
        while name not in kept and (legal in names.values() or keyword.iskeyword(legal)):
            legal += "_"
        names.setdefault(name, legal)
    code = replace(code, names=names, function=code.function + "_" * keyword.iskeyword(code.function))
    optional = [code.names[name] for name in equation.optional]
    first_default = min((code.arguments.index(name) for name in optional), default=len(code.arguments))
    arguments = [name + "=None" * (index >= first_default) for index, name in enumerate(code.arguments)]
    body = [f"{name} = np.asarray({name}, dtype=float)" for name in code.arguments]
    for group in equation.alternatives:
        first, second = (code.names[name] for name in group)
        body.append(f"if np.any(np.isnan({first}) == np.isnan({second})):")
        body.append(f'    raise ValueError("Give exactly one of {first} and {second}.")')
    body += [f"{name} = {real(value)}" for name, value in code.constants]
    work = [f"{code.names[name]} = {_NUMPY.print(step, code.names)}" for name, step in code.statements]
    work.append(f"return ({_NUMPY.print(code.result, code.names)}) + np.float64(0.0)")
    if any(node.op == "where" for node in equation.formula.expr.walk()):
        work = ['with np.errstate(all="ignore"):  # both sides of a choice are calculated', *("    " + w for w in work)]
    else:
        work[-1] = f"return {_NUMPY.print(code.result, code.names)}"
    head = [
        *code.header("# ", "None"),
        "",
        "import numpy as np",
        "",
        "",
        f"def {code.function}({', '.join(arguments)}):",
    ]
    return head + ["    " + line for line in body + work]


_MATLAB_WORDS = (
    "break case catch classdef continue do else elseif end end_try_catch end_unwind_protect endfor endfunction "
    "endif endswitch endwhile endparfor for function global if otherwise parfor persistent return spmd switch "
    "try until unwind_protect unwind_protect_cleanup while pi NaN isnan double choose zeros size logical "
    "nargin varargin varargout arguments"
)
_MATLAB = Dialect(
    operators={"*": ".*", "/": "./", "^": ".^", "!=": "~="},
    templates={"where": "choose({0}, {1}, {2})", "given": "(~isnan({0}))"},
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
    code = listing(equation, stem, [*_MATLAB_WORDS.split(), *FUNCTIONS])
    body = [f"{name} = double({name});" for name in code.arguments]
    body += [f"{name} = {real(value)};" for name, value in code.constants]
    for name, step in [*((code.names[name], step) for name, step in code.statements), (code.output, code.result)]:
        body += wrapped(f"{name} = {_MATLAB.print(step, code.names)};", 100, " ...", "    ")
    for group in equation.alternatives:
        first, second = (code.names[name] for name in group)
        body.append(f"{code.output} = choose(isnan({first}) == isnan({second}), NaN, {code.output});")
    lines = [f"function {code.output} = {code.function}({', '.join(code.arguments)})", *code.header("% ")]
    lines += [*("    " + line for line in body), "end"]
    return lines + _CHOOSE.split("\n") * any("choose(" in line for line in body)


_GNUPLOT_WORDS = "pi NaN real sum for in eq ne if do else while I Inf int floor ceil gamma norm rand time value column"
_MOST_ARGUMENTS = 12


def gnuplot(equation: Equation, stem: str) -> list[str]:
    """gnuplot has only global names, so each starts with the function's, and each step is a function."""
    code = listing(equation, stem, [*_GNUPLOT_WORDS.split(), *FUNCTIONS], largest=200)
    if len(code.arguments) > _MOST_ARGUMENTS:
        raise InputError(f"A gnuplot function takes at most {_MOST_ARGUMENTS} inputs.")
    prefix, call = code.function[:20] + "_", f"({', '.join(code.arguments)})"
    names = {entry.symbol: f"real({code.names[entry.symbol]})" for entry in equation.inputs}
    names |= {name: prefix + code.names[name] for name in equation.coefficients}
    names |= {name: prefix + code.names[name] + call for name, _ in code.statements}
    dialect = Dialect(
        operators={"^": "**"},
        templates={"where": "({0} ? {1} : {2})", "given": "({0} == {0})"}
        | {name: f"{prefix}{name}({{0}}, {{1}})" for name in ("min", "max")},
        number=real,
        exponent=lambda value: str(int(value)),
    )
    used = {node.op for node in equation.formula.expr.walk()}
    lines = [*code.header("# "), *(f"{prefix}{name} = {real(value)}" for name, value in code.constants)]
    lines += [
        f"{prefix}{name}(a, b) = a {sign} b ? a : b" for name, sign in (("min", "<"), ("max", ">")) if name in used
    ]
    lines += [f"{names[name]} = {dialect.print(step, names)}" for name, step in code.statements]
    result = dialect.print(code.result, names)
    for first, second in ((names[name] for name in group) for group in equation.alternatives):
        result = f"(({first} == {first}) == ({second} == {second}) ? NaN : {result})"
    return [*lines, f"{code.function}{call} = {result}"]
