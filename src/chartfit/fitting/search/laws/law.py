"""A law: a sum of terms, each a coefficient times powers of inputs, of further sums, or of functions of those."""

from __future__ import annotations

from collections.abc import Iterator
from enum import IntEnum
from typing import NamedTuple

# Lengths are in units of BIC, so that they add to n ln(RSS).
NUMBER_LENGTH, OPERATION_LENGTH, FRACTION_LENGTH = 8.0, 2.5, 2.0
WRITTEN_LENGTH, CONSTANT_LENGTH, FUNCTION_LENGTH = 6.0, 2.5, 3.5
"""Of a fixed coefficient other than 1; of a bracket's adding a fixed number to inputs that have no coefficient, which
few laws do as it mixes units; and of a function. Without them such pieces would stand in for an honest coefficient."""
WAVE_LENGTH = 10.0
"""A sine can follow any few wiggles."""
PLAIN_POWERS = (0.5, 1.0, 2.0)


class Kind(IntEnum):
    INPUT = 0
    BRACKET = 1
    EXP = 2
    LOG = 3
    TANH = 4
    ATAN = 5
    SIN = 6
    COS = 7


WAVES = (Kind.SIN, Kind.COS)


class Factor(NamedTuple):
    kind: Kind
    inner: Sum
    """Empty for an input."""
    power: float = 1.0
    is_free: bool = False
    """Whether the power is fitted."""
    input: int = -1


class Term(NamedTuple):
    coefficient: float
    is_free: bool
    factors: tuple[Factor, ...] = ()


Sum = tuple[Term, ...]
Path = tuple[int, ...]
"""From the top: a term's index, then a factor's in it, then a term's in that, and so on."""

UNIT = Term(1.0, is_free=False)


def power_of(index: int, power: float = 1.0, is_free: bool = False) -> Factor:
    return Factor(Kind.INPUT, (), power, is_free, index)


def sum_at(law: Sum, path: Path) -> Sum:
    for term, factor in zip(path[::2], path[1::2], strict=True):
        law = law[term].factors[factor].inner
    return law


def term_at(law: Sum, path: Path) -> Term:
    return sum_at(law, path[:-1])[path[-1]]


def with_term(law: Sum, path: Path, *terms: Term) -> Sum:
    """Put these terms, which may be none, in place of the law's term at the path."""
    at = path[0]
    if len(path) > 1:
        coefficient, is_free, factors = law[at]
        kind, inner, *rest = factors[path[1]]
        changed = Factor(kind, with_term(inner, path[2:], *terms), *rest)  # type: ignore[arg-type]
        terms = (Term(coefficient, is_free, (*factors[: path[1]], changed, *factors[path[1] + 1 :])),)
    return (*law[:at], *terms, *law[at + 1 :])


def with_factor(term: Term, index: int, *factors: Factor) -> Term:
    return Term(term.coefficient, term.is_free, (*term.factors[:index], *factors, *term.factors[index + 1 :]))


def terms_in(law: Sum, above: Path = ()) -> Iterator[tuple[Path, Term]]:
    for index, term in enumerate(law):
        yield (*above, index), term
        for place, factor in enumerate(term.factors):
            if factor.inner:
                yield from terms_in(factor.inner, (*above, index, place))


class Outline(NamedTuple):
    key: str
    """The same for laws that differ only in their fitted numbers and in the order of their parts."""
    numbers: int
    length: float

    @property
    def has_waves(self) -> bool:
        return any(f"{kind:d}(" in self.key for kind in WAVES)


def outline_of(law: Sum) -> Outline:
    keys = []
    numbers, length = 0, OPERATION_LENGTH * (len(law) - 1)
    for coefficient, is_free, factors in law:
        parts = []
        is_written = is_free or abs(coefficient) != 1
        is_over_one = not is_written and bool(factors) and all(factor.power < 0 for factor in factors)
        length += OPERATION_LENGTH * max(len(factors) - 1 + is_written + 1.1 * is_over_one, 0)
        length += NUMBER_LENGTH if is_free else WRITTEN_LENGTH * is_written
        numbers += is_free
        for kind, inner, power, is_power_free, index in factors:
            if inner:
                key, inner_numbers, inner_length = outline_of(inner)
                numbers += inner_numbers
                length += inner_length + FUNCTION_LENGTH * (kind != Kind.BRACKET) + WAVE_LENGTH * (kind in WAVES)
            if is_power_free or abs(power) != 1:
                numbers += is_power_free
                length += OPERATION_LENGTH + (
                    NUMBER_LENGTH if is_power_free else FRACTION_LENGTH * (abs(power) not in PLAIN_POWERS)
                )
            base = f"{kind:d}({key})" if inner else index
            parts.append(f"{base}^{'n' if is_power_free else round(power, 4)}")
        sign = "+" if coefficient > 0 else "-"
        keys.append(f"{sign if is_free else coefficient}*{'*'.join(sorted(parts))}")
    if len(law) > 1 and not numbers and not all(term.factors for term in law):
        length += CONSTANT_LENGTH
    return Outline(" ".join(sorted(keys)), numbers, length)
