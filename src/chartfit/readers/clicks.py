"""clicks.json: what a person would click."""

from pathlib import Path
from typing import Annotated, Any, Self

from pydantic import BaseModel, BeforeValidator, ConfigDict, Field, model_validator

from chartfit.chart.axis import Axis, Mark
from chartfit.chart.scale import Scale
from chartfit.core import limits
from chartfit.core.files import parse_json, read_bytes
from chartfit.core.validation import validate
from chartfit.data.dates import parse_date
from chartfit.data.numbers import parse_number
from chartfit.data.quantity import Quantity, check_symbol


def _typed_number(value: Any) -> Any:
    if isinstance(value, bool):
        raise ValueError("this should be a number")
    return parse_number(value) if isinstance(value, str) else value


def _scale_word(value: Any) -> Any:
    word = value.strip().lower() if isinstance(value, str) else value
    return "log" if word in ("log10", "logarithmic") else "linear" if word == "lin" else word


def _with_plain_keys(given: Any) -> Any:
    if not isinstance(given, dict):
        return given
    plain = {str(key).strip().lower(): value for key, value in given.items()}
    if len(plain) < len(given):
        raise ValueError("a key is given twice")
    return {key: value for key, value in plain.items() if value is not None and key not in ("note", "comment")}


def _with_date_as_days(mark: Any) -> Any:
    """A number that is no text is a count of days already."""
    is_written = isinstance(mark, dict) and isinstance(mark.get("value"), str)
    return mark | {"value": parse_date(mark["value"])} if is_written else mark


Number = Annotated[float, BeforeValidator(_typed_number)]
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
    scale: Annotated[Scale, BeforeValidator(_scale_word)] = Scale.LINEAR

    def quantity(self, fallback: str) -> Quantity:
        named = Quantity.named(self.name or fallback, unit=self.unit, log=self.scale == "log", fallback=fallback)
        return Quantity(named.label, check_symbol(self.symbol or named.symbol), named.unit, named.log)


class ParameterClicks(QuantityClicks):
    @model_validator(mode="after")
    def _check(self) -> Self:
        if self.scale not in (Scale.LINEAR, Scale.LOG):
            raise ValueError("the parameter's scale is linear or log")
        return self


class MarkClicks(_Entry):
    pixel: Pixel
    value: Number


class AxisClicks(QuantityClicks):
    marks: list[MarkClicks] = Field(default=[], max_length=limits.MARKS // 2)

    @model_validator(mode="before")
    @classmethod
    def _with_dates_as_days(cls, given: Any) -> Any:
        plain = _with_plain_keys(given)
        if (
            isinstance(plain, dict)
            and _scale_word(plain.get("scale")) == Scale.DATE
            and isinstance(plain.get("marks"), list)
        ):
            return plain | {"marks": [_with_date_as_days(_with_plain_keys(mark)) for mark in plain["marks"]]}
        return plain

    def axis(self, letter: str) -> Axis:
        marks = tuple(Mark(*mark.pixel, mark.value) for mark in self.marks)
        return Axis(self.quantity(letter), marks, scale_is_chosen="scale" in self.model_fields_set).with_scale(
            self.scale
        )


class CurveClicks(_Entry):
    name: str = ""
    parameter: Number | None = None
    points: list[Pixel] = Field(default=[], max_length=limits.POINTS)
    follow: list[Pixel] = Field(default=[], max_length=1000)
    like: Pixel | None = None


class Clicks(_Entry):
    x: AxisClicks | None = None
    y: AxisClicks | None = None
    parameter: ParameterClicks | None = None
    region: tuple[Number, Number, Number, Number] | None = None
    corners: tuple[Pixel, Pixel, Pixel, Pixel] | None = None
    straighten: bool | None = None
    curves: list[CurveClicks] | None = None

    @model_validator(mode="after")
    def _check(self) -> Self:
        curves = self.curves or []
        limits.check_chart(len(curves), sum(len(curve.points) for curve in curves), 0)
        if self.region and not (self.region[0] < self.region[2] and self.region[1] < self.region[3]):
            raise ValueError("the region must be [left, top, right, bottom], with left < right and top < bottom")
        return self


def read_clicks(path: Path) -> Clicks:
    return validate(Clicks, parse_json(read_bytes(path, limits.TEXT_BYTES), path.name), path.name)
