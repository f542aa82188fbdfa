"""A law as a formula to print, and a name for its shape."""

import math
from collections.abc import Iterator, Sequence
from fractions import Fraction
from itertools import chain, count

from chartfit.fitting.search.laws.law import Factor, Kind, Sum, Term, terms_in
from chartfit.formula.formula import Formula
from chartfit.formula.names import unused
from chartfit.formula.parse import parse
from chartfit.formula.tree import ONE, Expr, number, product, symbol

COEFFICIENT_LETTERS, POWER_LETTERS = "abcdfghk", "nmpqrs"
LARGEST_DENOMINATOR = 48


def write_law(law: Sum, inputs: Sequence[str], taken: set[str]) -> tuple[Formula, dict[str, float]]:
    """Write a law as a formula and its coefficients. An input whose text is more than a name becomes a step."""
    names = []
    for index, text in enumerate(inputs, 1):
        step_name = f"x{index}" if len(inputs) > 1 else "x"
        names.append(text if text.isidentifier() else unused(step_name, taken))
    steps = tuple((name, parse(text).expr) for name, text in zip(names, inputs, strict=True) if name != text)
    speller = Speller([symbol(name) for name in names], taken)
    return Formula(speller.spell(law), steps).pruned(), speller.values


class Speller:
    """Coefficients are positive and stand after their sign, and what has a negative power goes under the line."""

    def __init__(self, inputs: Sequence[Expr], taken: set[str]) -> None:
        self._inputs = inputs
        self.values: dict[str, float] = {}
        self._coefficients, self._powers = _names(COEFFICIENT_LETTERS, taken), _names(POWER_LETTERS, taken)

    def spell(self, terms: Sum) -> Expr:
        first, *rest = sorted(terms, key=lambda term: (term.coefficient < 0, len(term.factors), _degree(term)))
        whole = self._term(first, is_negated=first.coefficient < 0)
        for term in rest:
            whole = Expr("+" if term.coefficient > 0 else "-", whole, self._term(term))
        return whole

    def _term(self, term: Term, *, is_negated: bool = False) -> Expr:
        above, below = [], []
        if term.is_free:
            above.append(self._named(self._coefficients, abs(term.coefficient)))
        else:
            ratio = Fraction(abs(term.coefficient)).limit_denominator(LARGEST_DENOMINATOR)
            is_exact = math.isclose(ratio, abs(term.coefficient), rel_tol=1e-12)
            above += [number(ratio.numerator if is_exact else abs(term.coefficient))]
            if is_exact:
                below.append(number(ratio.denominator))
        factors = sorted(term.factors, key=lambda factor: (factor.power < 0, factor.kind, factor.input))
        for factor in factors:
            (above if factor.power > 0 else below).append(self._factor(factor))
        above = [part for part in above if part != ONE] or [ONE]
        return product([-above[0] if is_negated else above[0], *above[1:]]) / product(below)

    def _factor(self, factor: Factor) -> Expr:
        base = self.spell(factor.inner) if factor.inner else self._inputs[factor.input]
        if factor.kind not in (Kind.INPUT, Kind.BRACKET):
            base = Expr(factor.kind.name.lower(), base)
        power = abs(factor.power)
        if factor.is_free:
            return base ** self._named(self._powers, power)
        ratio = Fraction(power).limit_denominator(LARGEST_DENOMINATOR)
        if ratio.denominator % 3 == 0:
            return base ** Expr("/", number(ratio.numerator), number(ratio.denominator))
        return Expr("sqrt", base) if power == 0.5 else base**power

    def _named(self, names: Iterator[str], value: float) -> Expr:
        name = next(names)
        self.values[name] = value
        return symbol(name)


def _names(letters: str, taken: set[str]) -> Iterator[str]:
    numbered = (f"{letters[0]}{index}" for index in count(1))
    return (name for name in chain(letters, numbered) if name not in taken)


def _degree(term: Term) -> float:
    return sum(abs(factor.power) + 10 * bool(factor.inner) for factor in term.factors)


_FUNCTION_NAMES = {
    Kind.COS: "wave", Kind.SIN: "wave", Kind.TANH: "tanh", Kind.ATAN: "arctan",
    Kind.EXP: "exponential", Kind.LOG: "logarithm",
}  # fmt: skip


def name_of(law: Sum) -> str:
    """Name a law's shape, such as sum-of-powers or ratio-with-exponential.

    The name says nothing of physics, which the search cannot know.
    """
    factors = [factor for _, term in terms_in(law) for factor in term.factors]
    functions = [name for kind, name in _FUNCTION_NAMES.items() if any(factor.kind == kind for factor in factors)]
    brackets = [factor for term in law for factor in term.factors if factor.kind == Kind.BRACKET]
    if any(factor.power < 0 for factor in brackets):
        shape = "ratio"
    elif len(law) > 1:
        shape = "sum"
    else:
        shape = "power-of-sum" if any(factor.power != 1 for factor in brackets) else "product"
    if functions:
        return f"{shape}-with-{functions[0]}"
    if any(factor.inner for factor in factors):
        return shape if shape == "power-of-sum" else f"{shape}-of-powers"
    if len(law) == 1:
        return "power-law"
    is_linear = all(len(term.factors) < 2 for term in law) and all(f.power == 1 and not f.is_free for f in factors)
    return "linear" if is_linear else "sum-of-powers"
