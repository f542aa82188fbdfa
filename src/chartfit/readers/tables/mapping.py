"""A table from arrays by name, such as a DataFrame."""

import re
from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from chartfit.core import limits
from chartfit.core.errors import InputError
from chartfit.core.wording import listing, quoted
from chartfit.data.quantity import Quantity, with_distinct_symbols
from chartfit.data.table import Column, Table
from chartfit.readers.tables.columns import ColumnReader


def _with_masked_as_blanks(values: Any) -> NDArray[Any]:
    if not np.ma.is_masked(values):
        return np.asarray(values)
    if values.dtype.kind in "fiub":
        return np.asarray(values.astype(float).filled(np.nan))
    if values.dtype.kind in "mM":
        return np.asarray(values.filled(values.dtype.type("NaT")))
    return np.asarray(values.astype(object).filled(""))


def table_from_mapping(data: Mapping[Any, Any], name: str = "The data") -> Table:
    labels = list(data.keys())
    if not labels:
        raise InputError(f"{name} has no columns.")
    columns = []
    reader = ColumnReader(name, "", None)
    quantities = with_distinct_symbols(Quantity.named(str(label)) for label in labels)
    for label, quantity in zip(labels, quantities, strict=True):
        try:
            array = _with_masked_as_blanks(data[label])
        except ValueError:
            array = np.empty((0, 0))
        if array.ndim != 1 or not len(array):
            raise InputError(f"{name}: {quoted(str(label))} must be a flat list of one or more values.")
        limits.check_table(name, len(array), len(labels))
        if array.dtype.kind == "m":
            columns.append(Column(replace(quantity, unit="s"), array / np.timedelta64(1, "s")))
        elif array.dtype.kind in "fiub" and not np.isinf(array).any():
            columns.append(Column(quantity, array.astype(float)))
        else:
            items = array.astype(str) if array.dtype.kind == "M" else array
            columns += reader.read(
                [quantity], [[re.sub("^(<NA>|NaT)$", "", str(cell).strip()) for cell in items.tolist()]]
            )
    if len({len(column.values) for column in columns}) > 1:
        lengths = listing(f"{c.quantity.name} has {len(c.values)}" for c in columns)
        raise InputError(f"{name}: the columns differ in length ({lengths}).")
    return replace(Table.of(name, columns), notes=tuple(reader.notes))
