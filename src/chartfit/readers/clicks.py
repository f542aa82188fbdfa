"""clicks.json: what a person would click."""

from collections.abc import Mapping
from pathlib import Path
from typing import Annotated, Any, Literal, Self, TypeVar

from pydantic import BaseModel, BeforeValidator, ConfigDict, Field, ModelWrapValidatorHandler, model_validator

from chartfit.chart.assembly import MAX_PANELS
from chartfit.chart.axis import Axis, Mark
from chartfit.chart.doubt import Doubt, DoubtKind, Subject
from chartfit.chart.mesh import Mesh
from chartfit.core import limits
from chartfit.core.files import parse_json, read_bytes
from chartfit.core.validation import validate
from chartfit.data.date_series import other_reading
from chartfit.data.dates import parse_date
from chartfit.data.numbers import parse_number
from chartfit.data.quantity import Quantity, check_symbol
from chartfit.data.scale import DATE, LINEAR, LOG, SCALES, ScaleName

_MIN_AREA_RATIO, _MAX_AREA_RATIO = 1e-6, 1e6
"""By which the matrix that rounds a polar chart's rings may change areas."""


def _typed_number(value: Any) -> Any:
    if isinstance(value, bool):
        raise ValueError("this should be a number")
    return parse_number(value) if isinstance(value, str) else value


def _scale_word(value: Any) -> Any:
    word = value.strip().lower() if isinstance(value, str) else value
    if word in ("log10", "logarithmic"):
        return "log"
    return "linear" if word == "lin" else word


def _as_list(value: Any) -> Any:
    return [value] if isinstance(value, str) else value


def _with_plain_keys(given: Any) -> Any:
    if not isinstance(given, dict):
        return given
    plain = {str(key).strip().lower(): value for key, value in given.items()}
    if len(plain) < len(given):
        raise ValueError("a key is given twice")
    return {key: value for key, value in plain.items() if value is not None and key not in ("note", "comment")}


def _with_dates_as_days(marks: list[Any]) -> tuple[list[Any], str]:
    """Read the marks' dates together, and say if they could mean others. A number is a count of days already."""
    texts = [mark.get("value") if isinstance(mark, dict) else None for mark in marks]
    other = other_reading([text for text in texts if isinstance(text, str)])
    converted = [
        mark | {"value": other.days.get(text) or parse_date(text)} if isinstance(text, str) else mark
        for mark, text in zip(marks, texts, strict=True)
    ]
    return converted, other.remark


Number = Annotated[float, BeforeValidator(_typed_number)]
Text = Annotated[str, Field(max_length=limits.NOTE_CHARACTERS)]
Pixel = tuple[Number, Number]


class _Entry(BaseModel):
    model_config = ConfigDict(allow_inf_nan=False, extra="forbid", coerce_numbers_to_str=True)

    @model_validator(mode="before")
    @classmethod
    def _in_any_case(cls, given: Any) -> Any:
        return _with_plain_keys(given)


class QuantityClicks(_Entry):
    name: str = ""
    unit: str = ""
    symbol: str = ""
    scale: Annotated[ScaleName, BeforeValidator(_scale_word)] = "linear"

    def quantity(self, fallback: str) -> Quantity:
        named = Quantity.named(self.name or fallback, unit=self.unit, scale=SCALES[self.scale], fallback=fallback)
        return Quantity(named.label, check_symbol(self.symbol or named.symbol), named.unit, named.scale)


class ParameterClicks(QuantityClicks):
    @model_validator(mode="after")
    def _check(self) -> Self:
        if SCALES[self.scale] not in (LINEAR, LOG):
            raise ValueError("the parameter's scale is linear or log")
        return self


class MarkClicks(_Entry):
    pixel: Pixel
    value: Number


class AxisClicks(QuantityClicks):
    marks: list[MarkClicks] = Field(default=[], max_length=limits.MARKS // 2)
    _date_remark: str = ""

    @model_validator(mode="wrap")
    @classmethod
    def _read_dates(cls, given: Any, validate_fields: ModelWrapValidatorHandler[Self]) -> Self:
        plain, remark = _with_plain_keys(given), ""
        is_dated = isinstance(plain, dict) and _scale_word(plain.get("scale")) == DATE.name
        if is_dated and isinstance(plain.get("marks"), list):
            plain["marks"], remark = _with_dates_as_days([_with_plain_keys(mark) for mark in plain["marks"]])
        axis = validate_fields(plain)
        axis._date_remark = remark
        return axis

    def doubts(self, letter: str) -> list[Doubt]:
        """List what is in doubt about the marks as they were typed."""
        if not self._date_remark:
            return []
        message = f"Check the dates of the {letter} axis. {self._date_remark} Type them as 2021-03-04 to be sure."
        return [Doubt(DoubtKind.UNSURE_AXIS, Subject(letter), message, self.marks[0].pixel)]

    def axis(self, letter: str) -> Axis:
        marks = tuple(Mark(*mark.pixel, mark.value) for mark in self.marks)
        return Axis(self.quantity(letter), marks, scale_is_chosen="scale" in self.model_fields_set)


def _in_small_letters(given: Any) -> Any:
    return given.strip().lower() if isinstance(given, str) else given


class ExtentClicks(_Entry):
    base: Pixel | None = None
    y_ends: tuple[Pixel, Pixel] | None = None
    x_ends: tuple[Pixel, Pixel] | None = None


class PolarClicks(_Entry):
    centre: Pixel
    radius: AxisClicks
    angle: AxisClicks
    rounding: tuple[Number, Number, Number, Number] | None = None

    @model_validator(mode="after")
    def _check(self) -> Self:
        if not self.radius.marks or len(self.angle.marks) < 2:
            raise ValueError("the radius and the angle need two marks each")
        if self.rounding:
            first, second, third, fourth = self.rounding
            if not _MIN_AREA_RATIO < abs(first * fourth - second * third) < _MAX_AREA_RATIO:
                raise ValueError("the rounding must be a matrix that keeps areas")
        return self


class CornerClicks(_Entry):
    name: str = ""
    pixel: Pixel


class TernaryClicks(_Entry):
    corners: tuple[CornerClicks, CornerClicks, CornerClicks]


class CurveClicks(_Entry):
    name: str = ""
    parameter: Number | None = None
    points: list[Pixel] = Field(default=[], max_length=limits.POINTS)
    follow: list[Pixel] = Field(default=[], max_length=1000)
    like: Pixel | None = None
    in_order: bool = False
    closed: bool = False
    extents: list[ExtentClicks | None] = Field(default=[], max_length=limits.POINTS)
    weights: list[Annotated[Number, Field(ge=0)]] = Field(default=[], max_length=limits.POINTS)
    line_width: Annotated[Number, Field(gt=0)] | None = None
    colour: Annotated[str, Field(pattern="^#[0-9a-fA-F]{6}$")] | None = None
    _says_value: bool = False

    @model_validator(mode="wrap")
    @classmethod
    def _note_value(cls, given: Any, validate_fields: ModelWrapValidatorHandler[Self]) -> Self:
        curve = validate_fields(given)
        curve._says_value = isinstance(given, dict) and "parameter" in (str(key).strip().lower() for key in given)
        if curve.weights and len(curve.weights) != len(curve.points):
            raise ValueError("there must be one weight for each point")
        if curve.extents and len(curve.extents) != len(curve.points):
            raise ValueError("there must be one extent, or null, for each point")
        return curve

    @property
    def says_value(self) -> bool:
        """Whether it gives a value, or says by null that the curve has none."""
        return self._says_value


class SourceClicks(_Entry):
    title: Text | None = None
    figure: Text | None = None
    page: Text | None = None
    conditions: Text | None = None
    checked_by: Text | None = None


class MeshClicks(_Entry):
    x: list[Number] = Field(max_length=limits.MARKS)
    y: list[Number] = Field(max_length=limits.MARKS)
    pixels: list[Pixel] = Field(max_length=limits.POINTS)
    summary: str = ""

    @model_validator(mode="after")
    def _check(self) -> Self:
        self.mesh()
        return self

    def mesh(self) -> Mesh:
        return Mesh(tuple(self.x), tuple(self.y), tuple(self.pixels), self.summary)


class PanelClicks(_Entry):
    kind: Annotated[Literal["family", "guide"], BeforeValidator(_in_small_letters)]
    x: AxisClicks
    parameter: ParameterClicks | None = None
    reference: Number | None = None
    curves: list[CurveClicks] = Field(min_length=1)

    @model_validator(mode="after")
    def _check(self) -> Self:
        limits.check_chart(len(self.curves), sum(len(curve.points) for curve in self.curves), 0)
        if self.kind == "guide" and self.reference is None:
            raise ValueError("a guide panel needs a reference: the value of its x at the reference line")
        return self


class ChainClicks(_Entry):
    carried: AxisClicks
    panels: list[PanelClicks] = Field(min_length=2, max_length=MAX_PANELS)

    @model_validator(mode="after")
    def _check(self) -> Self:
        if [panel.kind for panel in self.panels] != ["family", *["guide"] * (len(self.panels) - 1)]:
            raise ValueError("a chain starts with a family, and its other panels are of the kind guide")
        if not (self.carried.marks and all(panel.x.marks for panel in self.panels)):
            raise ValueError("the carried axis and the x of each panel need their marks")
        return self


class Clicks(_Entry):
    x: AxisClicks | None = None
    y: AxisClicks | None = None
    parameter: ParameterClicks | None = None
    region: tuple[Number, Number, Number, Number] | None = None
    corners: tuple[Pixel, Pixel, Pixel, Pixel] | None = None
    mesh: MeshClicks | None = None
    source: SourceClicks | None = None
    straighten: bool | None = None
    kind: (
        Annotated[
            Literal["lines", "contours", "polar", "ternary", "bars", "error-bars"], BeforeValidator(_in_small_letters)
        ]
        | None
    ) = None
    curves: list[CurveClicks] | None = None
    chain: ChainClicks | None = None
    polar: PolarClicks | None = None
    ternary: TernaryClicks | None = None
    categories: list[Text] | None = Field(default=None, max_length=limits.MARKS // 2)

    @model_validator(mode="after")
    def _check(self) -> Self:
        curves = self.curves or []
        limits.check_chart(len(curves), sum(len(curve.points) for curve in curves), 0)
        if self.region and not (self.region[0] < self.region[2] and self.region[1] < self.region[3]):
            raise ValueError("the region must be [left, top, right, bottom], with left < right and top < bottom")
        if self.chain and (self.x or self.y or self.parameter or self.curves or self.corners or self.kind):
            raise ValueError("the axes and curves of a chain stand in its panels, and not beside it")
        for name in ("polar", "ternary"):
            others = self.x, self.y, self.chain, self.corners, self.mesh, self.polar and self.ternary
            if getattr(self, name) and (any(others) or self.kind not in (None, name)):
                raise ValueError(f"{name} gives the axes, so it goes with no other axes or kind")
        if self.mesh and not (self.x and self.x.marks and self.y and self.y.marks):
            raise ValueError("a mesh goes with the marks of both axes")
        return self

    @property
    def are_of_one_chart(self) -> bool:
        return bool(
            self.region
            or self.curves
            or self.chain
            or self.polar
            or self.ternary
            or any(axis and axis.marks for axis in (self.x, self.y))
        )


class Corrections(Clicks):
    """What `edit` takes. Curves are known by their names in the project."""

    values: dict[str, Number | None] = Field(default={}, max_length=limits.CURVES)
    delete: Annotated[list[str], BeforeValidator(_as_list)] = Field(default=[], max_length=limits.CURVES)


Given = TypeVar("Given", bound=Clicks)


def read_clicks(given: Path | Mapping[str, Any], kind: type[Given]) -> Given:
    """Check a clicks.json, or its content."""
    if isinstance(given, Path):
        return validate(kind, parse_json(read_bytes(given, limits.TEXT_BYTES), given.name), given.name)
    return validate(kind, dict(given), "clicks")
