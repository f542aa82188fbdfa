"""The stock of pieces that a law may grow by, with their values on the points."""

from collections.abc import Iterator
from itertools import combinations, product

import numpy as np

from chartfit.core.arrays import Floats
from chartfit.fitting.search.laws.batch import Batch, Sample
from chartfit.fitting.search.laws.law import UNIT, Factor, Kind, Term, outline_of, power_of

Piece = tuple[Factor, ...]

LONE_POWERS = (1, -1, 2, -2, 0.5, -0.5, 3, -3, 4, -4, 1.5, 6, -6)
PAIRED_POWERS = (1, -1, 2, -2, 0.5, -0.5)
MAX_INPUTS_FOR_TRIPLES, MAX_INPUTS_FOR_PAIRED_POWERS = 5, 4
BEND_QUANTILES = (0.1, 0.35, 0.65, 0.9)
PEAK_QUANTILES, PEAK_WIDTHS = (0.2, 0.35, 0.5, 0.65, 0.8), (0.08, 0.2)
"""A width is a share of the input's range."""
HALF_WAVES = np.arange(2, 24, 0.7)
"""Over the input's range."""
TINY_SHARE = 1e-3
"""Of a range: what stands for zero, from which a relative change could not move a coefficient."""


class Stock:
    def __init__(self, pieces: list[Piece], sample: Sample, *, in_logs: bool = False) -> None:
        with np.errstate(all="ignore"):
            batch = Batch([(Term(1.0, False, piece),) for piece in pieces or [()]], sample)
            values = batch.evaluate(batch.numbers)[: len(pieces)]
            values = np.log(values) if in_logs else values
            is_usable = abs(values).max(axis=1, initial=0) < 1e100
        if not in_logs:
            is_usable &= abs(values).max(axis=1, initial=0) > 1e-100
        self.pieces = [piece for piece, usable in zip(pieces, is_usable, strict=True) if usable]
        self.values: Floats = values[is_usable]
        self.squares = self.values**2
        self.lengths = np.array([outline_of((Term(1.0, False, piece),)).length for piece in self.pieces])


class Pieces:
    def __init__(self, sample: Sample) -> None:
        self.monomials = Stock([(), *_monomials(sample)], sample)
        simple = [
            (piece, values)
            for piece, values in zip(self.monomials.pieces, self.monomials.values, strict=True)
            if 0 < len(piece) <= 2 and all(abs(factor.power) in (1, 2)[: 3 - len(piece)] for factor in piece)
        ]
        bends = [bend for piece, values in simple for bend in _bends(piece, values)]
        logs: list[Piece] = [(_log_of(index),) for index, x in enumerate(sample.x) if x.min() > 0]
        logs += [(*log, power_of(index, power)) for log in logs for index in range(len(sample.x)) for power in (1, -1)]
        waves = [wave for index in sample.dense_inputs[:2] for wave in _peaks_and_waves(index, sample.x[index])]
        self.shapes = Stock([*logs, *bends, *waves], sample)
        """To be added to a sum."""
        bases: list[Piece] = [(power_of(index),) for index, x in enumerate(sample.x) if x.min() >= 0]
        bases += [(_log_of(index),) for index, x in enumerate(sample.x) if x.min() > 1]
        bases += [(bend[0]._replace(power=1.0),) for bend in bends if bend[0].kind != Kind.EXP]
        bases += [base for piece, values in simple for base in _limits(piece, values)]
        self.bases = Stock(bases, sample, in_logs=True)
        """To be raised to a power and multiplied in; the values are their logarithms."""


def _log_of(index: int) -> Factor:
    return Factor(Kind.LOG, (Term(1.0, False, (power_of(index),)),))


def _monomials(sample: Sample) -> Iterator[Piece]:
    def allowed(index: int, powers: tuple[float, ...]) -> list[Factor]:
        x = sample.x[index]
        return [
            power_of(index, float(power))
            for power in powers
            if (x.min() >= 0 or power % 1 == 0) and (power > 0 or x.min() > 0 or x.max() < 0)
        ]

    inputs = range(len(sample.x))
    paired = PAIRED_POWERS if len(inputs) <= MAX_INPUTS_FOR_PAIRED_POWERS else (1, -1)
    for size, powers in ((1, LONE_POWERS), (2, paired), (3, (1, -1, 2, -2) if len(inputs) == 3 else (1, -1))):
        for chosen in combinations(inputs, size) if size < 3 or len(inputs) <= MAX_INPUTS_FOR_TRIPLES else ():
            yield from product(*(allowed(index, powers) for index in chosen))


def _bends(piece: Piece, values: Floats) -> Iterator[Piece]:
    """List functions of a monomial that bend within its range."""
    for middle in np.quantile(abs(values), BEND_QUANTILES[:: len(piece)]).tolist():
        if middle:
            scaled = Term(1 / middle, True, piece)
            decay = Factor(Kind.EXP, (Term(-1 / middle, True, piece),))
            yield (decay,)
            yield (Factor(Kind.BRACKET, (UNIT, scaled), -1.0),)
            if len(piece) > 1 or piece[0].power == 1:
                yield (Factor(Kind.TANH, (scaled,)),)
                yield (Factor(Kind.BRACKET, (UNIT, Term(-1.0, False, (decay,)))),)


def _limits(piece: Piece, values: Floats) -> Iterator[Piece]:
    """List brackets that vanish just beyond an end of a monomial's range."""
    low, high = float(values.min()), float(values.max())
    if high > 0:
        yield (Factor(Kind.BRACKET, (UNIT, Term(-0.8 / high, True, piece))),)
    if 0 < high < 1:
        yield (Factor(Kind.BRACKET, (UNIT, Term(-1.0, False, piece))),)
    if low > 0 and len(piece) == 1:
        yield (Factor(Kind.BRACKET, (UNIT, Term(1.0, False, piece))),)


def _peaks_and_waves(index: int, x: Floats) -> Iterator[Piece]:
    plain, span = (power_of(index),), float(np.ptp(x))
    for middle, width in product(np.quantile(x, PEAK_QUANTILES).tolist(), PEAK_WIDTHS):
        offset = (Term(1.0, False, plain), Term(-middle or TINY_SHARE * span, True))
        square = Term(-((width * span) ** -2), True, (Factor(Kind.BRACKET, offset, 2.0),))
        yield (Factor(Kind.EXP, (square,)),)
        yield (Factor(Kind.BRACKET, (UNIT, square._replace(coefficient=-square.coefficient)), -1.0),)
    for half_waves, kind in product(HALF_WAVES.tolist(), (Kind.SIN, Kind.COS)):
        yield (Factor(kind, (Term(np.pi * half_waves / span, True, plain),)),)
