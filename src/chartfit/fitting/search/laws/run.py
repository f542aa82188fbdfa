"""One whole search for laws: a wide one on some of the points, and then the best on more."""

import numpy as np

from chartfit.core.arrays import Floats, Indices
from chartfit.core.progress import Progress
from chartfit.fitting.diagnostics.correlation import neighbour_correlation
from chartfit.fitting.search.laws.anatomy import dissect
from chartfit.fitting.search.laws.batch import Sample
from chartfit.fitting.search.laws.beam import Beam, Entry
from chartfit.fitting.search.points import Points

FIRST_POINTS, GENERATIONS, ROBUST_GENERATIONS = 80, 9, 4
MOST_WORK = 280_000
"""See `Beam.work`. Many points get less, as the rest of the search then takes longer."""
FINAL_POINTS, FINAL_PARENTS = 240, 6
CARRIED, CARRIED_OF_A_SIZE = 40, 4
MISFIT_CORRELATION, MISFIT_OPERATION_WEIGHT = 0.5, 4.0
"""Residuals so correlated are no law's noise. Any flourish then gains something, so operations must cost more."""
MISFITS_OF_A_SIZE = 2
PATIENCE = 4
"""Generations without a better law after which the search ends."""


def sample_of(points: Points, rows: Indices | slice, *, in_logs: bool, is_robust: bool = False) -> Sample:
    factors = points.factors * (points.y if in_logs else 1)
    return Sample(points.x[rows].T.copy(), points.y[rows], (factors / factors.mean())[rows], in_logs, is_robust)


def _spread(points: Points, count: int = FIRST_POINTS) -> Indices:
    """Choose points evenly along the abscissa, with each input's extremes, which decide where a law is defined."""
    if len(points.y) <= count:
        return np.arange(len(points.y))
    order = np.argsort(points.x[:, 0], kind="stable")
    jitter = np.random.default_rng(0).random(count)  # a fixed stride could meet only one curve of a family
    even = order[((np.arange(count) + jitter) * len(order) / count).astype(int)]
    return np.unique(np.r_[even, points.x.argmin(axis=0), points.x.argmax(axis=0)])


def _beam(sample: Sample, most: int, floor_share: float, operation_weight: float = 1) -> Beam:
    size = np.mean(sample.factors * (1 if sample.in_logs else abs(sample.y)))
    return Beam(sample, most, floor_share * float(size), operation_weight)


def _leaders(beam: Beam, best: int = CARRIED, of_a_size: int = CARRIED_OF_A_SIZE) -> list[Entry]:
    """Choose the best laws, and the best few with each count of numbers."""
    counts: dict[int, int] = {}
    chosen = []
    for rank, entry in enumerate(beam.ranked):
        counts[entry.outline.numbers] = counts.get(entry.outline.numbers, 0) + 1
        if rank < best or counts[entry.outline.numbers] <= of_a_size:
            chosen.append(entry)
    return chosen


def _evolve(beam: Beam, generations: int, most_work: float, progress: Progress) -> None:
    beam.start()
    records = []
    for generation in range(generations):
        progress((generation + 1) / (generations + 3))
        if beam.work > most_work:
            break
        beam.advance()
        records.append(min(map(beam.score, beam.ranked[:1]), default=0))
        if len(records) > PATIENCE and records[-1] > records[-1 - PATIENCE] - 1 and beam.is_at_noise:
            break


def _leaves_a_pattern(beam: Beam, points: Points, *, in_logs: bool) -> bool:
    laws = [entry.law for entry in beam.ranked[:1]]
    sample = sample_of(points, slice(None), in_logs=in_logs)
    residuals = np.nan_to_num(dissect(laws, sample)[0].residuals) if laws else np.zeros(len(points.y))
    return neighbour_correlation(residuals, points.along) > MISFIT_CORRELATION


def search_laws(
    points: Points, most: int, floor_share: float, progress: Progress, *, in_logs: bool, effort: float = 1.0
) -> list[Entry]:
    """Find short laws, the best first. A deviation below `floor_share` of the response's size counts as none."""
    wide = _beam(sample_of(points, _spread(points), in_logs=in_logs), most, floor_share)
    _evolve(wide, GENERATIONS, effort * MOST_WORK * min(1, (FINAL_POINTS / len(points.y)) ** 0.7), progress)
    weight = MISFIT_OPERATION_WEIGHT if _leaves_a_pattern(wide, points, in_logs=in_logs) else 1
    wide.weigh_operations(weight / 2 + 0.5)
    final = _beam(sample_of(points, _spread(points, FINAL_POINTS), in_logs=in_logs), most, floor_share, weight)
    final.admit([entry.law for entry in _leaders(wide)], further_share=1)
    for grow in (True, False, False):
        progress(0.9)
        final.advance(parents=FINAL_PARENTS, grow=grow)
    if weight == 1:
        return _leaders(final)
    chosen = _leaders(final, 0, MISFITS_OF_A_SIZE)
    final.weigh_operations(1)  # as in the other searches, with which these must now compete
    return chosen


def misses_of_robust_law(points: Points, most: int, progress: Progress, *, in_logs: bool) -> Floats | None:
    """Give each point's residual from the law that best fits most of them."""
    beam = _beam(sample_of(points, _spread(points), in_logs=in_logs, is_robust=True), most, 1e-7)
    _evolve(beam, ROBUST_GENERATIONS, MOST_WORK / 2, progress)
    final = _beam(sample_of(points, slice(None), in_logs=in_logs, is_robust=True), most, 1e-7)
    final.admit([entry.law for entry in _leaders(beam)], further_share=1)
    laws = [entry.law for entry in final.ranked[:1]]
    return dissect(laws, sample_of(points, slice(None), in_logs=in_logs))[0].residuals if laws else None
