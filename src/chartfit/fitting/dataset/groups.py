"""Points that fall into groups, each of which gets its own value of some coefficients."""

from dataclasses import replace

import numpy as np

from chartfit.core.errors import InputError
from chartfit.core.wording import listing
from chartfit.data.quantity import match
from chartfit.data.scale import LINEAR
from chartfit.fitting.dataset.dataset import Dataset
from chartfit.fitting.recipe import Recipe


def with_groups(data: Dataset, recipe: Recipe) -> Dataset:
    """Mark the input that tells the recipe's groups apart.

    A group that is no input yet becomes the last one. Groups that have names are numbered from 1.
    """
    if recipe.shared and recipe.separate:
        raise InputError("Name either the shared coefficients or the separate ones, not both.")
    if not (recipe.shared or recipe.separate):
        if recipe.group:
            raise InputError(f"Name the coefficients that are shared by the groups of {recipe.group}, or separate.")
        return data
    if recipe.group is None and not (data.chart or data.roles.across):
        raise InputError(f"Name the column of {data.table.name} that tells the groups apart.")
    name = recipe.group or (data.chart.quantities[1] if data.chart else data.roles.across or data.abscissa).symbol
    if known := match(name, data.inputs):
        return replace(data, roles=data.roles.grouped_by(known))
    column = data.table.column(name)
    values, notes = column.values[data.rows], data.notes
    if column.texts:
        cells = [column.cell(row) for row in data.rows.tolist()]
        numbers = {text: number for number, text in enumerate(dict.fromkeys(filter(None, cells)), 1)}
        values = np.array([numbers.get(text, np.nan) for text in cells], dtype=float)
        notes += (
            f"{column.quantity.symbol} is {listing((f'{n} for {text}' for text, n in numbers.items()), most=100)}.",
        )
    blank = np.flatnonzero(np.isnan(values))
    if len(blank):
        raise InputError(f"{data.place(blank[0])}: {column.quantity.name} is blank, so the point has no group.")
    group = column.quantity.on_scale(LINEAR)
    return replace(data, roles=data.roles.grouped_by(group), x=np.column_stack([data.x, values]), notes=notes)
