"""A table in, a fit out.

The data visits: options, recipe, dataset/, models/, solve/, result, diagnostics/, solution.
fit leads it there, through stages and fit_form.
interpolation/ is a formula without coefficients.
search/, regimes/ and generic each make many such fits.
"""
