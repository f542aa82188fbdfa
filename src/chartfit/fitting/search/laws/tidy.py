"""The normal form of a law: no needless bracket, nothing written twice, and no number that another can absorb."""

import math

from chartfit.fitting.search.laws.law import Factor, Kind, Sum, Term, outline_of

MAX_DEPTH = 4
FUNCTIONS = {
    Kind.EXP: math.exp, Kind.LOG: math.log, Kind.TANH: math.tanh,
    Kind.ATAN: math.atan, Kind.SIN: math.sin, Kind.COS: math.cos,
}  # fmt: skip


def tidied(law: Sum) -> Sum | None:
    """Bring a law into normal form; or give None if it is not real, or is nested too deeply."""
    try:
        return _tidy_sum(law, 0) or None
    except (ArithmeticError, ValueError):
        return None


def _tidy_sum(terms: Sum, depth: int) -> Sum:
    if depth > MAX_DEPTH:
        raise ValueError("too deep")
    kept: list[Term] = []
    for untidy in terms:
        term = _tidy_term(untidy, depth)
        for part in _opened(term):
            for index, other in enumerate(kept):
                if other.factors == part.factors:
                    kept[index] = Term(
                        other.coefficient + part.coefficient, other.is_free or part.is_free, part.factors
                    )
                    break
            else:
                kept.append(part)
    return tuple(term for term in kept if term.coefficient)


def _opened(term: Term) -> Sum:
    """Multiply out a mere multiple of a bracket, unless that takes more numbers."""
    if len(term.factors) != 1:
        return (term,)
    only = term.factors[0]
    if only.kind != Kind.BRACKET or only.power != 1 or only.is_free:
        return (term,)
    if term.is_free and sum(not part.is_free for part in only.inner) > 1:
        return (term,)
    return tuple(Term(term.coefficient * part[0], term.is_free or part[1], part[2]) for part in only.inner)


def _tidy_term(term: Term, depth: int) -> Term:
    coefficient, is_free, factors = term
    kept: list[Factor] = []
    waiting = [(factor, False) for factor in reversed(factors)]
    while waiting:
        factor, is_tidy = waiting.pop()
        kind, inner, power, is_power_free, index = factor
        if kind != Kind.INPUT:
            inner = inner if is_tidy else _tidy_sum(inner, depth + 1)
            if kind == Kind.BRACKET and len(inner) == 1:
                scale, is_scale_free, parts = inner[0]
                coefficient *= math.pow(scale, power)
                is_free = is_free or is_scale_free or (is_power_free and scale != 1)
                waiting += [
                    (part._replace(power=part[2] * power, is_free=part[3] or is_power_free), True) for part in parts
                ]
                continue
            if not any(part.factors for part in inner):
                value = sum(part.coefficient for part in inner)
                coefficient, is_free = coefficient * math.pow(FUNCTIONS.get(kind, float)(value), power), True
                continue
            if kind == Kind.EXP:
                constant = sum(part.coefficient for part in inner if not part.factors) * power
                coefficient, is_free = coefficient * math.exp(constant), is_free or bool(constant)
                inner = tuple(
                    Term(part[0] * power, part[1] or is_power_free, part[2]) for part in inner if part.factors
                )
                power, is_power_free = 1.0, False
            elif kind == Kind.BRACKET and all(part.is_free for part in inner) and (is_free or not is_power_free):
                unit = min((part for part in inner), key=lambda part: (part.coefficient < 0, len(part.factors)))
                scale = abs(unit.coefficient)
                coefficient, is_free = coefficient * math.pow(scale, power), True
                inner = tuple(Term(part[0] / scale, part is not unit, part[2]) for part in inner)
            factor = Factor(kind, inner, power, is_power_free, index)
        _multiply(kept, factor, depth)
    if not math.isfinite(coefficient):
        raise OverflowError
    return Term(coefficient, is_free, tuple(factor for factor in kept if factor.power))


def _multiply(factors: list[Factor], new: Factor, depth: int) -> None:
    for index, old in enumerate(factors):
        if old.kind == new.kind == Kind.EXP:
            factors[index] = old._replace(inner=_tidy_sum(old.inner + new.inner, depth + 1))
            return
        is_same = old.kind == new.kind and old.input == new.input and old.inner == new.inner
        if is_same and not (old.inner and outline_of(old.inner).numbers):
            factors[index] = old._replace(power=round(old.power + new.power, 14), is_free=old.is_free or new.is_free)
            return
    factors.append(new)
