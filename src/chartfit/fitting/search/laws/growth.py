"""Longer laws from a fitted one.

Thousands of small changes are judged at once on the linearised fit, by how much of the residual each would remove
(a score test). Only the best few are written out, to be fitted.
"""

from collections.abc import Callable, Iterator
from functools import partial
from typing import NamedTuple

import numpy as np

from chartfit.core.arrays import Floats
from chartfit.fitting.search.laws.anatomy import Anatomy, SumPart, TermPart
from chartfit.fitting.search.laws.law import (
    NUMBER_LENGTH,
    UNIT,
    Factor,
    Kind,
    Sum,
    Term,
    power_of,
    with_factor,
    with_term,
)
from chartfit.fitting.search.laws.pieces import Piece, Pieces, Stock

MAX_SHRINKING, MAX_SWELLING = 0.6, 3.0
"""How far a new piece may at first change what it joins, as a share of that."""
LEAST_SHARE_LEFT = 0.03
"""Of the RSS. A linearised fit that promises to remove more is not believed."""
LEAST_NEW_SHARE = 1e-9
"""Of a change's squared size, that the law's own numbers cannot make already."""
MAX_LOG_SIZE, MAX_EXPONENT = 200, 50
"""Natural logarithms: of a factor's typical size, and of what a change of function multiplies by. They bar overflow."""
OUTER_POWERS = (-1.0, 2.0, -2.0, 0.5)
"""A term T may become (T^k + piece)^(1/k)."""

Writer = Callable[[Piece, Floats, float], list[Sum]]
"""The laws with a piece, given its values and its weight."""


class Site(NamedTuple):
    pulls: Floats
    """How the residuals move with a piece of value 1."""
    write: Writer
    length: float = 0.0


def grown(anatomy: Anatomy, pieces: Pieces, count: int, random: np.random.Generator) -> Iterator[Sum]:
    """Make about `count` longer laws, by the changes that promise most on the linearised fit."""
    law, jacobian = anatomy.law, anatomy.jacobian
    basis = np.linalg.qr((jacobian / (np.linalg.norm(jacobian, axis=1, keepdims=True) + 1e-150)).T)[0].T
    residuals = anatomy.residuals - (basis @ anatomy.residuals) @ basis
    sums = [Site(part.pulls, partial(_add, law, part)) for part in anatomy.sums]
    terms = [part for part in anatomy.terms if part.term.factors or len(law) == 1]
    groups = [
        (pieces.monomials, sums),
        (pieces.monomials, [Site(part.pulls, partial(_modulate, law, part), 4) for part in terms]),
        (pieces.monomials, [site for part in terms for site in _within_factors(law, part)]),
        (pieces.monomials, [site for part in terms if len(part.path) == 1 for site in _under_powers(law, part)]),
        (pieces.shapes, sums),
        (pieces.shapes, [Site(part.pulls, partial(_modulate, law, part), 4) for part in terms if len(part.path) == 1]),
        (pieces.bases, [Site(part.pulls, partial(_multiply, law, part)) for part in anatomy.terms]),
    ]
    offers = []
    for stock, sites in groups:
        if sites and stock.pieces:
            scores, weights = _score(np.array([site.pulls for site in sites]), stock, basis, residuals)
            scores += np.array([site.length for site in sites])[:, None] + random.gumbel(size=scores.shape)
            best = np.argsort(scores, axis=1)[:, :2]
            ranked = sorted(
                (scores[row, column], row, column) for row, columns in enumerate(best) for column in columns
            )
            # Each kind of change gets a try, as the linearised fit misjudges large ones.
            offers += [
                (rank > 0, score + rank * NUMBER_LENGTH, sites[row], stock, column, float(weights[row, column]))
                for rank, (score, row, column) in enumerate(ranked[:count])
                if np.isfinite(score)
            ]
    for *_, site, stock, column, weight in sorted(offers, key=lambda offer: offer[:2]):
        for child in site.write(stock.pieces[column], stock.values[column], weight):
            count -= 1
            yield child
        if count <= 0:
            return


def _score(pulls: Floats, stock: Stock, basis: Floats, residuals: Floats) -> tuple[Floats, Floats]:
    """Compute the change of BIC and the piece's best weight, each as (sites, pieces)."""
    spanned = ((pulls[:, None] * np.vstack([residuals, basis])).reshape(-1, len(residuals)) @ stock.values.T).reshape(
        len(pulls), len(basis) + 1, -1
    )
    sizes = pulls**2 @ stock.squares.T
    room = sizes - np.einsum("ijk,ijk->ik", spanned[:, 1:], spanned[:, 1:])
    weights = -spanned[:, 0] / room
    left = np.maximum(1 + weights * spanned[:, 0] / (residuals @ residuals), 0) + LEAST_SHARE_LEFT
    scores = len(residuals) * np.log(left) + stock.lengths
    return np.where((room > LEAST_NEW_SHARE * sizes) & np.isfinite(scores), scores, np.inf), weights


def _tempered(weight: float, shares: Floats) -> float:
    """Lower a weight so that weight × shares changes nothing out of recognition."""
    changes = weight * shares
    return weight / float(max(1, -changes.min() / MAX_SHRINKING, np.median(changes) / MAX_SWELLING))


def _loose_and_fixed(piece: Piece) -> list[Piece]:
    """List a piece and, if it is a monomial, the same with its powers free.

    Those of an input that may be negative then fail, at little cost.
    """
    is_monomial = bool(piece) and not any(factor.inner for factor in piece)
    return [piece, tuple(factor._replace(is_free=True) for factor in piece)] if is_monomial else [piece]


def _add(law: Sum, part: SumPart, piece: Piece, values: Floats, weight: float) -> list[Sum]:
    if part.kind in (None, Kind.BRACKET, Kind.LOG) and part.values.min() > 0:
        weight = _tempered(weight, values / part.values)
    first = (*part.path, 0)
    return [with_term(law, first, part.terms[0], Term(weight, True, variant)) for variant in _loose_and_fixed(piece)]


def _times(law: Sum, part: TermPart, factor: Factor, typical: float = 1.0) -> Sum:
    coefficient, is_free, factors = part.term
    return with_term(
        law, part.path, Term(coefficient / typical if is_free else coefficient, is_free, (*factors, factor))
    )


def _modulate(law: Sum, part: TermPart, piece: Piece, values: Floats, weight: float) -> list[Sum]:
    """Multiply a term by 1 + w·piece, by 1/(1 − w·piece), or by exp(w·piece), which are alike while w is small."""
    if not piece:
        return [with_term(law, part.path, part.term._replace(is_free=True))]
    above, below = Term(_tempered(weight, values), True, piece), Term(_tempered(-weight, values), True, piece)
    laws = [_times(law, part, Factor(Kind.BRACKET, (UNIT, above)))]
    if all(factor.kind in (Kind.INPUT, Kind.LOG) for factor in piece):
        laws.append(_times(law, part, Factor(Kind.BRACKET, (UNIT, below), -1.0)))
        typical = float(np.exp(np.clip(weight * np.median(values), -200, 200)))
        laws.append(_times(law, part, Factor(Kind.EXP, (Term(weight, True, piece),)), typical))
    return laws


def _multiply(law: Sum, part: TermPart, piece: Piece, logs: Floats, power: float) -> list[Sum]:
    power = float(np.clip(power, -4, 4))
    return [
        _times(
            law,
            part,
            piece[0]._replace(power=exponent, is_free=is_free),
            float(np.exp(np.clip(exponent * np.median(logs), -200, 200))),
        )
        for exponent, is_free in ((power, True), (float(round(power) or np.sign(power)), False))
    ]


def _within_factors(law: Sum, part: TermPart) -> Iterator[Site]:
    """List the sites of an input or a function that becomes a bracket with one more term, as x does in (x − a)^n."""
    for index, (factor, logs) in enumerate(zip(part.term.factors, part.logs, strict=True)):
        is_alone = len(part.term.factors) == 1 and factor.power == 1 and not factor.is_free
        if factor.kind != Kind.BRACKET and not is_alone:
            inverse = np.exp(-logs)
            yield Site(part.pulls * factor.power * inverse, partial(_bracket, law, part, index, inverse))


def _bracket(
    law: Sum, part: TermPart, index: int, inverse: Floats, piece: Piece, values: Floats, weight: float
) -> list[Sum]:
    factor = part.term.factors[index]
    inner = (
        Term(1.0, False, (factor._replace(power=1.0, is_free=False),)),
        Term(_tempered(weight, values * inverse), True, piece),
    )
    return [
        with_term(
            law, part.path, with_factor(part.term, index, Factor(Kind.BRACKET, inner, factor.power, factor.is_free))
        )
    ]


def _under_powers(law: Sum, part: TermPart) -> Iterator[Site]:
    if part.values.min() > 0 and part.term.coefficient > 0:
        for power in OUTER_POWERS:
            inverse = part.values**-power
            yield Site(part.pulls * inverse / power, partial(_blend, law, part, power, inverse), 2 * (power != -1))


def _blend(
    law: Sum, part: TermPart, power: float, inverse: Floats, piece: Piece, values: Floats, weight: float
) -> list[Sum]:
    raised = Term(1.0, False, (Factor(Kind.BRACKET, (part.term,), power),))
    weight = _tempered(weight, values * inverse)
    return [
        with_term(
            law, part.path, Term(1.0, False, (Factor(Kind.BRACKET, (raised, Term(weight, True, variant)), 1 / power),))
        )
        for variant in _loose_and_fixed(piece)
    ]


def bent(anatomy: Anatomy) -> Iterator[Sum]:
    """Make changes too large for the linearised fit to judge.

    A part is put into a function, or one function is exchanged for another.
    """
    law = anatomy.law
    for part in anatomy.terms:
        coefficient, _, factors = part.term
        size = float(abs(part.values).max()) / abs(coefficient) if factors else 0.0
        if size > 0:
            for function in _saturations(Term(1 / size, True, factors)):
                yield with_term(law, part.path, Term(coefficient * size, True, (function,)))
        for index, factor in enumerate(factors):
            for scale, other in _kindred(factor, part.logs[index], is_alone=len(factors) == 1):
                changed = with_factor(part.term, index, other)
                yield with_term(law, part.path, Term(coefficient * scale, True, changed.factors))
    if len(law) > 1 and anatomy.sums[0].values.min() > 0:
        yield (Term(1.0, False, (Factor(Kind.BRACKET, law, 1.0, is_free=True),)),)


def _saturations(term: Term) -> Iterator[Factor]:
    """List functions that equal a term while it is small."""
    opposite = term._replace(coefficient=-term.coefficient)
    yield Factor(Kind.TANH, (term,))
    yield Factor(Kind.LOG, (UNIT, term))
    yield Factor(Kind.BRACKET, (UNIT, Term(-1.0, False, (Factor(Kind.EXP, (opposite,)),))))
    yield Factor(Kind.BRACKET, (Term(1.0, False, (Factor(Kind.EXP, (term,)),)), Term(-1.0, False)))


_KIN = {Kind.TANH: Kind.ATAN, Kind.ATAN: Kind.TANH}


def _kindred(factor: Factor, logs: Floats, *, is_alone: bool) -> Iterator[tuple[float, Factor]]:
    """List other factors of much the same shape, each with what the coefficient is to be multiplied by."""
    if factor.kind in _KIN:
        yield 1.0, factor._replace(kind=_KIN[factor.kind])
    if not factor.is_free and factor.kind not in (Kind.EXP, Kind.INPUT):
        yield 1.0, factor._replace(is_free=True)
    middle = float(np.clip(np.median(logs), -50, 50))
    if factor.kind == Kind.EXP:
        for power in (2.0, -2.0):
            inner = (Term(1 - middle / power, True), *(Term(t[0] / power, True, t[2]) for t in factor.inner))
            yield float(np.exp(middle)), Factor(Kind.BRACKET, inner, power, is_free=True)
    elif factor.kind in (Kind.BRACKET, Kind.INPUT) and abs(factor.power * middle) < MAX_LOG_SIZE:
        inner = factor.inner or (Term(1.0, False, (power_of(factor.input),)),)
        size, rate = float(np.exp(factor.power * middle)), factor.power / float(np.exp(middle))
        if abs(factor.power) < MAX_EXPONENT:
            exponent = tuple(Term(term[0] * rate, True, term[2]) for term in inner)
            yield size * float(np.exp(-factor.power)), Factor(Kind.EXP, exponent)
        if not is_alone or factor.power != 1:
            for power in (1.0, -1.0, -2.0):
                shift = power / factor.power
                if abs(shift) < MAX_EXPONENT:
                    scaled = tuple(Term(term[0] * float(np.exp(shift - middle)), True, term[2]) for term in inner)
                    yield size / shift**power, Factor(Kind.LOG, scaled, power)
