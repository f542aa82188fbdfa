"""Keeps a document's fits in step with the symbols of its axes and columns."""

from dataclasses import replace

from chartfit.fitting.options import renamed
from chartfit.project.document import Document


def follow_symbols(before: Document, after: Document) -> Document:
    """The later document, with its fits following any column or axis whose symbol was changed."""
    fits = []
    for fit in after.fits:
        old, new = before.sources.get(fit.source), after.sources[fit.source]
        pairs = zip(old.quantities, new.quantities, strict=False) if old is not None and fit in before.fits else ()
        symbols = {was.symbol: now.symbol for was, now in pairs if was.symbol != now.symbol}
        fits.append(replace(fit, recipe=renamed(fit.recipe, symbols), solution=None) if symbols else fit)
    return replace(after, fits=tuple(fits))
