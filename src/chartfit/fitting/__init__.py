"""A table in, a fit out.

The data visits: options, recipe, dataset/, models/, solve/, fit, result, diagnostics/, solution.
search/, regimes/ and generic each make many such fits.
"""
