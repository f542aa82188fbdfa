"""Searches for a formula in the background of an open session."""

from __future__ import annotations

from dataclasses import dataclass, field, replace

from chartfit.core.errors import InputError
from chartfit.core.progress import Progress
from chartfit.fitting.dataset.dataset import Dataset, Source
from chartfit.fitting.recipe import Recipe
from chartfit.fitting.renaming import new_symbols, on_renamed, question_of
from chartfit.fitting.result import FitResult
from chartfit.fitting.solution import Solution
from chartfit.workflows.editing.jobs import State, Task
from chartfit.workflows.editing.session import Session
from chartfit.workflows.files.opening import OpenProject
from chartfit.workflows.functions.find import find_in_project, search_recipe


@dataclass(frozen=True)
class _Request:
    source_id: int
    question: object
    """The numbers searched on, and what is minimised. A name or a colour is no part of it."""
    project: OpenProject = field(compare=False)


class Search:
    """The search of an open session."""

    KIND = "find"

    def __init__(self, session: Session) -> None:
        self._session = session
        self._asked: tuple[Source, Recipe, object] | None = None
        self._so_far: list[list[FitResult]] = [[]]
        self._data: Dataset | None = None
        self._renamed: tuple[object, list[FitResult]] = (None, [])

    def _ask(self) -> _Request | None:
        from chartfit.fitting.search.search import prepare_search

        project = self._session.project
        if project is None:
            return None
        source, recipe = project.source, search_recipe(project.entry.recipe, {})
        if self._asked is None or self._asked[0] is not source or self._asked[1] != recipe:
            try:
                data, objective, _ = prepare_search(source, recipe)
                self._asked = source, recipe, (question_of(data), objective, recipe.response_limits)
                self._data = data
            except InputError:  # the search will say why
                self._asked = source, recipe, (source, recipe)
        return _Request(project.source_id, self._asked[2], project)

    def start(self, most_coefficients: int) -> None:
        session, entry = self._session, self._session.entry
        so_far: list[list[FitResult]] = [[]]
        self._so_far = so_far

        def work(request: _Request, progress: Progress) -> list[FitResult]:
            return [
                fit.result for fit in find_in_project(request.project, {}, most_coefficients, progress, so_far.append)
            ]

        def recommend(_: list[FitResult]) -> None:
            is_unchanged = (session.entry.id, session.entry.recipe) == (entry.id, entry.recipe)
            if is_unchanged and session.result is None and session.fit_state is not State.RUNNING:
                self.choose(self.results[0])  # there is no fit that it would replace
            session.searched.emit()

        def drop() -> None:
            session.tell("The points, columns or objective changed, so the search was stopped. Search again.")

        session.jobs.start(
            Task(self.KIND, "Searching for a formula", self._ask, work, recommend, stale=drop, edits=True)
        )

    @property
    def results(self) -> list[FitResult]:
        """The recommendation first. While the search runs, the best so far; none that answer another question."""
        job = self._session.jobs.latest(self.KIND)
        if job and job.state is State.RUNNING:
            return self._under_present_names(self._so_far[-1])
        return self._under_present_names(job.result or []) if job and job.state is State.DONE else []

    def _under_present_names(self, fits: list[FitResult]) -> list[FitResult]:
        data = self._data
        if not fits or data is None or not new_symbols(fits[0].dataset, data):
            return fits
        key = (fits, data.table.quantities)
        if self._renamed[0] != key:
            self._renamed = key, [on_renamed(fit, data) for fit in fits]
        return self._renamed[1]

    def choose(self, result: FitResult) -> None:
        if result in self.results:
            chosen = result.recipe

            def take_form(recipe: Recipe) -> Recipe:
                # A computed column may have been added since; it must not become an input unasked.
                same_table = recipe.compute == chosen.compute
                return (
                    chosen
                    if same_table
                    else replace(chosen, compute=recipe.compute, inputs=recipe.inputs, response=recipe.response)
                )

            self._session.edit_recipe("Choose found formula", take_form, Solution.of(result), gesture="found")
