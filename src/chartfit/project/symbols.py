"""Keeps a document's fits in step with the symbols of its axes and columns."""

from dataclasses import replace

from chartfit.fitting.options import renamed
from chartfit.project.document import Document


def follow_symbols(before: Document, after: Document) -> Document:
    """Have the later document's fits follow any column or axis whose symbol, name or unit was changed."""
    fits = []
    for fit in after.fits:
        old, new = before.sources.get(fit.source), after.sources[fit.source]
        pairs = zip(old.quantities, new.quantities, strict=False) if old is not None and fit in before.fits else ()
        changed = {was.symbol: now for was, now in pairs if was != now.on_scale(was.scale)}
        if changed:
            symbols = {symbol: now.symbol for symbol, now in changed.items() if now.symbol != symbol}
            fit = replace(
                fit, recipe=renamed(fit.recipe, symbols), solution=fit.solution and fit.solution.renamed(changed)
            )
        fits.append(fit)
    return replace(after, fits=tuple(fits))
