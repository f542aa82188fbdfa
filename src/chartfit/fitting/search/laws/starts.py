"""The first laws of a search: plain ones, and the standard forms with numbers that suit the data."""

import math
from collections.abc import Iterator
from contextlib import suppress
from random import Random

import numpy as np

from chartfit.fitting.search.laws.batch import Sample
from chartfit.fitting.search.laws.catalogue import standard_forms
from chartfit.fitting.search.laws.law import Factor, Kind, Sum, Term, power_of
from chartfit.fitting.search.laws.tidy import FUNCTIONS

FORM_STARTS, MOST_STARTS_EACH = 900, 12
LOG_SPREAD, POWER_SPREAD = 1.0, 0.35
"""Standard deviations of the logarithm of a term's size, and of a power's."""
MOST_RADIANS, MOST_LOGARITHM = 30.0, 12.0


def plain_laws(sample: Sample) -> Iterator[Sum]:
    """List a constant, a product of powers, and planes under y, 1/y, log y and y²."""
    y, inputs = sample.y, range(len(sample.x))
    level = float(np.median(y)) or float(abs(y).max())
    yield (Term(level, True),)
    powers = tuple(power_of(index, 0.01, is_free=True) for index in inputs if sample.x[index].min() > 0)
    yield (Term(level, True, powers),)
    outers = [(Kind.BRACKET, 1.0)]
    if y.min() > 0:
        outers += [(Kind.BRACKET, -1.0), (Kind.BRACKET, 0.5), (Kind.BRACKET, 2.0), (Kind.EXP, 1.0)]
    for kind, power in outers:
        target = np.log(y) if kind == Kind.EXP else y ** (1 / power)
        weights = 1 / abs(target) if sample.in_logs and kind != Kind.EXP else np.ones(len(y))
        for inner in (1.0, -1.0) if sample.x.min() > 0 else (1.0,):
            design = np.vstack([np.ones(len(y)), sample.x**inner]) * weights
            lengths = abs(design).max(axis=1)
            if not (np.isfinite(lengths + target @ weights).all() and lengths.all()):
                continue
            constant, *slopes = (np.linalg.lstsq(design.T / lengths, target * weights)[0] / lengths).tolist()
            plane = Term(constant, True), *(Term(slopes[index], True, (power_of(index, inner),)) for index in inputs)
            yield (Term(1.0, False, (Factor(kind, plane, power),)),)


def scaled_forms(sample: Sample, random: Random) -> Iterator[Sum]:
    """List the standard forms with random numbers that suit the data.

    A form that leaves out inputs is multiplied by a power of each.
    """
    count = len(sample.x)
    forms = standard_forms(count)
    shares = [4 if is_whole else 1 for _, is_whole in forms]
    points, is_positive = sample.x.T.tolist(), (sample.x.min(axis=1) > 0).tolist()
    for (form, _), share in zip(forms, shares, strict=True):
        others = tuple(
            power_of(index, 0.01, is_free=True)
            for index in range(count)
            if is_positive[index] and not _uses(form, index)
        )
        law = (Term(1.0, False, (Factor(Kind.BRACKET, form), *others)),) if others else form
        for _ in range(min(math.ceil(FORM_STARTS * share / sum(shares)), MOST_STARTS_EACH)):
            with suppress(ArithmeticError, ValueError):
                at = random.randrange(len(points))
                yield _scaled(law, points[at], None, random, float(sample.y[at]))[0]


def _uses(law: Sum, index: int) -> bool:
    return any(factor.input == index or _uses(factor.inner, index) for term in law for factor in term.factors)


def _scaled(terms: Sum, point: list[float], kind: Kind | None, random: Random, wanted: float = 0) -> tuple[Sum, float]:
    """Scale a sum's terms to like size at one point, and give the sum with its value there."""
    drawn = []
    for coefficient, is_free, factors in terms:
        parts, value = [], coefficient
        for factor in factors:
            inner, base = (
                _scaled(factor.inner, point, factor.kind, random) if factor.inner else ((), point[factor.input])
            )
            power = factor.power * (random.lognormvariate(0, POWER_SPREAD) if factor.is_free else 1)
            value *= math.pow(FUNCTIONS.get(factor.kind, float)(base), power)
            parts.append(Factor(factor.kind, inner, power, factor.is_free, factor.input))
        drawn.append((Term(coefficient, is_free, tuple(parts)), value))
    usual = max((abs(value) for term, value in drawn if not term.is_free), default=1.0)
    scales = [_size(term, value, usual, kind, random) / abs(value) if term.is_free else 1.0 for term, value in drawn]
    total = sum(scale * value for scale, (_, value) in zip(scales, drawn, strict=True))
    if wanted and all(term.is_free for term, _ in drawn):
        scales, total = [scale * wanted / total for scale in scales], wanted
    return tuple(
        term._replace(coefficient=term[0] * scale) for (term, _), scale in zip(drawn, scales, strict=True)
    ), total


def _size(term: Term, value: float, usual: float, kind: Kind | None, random: Random) -> float:
    if kind in (Kind.SIN, Kind.COS):
        return math.pow(MOST_RADIANS, random.random())
    if kind == Kind.LOG and usual == 1:
        return math.exp(random.choice((-1, 1)) * random.uniform(0, MOST_LOGARITHM))
    if kind == Kind.BRACKET and value < 0:
        return usual * random.choice((random.random(), random.random() ** 3, 1))
    return usual * random.lognormvariate(0, LOG_SPREAD)
