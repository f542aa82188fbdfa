"""Runs of the sparse search, spread over processes."""

from collections.abc import Callable
from itertools import count, cycle, islice

from chartfit.core.processes import worker_pool
from chartfit.core.progress import Progress
from chartfit.fitting.search.points import Points
from chartfit.fitting.search.sparse.growth import Found, Run, explore
from chartfit.fitting.search.sparse.shape import KINDS
from chartfit.fitting.search.sparse.space import spaces


def search_sparse(
    points: Points, most: int, score: Callable[[Found], float], to_beat: float, progress: Progress
) -> list[Found]:
    """Rounds that narrow down: every space briefly, the better ones with every kind of bend, then variations.

    It ends after the first if nothing scores below `to_beat`.
    """
    from joblib import delayed

    found: list[Found] = []
    seeds, kinds = count(), list(KINDS)

    def run_all(runs: list[Run], done: float, share: float) -> None:
        batches = [runs[at : at + 4] for at in range(0, len(runs), 4)]
        # Starting processes takes longer than a small search does.
        pool = worker_pool(16 if len(points.y) >= 100 and most > 6 else 1)
        for index, results in enumerate(pool(delayed(explore)(points, batch, most) for batch in batches)):
            found.extend(results)
            progress(done + share * index / len(batches))

    def leaders(most_entries: int, *, by_kinds: bool) -> list[Found]:
        best: dict[object, Found] = {}
        for entry in sorted(found, key=score):
            best.setdefault((entry.shape.space, entry.shape.kinds * by_kinds), entry)
        return list(best.values())[:most_entries]

    bent = most >= len(points.levels) + 3
    every = spaces(points)
    first = [Run(space, (), 0, 2) for space in every]
    first += [Run(space, (kind,), next(seeds), most) for space, kind in zip(every * bent, cycle(kinds[:4]))]
    run_all(first, 0, 0.3)
    if not bent or not found or min(map(score, found)) > to_beat:
        return found
    pairs = cycle([(a, b) for shift in range(5) for a, b in zip(kinds, kinds[shift:] + kinds[:shift], strict=True)])
    double = most >= 2 * len(points.levels) + 6
    for round_, (width, singles, doubles) in enumerate([(12, 3, 2), (4, 4, 6)]):
        runs = []
        for entry in leaders(width, by_kinds=False):
            choices = [*((kinds[next(seeds) % 5],) for _ in range(singles)), *islice(pairs, doubles * double)]
            runs += [Run(entry.shape.space, own, next(seeds), most - 1) for own in choices]
        run_all(runs, 0.3 + 0.25 * round_, 0.25)
    smaller = [Run(entry.shape.space, (), 0, 3, entry.shape) for entry in leaders(8, by_kinds=True)]
    single = sorted((entry for entry in found if len(entry.shape.kinds) == 1), key=score)[:4]
    smaller += [Run(entry.shape.space, (), 0, 3, entry.shape) for entry in single]
    added = [Run(e.shape.space, (kind,), next(seeds), most - 1, e.shape) for e in single * double for kind in kinds[:4]]
    run_all(smaller + added, 0.8, 0.2)
    return found
