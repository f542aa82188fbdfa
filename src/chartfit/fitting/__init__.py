"""A table in, a fit out.

The data visits: options, recipe, dataset/, models/, solve/, fit, result, diagnostics/, solution.
interpolation/ is a formula without coefficients. search/, regimes/ and generic each make many such fits.
"""
