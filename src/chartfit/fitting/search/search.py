"""One search: the built-in models, short laws and long sparse shapes in turn, all as candidates of one ranking."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import suppress
from dataclasses import replace
from enum import Enum, auto
from functools import partial

import numpy as np

from chartfit.core.errors import InputError
from chartfit.core.progress import Progress, no_progress, part_of
from chartfit.fitting.dataset.computed import with_computed
from chartfit.fitting.dataset.dataset import Dataset, Source
from chartfit.fitting.dataset.selection import build_dataset, tabulate
from chartfit.fitting.dataset.steepness import cosines_of_slope
from chartfit.fitting.diagnostics.left_out import with_held_out
from chartfit.fitting.fit import fit_dataset
from chartfit.fitting.models.catalogue import MODELS
from chartfit.fitting.recipe import Recipe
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
from chartfit.fitting.solve.objectives import choose_objective, objective_on_scale
from chartfit.formula.parse import parse

MIN_POINTS, SEARCH_POINTS = 4, 500
ROUNDING_SHARE = 1e-7
"""Of the response: a deviation that is mere rounding."""
# In units of BIC. A searched formula is the best of very many, so it must beat a built-in model by more than chance.
LAW_CHARGE, SPARSE_CHARGE, SPARSE_TERM_LENGTH, SPARSE_HOPE = 4.0, 20.0, 11.5, 60.0
FLOOR_SHARE = 0.8
"""Of what the line hides, below which a recommendation is not made longer."""
HOPEFUL_FLOORS, HOPEFUL_UPRIGHT_FLOORS = 1.7, 5.0
"""The error up to which a formula may lie within the line: if measured across it, and if in the response."""
HOPELESS_FLOORS = 1.6
"""An error after the first round from which further ones seldom reach the line."""
LINE_EFFORT = 0.4
"""The share of the usual work on laws. A chart that was drawn from a law shows it early."""
PLAIN_MODELS = ("power-law", "linear", "exponential")
_FOR_CURVES = ("bounded", "saturation", "power-offset", "exponential-offset", "churchill-usagi", "rational")
_FOR_FAMILIES = ("arctan-blend", "tanh-blend")


class Stage(Enum):
    PLAIN_MODELS = auto()
    LAWS = auto()
    FIRST_LONG_FORMS = auto()
    LONG_FORMS = auto()


def prepare_search(source: Source, recipe: Recipe) -> tuple[Dataset, str, str]:
    """Give the points to search on, the objective, and the kind of its residuals. The recipe has no form."""
    data = build_dataset(source, with_computed(tabulate(source), recipe.compute), recipe)
    return data, *search_objective(data, recipe)


def search_objective(data: Dataset, recipe: Recipe) -> tuple[str, str]:
    """Choose the objective and its residuals. On a chart, points are equally good all along the axis's scale."""
    if data.y.min() > 0:
        usual = "log"
    elif data.y.max() < 0:
        usual = "relative"
    else:
        usual = "absolute"
    return choose_objective(data, recipe.objective, objective_on_scale(data) if data.is_on_scan else usual)


def _length_of(found: Found) -> float:
    return SPARSE_CHARGE + SPARSE_TERM_LENGTH * found.shape.size + found.cancelling


class Search:
    def __init__(
        self, data: Dataset, recipe: Recipe, most: int, progress: Progress, *, is_for_lines: bool = False
    ) -> None:
        """Prepare a search. One that `is_for_lines` wants only formulas within a scan's lines, and gives up sooner."""
        self._is_for_lines = is_for_lines
        objective, self._residual_kind = search_objective(data, recipe)
        self._data = data
        self._recipe = replace(recipe, objective=objective)
        self._progress, self._share = progress, 0.0
        self.most = min(most, max(len(data) // 2, 2))
        self._small = data.thinned(SEARCH_POINTS)
        if objective == "robust":
            self._small = without_outliers(self._small, self._residual_kind, self.most, part_of(progress, 0, 0.1))
        self._points = points = Points.of(self._small, objective, self._residual_kind)
        self._size = float(np.mean(abs(points.y) * points.factors))
        self._squares = objective if objective == "perpendicular" else self._residual_kind
        hidden = line_allowance(self._small, self._residual_kind) * points.factors
        if objective == "perpendicular":
            hidden /= cosines_of_slope(self._small)
        self._floor = max(ROUNDING_SHARE * self._size, FLOOR_SHARE * float(np.mean(hidden)))
        self._ranking = Ranking(
            points,
            self._floor,
            lambda fit: replace(fit, dataset=self._small),
            is_constrained=recipe.is_constrained,
        )
        self._first_round: Future[list[Found]] | None = None
        self._terms: dict[Space, Terms] = {}
        self._taken = {spelling for q in data.table.quantities for spelling in (q.symbol, q.symbol.swapcase())}
        self._taken |= points.step_names

    def _next(self, share: float) -> Progress:
        start, self._share = self._share, share
        return part_of(self._progress, start, share)

    def results(self) -> list[FitResult]:
        front = self._ranking.front(self._next(self._share + 0.05))
        for candidate in front:
            candidate.fit = candidate.fit and with_held_out(candidate.fit)
        return [candidate.fit for candidate in front if candidate.fit]

    def near_the_line(self, is_promising: Callable[[FitResult], bool]) -> Iterator[FitResult]:
        """List for a scan the formulas that may lie within its lines, the simplest first.

        `is_promising` gets each as the search left it, and spares the others being fitted to all the points.
        """
        floors = HOPEFUL_FLOORS if self._squares == "perpendicular" else HOPEFUL_UPRIGHT_FLOORS
        return self._ranking.simplest(floors * self._floor, is_promising, self._next(self._share))

    def by_merit(self) -> Iterator[FitResult]:
        """List the sound formulas that are nearly as good as the recommendation, that one first."""
        return self._ranking.nearly_best(self._next(self._share + 0.05))

    def stages(self) -> Iterator[Stage]:
        """Run the stages in turn, from the quickest, and pause after each."""
        self._try_models(PLAIN_MODELS)
        yield Stage.PLAIN_MODELS
        self._try_laws()
        yield Stage.LAWS
        yield from self._try_long_forms()

    def _try_models(self, names: tuple[str, ...]) -> None:
        plain = replace(self._recipe.unconstrained(), objective=self._squares)
        progress = self._next(self._share + 0.02)
        for index, name in enumerate(names):
            progress(index / len(names))
            with suppress(InputError):
                fit = self._fit_model(self._small, name, plain, None)
                if len(fit.free) <= self.most:
                    operations = sum(bool(node.args) for node in fit.formula.expr.walk())
                    length = NUMBER_LENGTH * len(fit.free) + OPERATION_LENGTH * operations
                    build = partial(self._fit_model, self._data, name, self._recipe, fit)
                    sketch = partial(replace, fit, recipe=self._recipe)
                    self._ranking.add([Candidate(self._ranking.errors_of(fit), len(fit.free), length, build, sketch)])

    def _fit_model(self, data: Dataset, name: str, recipe: Recipe, near: FitResult | None) -> FitResult:
        data = data.with_guessed_scales() if MODELS[name].guesses_scales else data
        return fit_dataset(data, name, replace(recipe, model=name), near)

    def _try_laws(self) -> None:
        inputs, points = len(self._data.varied), self._points
        in_logs = self._residual_kind == "log"
        if inputs == 1:
            self._try_models(_FOR_CURVES)
        elif inputs == 2:
            self._try_models(("separable", "bounded"))
        else:
            self._try_models(("separable",))
        floor_share = self._floor / self._size
        effort = LINE_EFFORT if self._is_for_lines else 1.0
        entries = search_laws(points, self.most, floor_share, self._next(0.4), in_logs=in_logs, effort=effort)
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
        return self._sketch(self._points.in_values(formula.text), start)

    def _fit_law(self, law: Sum) -> FitResult:
        formula, start = write_law(law, self._points.texts, self._taken)
        fit = self._fit_found(name_of(law), self._points.in_values(formula.text), start)
        for kept, dropped in equal_pairs(fit):
            if {kept, dropped} <= set(fit.free):
                start = {name: value for name, value in fit.coefficients.items() if name != dropped}
                fit = self._fit_found(fit.model, fit.formula.renamed({dropped: kept}).text, start)
        return fit

    def start_long_forms(self) -> None:
        """Have other processes begin on the long forms, while this one looks for laws."""
        threads = ThreadPoolExecutor(1)
        self._first_round = threads.submit(first_round, self._points, self.most, no_progress)
        threads.shutdown(wait=False)

    def _try_long_forms(self) -> Iterator[Stage]:
        self._try_models(_FOR_FAMILIES if len(self._data.varied) <= 2 else ())
        ranking = self._ranking

        def score(found: Found) -> float:
            return ranking.score(found.errors, _length_of(found))

        to_beat = min(
            (ranking.score(candidate.errors, candidate.length) for candidate in ranking.candidates), default=np.inf
        )
        points, progress = self._points, self._next(0.6)
        shapes = self._first_round.result() if self._first_round else first_round(points, self.most, progress)
        has_hope = can_bend(points, self.most) and min(map(score, shapes), default=np.inf) < to_beat + self._hope()
        ranking.add(map(self._shape_candidate, shapes))
        least_error = min((candidate.errors.points for candidate in ranking.candidates), default=0)
        if has_hope and not (self._is_for_lines and least_error > HOPELESS_FLOORS * self._floor):
            yield Stage.FIRST_LONG_FORMS
            ranking.add(map(self._shape_candidate, further_rounds(points, self.most, shapes, score, self._next(0.9))))
        yield Stage.LONG_FORMS

    def _hope(self) -> float:
        """Estimate by how much further rounds may improve on the first.

        They cannot where a law has left nothing but noise.
        """
        best = self._ranking.front(no_progress, only_best=True)
        is_at_noise = all(candidate.fit and not candidate.fit.neighbour_correlation for candidate in best)
        return SPARSE_HOPE if best and is_at_noise else np.inf

    def _sketch(self, text: str, start: dict[str, float]) -> FitResult:
        """Make a fit with the search's own coefficients, on its points."""
        return FitResult(self._small, self._recipe, "", parse(text), start, self._squares, self._residual_kind)

    def _written(self, found: Found) -> tuple[str, dict[str, float]]:
        space = found.shape.space
        if space not in self._terms:
            self._terms[space] = Terms(self._points, space)
        text, start = State(self._terms[space], found.shape).as_formula(self._taken)
        return self._points.in_values(text), start

    def _shape_candidate(self, found: Found) -> Candidate:
        return Candidate(
            found.errors,
            found.shape.size,
            _length_of(found),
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
