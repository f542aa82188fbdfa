"""A finished fit, carried over to the same points under other names."""

from dataclasses import replace

from chartfit.fitting.dataset.dataset import Dataset
from chartfit.fitting.options import names_in_the_way, renamed
from chartfit.fitting.result import FitResult


def nameless_fingerprint(data: Dataset) -> str:
    *inputs, response = (replace(quantity, symbol="") for quantity in (*data.inputs, data.response))
    return replace(data, inputs=tuple(inputs), response=response).fingerprint


def new_symbols(before: Dataset, after: Dataset) -> dict[str, str]:
    pairs = zip(before.table.quantities, after.table.quantities, strict=False)
    return {was.symbol: now.symbol for was, now in pairs if was.symbol != now.symbol}


def on_renamed(fit: FitResult, data: Dataset) -> FitResult:
    """`data` holds the points that the fit was made for. The fit keeps the inputs and scales that it chose."""
    own, new = fit.dataset, new_symbols(fit.dataset, data)
    *inputs, response = (
        replace(data.table.column(new.get(q.symbol, q.symbol)).quantity, log=q.log) for q in (*own.inputs, own.response)
    )
    data = replace(data, inputs=tuple(inputs), response=response, x=own.x, scales_known=own.scales_known)
    aside = names_in_the_way(fit.formula.text, new)
    return replace(
        fit,
        dataset=data,
        recipe=renamed(fit.recipe, new),
        formula=fit.formula.renamed(aside | new),
        coefficients={aside.get(name, name): value for name, value in fit.coefficients.items()},
        fixed=frozenset(aside.get(name, name) for name in fit.fixed),
    )
