"""The fits of an assembly's charts, by which the interpolation of the whole is judged."""

from weakref import WeakKeyDictionary

from chartfit.fitting.assemblies.parts import parts_of
from chartfit.fitting.recipe import INTERPOLATION, Recipe
from chartfit.fitting.result import FitResult
from chartfit.fitting.solve.objectives import objective_on_scale

_KNOWN: WeakKeyDictionary[FitResult, list[tuple[str, FitResult]]] = WeakKeyDictionary()


def fits_of_parts(fit: FitResult) -> list[tuple[str, FitResult]]:
    """Give each panel's label and its own interpolation; none unless this is the interpolation of an assembly."""
    if fit.dataset.roles.assembly is None or not fit.is_interpolation:
        return []
    if fit not in _KNOWN:
        _KNOWN[fit] = []
        for part in parts_of(fit.dataset):
            objective = objective_on_scale(part.data)
            part_fit = FitResult(
                part.data, Recipe(INTERPOLATION), INTERPOLATION, part.formula, {}, objective, objective
            )
            _KNOWN[fit].append((part.label, part_fit))
    return _KNOWN[fit]
