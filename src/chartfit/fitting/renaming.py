"""A finished fit, carried over to the same points under other names."""

from dataclasses import replace

from chartfit.fitting.dataset.dataset import Dataset
from chartfit.fitting.options import renamed
from chartfit.fitting.result import FitResult


def question_of(data: Dataset) -> object:
    """Give all that a search depends on of its points: their numbers and scales, and not their names."""
    return data.fingerprint, [q.scale for q in data.roles.quantities]


def new_symbols(before: Dataset, after: Dataset) -> dict[str, str]:
    pairs = zip(before.table.quantities, after.table.quantities, strict=False)
    return {was.symbol: now.symbol for was, now in pairs if was.symbol != now.symbol}


def on_renamed(fit: FitResult, data: Dataset) -> FitResult:
    """Move a fit to `data`, which holds the same points. The fit keeps the inputs and scales that it chose."""
    before, new = fit.dataset, new_symbols(fit.dataset, data)
    roles = before.roles.changed(lambda q: data.table.column(new.get(q.symbol, q.symbol)).quantity.on_scale(q.scale))
    aside = fit.formula.names_in_the_way(new)
    return replace(
        fit,
        dataset=replace(
            data, roles=replace(roles, origins=data.roles.origins), x=before.x, scales_known=before.scales_known
        ),
        recipe=renamed(fit.recipe, new),
        formula=fit.formula.with_inputs_renamed(new),
        coefficients={aside.get(name, name): value for name, value in fit.coefficients.items()},
        fixed=frozenset(aside.get(name, name) for name in fit.fixed),
        bounds={aside.get(name, name): ends for name, ends in fit.bounds.items()},
    )
