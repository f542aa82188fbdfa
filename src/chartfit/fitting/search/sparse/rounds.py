"""Runs of the sparse search, spread over processes."""

from collections.abc import Callable
from itertools import count, cycle, islice

from chartfit.core.processes import worker_pool
from chartfit.core.progress import Progress, part_of
from chartfit.fitting.search.points import Points
from chartfit.fitting.search.sparse.growth import Found, Run, explore
from chartfit.fitting.search.sparse.shape import KINDS
from chartfit.fitting.search.sparse.space import spaces

_BATCH_RUNS = 4
_SMALL_SEARCH_POINTS, _SMALL_SEARCH_COEFFICIENTS = 100, 6
"""A search on fewer points, or for no more coefficients, runs in one process."""


def _run_all(points: Points, runs: list[Run], most: int, progress: Progress) -> list[Found]:
    from joblib import delayed

    batches, found = [runs[at : at + _BATCH_RUNS] for at in range(0, len(runs), _BATCH_RUNS)], []
    # Starting processes takes longer than a small search does.
    pool = worker_pool(16 if len(points.y) >= _SMALL_SEARCH_POINTS and most > _SMALL_SEARCH_COEFFICIENTS else 1)
    for index, results in enumerate(pool(delayed(explore)(points, batch, most) for batch in batches)):
        found += results
        progress(index / len(batches))
    return found


def can_bend(points: Points, most: int) -> bool:
    return most >= len(points.levels) + 3


def first_round(points: Points, most: int, progress: Progress) -> list[Found]:
    """Search every space briefly."""
    every, kinds = spaces(points), cycle(list(KINDS)[:4])
    runs = [Run(space, (), 0, 2) for space in every]
    if can_bend(points, most):
        runs += [Run(space, (next(kinds),), seed, most) for seed, space in enumerate(every)]
    return _run_all(points, runs, most, progress)


def further_rounds(
    points: Points, most: int, first: list[Found], score: Callable[[Found], float], progress: Progress
) -> list[Found]:
    """Search the better spaces with every kind of bend, and then variations of the best shapes."""
    found = list(first)
    seeds = count(len(spaces(points)))
    kinds = list(KINDS)

    def leaders(most_entries: int, *, by_kinds: bool) -> list[Found]:
        best: dict[object, Found] = {}
        for entry in sorted(found, key=score):
            best.setdefault((entry.shape.space, entry.shape.kinds if by_kinds else ()), entry)
        return list(best.values())[:most_entries]

    pairs = cycle([(a, b) for shift in range(5) for a, b in zip(kinds, kinds[shift:] + kinds[:shift], strict=True)])
    can_bend_twice = most >= 2 * len(points.levels) + 6
    for round_, (width, singles, doubles) in enumerate([(12, 3, 2), (4, 4, 6)]):
        runs = []
        for entry in leaders(width, by_kinds=False):
            choices = [
                *((kinds[next(seeds) % 5],) for _ in range(singles)),
                *islice(pairs, doubles if can_bend_twice else 0),
            ]
            runs += [Run(entry.shape.space, bend_kinds, next(seeds), most - 1) for bend_kinds in choices]
        found += _run_all(points, runs, most, part_of(progress, 0.35 * round_, 0.35 * (round_ + 1)))
    smaller = [Run(entry.shape.space, (), 0, 3, entry.shape) for entry in leaders(8, by_kinds=True)]
    single = sorted((entry for entry in found if len(entry.shape.kinds) == 1), key=score)[:4]
    smaller += [Run(entry.shape.space, (), 0, 3, entry.shape) for entry in single]
    added = []
    if can_bend_twice:
        added = [Run(e.shape.space, (kind,), next(seeds), most - 1, e.shape) for e in single for kind in kinds[:4]]
    return found[len(first) :] + _run_all(points, smaller + added, most, part_of(progress, 0.7, 1))
