"""Typed text to a formula. Python's parser reads the syntax, a whitelist decides, and nothing is run."""

import ast
import keyword
import math
import re
import unicodedata
import warnings
from collections.abc import Callable, Mapping, Sequence
from functools import lru_cache

from chartfit.core import limits
from chartfit.core.errors import InputError
from chartfit.core.wording import counted, listing, quoted
from chartfit.formula.evaluate import Tape
from chartfit.formula.formula import Formula
from chartfit.formula.names import unreserved
from chartfit.formula.tree import FUNCTIONS, ONE, PI, SPECIAL_FUNCTIONS, TABLE_FUNCTIONS, Expr, number, symbol, table_of


class FormulaError(InputError):
    """A formula that cannot be read; `position` is the index of the character at fault."""

    def __init__(self, cause: str, position: int = 0) -> None:
        super().__init__(f"The formula, at character {position + 1}: {cause}")
        self.cause = cause
        self.position = position

    def __reduce__(self) -> tuple[type["FormulaError"], tuple[str, int]]:
        return FormulaError, (self.cause, self.position)


_SUPERSCRIPTS = "⁰¹²³⁴⁵⁶⁷⁸⁹"
_TOKEN = re.compile(
    rf"(?P<space>\s+)|(?P<power>⁻?[{_SUPERSCRIPTS}]+)"
    r"|(?P<number>(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:[eE][-+]?[0-9]+)?)"
    rf"|(?P<name>[^\W\d{_SUPERSCRIPTS}][^\W{_SUPERSCRIPTS}]*)"
    r"|(?P<sign>\*\*|[<>=!]=|[-+*/^(),<>\[\]−–×·⋅÷≤≥])|(?P<other>.)",
    re.DOTALL,
)
_SIGNS = {"^": "**", "[": "(", "]": ")", "÷": "/", "≤": "<=", "≥": ">="}
_SIGNS |= dict.fromkeys("−–", "-") | dict.fromkeys("×·⋅", "*")
_OPERATORS: dict[type, str] = {ast.Add: "+", ast.Sub: "-", ast.Mult: "*", ast.Div: "/", ast.Pow: "^"}
_RELATIONS: dict[type, str] = {ast.Lt: "<", ast.LtE: "<=", ast.Gt: ">", ast.GtE: ">="}
_RELATIONS |= {ast.Eq: "==", ast.NotEq: "!="}
_SYNONYMS = {"ln": "log", "lg": "log10", "arctan": "atan", "if": "where", "γ": "gamma"}
_SYNONYMS |= {
    start + end: "bessel" + end for start in ("", "bes") for end in ("j0", "j1", "y0", "y1", "i0", "i1", "k0", "k1")
}
# Written out, so that every export needs only the basic functions.
_DERIVED: dict[str, tuple[int, Callable[..., Expr]]] = {
    "pow": (2, lambda base, power: Expr("^", base, power)),
    "sinh": (1, lambda u: (Expr("exp", u) - Expr("exp", -u)) / 2),
    "cosh": (1, lambda u: (Expr("exp", u) + Expr("exp", -u)) / 2),
    "asin": (1, lambda u: number(2) * Expr("atan", u / (ONE + Expr("sqrt", ONE - u**2)))),
    "acos": (1, lambda u: PI / 2 - _DERIVED["asin"][1](u)),
    "log2": (1, lambda u: Expr("log", u) / Expr("log", number(2))),
}
_EQUALS = re.compile(r"(?<![<>=!])=(?!=)")
_STATEMENT = re.compile(r"\s*(?:([^\W\d][\w+]*)\s*=(?!=)|=)?")


def parse(text: str) -> Formula:
    """Read `a * Re^b`, or steps such as `x = log10(Re); a + b*x` on lines or between semicolons."""
    left, formula = parse_equation(text)
    if left is not None and left.op != "name":
        raise FormulaError("only a name can stand before the = here.", max(text.rfind("="), 0))
    return formula


@lru_cache(maxsize=256)
def parse_equation(text: str) -> tuple[Expr | None, Formula]:
    """Read a formula, and what stands on the left of its last line if anything does."""
    left, formula = _read_statements(text, limits.FORMULA_CHARACTERS, {})
    if not (formula.is_compact and Formula(left or ONE).is_compact):
        raise FormulaError(
            f"written out, its steps pass the limit of {limits.FORMULA_OPERATIONS:,} operations "
            f"or {limits.FORMULA_DEPTH} levels."
        )
    return left, formula


def parse_stored(text: str, tables: Mapping[str, Sequence[float]]) -> Formula:
    """Read a fit's own formula, which may have tables, or the many steps of a solver."""
    known = {name: table_of(name, numbers) for name, numbers in tables.items() if numbers}
    formula = _read_statements(text, limits.STORED_FORMULA_CHARACTERS, known)[1]
    if len(formula.steps) > limits.STORED_FORMULA_STEPS and not formula.is_compact:
        raise FormulaError(f"it has more steps than the limit of {limits.STORED_FORMULA_STEPS}.")
    return formula


def _read_statements(text: str, most_characters: int, tables: Mapping[str, Expr]) -> tuple[Expr | None, Formula]:
    if len(text) > most_characters:
        raise InputError(f"The formula has {len(text):,} characters; the limit is {most_characters:,}.")
    statements = _statements(text)
    if not statements:
        raise FormulaError("it is empty. Type one such as a * x^b.")
    steps: list[tuple[str, Expr]] = []
    seen: set[str] = set(tables)
    for start, end in statements[:-1]:
        name, after = _head(text, start, end)
        expr = _Reader(text, after, end, tables).read()
        seen |= expr.names
        if name is None or not name.isidentifier():
            raise FormulaError("each line but the last needs a name, as in x = log10(Re).", start)
        if name in seen:
            raise FormulaError(f"{name} is used before this step defines it. Give the step another name.", start)
        seen.add(name)
        steps.append((name, expr))
    start, end = statements[-1]
    name, after = _head(text, start, end)
    left = symbol(name) if name else None
    equals = None if name else _EQUALS.search(text, after, end)
    if equals:
        left = Formula(_Reader(text, after, equals.start(), tables).read(), tuple(steps)).expr
        after = equals.end()
    return left, Formula(_Reader(text, after, end, tables).read(), tuple(steps)).pruned()


def _head(text: str, start: int, end: int) -> tuple[str | None, int]:
    """Find the name that a statement defines, and where the rest of it starts."""
    head = _STATEMENT.match(text, start, end)
    assert head
    return unreserved(unicodedata.normalize("NFKC", head[1])) if head[1] else None, head.end()


def _statements(text: str) -> list[tuple[int, int]]:
    """Find where each statement starts and ends. A line break inside brackets or after an operator ends none."""
    spans = []
    start = depth = 0
    last = ""
    for index, character in enumerate(text):
        depth += (character in "([") - (character in ")]")
        if depth <= 0 and (character == ";" or (character == "\n" and last not in set("+-*/^="))):
            spans.append((start, index))
            start = index + 1
        if not character.isspace():
            last = character
    return [(a, b) for a, b in [*spans, (start, len(text))] if text[a:b].strip()]


def _argument_count(function: str) -> int | None:
    if function in _DERIVED:
        return _DERIVED[function][0]
    return 1 if function in SPECIAL_FUNCTIONS else FUNCTIONS.get(function)


class _Reader:
    """Reads one expression, remembering where each piece of it was typed."""

    def __init__(self, text: str, start: int, end: int, tables: Mapping[str, Expr]) -> None:
        self._tables = tables
        self._source = ""
        self._origins: list[int] = []
        self._names: list[str] = []
        self._end = end
        previous = ""
        for token in _TOKEN.finditer(text, start, end):
            if token.lastgroup == "space":
                continue
            operand = token.lastgroup in ("name", "number")
            if (operand and previous in ("name", "number", ")")) or (token[0] in "([" and previous in ("number", ")")):
                raise FormulaError(f"an operator such as * is missing before {quoted(token[0])}.", token.start())
            piece = self._translate(token) + " "
            previous = str(token.lastgroup) if operand else piece.strip()
            self._source += piece
            self._origins += [token.start()] * len(piece)

    def _translate(self, token: re.Match[str]) -> str:
        typed, plain = token[0], unicodedata.normalize("NFKC", token[0])
        if token.lastgroup == "other":
            raise FormulaError(f"{quoted(typed)} has no meaning in a formula.", token.start())
        if token.lastgroup == "power":
            return f"**({float(plain.replace('−', '-'))!r})"
        if token.lastgroup == "number":
            if not math.isfinite(float(typed)):
                raise FormulaError(f"{quoted(typed)} is too large a number.", token.start())
            return repr(float(typed))
        if token.lastgroup == "name":
            if plain.startswith("__") or not plain.isidentifier():
                raise FormulaError(f"{quoted(typed)} is not allowed as a name.", token.start())
            # A stand-in keeps Python from seeing keywords, and keeps its offsets in characters.
            self._names.append(plain)
            return f"n{len(self._names) - 1}"
        return _SIGNS.get(typed, typed)

    def read(self) -> Expr:
        try:
            with warnings.catch_warnings():
                warnings.simplefilter("ignore")
                body = ast.parse(self._source, mode="eval").body
        except (RecursionError, MemoryError):
            raise self._too_deep(0) from None
        except SyntaxError as error:
            raise self._explain(error) from None
        return self._convert(body, 0)

    def _at(self, offset: int) -> int:
        return self._origins[offset] if 0 <= offset < len(self._origins) else max(self._end - 1, 0)

    def _too_deep(self, offset: int) -> FormulaError:
        return FormulaError(f"it is nested deeper than the limit of {limits.FORMULA_DEPTH}.", self._at(offset))

    def _explain(self, error: SyntaxError) -> FormulaError:
        offset = (error.offset or 0) - 1
        if "too many nested" in error.msg:
            return self._too_deep(offset)
        if "never closed" in error.msg:
            return FormulaError("this bracket is never closed.", self._at(offset))
        if "unmatched" in error.msg:
            return FormulaError("this bracket closes nothing.", self._at(offset))
        if not 0 <= offset < len(self._source.rstrip()):
            return FormulaError("it ends where a number or a name should follow.", self._at(-1))
        return FormulaError("a number or a name is missing here.", self._at(offset))

    def _convert(self, node: ast.expr, depth: int) -> Expr:
        if depth >= limits.FORMULA_DEPTH:
            raise self._too_deep(node.col_offset)
        expr = self._build(node, depth + 1)
        if expr.args and not expr.names and not math.isfinite(Tape((expr,))({})[0]):
            raise FormulaError("these numbers overflow or have no real result.", self._at(node.col_offset))
        return expr

    def _build(self, node: ast.expr, depth: int) -> Expr:
        place = self._at(node.col_offset)
        match node:
            case ast.Constant(value=float(value)):
                return number(value)
            case ast.Name():
                name = self._names[int(node.id[1:])]
                if name in self._tables:
                    raise FormulaError(f"the table {name} belongs first in item(…) or rank(…).", place)
                if name in FUNCTIONS:
                    raise FormulaError(f"{name} is a function and needs brackets, as in {name}(x).", place)
                if name in ("pi", "π"):
                    return PI
                return symbol(name + "_" if keyword.iskeyword(name) else name)
            case ast.UnaryOp(op=ast.USub()):
                return -self._convert(node.operand, depth)
            case ast.UnaryOp(op=ast.UAdd()):
                return self._convert(node.operand, depth)
            case ast.BinOp() if type(node.op) in _OPERATORS:
                sides = self._convert(node.left, depth), self._convert(node.right, depth)
                return Expr(_OPERATORS[type(node.op)], *sides)
            case ast.Call(func=ast.Name(id=stand_in), keywords=[]):
                return self._call(self._names[int(stand_in[1:])], node, depth)
            case ast.Compare():
                raise FormulaError("a comparison belongs first in where(condition, a, b).", place)
            case ast.Tuple(elts=[first, *_]):
                comma = self._at((first.end_col_offset or 0) + 1)
                raise FormulaError("a comma separates a function's arguments. Write decimals as 0.5.", comma)
        raise FormulaError("this is not arithmetic.", place)

    def _call(self, typed: str, node: ast.Call, depth: int) -> Expr:
        place = self._at(node.col_offset)
        name = _SYNONYMS.get(typed.lower(), typed.lower())
        if name in TABLE_FUNCTIONS and self._tables:
            return self._look_up(name, node, depth)
        if name + "0" in SPECIAL_FUNCTIONS:
            return self._bessel(name, node, depth)
        wanted = _argument_count(name)
        if wanted is None:
            known = listing((f for f in (*FUNCTIONS, *SPECIAL_FUNCTIONS) if f != "given"), most=30)
            raise FormulaError(
                f"{quoted(typed)} is not a function. To multiply, write *. The functions are {known}.", place
            )
        if name == "given":
            raise FormulaError("given(…) belongs first in where(condition, a, b).", place)
        if len(node.args) != wanted and not (name in ("min", "max") and len(node.args) > 2):
            raise FormulaError(f"{name} takes {counted(wanted, 'argument')}, not {len(node.args)}.", place)
        if name == "where":
            then, otherwise = (self._convert(a, depth) for a in node.args[1:])
            for condition in reversed(self._conditions(node.args[0], depth)):
                then = Expr("where", condition, then, otherwise)
            return then
        first, *rest = (self._convert(a, depth) for a in node.args)
        if name in _DERIVED:
            return _DERIVED[name][1](first, *rest)
        for other in rest:
            first = Expr(name, first, other)
        return first if rest else Expr(name, first)

    def _look_up(self, name: str, node: ast.Call, depth: int) -> Expr:
        match node.args:
            case [ast.Name(id=stand_in), where] if table := self._tables.get(self._names[int(stand_in[1:])]):
                return Expr(name, table, self._convert(where, depth))
        raise FormulaError(f"{name} takes a table and a number.", self._at(node.col_offset))

    def _bessel(self, name: str, node: ast.Call, depth: int) -> Expr:
        """Read a Bessel function whose order is an argument. MATLAB has the order first, and Excel has it last."""
        arguments = [self._convert(argument, depth) for argument in node.args]
        for order, argument in (arguments, arguments[::-1]) if len(arguments) == 2 else ():
            if order.op == "number" and order.value in (0, 1) and argument.op != "number":
                return Expr(f"{name}{order.value:.0f}", argument)
        raise FormulaError(f"{name} has the orders 0 and 1. Write {name}0(x) or {name}1(x).", self._at(node.col_offset))

    def _conditions(self, node: ast.expr, depth: int) -> list[Expr]:
        """Read the conditions that must all hold: 1 < x < 2 is two comparisons."""
        match node:
            case ast.Compare() if all(type(op) in _RELATIONS for op in node.ops):
                sides = [self._convert(side, depth) for side in (node.left, *node.comparators)]
                return [Expr(_RELATIONS[type(op)], *sides[i : i + 2]) for i, op in enumerate(node.ops)]
            case ast.Call(func=ast.Name(id=stand_in), args=[ast.Name() as subject]):
                if self._names[int(stand_in[1:])] == "given":
                    return [Expr("given", self._convert(subject, depth))]
        raise FormulaError("where() needs a comparison first, such as x < 5.", self._at(node.col_offset))
