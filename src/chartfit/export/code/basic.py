"""VBA, which LibreOffice Basic runs too."""

import math
from itertools import count

from chartfit.data.equation import Equation
from chartfit.export.code.listing import listing, real, wrapped
from chartfit.formula.printing import Dialect
from chartfit.formula.tree import Expr, symbol

_WORDS = (
    "Abs Access AddressOf Alias And Any Append Array As Atn Attribute Base Binary Boolean ByRef Byte ByVal Call Case "
    "CBool CByte CCur CDate CDbl CDec CInt Circle CLng Close Compare Const Cos CSng CStr Currency CVar CVErr Date "
    "Debug Decimal Declare Dim Do DoEvents Double Each Else ElseIf Empty End EndIf Enum Eqv Erase Err Error Event "
    "Exit Exp Explicit False Fix For Friend Function Get Global GoSub GoTo If Imp Implements In Input Int Integer "
    "Is IsEmpty IsMissing LBound Len Let Lib Like Line Local Lock Log Long Loop LSet Me Mod Name New Next Not "
    "Nothing Null Object On Open Option Optional Or Output ParamArray Pi Preserve Print Private Property PSet "
    "Public Put Random Read ReDim Rem Resume Return RSet Scale Seek Select Set Sgn Shared Sin Single Spc Sqr Static "
    "Step Stop String Sub System Tab Tan Text Then Time To True Type TypeOf UBound Unlock Until Variant Wend While "
    "Width With Write Xor FitTanh FitMin FitMax FitGiven"
)
_HELPERS = {
    "FitTanh": "(ByVal u As Double) As Double\n    If Abs(u) < 0.001 Then\n"
    "        FitTanh = u * (1# - u * u / 3#)\n    ElseIf Abs(u) > 20# Then\n        FitTanh = Sgn(u)\n"
    "    Else\n        FitTanh = 1# - 2# / (Exp(2# * u) + 1#)\n    End If",
    "FitMin": "(ByVal u As Double, ByVal v As Double) As Double\n    If u < v Then FitMin = u Else FitMin = v",
    "FitMax": "(ByVal u As Double, ByVal v As Double) As Double\n    If u > v Then FitMax = u Else FitMax = v",
    "FitGiven": "(ByVal u As Variant) As Boolean\n    FitGiven = Not IsEmpty(u)",
}


def _double(value: float) -> str:
    return real(value).upper().removesuffix(".0") + "#" * ("e" not in real(value))


_BASIC = Dialect(
    operators={"^": " ^ ", "==": "=", "!=": "<>"},
    templates={name: f"{name.capitalize()}({{0}})" for name in ("exp", "log", "sin", "cos", "tan", "abs")}
    | {"log10": "(Log({0}) / Log(10#))", "sqrt": "Sqr({0})", "atan": "Atn({0})", "tanh": "FitTanh({0})"}
    | {"min": "FitMin({0}, {1})", "max": "FitMax({0}, {1})", "given": "FitGiven({0})"},
    pi=_double(math.pi),
    number=_double,
)
_LARGEST = 60


def basic(equation: Equation, stem: str) -> list[str]:
    """IIf calculates both sides and stops on an error in either, so each choice becomes an If block."""
    branches = any(node.op == "where" for node in equation.formula.expr.walk())
    code = listing(equation, stem, _WORDS.split(), largest=10**9, inline=branches)
    names, numbers, taken = dict(code.names), count(1), {name.casefold() for name in code.names.values()}
    local = [code.names[name] for name, _ in code.statements]

    def assign(target: str, expr: Expr, indent: str) -> list[str]:
        lines: list[str] = []

        def simple(node: Expr) -> Expr:
            """The node with its choices and long parts calculated beforehand."""
            if node.op != "where":
                node = Expr(node.op, *map(simple, node.args)) if node.args else node
                if node.size <= _LARGEST or node.op in ("<", "<=", ">", ">=", "==", "!="):
                    return node
            name = next(n for n in (f"part{number}" for number in numbers) if n not in taken and n not in names)
            local.append(name)
            lines.extend(
                assign(name, node, indent) if node.op == "where" else [f"{indent}{name} = {_BASIC.print(node, names)}"]
            )
            return symbol(name)

        if expr.op != "where":
            last = f"{indent}{target} = {_BASIC.print(simple(expr), names)}"
            return [*lines, last]
        condition = _BASIC.print(simple(expr.args[0]), names)
        then, otherwise = (assign(target, side, indent + "    ") for side in expr.args[1:])
        return [*lines, f"{indent}If {condition} Then", *then, f"{indent}Else", *otherwise, f"{indent}End If"]

    work = [line for name, step in code.statements for line in assign(names[name], step, "    ")]
    work += assign(code.function, code.result, "    ")
    optional = [names[name] for name in equation.optional]
    first = min((code.arguments.index(name) for name in optional), default=len(code.arguments))
    arguments = [
        f"ByVal {n} As Double" if i < first else f"Optional ByVal {n} As Variant" for i, n in enumerate(code.arguments)
    ]
    body = [f"    Const {name} As Double = {_double(value)}" for name, value in code.constants]
    body += [f"    Dim {name} As Double" for name in local]
    body += [f"    If IsMissing({name}) Then {name} = Empty" for name in code.arguments[first:]]
    for one, other in ((names[name] for name in group) for group in equation.alternatives):
        body.append(f"    If FitGiven({one}) = FitGiven({other}) Then Error 5")
    lines = [f"Public Function {code.function}({', '.join(arguments)}) As Double", *body, *work, "End Function"]
    lines = [part for line in lines for part in wrapped(line, 200, " _", " " * 8)]
    for name, text in _HELPERS.items():
        if any(f"{name}(" in line for line in lines):
            lines += ["", *f"Private Function {name}{text}".split("\n"), "End Function"]
    return [*code.header("' ", "Empty"), "Option Explicit", "", *lines]
