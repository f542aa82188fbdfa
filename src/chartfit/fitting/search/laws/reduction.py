"""Shorter laws from a fitted one: a part left out, or numbers snapped to simple values."""

import math
from collections.abc import Iterator

import numpy as np

from chartfit.fitting.search.laws.anatomy import Anatomy, TermPart
from chartfit.fitting.search.laws.law import (
    NUMBER_LENGTH,
    Factor,
    Kind,
    Path,
    Sum,
    Term,
    term_at,
    with_factor,
    with_term,
)

SIMPLE_POWERS = np.array(sorted({*range(9), 1 / 2, 3 / 2, 5 / 2, 7 / 2, 1 / 3, 2 / 3, 4 / 3, 1 / 4, 3 / 4, 1 / 6}))
SIMPLE_COEFFICIENTS = np.array([1 / 4, 1 / 3, 1 / 2, 1, 2, 3, 4])
MAX_SNAP_BIC = 3 * NUMBER_LENGTH
"""A snap that would lose more on the linearised fit is not tried."""
MAX_LOG_SIZE = 200
"""The natural logarithm of the largest factor that a coefficient may absorb."""
ALIKE_POWER_SHARE = 0.15
"""By which the powers of two factors may differ, for them to be taken out as one."""
NEAR_UNIT = 0.03
"""How far from 1 a coefficient may be, for a change of a bracket's scale to set it to 1."""

Number = tuple[Path, int | None]
"""A term's path, and the index of the factor whose power it is; None for the coefficient."""


def shortened(anatomy: Anatomy) -> Iterator[Sum]:
    law = anatomy.law
    lone = {part.path for part in anatomy.sums if len(part.terms) == 1}
    for part in anatomy.terms:
        if part.path[:-1] not in lone:
            yield with_term(law, part.path)
        for index, factor in enumerate(part.term.factors):
            log_size = float(np.average(part.logs[index], weights=part.pulls**2 + 1e-300)) * factor.power
            if abs(log_size) < MAX_LOG_SIZE:
                rest = with_factor(part.term, index).factors
                yield with_term(law, part.path, Term(part.term.coefficient * math.exp(log_size), True, rest))
            if factor.kind in (Kind.TANH, Kind.ATAN, Kind.SIN):
                yield with_term(law, part.path, with_factor(part.term, index, factor._replace(kind=Kind.BRACKET)))


def snapped(anatomy: Anatomy) -> Iterator[Sum]:
    """Fix the numbers that can be simple: each alone, and then as many together as the fit allows."""
    numbers: list[Number] = []
    for part in anatomy.terms:
        if part.term.is_free:
            numbers.append((part.path, None))
        numbers += [(part.path, index) for index, factor in enumerate(part.term.factors) if factor.is_free]
    if not numbers:
        return
    values = np.array([_value(anatomy.law, number) for number in numbers])
    is_power = np.array([index is not None for _, index in numbers])
    lengths = np.linalg.norm(anatomy.jacobian, axis=1) + 1e-150
    scaled = anatomy.jacobian / lengths[:, None]
    covariance = np.linalg.inv(scaled @ scaled.T + 1e-12 * np.eye(len(numbers))) / np.outer(lengths, lengths)
    covariance *= np.mean(anatomy.residuals**2) + 1e-24
    law, open_ = anatomy.law, np.ones(len(numbers), dtype=bool)
    for turn in range(len(numbers)):
        wanted = np.array([_nearest(value, of_power) for value, of_power in zip(values, is_power, strict=True)])
        shifts = np.where(is_power, wanted - values, np.log(wanted / values))
        losses = np.nan_to_num(np.where(open_, shifts**2 / abs(covariance.diagonal()), np.inf), nan=np.inf)
        for alone in np.flatnonzero(losses < MAX_SNAP_BIC) if not turn else ():
            yield _fixed(anatomy.law, numbers[alone], float(wanted[alone]))
        at = int((losses + 2 * (wanted % 1 != 0) + 2 * ~is_power * (abs(wanted) != 1)).argmin())
        if not losses[at] < NUMBER_LENGTH:
            return
        gain = covariance[at] / covariance[at, at]
        values = np.where(is_power, values + gain * shifts[at], values * np.exp(gain * shifts[at]))
        covariance, open_[at] = covariance - np.outer(gain, covariance[at]), False
        law = _fixed(law, numbers[at], float(wanted[at]))
        if turn:
            yield law


def _nearest(value: float, is_power: bool) -> float:
    simple = SIMPLE_POWERS if is_power else SIMPLE_COEFFICIENTS
    return math.copysign(simple[abs(simple - abs(value)).argmin()], value)


def _value(law: Sum, number: Number) -> float:
    term = term_at(law, number[0])
    return term.coefficient if number[1] is None else term.factors[number[1]].power


def _fixed(law: Sum, number: Number, value: float) -> Sum:
    path, index = number
    term = term_at(law, path)
    if index is None:
        return with_term(law, path, Term(value, False, term.factors))
    return with_term(law, path, with_factor(term, index, term.factors[index]._replace(power=value, is_free=False)))


def rearranged(anatomy: Anatomy) -> Iterator[Sum]:
    """Write the same function otherwise, which may show a number to be 1 or a factor to be needless."""
    for part in anatomy.terms:
        for index, factor in enumerate(part.term.factors):
            if factor.kind == Kind.BRACKET:
                for term in _rescaled(part, index):
                    yield with_term(anatomy.law, part.path, term)
                if factor.power == 1 and not factor.is_free:
                    coefficient, is_free, rest = with_factor(part.term, index)
                    products = (Term(coefficient * t[0], is_free or t[1], rest + t[2]) for t in factor.inner)
                    yield with_term(anatomy.law, part.path, *products)
    for whole in anatomy.sums:
        yield from _factored(anatomy.law, whole.path, whole.terms)


def _rescaled(part: TermPart, index: int) -> Iterator[Term]:
    """Divide a bracket by each of its terms in turn: by the coefficient, and by the whole."""
    bracket = part.term.factors[index]
    for unit in bracket.inner:
        scale = abs(unit.coefficient)
        if abs(bracket.power * math.log(scale)) > MAX_LOG_SIZE:
            continue
        for taken in dict.fromkeys([(), unit.factors if not any(factor.inner for factor in unit.factors) else ()]):
            divisor = tuple(factor._replace(power=-factor.power) for factor in taken)
            inner = tuple(
                _unit_if_near(term.coefficient / scale, term.factors + divisor if term is not unit or not taken else ())
                for term in bracket.inner
            )
            outside = (f._replace(power=f.power * bracket.power, is_free=f.is_free or bracket.is_free) for f in taken)
            factors = with_factor(part.term, index, bracket._replace(inner=inner), *outside).factors
            yield _unit_if_near(part.term.coefficient * scale**bracket.power, factors)


def _unit_if_near(coefficient: float, factors: tuple[Factor, ...]) -> Term:
    if abs(abs(coefficient) - 1) < NEAR_UNIT:
        return Term(math.copysign(1, coefficient), False, factors)
    return Term(coefficient, True, factors)


def _factored(law: Sum, path: Path, terms: Sum) -> Iterator[Sum]:
    """Write two terms as one, by taking out the factors that they about share."""
    for second, other in enumerate(terms):
        for first, one in enumerate(terms[:second]):
            pairs = [(f, g) for f in one.factors for g in other.factors if _are_alike(f, g)]
            if pairs or abs(abs(other.coefficient / one.coefficient) - 1) < NEAR_UNIT:
                rests = [
                    tuple(factor for factor in term.factors if all(factor is not pair[side] for pair in pairs))
                    for side, term in enumerate((one, other))
                ]
                inner = Term(1.0, False, rests[0]), _unit_if_near(other.coefficient / one.coefficient, rests[1])
                joined = one._replace(factors=(*(pair[0] for pair in pairs), Factor(Kind.BRACKET, inner)))
                yield with_term(with_term(law, (*path, second)), (*path, first), joined)


def _are_alike(one: Factor, other: Factor) -> bool:
    is_same_base = (one.kind, one.input, len(one.inner)) == (other.kind, other.input, len(other.inner))
    return is_same_base and abs(one.power - other.power) < ALIKE_POWER_SHARE * abs(one.power)
