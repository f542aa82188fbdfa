"""Doubts about what a formula does where there are no points: between the curves, and just beyond the range."""

from collections.abc import Iterator
from itertools import product

import numpy as np

from chartfit.core.arrays import Floats, Indices, Mask
from chartfit.data.equation import UNSAFE_BEYOND_RANGE
from chartfit.data.numbers import readable
from chartfit.data.quantity import Quantity
from chartfit.fitting.dataset.dataset import Dataset
from chartfit.fitting.diagnostics.warning import UNSTABLE, FitWarning
from chartfit.fitting.result import FitResult

ALONG_PLACES, ACROSS_PLACES = 40, 9
LEAST_SWING = 0.005
"""Of the response's range: an overshoot that no chart would show."""
PEAK_SWING = 0.25
"""Where the family turns, a true peak may lie between two curves, by this share of the fall to the next ones."""
REACH = 0.1
"""Of an input's range on its scale: how far beyond it a user is likely to go."""
NEAR_ZERO = 0.03
"""Of its least value, down to which a positive input is tried."""
WILD_SHARE, WILD_TRENDS = 0.15, 2.0
"""Beyond the range a formula may leave its own trend by this share of the response's range, plus so many trends."""


def between_curves(data: Dataset, places: int, across: int) -> tuple[Floats, Floats]:
    """Choose places from each curve to the next, where both are drawn.

    Gives the abscissa as (gaps, places) and the parameter as (across + 2, gaps, 1). The parameter's last two rows are
    the curves before and after each pair.
    """
    data = data.with_guessed_scales()
    parameter = data.roles.across
    assert parameter
    x, levels = data.scaled(data.abscissa), data.levels(parameter)
    ends = np.array([(x[rows].min(), x[rows].max()) for rows in data.family])
    lows, highs = np.maximum(ends[:-1, 0], ends[1:, 0]), np.minimum(ends[:-1, 1], ends[1:, 1])
    steps = np.linspace(parameter.scale.forward(levels[:-1]), parameter.scale.forward(levels[1:]), across)
    rows = np.vstack([parameter.scale.inverse(steps), np.r_[levels[0], levels[:-2]], np.r_[levels[2:], levels[-1]]])
    along = data.abscissa.scale.inverse(np.linspace(lows, highs, places, axis=1))
    do_overlap = lows < highs
    return along[do_overlap], rows[:, do_overlap, None]


def overshoots(values: Floats, response_range: float) -> Mask:
    """Test where a formula swings past two neighbouring curves, or turns back between them.

    `values` are at the places of `between_curves`. The result is (gaps, places).
    """
    floor = LEAST_SWING * response_range
    return _overshoots(values, floor) | _overshoots(-values, floor) | _turns_back(values, floor)


def _turns_back(values: Floats, floor: float) -> Mask:
    """Test where it rises and falls between two curves, although the family runs one way there."""
    between, (before, after) = values[:-2], values[-2:]
    rise = between[-1] - between[0]
    is_one_way = ((between[0] - before) * rise >= 0) & ((after - between[-1]) * rise >= 0)
    return np.asarray(is_one_way & (abs(np.diff(between, axis=0)).sum(axis=0) - abs(rise) > 2 * floor))


def swings(fit: FitResult) -> Iterator[FitWarning]:
    """Warn where the formula leaves the band that two neighbouring curves enclose, or turns back within it."""
    data = fit.dataset.with_guessed_scales()
    parameter, abscissa = data.roles.across, data.abscissa
    if parameter is None or not data.family or fit.formula.tables:
        return
    along, across = between_curves(data, ALONG_PLACES, ACROSS_PLACES)
    fixed = {name: values[0] for name, values in data.values.items()}
    with np.errstate(all="ignore"):
        values = data.response.scale.forward(fit(fixed | {abscissa.symbol: along, parameter.symbol: across}))
        is_wild = overshoots(values, float(np.ptp(data.scaled(data.response))))
    for index in np.flatnonzero(is_wild.any(axis=1))[:1]:
        first, last = across[[0, -3], index, 0].tolist()
        low, high = along[index, is_wild[index]][[0, -1]].tolist()
        yield FitWarning(
            UNSTABLE,
            f"Between {parameter.name} = {readable(first)} and {readable(last)} the "
            "formula swings past one of them, or turns back "
            f"({abscissa.name} {abscissa.scale.in_words(low, 3)} to {abscissa.scale.in_words(high, 3)}). "
            "Trust it only on the curves, or lower its degree.",
            (abscissa.symbol, low, high),
        )


def _overshoots(values: Floats, floor: float) -> Mask:
    """Test where a formula rises above both curves of a gap.

    The rows of `values` lead from one curve to the next; the last two are the curves before and after them.
    """
    between, pair, beside = values[:-2], values[[0, -3]], np.nan_to_num(values[-2:], nan=np.inf)
    falls = np.where(pair[0] > pair[1], pair[0] - beside[0], pair[1] - beside[1])
    return np.asarray(~(between.max(axis=0) - pair.max(axis=0) <= floor + PEAK_SWING * np.maximum(falls, 0)))


def wild_beyond_range(fit: FitResult) -> Iterator[FitWarning]:
    """Warn where the formula, just beyond an end of an input, does not go on much as it ends."""
    data = fit.dataset.thinned(2000).with_guessed_scales()
    for quantity in data.varied if not fit.formula.tables else ():
        for end, inward, side in ((data.of(quantity).min(), 1, "below"), (data.of(quantity).max(), -1, "above")):
            along = _outwards(data, quantity, end, inward)
            if along is None:
                continue
            rows = _rows_at(data, quantity, end)
            values = fit(
                {name: known[rows, None] for name, known in data.values.items()} | {quantity.symbol: along[None]}
            )
            is_wild = _is_wild(values, along, data)
            if is_wild.any():
                column = int(is_wild.any(axis=0).argmax())
                value = values[is_wild[:, column].argmax(), column]
                outcome = f"gives {data.response.name} = {readable(value, 3)}" if np.isfinite(value) else "has no value"
                yield FitWarning(
                    UNSAFE_BEYOND_RANGE,
                    f"Do not use the formula {side} {quantity.name} = {quantity.scale.in_words(end, 3)}, where the "
                    f"data ends: at {quantity.scale.in_words(along[column], 3)} it already {outcome}.",
                )
                return


def _outwards(data: Dataset, quantity: Quantity, end: float, inward: int) -> Floats | None:
    """List a place inside, the end, and places beyond it. An input is not taken across 0, nor a share across 1."""
    step, edge = inward * REACH * np.ptp(data.scaled(quantity)), float(quantity.scale.forward(end))
    last = float(quantity.scale.inverse(edge - step))
    if last * end <= 0:
        last = NEAR_ZERO * end
    elif 0 < end <= 1 < last and data.of(quantity).min() >= 0:
        last = 1 - NEAR_ZERO * (1 - end)
    if abs(last - end) <= 1e-3 * REACH * np.ptp(data.of(quantity)) and quantity.scale.is_uniform:
        return None
    return np.append(quantity.scale.inverse(edge + step), np.linspace(end, last, 7))


def _rows_at(data: Dataset, quantity: Quantity, end: float) -> Indices:
    """Choose points near that end, since a corner of the ranges that has none is no part of the data."""
    gaps = abs(data.scaled(quantity) - quantity.scale.forward(end))
    near = np.flatnonzero(gaps <= REACH / 2 * gaps.max())
    return near[:: len(near) // 60 + 1]


@np.errstate(all="ignore")
def _is_wild(values: Floats, along: Floats, data: Dataset) -> Mask:
    """Test which of the (rows, places) values leave the trend on which they end.

    Growth that is steady on linear or on logarithmic axes is tame.
    """
    is_wild, is_positive = np.ones(values.shape, dtype=bool), data.y.min() > 0
    ends, shares = values[:, 1:2], (along - along[1]) / (along[1] - along[0])
    ways = [shares]
    if along.min() > 0:
        ways.append(np.log(along / along[1]) / np.log(along[1] / along[0]))
    for scale, way in product((np.asarray, np.log) if is_positive else (np.asarray,), ways):
        trend = (scale(ends) - scale(values[:, :1])) * way
        allowed = WILD_SHARE * np.ptp(scale(data.y)) + WILD_TRENDS * abs(trend)
        is_wild &= ~(abs(scale(values) - scale(ends) - trend) <= allowed)
    if is_positive:
        is_wild |= (values < 0) & (ends + WILD_TRENDS * np.minimum(ends - values[:, :1], 0) * shares > 0)
    return np.asarray(is_wild & (shares > 0) & np.isfinite(values[:, :2]).all(axis=1, keepdims=True))
