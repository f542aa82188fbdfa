"""How a quantity's values are spaced along an axis.

A scale maps values to an even coordinate, in which equal steps are equal distances on the paper. It does so for
numbers and for formulas, so that axes, fits, interpolation, regions and plots all agree.
"""

from __future__ import annotations

import re
import unicodedata
from dataclasses import dataclass
from typing import ClassVar, Literal

import numpy as np
from numpy.typing import ArrayLike

from chartfit.core.arrays import Floats
from chartfit.data.dates import parse_date, write_date
from chartfit.data.numbers import compact, parse_number, readable
from chartfit.formula.tree import ONE, Expr, number

ScaleName = Literal[
    "linear", "log", "reciprocal", "probability", "piecewise", "date", "negative-log", "double-log", "weibull"
]

ABSOLUTE_ZERO = {"°C": -273.15, "°F": -459.67}
_DEGREES = re.compile(
    r"(?i)(?:°|º|˚|\bdeg(?:rees?)?[ ._]?|\bgrad ?)\s*([CF])\b|\b(?:(c)(?:elsius|entigrade)|(f)ahrenheit)|^o?([CF])$"
)
_VISCOSITY_OFFSET = 0.7
_MANY_DECADES = 5
_TAIL_SHARES = np.array([0.0001, 0.001, 0.01, 0.02, 0.05, 0.1])


@dataclass(frozen=True)
class Scale:
    """The linear scale, from which the others derive."""

    name: ClassVar[str] = "linear"
    """As it is stored, and named in clicks.json."""
    is_uniform: ClassVar[bool] = True
    """Whether the even coordinate is the value itself."""
    domain: ClassVar[str] = "a number"
    """The values that it has, in words."""

    def forward(self, values: ArrayLike) -> Floats:
        """Map values to the even coordinate, which grows with them; it is not finite outside the domain."""
        return np.asarray(values, dtype=float)

    def inverse(self, coordinates: ArrayLike) -> Floats:
        """Map even coordinates back to values."""
        return np.asarray(coordinates, dtype=float)

    def forward_formula(self, value: Expr) -> Expr:
        """Write `forward` as an expression."""
        return value

    def inverse_formula(self, coordinate: Expr) -> Expr:
        """Write `inverse` as an expression."""
        return coordinate

    def parse(self, text: str) -> float:
        """Read a typed value."""
        return parse_number(text)

    def write(self, value: float, digits: int = 6) -> str:
        """Write a value for a field, in a form that `parse` reads back."""
        return compact(value, digits)

    def in_words(self, value: float, digits: int = 4) -> str:
        """Write a value for a sentence."""
        return readable(value, digits)

    def spread(self, first: float, last: float, count: int) -> Floats:
        """Space values evenly on this scale, with exact ends; or linearly, if an end is outside the domain."""
        ends = self.forward([first, last])
        if not np.isfinite(ends).all():
            return np.linspace(first, last, count)
        values = self.inverse(np.linspace(ends[0], ends[1], count))
        values[[0, -1]] = first, last
        return values

    def ticks(self, low: float, high: float) -> Floats:
        """Choose round values from `low` to `high` to label an axis with."""
        from matplotlib.ticker import MaxNLocator

        values = np.asarray(MaxNLocator(7).tick_values(low, high), dtype=float)
        return values[(values >= low) & (values <= high)]

    def adapted(self, name: str, unit: str, values: Floats) -> Scale:
        """Complete the scale from its quantity's name and unit, and from the values that its axis shows."""
        return self


@dataclass(frozen=True)
class PiecewiseScale(Scale):
    """An axis that is linear from each mark to the next: a broken one, or one whose scale changes."""

    name = "piecewise"


@dataclass(frozen=True)
class DateScale(Scale):
    """Dates, as days since 30 December 1899."""

    name = "date"

    def parse(self, text: str) -> float:
        return parse_date(text)

    def write(self, value: float, digits: int = 6) -> str:
        return write_date(value)

    def in_words(self, value: float, digits: int = 4) -> str:
        return write_date(value)

    def ticks(self, low: float, high: float) -> Floats:
        from matplotlib.dates import AutoDateLocator, date2num, num2date

        offset = date2num(np.datetime64("1899-12-30"))  # type: ignore[no-untyped-call]
        try:
            ends = num2date([low + offset, high + offset])  # type: ignore[no-untyped-call]
        except (ValueError, OverflowError):  # beyond the calendar
            return super().ticks(low, high)
        values = np.asarray(AutoDateLocator(minticks=3, maxticks=7).tick_values(*ends)) - offset  # type: ignore[no-untyped-call]
        return np.asarray(values[(values >= low) & (values <= high)])


@dataclass(frozen=True)
class LogScale(Scale):
    name = "log"
    is_uniform = False
    domain = "a positive value"

    @np.errstate(all="ignore")
    def forward(self, values: ArrayLike) -> Floats:
        return np.asarray(np.log10(np.asarray(values, dtype=float)))

    @np.errstate(all="ignore")
    def inverse(self, coordinates: ArrayLike) -> Floats:
        return np.asarray(10.0 ** np.asarray(coordinates, dtype=float))

    def forward_formula(self, value: Expr) -> Expr:
        return Expr("log10", value)

    def inverse_formula(self, coordinate: Expr) -> Expr:
        return Expr("^", number(10), coordinate)


@dataclass(frozen=True)
class ReciprocalScale(Scale):
    """The scale of an Arrhenius plot."""

    zero: float = 0.0
    """The value that it counts from: absolute zero, for degrees Celsius or Fahrenheit."""
    name = "reciprocal"
    is_uniform = False
    domain = "a value above zero"

    @np.errstate(all="ignore")
    def forward(self, values: ArrayLike) -> Floats:
        above_zero = np.asarray(values, dtype=float) - self.zero
        return np.where(above_zero > 0, -1 / above_zero, np.nan)

    @np.errstate(all="ignore")
    def inverse(self, coordinates: ArrayLike) -> Floats:
        array = np.asarray(coordinates, dtype=float)
        return np.where(array < 0, self.zero - 1 / array, np.nan)

    def forward_formula(self, value: Expr) -> Expr:
        return number(-1) / (value - self.zero)

    def inverse_formula(self, coordinate: Expr) -> Expr:
        return number(-1) / coordinate + self.zero

    def adapted(self, name: str, unit: str, values: Floats) -> Scale:
        degrees = _DEGREES.search(unicodedata.normalize("NFKC", unit.strip() or f" {name}"))
        if degrees is None:
            return ReciprocalScale()
        letter = next(filter(None, degrees.groups())).upper()
        return ReciprocalScale(ABSOLUTE_ZERO[f"°{letter}"])


# Not every export has the error function, and none has its inverse. These ratios of polynomials, fitted for up to six
# standard deviations, are right to a millionth of one. With z the deviate and u the logit, they give (u/z)² from z²
# and (u/z)⁴ from u². The constant comes first.
_BY_DEVIATE = (
    (2.546479189, 0.5786131515, 0.06882990465, 0.004731840138, 0.0001794963794, 2.617693013e-06),
    (1.0, 0.1361413567, 0.01264790663, 0.0005718872151, 1.037352588e-05),
)
_BY_LOGIT = (
    (6.484565884, 1.077754872, 0.05297697882, 0.000817489489, 3.467237955e-06, 2.558582935e-09),
    (1.0, 0.09467413303, 0.002062802307, 1.098856103e-05, 9.511206212e-09),
)


def _ratio_of_polynomials(coefficients: tuple[tuple[float, ...], ...], variable: Expr) -> Expr:
    polynomials = []
    for *lower, highest in coefficients:
        polynomial = number(highest)
        for coefficient in reversed(lower):
            polynomial = polynomial * variable + coefficient
        polynomials.append(polynomial)
    return polynomials[0] / polynomials[1]


@dataclass(frozen=True)
class ProbabilityScale(Scale):
    """Normal probability paper, whose even coordinate counts standard deviations."""

    whole: float = 1.0
    """Certainty: 1, or 100 for per cent."""
    name = "probability"
    is_uniform = False
    domain = "a value between 0 and 100 %"

    def forward(self, values: ArrayLike) -> Floats:
        from scipy.special import ndtri

        return np.asarray(ndtri(np.asarray(values, dtype=float) / self.whole))

    def inverse(self, coordinates: ArrayLike) -> Floats:
        from scipy.special import ndtr

        return np.asarray(self.whole * ndtr(np.asarray(coordinates, dtype=float)))

    def forward_formula(self, value: Expr) -> Expr:
        logit = Expr("log", value / (number(self.whole) - value))
        return logit / _ratio_of_polynomials(_BY_LOGIT, logit**2) ** 0.25

    def inverse_formula(self, coordinate: Expr) -> Expr:
        logit = coordinate * Expr("sqrt", _ratio_of_polynomials(_BY_DEVIATE, coordinate**2))
        return number(self.whole) / (ONE + Expr("exp", -logit))

    def ticks(self, low: float, high: float) -> Floats:
        values = self.whole * np.r_[_TAIL_SHARES, np.arange(2, 9) / 10, 1 - _TAIL_SHARES[::-1]]
        return np.asarray(values[(values >= low) & (values <= high)])

    def adapted(self, name: str, unit: str, values: Floats) -> Scale:
        return type(self)(100.0 if unit == "%" or values.max(initial=0) > 1 else 1.0)


@dataclass(frozen=True)
class WeibullScale(ProbabilityScale):
    """Weibull paper, whose even coordinate is the logarithm of the cumulative hazard."""

    name = "weibull"

    @np.errstate(all="ignore")
    def forward(self, values: ArrayLike) -> Floats:
        return np.asarray(np.log(-np.log1p(-np.asarray(values, dtype=float) / self.whole)))

    @np.errstate(all="ignore")
    def inverse(self, coordinates: ArrayLike) -> Floats:
        return np.asarray(-self.whole * np.expm1(-np.exp(np.asarray(coordinates, dtype=float))))

    def forward_formula(self, value: Expr) -> Expr:
        return Expr("log", -Expr("log", ONE - value / self.whole))

    def inverse_formula(self, coordinate: Expr) -> Expr:
        return number(self.whole) * (ONE - Expr("exp", -Expr("exp", coordinate)))


@dataclass(frozen=True)
class NegativeLogScale(Scale):
    """A log scale of negative values, as for a PNP transistor's currents."""

    name = "negative-log"
    is_uniform = False
    domain = "a negative value"

    def forward(self, values: ArrayLike) -> Floats:
        return -LOG.forward(-np.asarray(values, dtype=float))

    def inverse(self, coordinates: ArrayLike) -> Floats:
        return -LOG.inverse(-np.asarray(coordinates, dtype=float))

    def forward_formula(self, value: Expr) -> Expr:
        return -LOG.forward_formula(-value)

    def inverse_formula(self, coordinate: Expr) -> Expr:
        return -LOG.inverse_formula(-coordinate)

    def ticks(self, low: float, high: float) -> Floats:
        return -_log_ticks(-high, -low)[::-1]


@dataclass(frozen=True)
class DoubleLogScale(Scale):
    """The scale of viscosity paper, after ASTM D341: log(log(value + 0.7))."""

    name = "double-log"
    is_uniform = False
    domain = "a value above 0.3"

    def forward(self, values: ArrayLike) -> Floats:
        return LOG.forward(LOG.forward(np.asarray(values, dtype=float) + _VISCOSITY_OFFSET))

    def inverse(self, coordinates: ArrayLike) -> Floats:
        return LOG.inverse(LOG.inverse(coordinates)) - _VISCOSITY_OFFSET

    def forward_formula(self, value: Expr) -> Expr:
        return LOG.forward_formula(LOG.forward_formula(value + _VISCOSITY_OFFSET))

    def inverse_formula(self, coordinate: Expr) -> Expr:
        return LOG.inverse_formula(LOG.inverse_formula(coordinate)) - _VISCOSITY_OFFSET

    def ticks(self, low: float, high: float) -> Floats:
        return _log_ticks(low, high)


def _log_ticks(low: float, high: float) -> Floats:
    """Choose decades between two positive values, with their 2 and 5 where the decades are few."""
    decades = 10.0 ** np.arange(np.floor(np.log10(low)), np.log10(high) + 1)
    values = np.outer(decades, (1, 2, 5) if len(decades) < _MANY_DECADES else (1,)).ravel()
    inside = values[(values >= low) & (values <= high)]
    return inside if len(inside) > 1 else LINEAR.ticks(low, high)


LINEAR, LOG, DATE, PIECEWISE = Scale(), LogScale(), DateScale(), PiecewiseScale()
NEGATIVE_LOG, DOUBLE_LOG = NegativeLogScale(), DoubleLogScale()
_RARER = (ReciprocalScale(), ProbabilityScale(), PIECEWISE, DATE, NEGATIVE_LOG, DOUBLE_LOG, WeibullScale())
SCALES = {scale.name: scale for scale in (LINEAR, LOG, *_RARER)}


def log_or_linear(is_logarithmic: bool) -> Scale:
    """Choose between the two usual scales."""
    return LOG if is_logarithmic else LINEAR


def scale_to_plain(scale: Scale) -> tuple[str, float | None]:
    """Give the name and the number by which a file knows a scale."""
    return scale.name, next(iter(vars(scale).values()), None)


def scale_from_plain(name: str, reference: float | None) -> Scale:
    """Make the scale that `scale_to_plain` describes. Raises ValueError if there is none such."""
    if name not in SCALES or (reference is not None and not vars(SCALES[name])):
        raise ValueError(f"there is no scale {name!r} of this kind")
    return SCALES[name] if reference is None else type(SCALES[name])(*[reference])
