"""Doubts about the points themselves, whatever is fitted to them."""

from collections.abc import Callable, Iterator

import numpy as np

from chartfit.core.arrays import Floats
from chartfit.core.wording import listing
from chartfit.correlations.library import is_entry
from chartfit.data.numbers import readable
from chartfit.data.quantity import Quantity
from chartfit.fitting.dataset.dataset import Dataset, looks_logarithmic
from chartfit.fitting.diagnostics.separability import interactions
from chartfit.fitting.diagnostics.warning import FitWarning
from chartfit.fitting.models.published import beyond_published_range
from chartfit.fitting.result import FitResult

_DEPENDENT_R2 = 0.9
_LEAST_GAP = 0.15
_GAP_BY_CHANCE = (0.005, 0.03)
"""On the scale where the points lie more evenly, and on the other, where the ends do not count."""
_LEAST_EFFECT_SHARE = 0.02
"""Of the largest effect in a relation between inputs."""
_LEAST_LEVELS_FOR_GAP = 6
_GAP_STEP_RATIO = 4
"""Of a gap to the next widest step, from which it stands out whatever its chance."""
_LEAST_END_GAP_SHARE = 0.4
"""Of the range, for a gap with only one or two levels beyond it."""


def dependent_inputs(fit: FitResult) -> Iterator[FitWarning]:
    data = fit.dataset.thinned(5000)
    for index, quantity in enumerate(data.varied):
        others = data.varied[:index]
        if not others or len(data) < len(others) + 4:
            continue
        in_logs = all(data.of(q).min() > 0 for q in (*others, quantity))
        scales: list[Callable[[Floats], Floats]] = [np.log, np.asarray] if in_logs else [np.asarray]
        tried = [_relation(np.column_stack([s(data.of(q)) for q in others]), s(data.of(quantity))) for s in scales]
        r2, constant, slopes = best = max(tried, key=lambda trial: round(trial[0], 9))
        if r2 < _DEPENDENT_R2:
            continue
        terms = [(q.name, slope) for q, slope in zip(others, slopes, strict=True) if slope]
        if in_logs and best is tried[0]:
            relation = " ".join([readable(np.exp(constant)), *(f"{name}^{slope:.4g}" for name, slope in terms)])
        else:
            relation = " ".join([readable(constant), *(f"{slope:+.4g} {name}" for name, slope in terms)])
        yield FitWarning(
            "dependent-inputs",
            f"{quantity.name} depends on {listing(name for name, _ in terms)} in this data "
            f"({quantity.name} = {relation}, R² {r2:.3f}), so their effects cannot be told apart. "
            "The formula holds only where they vary together like this.",
        )


def _relation(x: Floats, y: Floats) -> tuple[float, float, Floats]:
    """Regress y on x. Give the adjusted R², the constant, and the slopes with the negligible ones as zero."""
    spread = x.std(axis=0)
    design = (x - x.mean(axis=0)) / spread
    effects = np.linalg.lstsq(design, y - y.mean(), rcond=1e-9)[0]
    left = (y - design @ effects).var() / y.var() * (len(y) - 1) / (len(y) - 1 - x.shape[1])
    slopes = np.where(abs(effects) > _LEAST_EFFECT_SHARE * abs(effects).max(), effects / spread, 0)
    return float(1 - left), float(y.mean() - x.mean(axis=0) @ slopes), slopes


def unvaried_inputs(fit: FitResult) -> Iterator[FitWarning]:
    data = fit.dataset
    for quantity in data.inputs:
        if quantity not in (*data.varied, data.roles.group) and not (data.chart and quantity == data.roles.across):
            yield FitWarning(
                "unvaried-input",
                f"{quantity.name} was never varied (it is always {readable(data.of(quantity)[0])}), "
                "so the formula says nothing about its effect.",
            )


def gaps(fit: FitResult) -> Iterator[FitWarning]:
    data = fit.dataset
    for quantity in data.varied:
        if quantity == data.roles.across:
            continue
        if span := _gap(data, quantity, data.of(quantity)):
            yield _gap_caution("There is", quantity, span)
        elif data.chart and quantity == data.abscissa:
            for name, rows in data.curves.items():
                if span := _gap(data, quantity, data.of(quantity)[rows], least=0.3):
                    yield _gap_caution(f"{name} has", quantity, span)


def _gap_caution(subject: str, quantity: Quantity, span: tuple[float, float]) -> FitWarning:
    message = (
        f"{subject} no data for {quantity.name} between {quantity.scale.in_words(span[0])} and "
        f"{quantity.scale.in_words(span[1])}; "
        "the formula is a guess there."
    )
    return FitWarning("data-gap", message, (quantity.symbol, *span))


def _gap(data: Dataset, quantity: Quantity, values: Floats, least: float = _LEAST_GAP) -> tuple[float, float] | None:
    """Find the widest stretch without points, if chance cannot explain it."""
    levels = np.unique(values)
    if not data.chart and levels[0] == 0 and len(levels) > 1 and looks_logarithmic(levels[1:]):
        levels = levels[1:]  # a control beside a series of doses
    if len(levels) < _LEAST_LEVELS_FOR_GAP:
        return None
    scales = [quantity.scale.forward(levels)] if data.chart or levels[0] <= 0 else [levels, np.log(levels)]
    spacings = sorted((np.diff(scaled) / np.ptp(scaled) for scaled in scales), key=lambda steps: (steps**2).sum())
    for rank, shares in enumerate(spacings):
        at = int(shares.argmax())
        by_chance = len(shares) * (1 - shares[at]) ** (len(shares) - 1)
        beside = min(at + 1, len(shares) - at)
        # On the scale that suits them less, points thin out towards one end without any gap.
        at_an_end = beside < max(8, 0.25 * len(levels)) if rank else beside < 3 and shares[at] < _LEAST_END_GAP_SHARE
        stands_out = by_chance < _GAP_BY_CHANCE[rank] or shares[at] > _GAP_STEP_RATIO * np.delete(shares, at).max()
        if shares[at] >= least and stands_out and not at_an_end:
            return float(levels[at]), float(levels[at + 1])
    return None


def out_of_range(fit: FitResult) -> Iterator[FitWarning]:
    for message in (
        beyond_published_range(fit.dataset, fit.recipe) if fit.published and is_entry(fit.recipe.model or "") else ()
    ):
        yield FitWarning("out-of-range", message)


def inseparable(fit: FitResult) -> Iterator[FitWarning]:
    if fit.model in ("power-law", "separable") and fit.recipe.vary is None:
        for interaction in interactions(fit.dataset):
            if interaction.matters:
                yield FitWarning(
                    "not-separable", f"{interaction.words} A product of one factor for each cannot follow that."
                )
