"""How many regimes the data supports, where they change, and the law of each."""

from __future__ import annotations

from itertools import pairwise

import numpy as np

from chartfit.core.arrays import Floats
from chartfit.core.errors import InputError
from chartfit.core.progress import Progress, no_progress
from chartfit.core.wording import counted, listing, quoted
from chartfit.data.scale import LOG
from chartfit.fitting.dataset.dataset import Source
from chartfit.fitting.diagnostics.statistics import student_95
from chartfit.fitting.fit import choose_points, fit_dataset
from chartfit.fitting.fit_form import fit_form
from chartfit.fitting.recipe import JOINS, REGIMES, Recipe
from chartfit.fitting.regimes.joining import join_laws
from chartfit.fitting.regimes.result import Option, RegimeFit, Transition
from chartfit.fitting.regimes.splits import Splits
from chartfit.fitting.result import FitResult

_SIGNIFICANT = 0.01
_WORTH_A_THIRD = 0.25
"""A third law must also remove this share of what the second did. Any smooth bend would justify it else."""
_DECISIVE_POINTS, _DECISIVE_RSS_SHARE = 24, 0.6
"""With so many points, a third law pays if it leaves less than this share of the RSS of two."""
_JUMP_95 = 7.35  # Hansen's critical value for the place of a jump (Econometrica 68, 2000)


def fit_regimes(source: Source, recipe: Recipe, progress: Progress = no_progress) -> RegimeFit:
    """Fit power laws, or straight lines if the scales are linear, to regimes along the first input."""
    if recipe.regimes not in (None, 1, 2, 3):
        raise InputError(f"The number of regimes must be 1, 2 or 3, not {recipe.regimes}.")
    if recipe.join not in JOINS:
        raise InputError(f"There is no way to join called {quoted(recipe.join)}. Choose {listing(JOINS, 'or')}.")
    data = choose_points(source, recipe)
    in_logs = recipe.log != ()
    if in_logs:
        needer, way_out = "a power law", "choose linear scales, for straight lines (--log none)"
        data.require_positive([*data.varied, data.response], needer, way_out)
    along, law = data.varied[0], "power-law" if in_logs else "linear"
    scale, unscale = (np.log, np.exp) if in_logs else (np.asarray, np.asarray)
    order = np.argsort(data.of(along), kind="stable")
    x = np.column_stack([scale(data.of(q)[order]) for q in data.varied])
    search = Splits(x, scale(data.y[order]), data.weights_for("log" if in_logs else "absolute")[order])
    if len(data) <= search.size:
        raise InputError(f"{data.table.name} has {counted(len(data), 'point')}, too few to look for a transition.")

    def laws_for(splits: list[int]) -> tuple[FitResult, ...]:
        parts = (data.subset(order[a:b]) for a, b in pairwise([0, *splits, len(data)]))
        return tuple(fit_dataset(part, law, Recipe(objective=recipe.objective)) for part in parts)

    options: list[Option] = []
    by_count: dict[int, tuple[list[int], tuple[FitResult, ...]]] = {}
    for regimes in (1, 2, 3):
        progress(regimes / 4)
        splits, rss = search.best(regimes)
        if not np.isfinite(rss):
            break
        by_count[regimes] = splits, laws_for(splits)
        percent = float(np.nanmean(abs(np.concatenate([fit.percent for fit in by_count[regimes][1]]))))
        p, justified = None, True
        if options:
            before = options[-1].rss
            exact = before <= 1e3 * search.floor
            p = 1.0 if exact else search.chance(by_count[regimes - 1][0], 1 - rss / before)
            justified = p < _SIGNIFICANT and (regimes == 2 or _third_pays(search, options, rss))
            justified = justified and search.without_worst(by_count[regimes - 1][0]).supports(regimes, _SIGNIFICANT)
        options.append(Option(regimes, rss, percent, p, justified))
    count = recipe.regimes or max(option.regimes for option in options if option.justified)
    if count not in by_count:
        raise InputError(
            f"{data.table.name} has {counted(len(data), 'point')}, too few for {count} regimes: "
            f"each needs {search.least}, at two or more values of {along.name}."
        )
    splits, laws = by_count[count]
    transitions = tuple(Transition(*unscale(_locate(search, splits, index)).tolist()) for index in range(len(splits)))
    form = join_laws(data, laws, [t.value for t in transitions], recipe.join, in_logs=in_logs)
    whole = fit_form(data, recipe, REGIMES, form, "log" if in_logs else "absolute")
    partly_log = recipe.log and not all(q.scale == LOG for q in (*data.varied, data.response))
    notes = []
    if partly_log:
        notes.append(
            "The laws are power laws. For semi-log lines, compute a logarithm and choose linear scales (--log none)."
        )
    middles = unscale((search.along[search.places - 1] + search.along[search.places]) / 2)
    profiles = tuple((middles, search.profile(splits or [0], index)) for index in range(max(len(splits), 1)))
    return RegimeFit(
        data, recipe, REGIMES, whole.formula, whole.coefficients, whole.objective, whole.residual_kind, whole.fixed,
        tuple(notes),
        bounds=whole.bounds, located=transitions, options=tuple(options), along=along, profiles=profiles,
    )  # fmt: skip


def _third_pays(search: Splits, options: list[Option], rss: float) -> bool:
    """Test whether a third regime gains enough.

    With many points a decisive gain does; with few, it must also be large beside the gain of the second.
    """
    one, two = (option.rss for option in options)
    if search.count >= _DECISIVE_POINTS and rss < _DECISIVE_RSS_SHARE * two:
        return True
    return two - rss > _WORTH_A_THIRD * (one - two)


def _locate(search: Splits, splits: list[int], index: int) -> Floats:
    """Estimate a transition's value, low and high, on the scale of the search."""
    start, split, end = [0, *splits, search.count][index : index + 3]
    along = search.along
    below, above = along[split - 1], along[split]
    degrees_of_freedom = max(end - start - 2 * search.size, 1)
    apart = search.rss_between([start, split, end])
    places = np.union1d(np.linspace(along[start], along[end - 1], 4001)[1:-1], np.linspace(below, above, 201))
    joined = search.joined_profile(start, end, places)
    noise = apart / degrees_of_freedom
    crossing = _crossing(search, start, split, end)
    value = crossing if below < crossing <= above else (below + above) / 2
    # The free split was searched, so it beats lines that truly meet by more than a plain F test allows.
    evidence_of_jump = (joined.min() - apart) / noise - student_95(degrees_of_freedom) ** 2
    plausible: list[float] = []
    if evidence_of_jump < 5 * search.size:
        reach = student_95(degrees_of_freedom + 1) ** 2 * joined.min() / (degrees_of_freedom + search.size - 1)
        plausible += places[joined <= joined.min() + reach].tolist()
        value = crossing if below < crossing <= above else places[joined.argmin()]
    if evidence_of_jump > 0:
        rss = search.profile(splits, index)
        near = search.places[rss <= rss.min() + _JUMP_95 * noise]
        plausible += [along[near.min() - 1], along[near.max()]]
    return np.array([value, min(value, *plausible), max(value, *plausible)])


def _crossing(search: Splits, start: int, split: int, end: int) -> float:
    """Find where the two lines meet, with any other inputs at their values around the split."""
    lower, upper = (
        np.linalg.lstsq(search.design[a:b], search.target[a:b])[0] for a, b in ((start, split), (split, end))
    )
    rows = search.design[split - 1 : split + 1] / search.design[split - 1 : split + 1, :1]
    first, second = rows @ (upper - lower)
    share = first / (first - second) if first != second else np.inf
    return float(search.along[split - 1] + share * (search.along[split] - search.along[split - 1]))
