"""A fitted law opened up: each part's values on the points, and how the residuals move with it."""

from collections.abc import Sequence
from itertools import count
from typing import NamedTuple

import numpy as np

from chartfit.core.arrays import Floats
from chartfit.fitting.search.laws.batch import Batch, Sample
from chartfit.fitting.search.laws.law import Kind, Path, Sum, Term


class SumPart(NamedTuple):
    path: Path
    terms: Sum
    values: Floats
    pulls: Floats
    kind: Kind | None
    """Of the factor that it is in."""


class TermPart(NamedTuple):
    path: Path
    term: Term
    values: Floats
    pulls: Floats
    """By its logarithm."""
    logs: list[Floats]
    """Of each factor's base."""


class Anatomy(NamedTuple):
    law: Sum
    residuals: Floats
    jacobian: Floats
    """(free numbers, points), as in `Linearised`."""
    sums: list[SumPart]
    terms: list[TermPart]


@np.errstate(all="ignore")
def dissect(laws: Sequence[Sum], sample: Sample) -> list[Anatomy]:
    batch = Batch(laws, sample)
    residuals, jacobians = batch.linearise(batch.numbers)
    sum_rows, term_rows, nested_rows = ([count() for _ in batch.levels] for _ in range(3))

    def visit(terms: Sum, path: Path, kind: Kind | None, anatomy: Anatomy) -> None:
        level, depth = batch.levels[len(path) // 2], len(path) // 2
        row = next(sum_rows[depth])
        anatomy.sums.append(SumPart(path, terms, level.sums[row], level.sum_pulls[row], kind))
        for index, term in enumerate(terms):
            row = next(term_rows[depth])
            logs = [level.logs[next(nested_rows[depth])] if f.inner else sample.logs[f.input] for f in term.factors]
            anatomy.terms.append(TermPart((*path, index), term, level.values[row], level.pulls[row], logs))
            for place, factor in enumerate(term.factors):
                if factor.inner:
                    visit(factor.inner, (*path, index, place), factor.kind, anatomy)

    anatomies = []
    for law, law_residuals, jacobian in zip(laws, residuals, jacobians, strict=True):
        anatomy = Anatomy(law, law_residuals, jacobian, [], [])
        visit(law, (), None, anatomy)
        numbers = sum(part.term.is_free + sum(f.is_free for f in part.term.factors) for part in anatomy.terms)
        anatomies.append(anatomy._replace(jacobian=jacobian[:numbers]))
    return anatomies
