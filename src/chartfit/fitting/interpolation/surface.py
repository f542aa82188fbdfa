"""From a dataset to its interpolation."""

from dataclasses import replace
from itertools import product

import numpy as np

from chartfit.core.arrays import Floats, Indices
from chartfit.core.errors import InputError
from chartfit.data.quantity import match
from chartfit.fitting.dataset.dataset import Dataset
from chartfit.fitting.interpolation.extension import joined
from chartfit.fitting.interpolation.knots import Knots, made_monotonic, values_on, with_points
from chartfit.fitting.interpolation.layout import (
    Layout,
    curves_of,
    interpolated_inputs,
    layout_of,
    rows_by_curve,
    with_levels,
)
from chartfit.fitting.interpolation.refinement import TOLERANCE, Curve, Family, whole_curve
from chartfit.fitting.interpolation.scattered import sampled_on_grid, spline_through
from chartfit.fitting.interpolation.writing import written
from chartfit.fitting.maps.envelope import MARGIN
from chartfit.fitting.maps.surface import predicted_without, surface_of
from chartfit.fitting.recipe import Recipe
from chartfit.fitting.solve.constraints import monotonic_inputs, through_points
from chartfit.formula.formula import Formula

MOST_GRID_STEPS, MOST_REFINED_CURVES = 8, 600
"""Into how many steps a grid's gaps are divided, as far as the number of its curves allows."""


def interpolating(data: Dataset, recipe: Recipe, *, is_blended: bool = True) -> Formula:
    """Write the interpolation of the points. Unless it `is_blended`, it crosses the curves at constant x."""
    if data.roles.is_map:
        return _of_map(data)
    layout = layout_of(data)
    if layout is None:
        return _of_scattered(data)
    knots = _constrained(data, recipe, layout, list(curves_of(data, layout).values()))
    if len(layout.across) > 1:
        return written(data, *_refined_grid(data, layout, knots, is_blended=is_blended))
    if not layout.across:
        return written(data, layout, [whole_curve(knots[0])])
    family = Family(layout.levels[0], knots, layout.across[0].scale, data.response.scale)
    if not is_blended or data.roles.group:
        return written(data, layout, family.carried_on)
    levels, curves = family.refined()
    curves = _through_common_points(data, recipe, layout, curves)
    return written(data, with_levels(layout, 0, levels), curves)


def _through_common_points(data: Dataset, recipe: Recipe, layout: Layout, curves: list[Curve]) -> list[Curve]:
    """Have the blended curves too pass the points that were given for every curve."""
    common = tuple(point for point in recipe.through if not any(match(name, layout.across) for name in point))
    if not common:
        return curves
    places, values = through_points(data, replace(recipe, through=common))
    given = replace(data, x=places, y=values)
    x, y = np.unique([given.scaled(layout.along), given.scaled(data.response)], axis=1)
    return [whole_curve(with_points(joined(*curve), x, y)) for curve in curves]


def _of_map(data: Dataset) -> Formula:
    surface = surface_of(data)
    contours = surface.contours
    lines = surface.grid_lines(MARGIN)
    x, y = (places / contours.stretch[axis] + contours.origin[axis] for axis, places in enumerate(lines))
    curves = [whole_curve(Knots(x, row)) for row in surface.on_grid(*lines).T]
    return written(data, Layout(data.inputs[0], data.inputs[1:], (y,)), curves)


def _of_scattered(data: Dataset) -> Formula:
    along, *across = inputs = interpolated_inputs(data)
    (x, *levels), heights = sampled_on_grid(data, inputs)
    curves = [whole_curve(Knots(x, column)) for column in heights.reshape(len(x), -1).T]
    return written(data, Layout(along, tuple(across), tuple(levels)), curves)


def _refined_grid(data: Dataset, layout: Layout, knots: list[Knots], *, is_blended: bool) -> tuple[Layout, list[Curve]]:
    """Blend along each input of a grid in turn, where that differs from going straight from curve to curve."""
    grid = dict(zip(product(*map(range, layout.shape)), knots, strict=True))
    for index, quantity in enumerate(layout.across):
        curve_levels = layout.levels[index]
        inputs_left = len(layout.across) - index
        steps = min(MOST_GRID_STEPS, int((MOST_REFINED_CURVES / len(grid)) ** (1 / inputs_left)))
        if not is_blended or steps < 2 or quantity == data.roles.group:
            continue
        families = {
            key: Family(
                curve_levels,
                [grid[_with_index(key, index, at)] for at in range(len(curve_levels))],
                quantity.scale,
                data.response.scale,
            )
            for key in grid
            if key[index] == 0
        }
        if all(map(_is_straight, families.values())):
            continue
        levels = np.interp(
            np.arange((len(curve_levels) - 1) * steps + 1) / steps, np.arange(len(curve_levels)), curve_levels
        )
        grid = {
            _with_index(key, index, at): family.curve_at(level) if at % steps else family.curves[at // steps]
            for key, family in families.items()
            for at, level in enumerate(levels.tolist())
        }
        layout = with_levels(layout, index, levels)
    return layout, [whole_curve(grid[key]) for key in sorted(grid)]


def _with_index(key: tuple[int, ...], place: int, index: int) -> tuple[int, ...]:
    return (*key[:place], index, *key[place + 1 :])


def _is_straight(family: Family) -> bool:
    """Test whether the mean of each two neighbours is the blended curve between them."""
    for gap in range(len(family.levels) - 1) if family.blend else ():
        level = float(family.levels[gap : gap + 2].mean())
        curve = family.curve_at(level)
        sides = [values_on(joined(*side), curve.x) for side in family.carried_on[gap : gap + 2]]
        if family.miss(level, curve, (sides[0] + sides[1]) / 2) > TOLERANCE:
            return False
    return True


def _constrained(data: Dataset, recipe: Recipe, layout: Layout, curves: list[Knots]) -> list[Knots]:
    """Put the points to pass through on their curves, and keep the curves from turning where that is asked."""
    if recipe.through:
        places, values = through_points(data, recipe)
        given = replace(data, x=places, y=values)
        x, y = given.scaled(layout.along), given.scaled(data.response)
        levels = zip(layout.across, layout.levels, strict=True)
        if not (np.isfinite(x + y).all() and all(np.isin(given.scaled(q), known).all() for q, known in levels)):
            raise InputError(
                "A point to interpolate through must lie on one of the curves, and within the axes' scales."
            )
        numbers = layout.curve_numbers(given)
        curves = [with_points(curve, x[numbers == at], y[numbers == at]) for at, curve in enumerate(curves)]
    if layout.along in monotonic_inputs(data, recipe):
        is_rising = sum(curve.y[-1] - curve.y[0] for curve in curves) > 0
        curves = [made_monotonic(curve, is_rising=is_rising) for curve in curves]
    return curves


def interpolated_without(dataset: Dataset, rows: Indices) -> Floats:
    """Predict some of the points from all the others, as the interpolation would; NaN where it cannot."""
    if dataset.roles.is_map:
        return predicted_without(dataset, rows)
    data = dataset.with_guessed_scales()
    rest, wanted = data.subset(np.delete(np.arange(len(data)), rows)), data.subset(rows)
    heights = np.full(len(rows), np.nan)
    if not len(rest) or rest.varied != data.varied:
        return heights
    try:
        layout = layout_of(data)
        if layout is None:
            inputs = interpolated_inputs(data)
            heights = spline_through(rest, inputs)(np.column_stack([wanted.scaled(q) for q in inputs]))
            return data.response.scale.inverse(heights)
    except InputError:
        return heights
    curves = curves_of(rest, layout)
    for number, members in rows_by_curve(layout.curve_numbers(wanted)).items():
        if number in curves:
            heights[members] = values_on(curves[number], wanted.scaled(layout.along)[members])
        elif len(layout.across) == 1:
            levels = layout.levels[0]
            family = Family(levels[list(curves)], list(curves.values()), layout.across[0].scale, data.response.scale)
            heights[members] = values_on(family.curve_at(float(levels[number])), wanted.scaled(layout.along)[members])
    return data.response.scale.inverse(heights)
