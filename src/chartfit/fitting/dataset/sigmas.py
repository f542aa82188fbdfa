"""Columns that hold the uncertainty of another, and so are neither an input nor the response."""

import re
from itertools import pairwise

import numpy as np

from chartfit.core.arrays import Floats
from chartfit.core.errors import InputError
from chartfit.data.quantity import Quantity
from chartfit.data.table import Column, Table

_NAME = re.compile(
    r"(?i)(?:\w+_)?(?:sigma|σ|sd|std|stdev|stddev|std_dev|stderr|sem|err|error|uncertainty|unc)(?:_\w+)?"
)
_DERIVED_NAME = r"(?:[usedδΔ]|(?i:delta|sig|sigma|σ|err|unc|sd))_?{0}|{0}_?(?i:e|err|error|errors|sd|std|sig|sigma|unc)"
"""Such as dy or yerr, for a column y."""
MAX_SHARE = 0.3
"""Of the largest value before it. A larger column called sigma is a stress or a surface tension."""


def likely_sigmas(table: Table) -> list[Quantity]:
    """Find the columns that seem to hold the uncertainty of the column before them.

    They are small positive numbers under such a name, after a column of measurements, where two other columns remain.
    """
    numeric = [column for column in table.columns if column.is_numeric]
    found = [after.quantity for before, after in pairwise(numeric) if _is_sigma_of(before, after)]
    return found if len(numeric) - len(found) >= 2 else [q for q in found if q.label.startswith("± ")]


def _is_sigma_of(measured: Column, column: Column) -> bool:
    if column.quantity.label == f"± {measured.quantity.name}":
        return True
    symbol, unit = column.quantity.symbol, column.quantity.unit
    derived = _DERIVED_NAME.format(re.escape(measured.quantity.symbol))
    is_named = _NAME.fullmatch(symbol) or re.fullmatch(derived, symbol)
    if not (is_named or column.quantity.label.startswith("±")) or unit not in ("", measured.quantity.unit):
        return False
    is_measured = len(np.unique(measured.values)) > len(measured.values) / 2
    return bool(
        is_measured
        and 0 <= np.nanmin(column.values) <= np.nanmax(column.values) < MAX_SHARE * np.nanmax(abs(measured.values))
    )


def weights_from(table: Table, name: str) -> Floats:
    sigmas = table.numbers(name)
    bad = np.flatnonzero((sigmas < 1e-150) & (table.weights > 0))
    if len(bad):
        raise InputError(
            f"{table.name}, row {table.rows[bad[0]]}: {table.column(name).quantity.name} is {sigmas[bad[0]]:g}, "
            "but a standard deviation must be positive."
        )
    with np.errstate(all="ignore"):
        return np.where(table.weights > 0, sigmas**-2.0, 1)
