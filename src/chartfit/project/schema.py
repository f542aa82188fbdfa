"""What project.json holds. Renaming a field of a class that is named here changes the file format."""

import re
from collections.abc import Hashable, Sequence
from typing import Self

from pydantic import BaseModel, ConfigDict, model_validator

from chartfit.chart.axis import Axis
from chartfit.chart.chart import Box, Stroke
from chartfit.chart.curve import Curve
from chartfit.chart.mesh import Mesh
from chartfit.core import limits
from chartfit.data.quantity import Quantity, check_symbol
from chartfit.project.document import FitEntry

FORMAT = "chartfit"
VERSION = 1


class _Stored(BaseModel):
    model_config = ConfigDict(allow_inf_nan=False, extra="forbid")


class StoredScan(_Stored):
    name: str
    member: str
    frame: int = 0


class StoredChart(_Stored):
    id: int
    name: str
    scan: StoredScan | None
    x: Axis
    y: Axis
    parameter: Quantity
    curves: tuple[Curve, ...]
    region: Box | None = None
    erased: tuple[Stroke, ...] = ()
    mesh: Mesh | None = None

    @model_validator(mode="after")
    def _check(self) -> Self:
        for quantity in (self.x.quantity, self.y.quantity, self.parameter):
            check_symbol(quantity.symbol)
        _require_distinct([curve.id for curve in self.curves], "curves have the same id")
        _require_distinct([curve.name for curve in self.curves], "curves have the same name")
        if not all(re.fullmatch("#[0-9a-fA-F]{6}", curve.colour) for curve in self.curves):
            raise ValueError("a curve's colour is not of the form #rrggbb")
        limits.check_chart(
            len(self.curves), sum(len(c.points) for c in self.curves), len(self.x.marks) + len(self.y.marks)
        )
        return self


class StoredColumn(_Stored):
    quantity: Quantity
    texts: dict[int, str]


class StoredTable(_Stored):
    id: int
    name: str
    member: str
    """Little-endian doubles: the row numbers, the weights, then each column."""
    columns: tuple[StoredColumn, ...]
    notes: tuple[str, ...]

    @model_validator(mode="after")
    def _check(self) -> Self:
        _require_distinct([check_symbol(c.quantity.symbol) for c in self.columns], "columns have one symbol")
        if not 0 < len(self.columns) <= limits.COLUMNS:
            raise ValueError(f"a table has no columns, or more than the limit of {limits.COLUMNS:,}")
        return self


class StoredProject(_Stored):
    format: str = FORMAT
    version: int = VERSION
    charts: tuple[StoredChart, ...]
    tables: tuple[StoredTable, ...]
    fits: tuple[FitEntry, ...]
    chosen: int | None

    @model_validator(mode="after")
    def _check(self) -> Self:
        sources = [chart.id for chart in self.charts] + [table.id for table in self.tables]
        _require_distinct(sources + [fit.id for fit in self.fits], "items have the same id")
        if any(fit.source not in sources for fit in self.fits):
            raise ValueError("a fit belongs to no chart or table")
        return self


def _require_distinct(values: Sequence[Hashable], fault: str) -> None:
    if len(set(values)) < len(values):
        raise ValueError(f"two {fault}")
