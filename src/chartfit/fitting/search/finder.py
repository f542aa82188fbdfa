"""Tries the built-in models and hundreds of sparse shapes, and ranks them on what they did not see."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass, replace
from itertools import count, cycle, islice

import numpy as np

from chartfit.core import limits
from chartfit.core.errors import InputError
from chartfit.core.processes import worker_pool
from chartfit.core.progress import Progress, no_progress
from chartfit.core.wording import counted
from chartfit.fitting.dataset.computed import with_computed
from chartfit.fitting.dataset.dataset import Dataset, Source
from chartfit.fitting.dataset.selection import build_dataset, tabulate
from chartfit.fitting.diagnostics import of_formula
from chartfit.fitting.fit import fit_dataset
from chartfit.fitting.models.catalogue import MODELS
from chartfit.fitting.recipe import Recipe
from chartfit.fitting.result import FitResult
from chartfit.fitting.search.growth import Found, Run, explore
from chartfit.fitting.search.held_out import Errors, cross_validated_percent, held_out_errors
from chartfit.fitting.search.shape import KINDS, State
from chartfit.fitting.search.space import Points, Terms, spaces
from chartfit.fitting.solve.objectives import choose_objective

_SEARCH_POINTS = 500
_CURVE_WEIGHT = 0.08
"""The say of held-out curves beside held-out points, in a product of the two errors."""
_PIXEL_FLOOR = 0.3
"""A mean deviation in pixels that the thinnest printed line hides."""
_SEARCH_PENALTY = 14
"""A searched shape is the best of very many, so it must beat a built-in model by more than chance."""
_FOR_ANY = ("power-law", "linear", "exponential", "separable")
_FOR_FAMILIES = ("bounded", "arctan-blend", "tanh-blend")
_FOR_CURVES = ("saturation", "power-offset", "exponential-offset", "churchill-usagi", "rational", "nucleate-boiling")


@dataclass(frozen=True)
class _Judge:
    points: int
    floor: float

    def error(self, errors: Errors) -> float:
        curves = min(max(errors.curves, errors.points), 40 * errors.points)
        return float(max(errors.points, self.floor) ** (1 - _CURVE_WEIGHT) * max(curves, self.floor) ** _CURVE_WEIGHT)

    def score(self, errors: Errors, size: int, *, searched: bool) -> float:
        """Lower is better: a coefficient must remove more error than noise would let it."""
        bic_penalty = np.log(self.points) + (5 if searched else 3)
        return float(2 * self.points * np.log(self.error(errors)) + size * bic_penalty + _SEARCH_PENALTY * searched)


def prepare_search(source: Source, recipe: Recipe) -> tuple[Dataset, str, str]:
    """The points to search on, the objective, and the kind of its residuals. The recipe has no form."""
    data = build_dataset(source, with_computed(tabulate(source), recipe.compute), recipe)
    usual = "log" if data.y.min() > 0 else "relative" if data.y.max() < 0 else "absolute"
    return data, *choose_objective(data, recipe.objective, usual)


def find_formulas(source: Source, recipe: Recipe, most: int = 16, progress: Progress = no_progress) -> list[FitResult]:
    """The recommendation, and then by size each formula that is more accurate than all shorter ones."""
    if not 1 <= most <= limits.COEFFICIENTS:
        raise InputError(f"The number of coefficients must be from 1 to {limits.COEFFICIENTS}, not {most}.")
    data, objective, residual_kind = prepare_search(source, recipe)
    if len(data) < 4:
        raise InputError(f"{data.table.name} has {counted(len(data), 'point')}, too few to compare formulas on.")
    most = min(most, max(len(data) // 2, 2))
    small, plain = data.thinned(_SEARCH_POINTS), replace(recipe, objective=residual_kind)
    points = _points(small, residual_kind)
    judge = _Judge(len(small), _floor(small, points))

    scored: list[tuple[float, float, int, FitResult | Found]] = []
    for fit in _built_in(small, plain, progress):
        if len(fit.free) <= most:
            errors = held_out_errors(
                fit.problem.jacobian(fit.problem.vector(fit.coefficients)), fit.residuals, points.curves
            )
            scored.append((judge.score(errors, len(fit.free), searched=False), judge.error(errors), len(fit.free), fit))
    to_beat = min((score for score, *_ in scored), default=np.inf)
    for found in _searched(points, most, judge, to_beat, progress):
        score = judge.score(found.errors, found.shape.size, searched=True)
        scored.append((score, judge.error(found.errors), found.shape.size, found))

    best: dict[int, tuple[float, float, FitResult]] = {}
    tries = dict.fromkeys(range(most + 1), 12)
    for score, error, size, candidate in sorted(scored, key=lambda entry: entry[0]):
        outdone = any(own <= size and best[own][1] <= error * 1.02 for own in best)
        if size in best or outdone or not np.isfinite(score) or (not tries[size] and isinstance(candidate, Found)):
            continue
        progress(0.85 + 0.1 * len(best) / most)
        tries[size] = max(tries[size] - 1, 0)
        if sound := _on_all_points(candidate, data, small, points, replace(recipe, objective=objective)):
            best[size] = score, error, sound
    if not best:
        raise InputError(f"No sound formula with at most {counted(most, 'coefficient')} was found. Allow more.")
    first = next(iter(best))
    front = [size for size in sorted(best) if all(best[size][1] < best[own][1] for own in best if own < size)]
    fits = [best[size][2] for size in dict.fromkeys([first, *front])]
    return [replace(fit, held_out_percent=cross_validated_percent(fit)) for fit in fits]


def _ordered_inputs(data: Dataset) -> list[str]:
    return [q.symbol for q in sorted(data.varied, key=lambda q: q != data.abscissa)]


def _points(data: Dataset, residual_kind: str) -> Points:
    x = np.column_stack([data.values[name] for name in _ordered_inputs(data)])
    factors = np.sqrt(data.weights) / (1 if residual_kind == "absolute" else abs(data.y))
    inner = data.levels(data.parameter)[1:-1] if data.parameter else np.empty(0)
    curves = tuple(np.flatnonzero(data.of(data.parameter or data.abscissa) == level) for level in inner)
    return Points(x, data.y, factors, tuple(len(np.unique(column)) for column in x.T), curves)


def _floor(data: Dataset, points: Points) -> float:
    """The error below which more coefficients buy nothing: rounding, or what the printed line hides."""
    floor = 1e-7 * float(np.mean(abs(data.y) * points.factors))
    if data.chart and data.is_on_scan:
        calibration = data.chart.calibrated()
        pixels = calibration.to_pixels(np.column_stack([data.of(data.chart.quantities[0]), data.y]))
        beside = calibration.to_values(pixels + _PIXEL_FLOOR * calibration.y.direction)[:, 1]
        floor = max(floor, float(np.mean(abs(beside - data.y) * points.factors)))
    return floor


def _built_in(data: Dataset, recipe: Recipe, progress: Progress) -> Iterator[FitResult]:
    names = _FOR_ANY + _FOR_FAMILIES * (len(data.varied) <= 2) + _FOR_CURVES * (len(data.varied) == 1)
    for index, name in enumerate(names):
        progress(0.1 * index / len(names))
        if name != "separable" or len(data.varied) > 1:
            with suppress(InputError):
                own = data.with_guessed_scales() if MODELS[name].guesses_scales else data
                yield fit_dataset(own, name, replace(recipe, model=name))


def _searched(points: Points, most: int, judge: _Judge, to_beat: float, progress: Progress) -> list[Found]:
    """Rounds that narrow down: every space briefly, the better ones with every kind of bend, then variations."""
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

    def score(entry: Found) -> float:
        return judge.score(entry.errors, entry.shape.size, searched=True)

    def leaders(most_entries: int, *, by_kinds: bool) -> list[Found]:
        best: dict[object, Found] = {}
        for entry in sorted(found, key=score):
            best.setdefault((entry.shape.space, entry.shape.kinds * by_kinds), entry)
        return list(best.values())[:most_entries]

    bent = most >= len(points.levels) + 3
    every = spaces(points)
    first = [Run(space, (), 0, 2) for space in every]
    first += [Run(space, (kind,), next(seeds), most) for space, kind in zip(every * bent, cycle(kinds[:4]))]
    run_all(first, 0.1, 0.2)
    if not bent or not found or min(map(score, found)) > to_beat + 3 * _SEARCH_PENALTY:
        return found
    pairs = cycle([(a, b) for shift in range(5) for a, b in zip(kinds, kinds[shift:] + kinds[:shift], strict=True)])
    double = most >= 2 * len(points.levels) + 6
    for round_, (width, singles, doubles) in enumerate([(12, 3, 2), (4, 4, 6)]):
        runs = []
        for entry in leaders(width, by_kinds=False):
            choices = [*((kinds[next(seeds) % 5],) for _ in range(singles)), *islice(pairs, doubles * double)]
            runs += [Run(entry.shape.space, own, next(seeds), most - 1) for own in choices]
        run_all(runs, 0.3 + 0.2 * round_, 0.2)
    smaller = [Run(entry.shape.space, (), 0, 3, entry.shape) for entry in leaders(8, by_kinds=True)]
    single = sorted((entry for entry in found if len(entry.shape.kinds) == 1), key=score)[:4]
    smaller += [Run(entry.shape.space, (), 0, 3, entry.shape) for entry in single]
    added = [Run(e.shape.space, (kind,), next(seeds), most - 1, e.shape) for e in single * double for kind in kinds[:4]]
    run_all(smaller + added, 0.7, 0.15)
    return found


def _on_all_points(
    candidate: FitResult | Found, data: Dataset, small: Dataset, points: Points, recipe: Recipe
) -> FitResult | None:
    """The candidate as an ordinary fit, unless it has a pole, swings between the curves or breaks a limit."""
    try:
        if isinstance(candidate, Found):
            shape = candidate.shape
            taken = {q.symbol for q in data.table.quantities}
            taken |= {name.swapcase() for name in taken}
            text, start = State(Terms(points, shape.space), shape).as_formula(_ordered_inputs(small), taken)
            name = "sparse-" + ("-".join(shape.kinds) or "polynomial")
            recipe = replace(recipe, inputs=tuple(q.symbol for q in data.inputs), response=data.response.symbol)
            fit = fit_dataset(data, name, replace(recipe, model=name, formula=text, start=start, found=True))
        else:
            own = data.with_guessed_scales() if MODELS[candidate.model].guesses_scales else data
            fit = fit_dataset(own, candidate.model, replace(recipe, model=candidate.model), candidate)
    except InputError:
        return None
    checks = (of_formula.poles, of_formula.swings, of_formula.beyond_limits)
    return None if any(next(check(fit), None) for check in checks) else fit
