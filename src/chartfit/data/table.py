"""Named columns of numbers or text."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field, replace
from itertools import islice

import numpy as np
from numpy.typing import ArrayLike, NDArray

from chartfit.core.arrays import Floats
from chartfit.core.errors import InputError
from chartfit.core.wording import quoted
from chartfit.data.dates import read_dates
from chartfit.data.quantity import Quantity, find
from chartfit.formula.printing import shortest


@dataclass(frozen=True, eq=False)
class Column:
    """`values` is NaN where a cell is blank or holds text; `texts` has that text by row index."""

    quantity: Quantity
    values: Floats
    texts: dict[int, str] = field(default_factory=dict)

    def __eq__(self, other: object) -> bool:
        return (
            isinstance(other, Column)
            and (self.quantity, self.texts) == (other.quantity, other.texts)
            and np.array_equal(self.values, other.values, equal_nan=True)
        )

    @property
    def is_numeric(self) -> bool:
        """Whether numbers outnumber text, so that one stray word does not hide a column."""
        numbers = int(np.isfinite(self.values).sum())
        return numbers > 0 and numbers >= len(self.texts)

    def cell(self, row: int) -> str:
        value = self.values[row]
        return self.texts.get(row, "" if np.isnan(value) else shortest(value))


def has_ambiguous_dates(column: Column) -> bool:
    return not column.is_numeric and any(len(read_dates(text)) > 1 for text in islice(column.texts.values(), 200))


@dataclass(frozen=True, eq=False)
class Table:
    """Rows of measurements. `rows` numbers them as their file does; a weight of 0 excludes one."""

    name: str
    columns: tuple[Column, ...]
    rows: NDArray[np.int64]
    weights: Floats
    notes: tuple[str, ...] = ()
    held_weights: dict[int, float] = field(default_factory=dict)
    """By row index, the weight that an excluded row gets back, unless that is 1."""
    part_count: int = 1
    rows_left_out: tuple[int, ...] = ()
    """How many tables its sheet has, and the rows that the user may want kept. Neither is stored."""

    @classmethod
    def of(cls, name: str, columns: Iterable[Column], rows: ArrayLike | None = None) -> Table:
        held = tuple(columns)
        count = len(held[0].values)
        numbers = np.arange(1, count + 1) if rows is None else np.asarray(rows, dtype=np.int64)
        return cls(name, held, numbers, np.ones(count))

    def __eq__(self, other: object) -> bool:
        return (
            isinstance(other, Table)
            and (self.name, self.columns, self.notes) == (other.name, other.columns, other.notes)
            and np.array_equal(self.rows, other.rows)
            and np.array_equal(self.weights, other.weights)
            and self.held_weights == other.held_weights
        )

    def __len__(self) -> int:
        return len(self.rows)

    @property
    def quantities(self) -> list[Quantity]:
        return [column.quantity for column in self.columns]

    def column(self, name: str) -> Column:
        quantities = self.quantities
        try:
            return self.columns[quantities.index(find(name, quantities))]
        except InputError as error:
            raise InputError(f"{self.name}: {error}") from None

    def numbers(self, name: str) -> Floats:
        """Return the values of a column, which must hold nothing but numbers and blanks, apart from excluded rows."""
        column = self.column(name)
        if has_ambiguous_dates(column):
            row, text = next((row, text) for row, text in column.texts.items() if len(read_dates(text)) > 1)
            raise InputError(
                f"{self.name}, row {self.rows[row]}: {column.quantity.name} is {quoted(text)}, which is ambiguous. "
                "Choose whether the day or the month comes first (--dates day-first or month-first)."
            )
        for row, text in sorted(column.texts.items()):
            if self.weights[row] > 0:
                raise InputError(
                    f"{self.name}, row {self.rows[row]}: {column.quantity.name} is {quoted(text)}, which is "
                    "not a number. Correct the cell, or empty it to leave the row out."
                )
        return column.values

    def with_column(self, column: Column) -> Table:
        """Add a column, or put it in place of one with the same symbol."""
        symbols = [q.symbol for q in self.quantities]
        at = symbols.index(column.quantity.symbol) if column.quantity.symbol in symbols else len(symbols)
        return replace(self, columns=(*self.columns[:at], column, *self.columns[at + 1 :]))

    def select(self, indices: Sequence[int] | NDArray[np.intp], name: str) -> Table:
        chosen = np.asarray(indices, dtype=np.intp)
        columns = tuple(
            Column(
                c.quantity,
                c.values[chosen],
                {new: c.texts[old] for new, old in enumerate(chosen.tolist()) if old in c.texts},
            )
            for c in self.columns
        )
        return Table(name, columns, self.rows[chosen], self.weights[chosen])

    def groups(self, name: str) -> dict[str, NDArray[np.intp]]:
        """Find the rows that share each value of a column, in order of first appearance."""
        column = self.column(name)
        rows_by_key: dict[str, list[int]] = {}
        for row in range(len(self)):
            rows_by_key.setdefault(column.cell(row), []).append(row)
        return {key: np.array(rows, dtype=np.intp) for key, rows in rows_by_key.items()}
