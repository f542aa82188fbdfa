"""Tries the built-in models, short laws and long sparse shapes in turn."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import suppress
from dataclasses import replace
from functools import partial

import numpy as np

from chartfit.core import limits
from chartfit.core.errors import InputError
from chartfit.core.progress import Progress, no_progress, part_of
from chartfit.core.wording import counted
from chartfit.fitting.dataset.computed import with_computed
from chartfit.fitting.dataset.dataset import Dataset, Source
from chartfit.fitting.dataset.selection import build_dataset, tabulate
from chartfit.fitting.diagnostics.left_out import with_held_out
from chartfit.fitting.fit import fit_dataset
from chartfit.fitting.models.catalogue import MODELS
from chartfit.fitting.recipe import MOST_COEFFICIENTS, Recipe
from chartfit.fitting.result import FitResult
from chartfit.fitting.search.errors import held_out_errors
from chartfit.fitting.search.laws.anatomy import dissect
from chartfit.fitting.search.laws.law import NUMBER_LENGTH, OPERATION_LENGTH, Sum
from chartfit.fitting.search.laws.run import sample_of, search_laws
from chartfit.fitting.search.laws.spelling import name_of, write_law
from chartfit.fitting.search.laws.ties import equal_pairs
from chartfit.fitting.search.noise import line_allowance, without_outliers
from chartfit.fitting.search.points import Points
from chartfit.fitting.search.ranking import Candidate, Ranking
from chartfit.fitting.search.sparse.growth import Found
from chartfit.fitting.search.sparse.rounds import can_bend, first_round, further_rounds
from chartfit.fitting.search.sparse.shape import State
from chartfit.fitting.search.sparse.space import Space, Terms
from chartfit.fitting.solve.objectives import choose_objective
from chartfit.formula.parse import parse

SEARCH_POINTS = 500
ROUNDING_SHARE = 1e-7
"""Of the response: a deviation that is mere rounding."""
# In units of BIC. A searched formula is the best of very many, so it must beat a built-in model by more than chance.
LAW_CHARGE, SPARSE_CHARGE, SPARSE_TERM_LENGTH, SPARSE_HOPE = 4.0, 20.0, 11.5, 60.0
FLOOR_SHARE = 0.8
"""Of what the line hides, below which a recommendation is not made longer."""
HOPEFUL_FLOORS = 5.0
"""A deviation in the response is larger than that across a steep line."""
PLAIN_MODELS = ("power-law", "linear", "exponential")
_FOR_CURVES = ("bounded", "saturation", "power-offset", "exponential-offset", "churchill-usagi", "rational")
_FOR_FAMILIES = ("arctan-blend", "tanh-blend")


def prepare_search(source: Source, recipe: Recipe) -> tuple[Dataset, str, str]:
    """The points to search on, the objective, and the kind of its residuals. The recipe has no form."""
    data = build_dataset(source, with_computed(tabulate(source), recipe.compute), recipe)
    return data, *search_objective(data, recipe)


def search_objective(data: Dataset, recipe: Recipe) -> tuple[str, str]:
    """On a chart's linear axis the points are equally good everywhere, also near zero."""
    is_relative = data.response.log or not data.is_on_scan
    usual = "log" if data.y.min() > 0 else "relative" if data.y.max() < 0 else "absolute"
    return choose_objective(data, recipe.objective, usual if is_relative else "absolute")


def find_formulas(
    source: Source,
    recipe: Recipe,
    most: int = MOST_COEFFICIENTS,
    progress: Progress = no_progress,
    so_far: Callable[[list[FitResult]], object] | None = None,
) -> list[FitResult]:
    """The recommendation, and then by size each formula that is more accurate than all shorter ones."""
    if not 1 <= most <= limits.COEFFICIENTS:
        raise InputError(f"The number of coefficients must be from 1 to {limits.COEFFICIENTS}, not {most}.")
    data = prepare_search(source, recipe)[0]
    if len(data) < 4:
        raise InputError(f"{data.table.name} has {counted(len(data), 'point')}, too few to compare formulas on.")
    search = Search(data, recipe, most, progress)
    search.start_long_forms()
    for stage in (search.try_plain_models, search.try_laws):
        stage()
        if so_far:
            so_far(search.results())
    search.try_long_forms()
    if not (results := search.results()):
        raise InputError(f"No sound formula with at most {counted(search.most, 'coefficient')} was found. Allow more.")
    return results


class Search:
    def __init__(self, data: Dataset, recipe: Recipe, most: int, progress: Progress) -> None:
        objective, self._residual_kind = search_objective(data, recipe)
        self._data, self._recipe, self._progress = data, replace(recipe, objective=objective), progress
        self.most, self._share = min(most, max(len(data) // 2, 2)), 0.0
        self._small = data.thinned(SEARCH_POINTS)
        if objective == "robust":
            self._small = without_outliers(self._small, self._residual_kind, self.most, part_of(progress, 0, 0.1))
        self._points = points = Points.of(self._small, objective, self._residual_kind)
        self._size = float(np.mean(abs(points.y) * points.factors))
        self._floor = max(
            ROUNDING_SHARE * self._size, FLOOR_SHARE * float(np.mean(line_allowance(self._small) * points.factors))
        )
        self._ranking = Ranking(
            points,
            self._floor,
            lambda fit: replace(fit, dataset=self._small),
            is_constrained=recipe.is_constrained,
        )
        self._first_round: Future[list[Found]] | None = None
        self._terms: dict[Space, Terms] = {}
        self._taken = {spelling for q in data.table.quantities for spelling in (q.symbol, q.symbol.swapcase())}

    def _next(self, share: float) -> Progress:
        start, self._share = self._share, share
        return part_of(self._progress, start, share)

    def results(self, *, only_best: bool = False) -> list[FitResult]:
        front = self._ranking.front(self._next(self._share + 0.05), only_best=only_best)
        for candidate in front:
            candidate.fit = candidate.fit and with_held_out(candidate.fit)
        return [candidate.fit for candidate in front if candidate.fit]

    def near_the_line(self) -> Iterator[FitResult]:
        """For a scan, the formulas that may lie within its lines, the simplest first."""
        return self._ranking.simplest(HOPEFUL_FLOORS * self._floor, self._next(self._share))

    def try_plain_models(self) -> None:
        self._try_models(PLAIN_MODELS)

    def _try_models(self, names: tuple[str, ...]) -> None:
        plain = replace(self._recipe.unconstrained(), objective=self._residual_kind)
        progress = self._next(self._share + 0.02)
        for index, name in enumerate(names):
            progress(index / len(names))
            with suppress(InputError):
                fit = self._fit_model(self._small, name, plain, None)
                if len(fit.free) <= self.most:
                    operations = sum(bool(node.args) for node in fit.formula.expr.walk())
                    length = NUMBER_LENGTH * len(fit.free) + OPERATION_LENGTH * operations
                    build = partial(self._fit_model, self._data, name, self._recipe, fit)
                    self._ranking.add(
                        [
                            Candidate(
                                self._ranking.errors_of(fit),
                                len(fit.free),
                                length,
                                build,
                                partial(replace, fit, recipe=self._recipe),
                            )
                        ]
                    )

    def _fit_model(self, data: Dataset, name: str, recipe: Recipe, near: FitResult | None) -> FitResult:
        data = data.with_guessed_scales() if MODELS[name].guesses_scales else data
        return fit_dataset(data, name, replace(recipe, model=name), near)

    def try_laws(self) -> None:
        inputs, points, in_logs = len(self._data.varied), self._points, self._residual_kind == "log"
        self._try_models(_FOR_CURVES if inputs == 1 else ("separable", *["bounded"] * (inputs == 2)))
        entries = search_laws(points, self.most, self._floor / self._size, self._next(0.4), in_logs=in_logs)
        sample = sample_of(points, slice(None), in_logs=in_logs)
        scale = float(np.mean(points.factors * (points.y if in_logs else 1)))
        for entry, anatomy in zip(
            entries, dissect([entry.law for entry in entries], sample) if entries else [], strict=True
        ):
            errors = held_out_errors(anatomy.jacobian.T, anatomy.residuals * scale, points)
            build, sketch = partial(self._fit_law, entry.law), partial(self._sketch_law, entry.law)
            self._ranking.add([Candidate(errors, entry.outline.numbers, entry.length + LAW_CHARGE, build, sketch)])

    def _sketch_law(self, law: Sum) -> FitResult:
        formula, start = write_law(law, self._points.texts, self._taken)
        return self._sketch(formula.text, start)

    def _fit_law(self, law: Sum) -> FitResult:
        formula, start = write_law(law, self._points.texts, self._taken)
        fit = self._fit_found(name_of(law), formula.text, start)
        for kept, dropped in equal_pairs(fit):
            if {kept, dropped} <= set(fit.free):
                start = {name: value for name, value in fit.coefficients.items() if name != dropped}
                fit = self._fit_found(fit.model, fit.formula.renamed({dropped: kept}).text, start)
        return fit

    def start_long_forms(self) -> None:
        """Other processes begin on them, while this one looks for laws."""
        threads = ThreadPoolExecutor(1)
        self._first_round = threads.submit(first_round, self._points, self.most, no_progress)
        threads.shutdown(wait=False)

    def try_long_forms(self) -> None:
        self._try_models(_FOR_FAMILIES * (len(self._data.varied) <= 2))
        ranking = self._ranking

        def length_of(found: Found) -> float:
            return SPARSE_CHARGE + SPARSE_TERM_LENGTH * found.shape.size + found.cancelling

        def score(found: Found) -> float:
            return ranking.score(found.errors, length_of(found))

        to_beat = min((ranking.score(own.errors, own.length) for own in ranking.candidates), default=np.inf)
        points, progress = self._points, self._next(0.6)
        shapes = self._first_round.result() if self._first_round else first_round(points, self.most, progress)
        if can_bend(points, self.most) and min(map(score, shapes), default=np.inf) < to_beat + self._hope():
            shapes = further_rounds(points, self.most, shapes, score, self._next(0.9))
        ranking.add(self._shape_candidate(own, length_of(own)) for own in shapes)

    def _hope(self) -> float:
        """By how much further rounds may improve on the first. They cannot where a law has left nothing but noise."""
        best = self._ranking.front(no_progress, only_best=True)
        is_at_noise = all(own.fit and not own.fit.neighbour_correlation for own in best)
        return SPARSE_HOPE if best and is_at_noise else np.inf

    def _sketch(self, text: str, start: dict[str, float]) -> FitResult:
        """With the search's own coefficients, on its points."""
        return FitResult(self._small, self._recipe, "", parse(text), start, self._residual_kind, self._residual_kind)

    def _written(self, found: Found) -> tuple[str, dict[str, float]]:
        if (space := found.shape.space) not in self._terms:
            self._terms[space] = Terms(self._points, space)
        return State(self._terms[space], found.shape).as_formula(self._taken)

    def _shape_candidate(self, found: Found, length: float) -> Candidate:
        return Candidate(
            found.errors,
            found.shape.size,
            length,
            partial(self._fit_shape, found),
            lambda: self._sketch(*self._written(found)),
        )

    def _fit_shape(self, found: Found) -> FitResult:
        text, start = self._written(found)
        return self._fit_found("sparse-" + ("-".join(found.shape.kinds) or "polynomial"), text, start)

    def _fit_found(self, name: str, text: str, start: dict[str, float]) -> FitResult:
        data = self._data
        recipe = replace(self._recipe, inputs=tuple(q.symbol for q in data.inputs), response=data.response.symbol)
        return fit_dataset(
            data, name, replace(recipe, model=name, formula=text.replace("**", "^"), start=start, found=True)
        )
