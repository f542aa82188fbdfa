"""VBA, which LibreOffice Basic runs too."""

import math
from itertools import count

from chartfit.data.equation import Equation
from chartfit.export.code.listing import Listing, in_rows, listing, operations_in, real, wrapped
from chartfit.export.excel.overflow import without_overflow
from chartfit.formula.printing import Dialect
from chartfit.formula.tree import BESSEL_FUNCTIONS, Expr, symbol

_WORDS = (
    "Abs Access AddressOf Alias And Any Append Array As Atn Attribute Base Binary Boolean ByRef Byte ByVal Call Case "
    "CBool CByte CCur CDate CDbl CDec CInt Circle CLng Close Compare Const Cos CSng CStr Currency CVar CVErr Date "
    "Debug Decimal Declare Dim Do DoEvents Double Each Else ElseIf Empty End EndIf Enum Eqv Erase Err Error Event "
    "Exit Exp Explicit False Fix For Friend Function Get Global GoSub GoTo If Imp Implements In Input Int Integer "
    "Is IsEmpty IsMissing LBound Len Let Lib Like Line Local Lock Log Long Loop LSet Me Mod Name New Next Not "
    "Nothing Null Object On Open Option Optional Or Output ParamArray Pi Preserve Print Private Property PSet "
    "Public Put Random Read ReDim Rem Resume Return RSet Scale Seek Select Set Sgn Shared Sin Single Spc Sqr Static "
    "Step Stop String Sub System Tab Tan Text Then Time To True Type TypeOf UBound Unlock Until Variant Wend While "
    "Width With Write Xor FitTanh FitMin FitMax FitGiven FitRank FitGamma FitLoad FitUnpack FitUndefined Application"
)
_HELPERS = {
    "FitTanh": "(ByVal u As Double) As Double\n    If Abs(u) < 0.001 Then\n"
    "        FitTanh = u * (1# - u * u / 3#)\n    ElseIf Abs(u) > 20# Then\n        FitTanh = Sgn(u)\n"
    "    Else\n        FitTanh = 1# - 2# / (Exp(2# * u) + 1#)\n    End If",
    "FitMin": "(ByVal u As Double, ByVal v As Double) As Double\n    If u < v Then FitMin = u Else FitMin = v",
    "FitMax": "(ByVal u As Double, ByVal v As Double) As Double\n    If u > v Then FitMax = u Else FitMax = v",
    "FitUndefined": "() As Double\n    Error 5",
    "FitGiven": "(ByVal u As Variant) As Boolean\n    FitGiven = Not IsEmpty(u)",
    "FitRank": "(table() As Double, ByVal u As Double) As Double\n    Dim low As Long, high As Long, middle As Long\n"
    "    low = 1: high = UBound(table)\n    Do While low < high\n        middle = (low + high + 1) \\ 2\n"
    "        If table(middle) <= u Then low = middle Else high = middle - 1\n    Loop\n    FitRank = low",
    "FitLoad": "(table() As Double, ByVal first As Long, ByVal numbers As String) As Long\n    Dim word As Variant\n"
    '    For Each word In Split(numbers, " ")\n        table(first) = Val(word)\n        first = first + 1\n'
    "    Next\n    FitLoad = first",
    "FitUnpack": "(table() As Double, ByVal first As Long, ByVal groups As Variant) As Long\n"
    "    ' Seven integers make a number: six groups of three digits, and an exponent.\n"
    "    Dim at As Long, group As Long, digits As String\n    For at = 0 To UBound(groups) Step 7\n"
    "        digits = CStr(groups(at))\n        For group = at + 1 To at + 5\n"
    '            digits = digits & Right("00" & CStr(groups(group)), 3)\n        Next\n'
    '        table(first) = Val(digits & "E" & CStr(groups(at + 6)))\n        first = first + 1\n'
    "    Next\n    FitUnpack = first",
    "FitGamma": "(ByVal u As Double) As Double\n    If u > 0 Then\n"
    "        FitGamma = Exp(Application.WorksheetFunction.GammaLn(u))\n    Else\n"
    "        FitGamma = 4# * Atn(1#) / Sin(4# * Atn(1#) * u) / FitGamma(1# - u)\n    End If",
}


def _double(value: float) -> str:
    return real(value).upper().removesuffix(".0") + ("" if "e" in real(value) else "#")


_BASIC = Dialect(
    operators={"^": " ^ ", "==": "=", "!=": "<>"},
    templates={name: f"{name.capitalize()}({{0}})" for name in ("exp", "log", "sin", "cos", "tan", "abs")}
    | {"log10": "(Log({0}) / Log(10#))", "sqrt": "Sqr({0})", "atan": "Atn({0})", "tanh": "FitTanh({0})"}
    | {"min": "FitMin({0}, {1})", "max": "FitMax({0}, {1})", "given": "FitGiven({0})"}
    | {"item": "{0}({1})", "rank": "FitRank({0}, {1})", "gamma": "FitGamma({0})"}
    | {name: f"Application.WorksheetFunction.{name.capitalize()}({{0}})" for name in ("erf", "erfc")}
    | {name: f"Application.WorksheetFunction.Bessel{name[-2].upper()}({{0}}, {name[-1]})" for name in BESSEL_FUNCTIONS},
    pi=_double(math.pi),
    undefined="FitUndefined()",
    number=_double,
)
_LARGEST = 60
_NUMBERS_A_LINE, _LINES_A_PROCEDURE = 25, 10
"""VBA takes 1,023 characters in a line, and 64 kB in a procedure."""
_MOST_PLAIN_NUMBERS = 2000
"""LibreOffice garbles a module whose distinct constants pass 65,535 characters. Longer tables use small integers."""


def basic(equation: Equation, stem: str) -> list[str]:
    code = _listing(without_overflow(equation), stem)
    test = _listing(equation.region_test, code.function, is_test=True)
    declared, loaders = _tables([*code.tables, *test.tables])
    lines = [*_function(code), "", *test.header("' "), *_function(test), *loaders]
    for name, text in _HELPERS.items():
        if any(f"{name}(" in line for line in lines):
            lines += ["", *f"Private Function {name}{text}".split("\n"), "End Function"]
    return [*code.header("' ", "Empty"), "Option Explicit", *declared, "", *lines]


def _listing(equation: Equation, stem: str, *, is_test: bool = False) -> Listing:
    """Name an equation's parts for Basic.

    A step may have no value on the side of a choice that is not taken, so choices take their steps in.
    """
    branches = "where" in operations_in(equation) and equation.formula.is_compact and not equation.formula.tables
    return listing(equation, stem, _WORDS.split(), largest=10**9, inline=branches and not is_test, is_test=is_test)


def _function(code: Listing) -> list[str]:
    """Write one function.

    IIf calculates both sides and stops on an error in either, so each choice becomes an If block.
    """
    names = dict(code.names)
    numbers = count(1)
    taken = {name.casefold() for name in code.names.values()}
    local = [code.names[name] for name, _ in code.statements]

    def assign(target: str, expr: Expr, indent: str) -> list[str]:
        lines: list[str] = []

        def simple(node: Expr) -> Expr:
            """Write lines that calculate the node's choices and long parts beforehand, and return what is left."""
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
    optional = [names[name] for name in code.equation.optional]
    first = min((code.arguments.index(name) for name in optional), default=len(code.arguments))
    arguments = [
        f"ByVal {n} As Double" if i < first else f"Optional ByVal {n} As Variant" for i, n in enumerate(code.arguments)
    ]
    body = [f"    Const {name} As Double = {_double(value)}" for name, value in code.constants]
    body += [f"    Dim {name} As Double" for name in local]
    body += [f"    If IsMissing({name}) Then {name} = Empty" for name in code.arguments[first:]]
    for one, other in code.alternatives:
        body.append(f"    If FitGiven({one}) = FitGiven({other}) Then Error 5")
    if code.tables:
        body.append("    If Not FitIsLoaded Then FitLoadAll")
    head = f"Public Function {code.function}({', '.join(arguments)}) As {'Boolean' if code.is_test else 'Double'}"
    return [part for line in [head, *body, *work, "End Function"] for part in wrapped(line, 200, " _", " " * 8)]


def _packed(number: float) -> str:
    """Spell a number as the seven integers that FitUnpack reads."""
    mantissa, exponent = f"{abs(number):.17e}".split("e")
    digits = mantissa.replace(".", "")
    groups = [int(digits[at : at + 3]) for at in range(0, 18, 3)]
    groups[0] *= -1 if number < 0 else 1
    return ", ".join(map(str, [*groups, int(exponent) - 17]))


def _tables(tables: list[tuple[str, tuple[float, ...]]]) -> tuple[list[str], list[str]]:
    """Write the tables' declarations, and the procedures that fill them on the first call."""
    if not tables:
        return [], []
    declared = [f"Private {name}(1 To {len(numbers)}) As Double" for name, numbers in tables]
    is_plain = sum(len(numbers) for _, numbers in tables) <= _MOST_PLAIN_NUMBERS
    call, spell, gap = (
        ('FitLoad({}, {}, "{}")', real, " ") if is_plain else ("FitUnpack({}, {}, Array({}))", _packed, ", ")
    )
    loads = [
        "    FitNext = " + call.format(name, index * _NUMBERS_A_LINE + 1, row)
        for name, numbers in tables
        for index, row in enumerate(in_rows(numbers, spell, _NUMBERS_A_LINE, gap))
    ]
    starts = range(0, len(loads), _LINES_A_PROCEDURE)
    lines = [
        "",
        "Private Sub FitLoadAll()",
        *(f"    FitLoadFrom{at}" for at in starts),
        "    FitIsLoaded = True",
        "End Sub",
    ]
    for at in starts:
        lines += ["", f"Private Sub FitLoadFrom{at}()", *loads[at : at + _LINES_A_PROCEDURE], "End Sub"]
    return [*declared, "Private FitIsLoaded As Boolean, FitNext As Long"], lines
