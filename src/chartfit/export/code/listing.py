"""What all languages share: legal names, a safe header, and statements of bounded length."""

import math
import re
import textwrap
import unicodedata
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass

from chartfit.data.equation import Equation
from chartfit.formula.names import distinct_ignoring_case, unused
from chartfit.formula.printing import shortest
from chartfit.formula.tree import COMPARISONS, SPECIAL_FUNCTIONS, Expr, symbol

_LONGEST_NAME = 24
_MAX_TRIVIAL_SIZE = 3
"""In numbers, names and operations: a part so small gets no statement of its own."""
_SIGNS = str.maketrans(
    {
        "·": "*",
        "×": "x",
        "−": "-",
        "–": "-",
        "°": "deg",
        "²": "^2",
        "³": "^3",
        "“": "'",
        "”": "'",
        "√": "sqrt ",
        "…": "...",
    }
)


def to_ascii(text: str) -> str:
    """Spell a text in ASCII: Greek letters by name, accents dropped, and anything else unknown as a blank."""
    plain = []
    for character in unicodedata.normalize("NFKD", text.translate(_SIGNS)):
        words = unicodedata.name(character, "").split()
        if " " <= character <= "~":
            plain.append(character)
        elif words[:1] == ["GREEK"]:
            name = words[-1].replace("LAMDA", "LAMBDA")
            plain.append(name.capitalize() if "CAPITAL" in words else name.lower())
        elif not unicodedata.combining(character):
            plain.append(" ")
    return "".join(plain)


def identifier(name: str, fallback: str = "v", longest: int = _LONGEST_NAME) -> str:
    plain = re.sub(r"\W+", "_", to_ascii(name)).lstrip("_")
    return (plain if plain[:1].isalpha() else f"{fallback}_{plain}".rstrip("_"))[:longest]


@dataclass(frozen=True)
class Listing:
    equation: Equation
    function: str
    names: dict[str, str]
    """Each of the equation's names as the language may spell it."""
    statements: list[tuple[str, Expr]]
    result: Expr
    output: str
    """A free name for the response."""
    is_test: bool = False
    """It is the test of another function's region, and gives true or false."""

    @property
    def alternatives(self) -> list[list[str]]:
        """The pairs of arguments of which exactly one must be given. A region's test does not insist on that."""
        return [] if self.is_test else [[self.names[name] for name in group] for group in self.equation.alternatives]

    @property
    def arguments(self) -> list[str]:
        return [self.names[entry.symbol] for entry in self.equation.inputs]

    @property
    def constants(self) -> list[tuple[str, float]]:
        used = self.equation.formula.names
        return [(self.names[name], value) for name, value in self.equation.coefficients.items() if name in used]

    @property
    def tables(self) -> list[tuple[str, tuple[float, ...]]]:
        return [(self.names[name], numbers) for name, numbers in self.equation.formula.tables.items()]

    def header(self, prefix: str, missing: str = "NaN", *, has_test: bool = True) -> list[str]:
        """Write the comment that says what the function is, and gives a value to check it by."""
        equation, example = self.equation, self.equation.example
        if self.is_test:
            return [f"{prefix}{self.function}: {equation.title}."]
        lines = [f"{self.function}: {equation.title}", f"Source: {equation.source}"]
        for entry in equation.inputs:
            facts = (entry.quantity.title, entry.meaning, entry.range_text and f"range {entry.range_text}")
            lines.append(f"Input {self.names[entry.symbol]}: {'; '.join(filter(None, facts))}")
        for group in equation.alternatives:
            lines.append(f"Give one of {' and '.join(self.names[n] for n in group)}, and {missing} for the other.")
        values = ", ".join(missing if math.isnan(value) else shortest(value) for value in example.values())
        lines += [f"Result: {equation.response.title}", *equation.notes]
        if has_test:
            lines.append(f"{name_of_test(self.function)} tests whether the data covers the inputs.")
        lines.append(f"Check: {self.function}({values}) = {float(equation.raw(example))!r}")
        return comment_lines(lines, prefix)


def comment_lines(lines: Iterable[str], prefix: str) -> list[str]:
    """Wrap text as a comment. Nothing in it can end the comment, continue it or start a command."""
    safe = (re.sub(r"\*/|/\*|\?\?|coding[:=]", lambda f: f"{f[0][:-1]} {f[0][-1]}", to_ascii(line)) for line in lines)
    parts = (part for line in safe for part in textwrap.wrap(re.sub(r"[\\`@]", " ", line), 100, subsequent_indent="  "))
    return [prefix + re.sub(r"_$", "_.", part) for part in parts]


def name_of_test(function: str) -> str:
    """Name the test of a function's region, within the 63 letters that Fortran and MATLAB allow."""
    return f"{function[:56]}_covers"


def operations_in(equation: Equation) -> set[str]:
    return {node.op for node in equation.formula.expr.walk()}


def in_rows(numbers: Sequence[float], spell: Callable[[float], str], each: int = 4, joint: str = ", ") -> list[str]:
    return [joint.join(map(spell, numbers[at : at + each])) for at in range(0, len(numbers), each)]


def listing(
    equation: Equation,
    stem: str,
    reserved: Iterable[str],
    *,
    largest: int = 60,
    inline: bool = False,
    is_test: bool = False,
) -> Listing:
    """Name an equation's parts for a language. For a region's test, `stem` is the function that it goes with.

    Parts of more than `largest` operations become statements of their own. `inline` drops the steps.
    """
    statements = [] if inline else list(equation.formula.steps)
    taken = {*equation.formula.names, *equation.coefficients, *(i.symbol for i in equation.inputs), *dict(statements)}
    taken |= set(equation.formula.tables)
    short: list[tuple[str, Expr]] = []

    def shortened(expr: Expr) -> Expr:
        done: dict[Expr, Expr] = {}
        for node in expr.walk():
            arguments = [done[argument] for argument in node.args]
            if sum(argument.size for argument in arguments) > largest:
                for index, argument in enumerate(arguments):
                    if argument.size > _MAX_TRIVIAL_SIZE and argument.op not in (*COMPARISONS, "given"):
                        name = unused("part", taken)
                        short.append((name, argument))
                        taken.add(name)
                        arguments[index] = symbol(name)
            done[node] = Expr(node.op, *arguments) if arguments else node
        return done[expr]

    for name, step in statements:
        step = shortened(step)
        short.append((name, step))
    result = shortened(equation.formula.expr if inline else equation.formula.result)
    words = [*reserved, *operations_in(equation).intersection(SPECIAL_FUNCTIONS)]
    function = identifier(stem, "f", 60)
    if function.casefold() in map(str.casefold, words):
        function += "_fit"
    function = name_of_test(stem) if is_test else function
    symbols = [*(entry.symbol for entry in equation.inputs), *equation.coefficients, *(name for name, _ in short)]
    symbols += equation.formula.tables
    *legal, output = distinct_ignoring_case(map(identifier, [*symbols, equation.response.symbol]), [*words, function])
    return Listing(equation, function, dict(zip(symbols, legal, strict=True)), short, result, output, is_test)


def real(value: float) -> str:
    """Write a literal that no language takes for an integer."""
    mantissa, mark, exponent = repr(float(value)).partition("e")
    if "." not in mantissa:
        mantissa += ".0"
    return mantissa + mark + exponent


def wrapped(line: str, width: int, continuation: str, indent: str) -> list[str]:
    parts = textwrap.wrap(line, width, subsequent_indent=indent, break_long_words=False, break_on_hyphens=False)
    return [part + continuation for part in parts[:-1]] + parts[-1:]
