"""Warnings that the points are no smooth function: branches, jumps, angles that wrap, and codes for missing values."""

import re
from collections.abc import Iterator

import numpy as np

from chartfit.chart.polar import TURN
from chartfit.core.arrays import Floats, Indices
from chartfit.core.wording import counted, listing
from chartfit.data.numbers import compact, readable
from chartfit.data.quantity import Quantity
from chartfit.fitting.dataset.branches import (
    BRANCH,
    TURN_SHARE,
    Disagreement,
    branches_of,
    disagreement,
    turning_points,
)
from chartfit.fitting.dataset.dataset import Dataset, looks_logarithmic
from chartfit.fitting.diagnostics.warning import FitWarning
from chartfit.fitting.interpolation.layout import rows_by_curve
from chartfit.fitting.result import FitResult

NOT_A_FUNCTION = "not-a-function"
MOST_POINTS, MOST_LINES = 20_000, 200
JUMP_SHARE, JUMP_SLOPES, JUMP_SCATTERS = 0.15, 5.0, 10.0
"""A jump takes this share of the range; it is so many times as steep as both sides, and as large as the usual step."""
_DEGREES = re.compile(r"(?i)^(°|º|deg(ree)?s?\.?|grad)$")
_RADIANS = re.compile(r"(?i)^rad(ian)?s?$")
_ANGLE_NAME = re.compile(r"(?i)angle|direction|\bdir\b|heading|azimuth|bearing|phase|longitude|yaw|winkel|richtung")
_CODE = re.compile(r"-?9{2,}(\.9+|\.25)?|-?(8{4,}|7{4,})|-32768|32767|65535|-?(1|9\.9+\d*|3\.40\d*)e\+?(2\d|3\d)")
CODE_GAP_RANGES = 2.0
"""A code lies so many times their range away from the other values."""
ZERO_GAP_RANGES = 0.5
MIN_DECADES = 3.0


def is_in_degrees(quantity: Quantity) -> bool:
    return bool(_DEGREES.match(quantity.unit.strip()) or re.search(r"(?i)[ _,](deg(rees)?|°)$", quantity.name))


def _lines(data: Dataset, along: Quantity) -> list[Indices]:
    """List the points that differ only in one input, in the order of the table or of the trace."""
    if data.has_curves and along == data.abscissa:
        return list(data.curves.values())[:MOST_LINES]
    others = np.delete(data.x, data.inputs.index(along), axis=1)
    numbers = np.unique(others, axis=0, return_inverse=True)[1] if others.size else np.zeros(len(data), dtype=int)
    if numbers.max() > len(data) / 3:
        return []
    return list(rows_by_curve(numbers).values())[:MOST_LINES]


def _two_values(data: Dataset, found: Disagreement) -> str:
    values = sorted([float(data.y[found.row]), found.other_value])
    both = listing(readable(value, 3) for value in values)
    return f"{data.response.name} is both {both} at {data.inputs_in_words(found.row)}"


def several_values(fit: FitResult) -> Iterator[FitWarning]:
    """Warn where one place has several responses: of named curves in one column, or of a curve that turns back."""
    data = fit.dataset.thinned(MOST_POINTS).with_guessed_scales()
    if not data.has_curves:
        return
    curves = _lines(data, data.abscissa)
    if warning := _of_names(data, curves):
        yield warning
        return
    for rows in curves:
        if found := disagreement(data, branches_of(data, rows)):
            ways = [f"split it into its branches (--by {BRANCH})"]
            if can_swap_axes(data):
                inputs = ",".join(data.response.symbol if q == data.abscissa else q.symbol for q in data.inputs)
                ways.append(f"swap the axes (--inputs {inputs} --response {data.abscissa.symbol})")
            message = (
                f"The curve turns back, so it is not a function: {_two_values(data, found)}. "
                f"You can {listing(ways, 'or')}."
            )
            place = data.places[found.row].tolist() if data.is_on_scan else None
            yield FitWarning(NOT_A_FUNCTION, message, place=place and (place[0], place[1]))
            return


def turns_back(dataset: Dataset) -> bool:
    data = dataset.thinned(MOST_POINTS).with_guessed_scales()
    curves = _lines(data, data.abscissa) if data.has_curves else []
    return any(disagreement(data, branches_of(data, rows)) for rows in curves)


def can_swap_axes(data: Dataset) -> bool:
    """Test whether the abscissa is a function of the response along every curve."""
    y, least = data.scaled(data.response), TURN_SHARE * data.spans[data.response.symbol]
    return not any(turning_points(y[rows], least) for rows in data.curves.values())


def _of_names(data: Dataset, curves: list[Indices]) -> FitWarning | None:
    used = {q.symbol for q in data.roles.quantities}
    for column in data.table.columns:
        if column.is_numeric or column.quantity.symbol in used or not column.texts:
            continue
        names, numbers = np.unique([column.cell(row) for row in data.rows.tolist()], return_inverse=True)
        for rows in curves if 1 < len(names) <= len(data) / 3 else ():
            if found := disagreement(data, [rows[of_name] for of_name in rows_by_curve(numbers[rows]).values()]):
                return FitWarning(
                    NOT_A_FUNCTION,
                    f"The column {column.quantity.name} names several curves, which are taken as one: "
                    f"{_two_values(data, found)}. Fit each group apart (--by {column.quantity.symbol}).",
                )
    return None


def _sorted_lines(data: Dataset, along: Quantity) -> Iterator[Indices]:
    return (rows[np.argsort(data.of(along)[rows], kind="stable")] for rows in _lines(data, along))


def _span(data: Dataset, along: Quantity, pair: Indices) -> tuple[str, float, float]:
    first, last = data.of(along)[pair].tolist()
    return along.symbol, first, last


def _change_words(data: Dataset, pair: Indices) -> str:
    return f"from {readable(data.y[pair[0]])} to {readable(data.y[pair[1]])}"


def _span_words(data: Dataset, along: Quantity, rows: Indices) -> str:
    first, last = (along.scale.in_words(value) for value in data.of(along)[rows])
    return f"at {along.name} = {first}" if first == last else f"between {along.name} = {first} and {last}"


def wrapped_angles(fit: FitResult) -> Iterator[FitWarning]:
    """Warn of an angle that passes from the end of its turn to the start, as a direction does across north."""
    data, response = fit.dataset, fit.dataset.response
    is_named = bool(_ANGLE_NAME.search(response.name))
    turn = 2 * np.pi if _RADIANS.match(response.unit.strip()) else 360.0
    if not (is_named or is_in_degrees(response) or turn < 360) or np.ptp(data.y) > turn:
        return
    for rows in _sorted_lines(data, data.abscissa):
        steps = abs(np.diff(data.y[rows]))
        is_wrap = steps > turn * 2 / 3
        if is_wrap.any() and not ((steps > turn / 3) & ~is_wrap).any():
            pair, name = rows[int(is_wrap.argmax()) :][:2], response.symbol
            cut = compact(_widest_gap_middle(data.y), 3)
            yield FitWarning(
                "wrapped-angle",
                f"{response.name} is an angle that wraps {_change_words(data, pair)} "
                f"{_span_words(data, data.abscissa, pair)}, and the fit goes the long way round. Fit a computed "
                f"column that runs on, such as turned = where({name} < {cut}, {name} + {compact(turn, 7)}, {name}).",
                _span(data, data.abscissa, pair),
            )
            return


def _widest_gap_middle(values: Floats) -> float:
    levels = np.unique(values)
    return float(levels[int(np.diff(levels).argmax()) :][:2].mean())


def jumps(fit: FitResult) -> Iterator[FitWarning]:
    """Warn where an interpolation has to bridge a jump, whose place between two points no one knows."""
    data = fit.dataset
    if not fit.is_interpolation or data.is_on_scan or next(wrapped_angles(fit), None) or next(missing_codes(fit), None):
        return
    y, span = data.scaled(data.response), data.spans[data.response.symbol]
    for along in (q for q in data.varied if q != data.roles.across):
        for rows in (line for line in _sorted_lines(data, along) if len(line) > 3):
            rises, runs = abs(np.diff(y[rows])), np.diff(data.scaled(along)[rows])
            slopes = rises / np.maximum(runs, 1e-9 * data.spans[along.symbol])
            is_steep = slopes[1:-1] > JUMP_SLOPES * np.maximum(slopes[:-2], slopes[2:])
            is_jump = is_steep & (rises[1:-1] > max(JUMP_SHARE * span, JUMP_SCATTERS * float(np.median(rises))))
            is_jump &= runs[1:-1] > 0  # two rows at one place are the two sides of a step, and are followed
            if is_jump.any():
                pair = rows[int(is_jump.argmax()) + 1 :][:2]
                yield FitWarning(
                    "jump",
                    f"{data.response.name} jumps {_change_words(data, pair)} "
                    f"{_span_words(data, along, pair)}, and the values that are interpolated across a jump belong to "
                    "neither side. Give both sides at the place of the jump, or fit them apart.",
                    _span(data, along, pair),
                )
                return


def missing_codes(fit: FitResult) -> Iterator[FitWarning]:
    """Warn of numbers such as −9999, or of zeros, that seem to stand for empty cells."""
    data = fit.dataset
    for quantity in () if data.chart else data.roles.quantities:
        values = data.of(quantity)
        for code in dict.fromkeys((values.min(), values.max())):
            rows, others = np.flatnonzero(values == code), values[values != code]
            if len(others) < 3:
                continue
            gap = abs(others - code).min() / (np.ptp(others) or 1e-300)
            is_code = gap > CODE_GAP_RANGES and _CODE.fullmatch(f"{code:.7g}")
            if is_code or (
                code == 0 and quantity == data.response and gap > ZERO_GAP_RANGES and _are_holes(data, rows)
            ):
                numbers = listing(map(str, data.table.rows[data.rows[rows]]), most=5)
                yield FitWarning(
                    "missing-value-code",
                    f"{quantity.name} is {compact(code)} in {counted(len(rows), 'row')} ({numbers}), far from all its "
                    f"other values. If {compact(code)} stands for a missing value, empty those cells.",
                )


def _are_holes(data: Dataset, zeros: Indices) -> bool:
    """Test whether zeros lie between other values, and not where the curves start from zero or end there."""
    is_zero = np.isin(np.arange(len(data)), zeros)
    for along in data.varied:
        for rows in _sorted_lines(data, along):
            others = np.flatnonzero(~is_zero[rows])
            if len(others) and is_zero[rows[others[0] : others[-1]]].any():
                return True
    return False


def zeros_among_decades(fit: FitResult) -> Iterator[FitWarning]:
    """Warn where a few zeros keep a response that spans decades from being interpolated on a log scale."""
    data = fit.dataset
    positive = data.y[data.y > 0]
    if not fit.is_interpolation or data.chart or data.y.min() != 0 or fit.recipe.log is not None or len(positive) < 4:
        return
    decades = np.log10(np.quantile(positive, 0.75) / positive.min())
    if decades > MIN_DECADES and looks_logarithmic(positive):
        yield FitWarning(
            "zeros-among-decades",
            f"{data.response.name} spans {np.log10(positive.max() / positive.min()):.0f} decades, but is 0 in "
            f"{counted(len(data) - len(positive), 'row')}. Zeros rule out a log scale, so its small values are "
            "interpolated badly. Remove those rows.",
        )


def not_periodic(fit: FitResult) -> Iterator[FitWarning]:
    data = fit.dataset
    if not data.is_periodic:
        return
    turned = fit({**data.values, data.abscissa.symbol: data.of(data.abscissa) + TURN})
    if not np.allclose(turned, fit.fitted, rtol=0, atol=1e-6 * np.ptp(data.y)):
        yield FitWarning(
            "not-periodic",
            "The curve goes all the way round, but this formula does not repeat after 360°. Choose the model fourier, "
            "or interpolation.",
        )
