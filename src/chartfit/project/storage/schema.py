"""What project.json holds. These classes are the file format; the program's own may change freely."""

import re
from collections.abc import Hashable, Sequence
from typing import Literal, Self

from pydantic import BaseModel, ConfigDict, Field, model_validator

from chartfit.chart.assembly import MAX_PANELS
from chartfit.core import limits
from chartfit.data.quantity import check_symbol
from chartfit.data.scale import ScaleName

FORMAT = "chartfit"
VERSION = 3
_MIN_AREA_RATIO, _MAX_AREA_RATIO = 1e-6, 1e6
"""By which the matrix that rounds a polar chart's rings may change areas."""

Author = Literal["user", "reader"]
Pixel = tuple[float, float]
Box = tuple[float, float, float, float]
Interval = tuple[float | None, float | None]


class _Stored(BaseModel):
    model_config = ConfigDict(allow_inf_nan=False, extra="forbid")


class StoredQuantity(_Stored):
    label: str
    symbol: str
    unit: str = ""
    scale: ScaleName = "linear"
    reference: float | None = None
    """The zero of a reciprocal scale, or the whole of a probability scale."""

    @model_validator(mode="after")
    def _check(self) -> Self:
        check_symbol(self.symbol)
        return self


class StoredScan(_Stored):
    name: str
    member: str
    frame: int = 0


class StoredMark(_Stored):
    x: float
    y: float
    value: float | None = None
    author: Author = "user"


class StoredAxis(_Stored):
    quantity: StoredQuantity
    marks: list[StoredMark] = []
    scale_is_chosen: bool = False


class StoredExtent(_Stored):
    base: Pixel | None = None
    y_ends: tuple[Pixel, Pixel] | None = None
    x_ends: tuple[Pixel, Pixel] | None = None


class StoredPole(_Stored):
    x: float
    y: float
    rounding: Box

    @model_validator(mode="after")
    def _check(self) -> Self:
        first, second, third, fourth = self.rounding
        if not _MIN_AREA_RATIO < abs(first * fourth - second * third) < _MAX_AREA_RATIO:
            raise ValueError("a polar chart's rings have no area")
        return self


class StoredCurve(_Stored):
    id: int
    name: str
    colour: str
    parameter: float | None = None
    points: list[tuple[float, float, float, bool, bool, float]] = []
    """x, y, weight, bridged, traced, and the weight that an excluded point gets back."""
    clicks: list[Pixel] = []
    line_width: float | None = None
    trace_author: Author = "user"
    value_author: Author = "user"
    label_box: Box | None = None
    closed: bool = False
    extents: dict[int, StoredExtent] = {}
    """Of bars and error bars, by the point's index."""


class StoredDeletion(_Stored):
    curve: int
    path: list[Pixel]
    parameter: float | None = None
    author: Author = "user"


class StoredStroke(_Stored):
    radius: float
    path: list[Pixel]


class StoredMesh(_Stored):
    x: list[float]
    y: list[float]
    pixels: list[Pixel]
    summary: str = ""


class StoredDoubt(_Stored):
    kind: str
    subject: Literal["x", "y", "curve", "value", "chart"]
    message: str
    place: Pixel | None = None
    curve: int | None = None
    settled: bool = False
    likely: list[float] = []
    id: str = ""
    chance: float | None = Field(None, ge=0, le=1)


class StoredInkMap(_Stored):
    member: str
    """A grey PNG."""
    box: Box


class StoredReading(_Stored):
    member: str
    """The evidence, as JSON."""
    offered: list[int]
    elsewhere: list[int]
    ink: StoredInkMap | None


class StoredCitation(_Stored):
    title: str = ""
    figure: str = ""
    page: str = ""
    conditions: str = ""
    checked_by: str = ""
    checked_mark: str = ""


class StoredChart(_Stored):
    id: int
    name: str
    scan: StoredScan | None
    x: StoredAxis
    y: StoredAxis
    parameter: StoredQuantity
    curves: list[StoredCurve]
    region: Box | None = None
    erased: list[StoredStroke] = []
    mesh: StoredMesh | None = None
    doubts: list[StoredDoubt] = []
    deletions: list[StoredDeletion] = []
    confidence: float | None = Field(None, ge=0, le=1)
    retired_id: int = 0
    reading: StoredReading | None = None
    source: StoredCitation = StoredCitation()
    kind: Literal["lines", "contours", "guide", "polar", "ternary", "bars", "error-bars"] = "lines"
    pole: StoredPole | None = None
    third_share: StoredQuantity | None = None
    categories: list[str] = []
    reference: float | None = None

    @property
    def members(self) -> list[str]:
        """List the files in the archive that it refers to."""
        return [part.member for part in (self.scan, self.reading, self.reading and self.reading.ink) if part]

    @model_validator(mode="after")
    def _check(self) -> Self:
        _require_distinct([curve.id for curve in self.curves], "curves have the same id")
        _require_distinct([curve.name for curve in self.curves], "curves have the same name")
        if not all(re.fullmatch("#[0-9a-fA-F]{6}", curve.colour) for curve in self.curves):
            raise ValueError("a curve's colour is not of the form #rrggbb")
        points = sum(len(curve.points) for curve in self.curves)
        limits.check_chart(len(self.curves), points, len(self.x.marks) + len(self.y.marks))
        return self


class StoredColumn(_Stored):
    quantity: StoredQuantity
    texts: dict[int, str]


class StoredTable(_Stored):
    id: int
    name: str
    member: str
    """Little-endian doubles: the row numbers, the weights, then each column."""
    columns: list[StoredColumn]
    notes: list[str]
    held_weights: dict[int, float] = {}

    @model_validator(mode="after")
    def _check(self) -> Self:
        _require_distinct([column.quantity.symbol for column in self.columns], "columns have one symbol")
        if not 0 < len(self.columns) <= limits.COLUMNS:
            raise ValueError(f"a table has no columns, or more than the limit of {limits.COLUMNS:,}")
        return self


class StoredRecipe(_Stored):
    model: str | None = None
    formula: str | None = None
    inputs: tuple[str, ...] | None = None
    response: str | None = None
    log: tuple[str, ...] | None = None
    objective: str | None = None
    start: dict[str, float] = {}
    fix: dict[str, float] = {}
    bounds: dict[str, Interval] = {}
    compute: tuple[str, ...] = ()
    weights: str | None = None
    limits: Interval = (None, None)
    degree: int | None = None
    vary: int | None = None
    regimes: int | None = None
    join: str = "as-fitted"
    match: dict[str, str] = {}
    sigma: str | None = None
    through: tuple[dict[str, float], ...] = ()
    monotonic: tuple[str, ...] = ()
    group: str | None = None
    shared: tuple[str, ...] = ()
    separate: tuple[str, ...] = ()
    side: Literal["above", "below"] | None = None
    map: bool = False
    found: bool = False


class StoredFormula(_Stored):
    text: str
    tables: dict[str, tuple[float, ...]] = {}


class StoredInput(_Stored):
    quantity: StoredQuantity
    example: float
    range: Interval
    limits: Interval
    """The range with its margin."""


class StoredEquation(_Stored):
    title: str
    formula: StoredFormula
    inputs: list[StoredInput]
    response: StoredQuantity
    coefficients: dict[str, float]
    stderrs: dict[str, float] = {}
    source: str = ""
    notes: tuple[str, ...] = ()
    caveats: list[tuple[str, str]] = []
    """Each a kind and a message."""
    outline: StoredFormula | None = None
    outline_words: tuple[str, ...] = ()
    digits: int = Field(default=6, ge=1, le=17)


class StoredSolution(_Stored):
    equation: StoredEquation
    fingerprint: str
    model: str
    objective: str
    residual_kind: str
    fixed: tuple[str, ...] = ()
    bounds: dict[str, Interval] = {}
    notes: tuple[str, ...] = ()
    published: dict[str, float] = {}
    held_out_percent: float | None = None
    statistics: dict[str, int | float] = {}

    @model_validator(mode="after")
    def _check(self) -> Self:
        if not {*self.fixed, *self.published} <= self.equation.coefficients.keys():
            raise ValueError("a fit holds or compares a coefficient that it does not have")
        return self


class StoredFit(_Stored):
    id: int
    name: str
    source: int
    recipe: StoredRecipe
    solution: StoredSolution | None = None


class StoredAssembly(_Stored):
    id: int
    name: str
    charts: list[int] = Field(min_length=2, max_length=MAX_PANELS)
    third: StoredQuantity | None = None
    """What differs between panels. A chain has none, and no values."""
    values: list[float] = []

    @model_validator(mode="after")
    def _check(self) -> Self:
        _require_distinct(self.charts, "panels are the same chart")
        value_count = len(self.charts) if self.third else 0
        if len(self.values) != value_count or self.values != sorted(set(self.values)):
            raise ValueError("panels do not have one value each, in rising order")
        return self


class StoredProject(_Stored):
    format: str = FORMAT
    version: int = VERSION
    charts: list[StoredChart]
    tables: list[StoredTable]
    fits: list[StoredFit]
    chosen: int | None
    assemblies: list[StoredAssembly] = []

    @model_validator(mode="after")
    def _check(self) -> Self:
        sources = [part.id for parts in (self.charts, self.tables, self.assemblies) for part in parts]
        if not {key for assembly in self.assemblies for key in assembly.charts} <= {chart.id for chart in self.charts}:
            raise ValueError("a panel is no chart of the project")
        _require_distinct(sources + [fit.id for fit in self.fits], "items have the same id")
        if any(fit.source not in sources for fit in self.fits):
            raise ValueError("a fit belongs to no chart or table")
        if len({table.member for table in self.tables}) < len(self.tables):
            raise ValueError("two tables share their numbers")
        return self


def _require_distinct(values: Sequence[Hashable], fault: str) -> None:
    if len(set(values)) < len(values):
        raise ValueError(f"two {fault}")
