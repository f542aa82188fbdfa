"""Lists formulas from the shortest to the most accurate."""

from collections.abc import Callable

from chartfit.core import limits
from chartfit.core.errors import InputError
from chartfit.core.progress import Progress, no_progress
from chartfit.core.wording import counted
from chartfit.fitting.dataset.dataset import Source
from chartfit.fitting.recipe import MOST_COEFFICIENTS, Recipe
from chartfit.fitting.result import FitResult
from chartfit.fitting.search.search import MIN_POINTS, Search, Stage, prepare_search


def find_formulas(
    source: Source,
    recipe: Recipe,
    most: int = MOST_COEFFICIENTS,
    progress: Progress = no_progress,
    so_far: Callable[[list[FitResult]], object] | None = None,
) -> list[FitResult]:
    """Give the recommendation, and then by size each formula that is more accurate than all shorter ones."""
    if not 1 <= most <= limits.COEFFICIENTS:
        raise InputError(f"The number of coefficients must be from 1 to {limits.COEFFICIENTS}, not {most}.")
    data = prepare_search(source, recipe)[0]
    if len(data) < MIN_POINTS:
        raise InputError(f"{data.table.name} has {counted(len(data), 'point')}, too few to compare formulas on.")
    search = Search(data, recipe, most, progress)
    search.start_long_forms()
    for stage in search.stages():
        if so_far and stage in (Stage.PLAIN_MODELS, Stage.LAWS):
            so_far(search.results())
    results = search.results()
    if not results:
        raise InputError(f"No sound formula with at most {counted(search.most, 'coefficient')} was found. Allow more.")
    return results
