"""Goes on from the user's values in even steps, for the curves whose own labels were not read well."""

from collections.abc import Iterator, Sequence
from itertools import combinations

import numpy as np

from chartfit.core.arrays import Floats, Mask
from chartfit.vision.labels.labelling import CurveLabel, Labelling
from chartfit.vision.labels.order import Order

SURE_CHANCE = 0.8
"""A value that was read so surely is never replaced, and a series that contradicts it is none."""
MIN_AGREEING, MIN_SAID_ALONE = 3, 2
"""Values that must lie on a series; or the user's alone, if no other is sure."""
DIGITS = 8


def fill_in_step(result: Labelling, lines: Sequence[Floats], said: Sequence[int]) -> None:
    """Give curves, in place, the values of a series that the user's and the sure ones lie on. Each is in doubt.

    That is done only once the user has typed a value whose label was not read: other curves may have none at all.
    """
    typed = [at for at in said if result.curves[at].value is not None]
    if all(result.curves[at].word for at in typed):
        return
    left_out = {*result.second_family, *said} - set(typed)
    curves = Order(lines).sort([at for at in range(len(lines)) if at not in left_out])
    labels = [result.curves[curve] for curve in curves]
    values = np.array([np.nan if label.value is None else label.value for label in labels])
    is_said = np.isin(curves, typed)
    is_sure = is_said | [label.measures.get("option_chance", 0) > SURE_CHANCE for label in labels]
    fitting = (
        trial for trial in _series_through(values, is_said) if np.allclose(trial[is_sure], values[is_sure], atol=0)
    )
    series = max(fitting, key=lambda trial: np.isclose(trial, values, atol=0).sum(), default=None)
    if series is None:
        return
    agrees = np.isclose(series, values, atol=0)
    is_all_unread = is_said.sum() >= MIN_SAID_ALONE and (~agrees).sum() >= MIN_AGREEING
    if agrees.sum() < MIN_AGREEING and not is_all_unread:
        return
    for place in np.flatnonzero(~agrees):
        curve, value, label = curves[place], float(series[place]), labels[place]
        remark = f"Its label was not read. {value:g} only goes on in the steps of its neighbours."
        readings = label.readings if label.value is None else (label.value, *label.readings)
        result.curves[curve] = CurveLabel(value, readings=readings, remark=remark, is_unsure=True)


def _series_through(values: Floats, is_said: Mask) -> Iterator[Floats]:
    """List the series of even steps through one of the user's values and any other."""
    places = np.arange(len(values))
    for first, second in combinations(np.flatnonzero(~np.isnan(values)).tolist(), 2):
        if (is_said[first] or is_said[second]) and values[first] != values[second]:
            step = (values[second] - values[first]) / (second - first)
            series = values[first] + step * (places - first)
            yield np.round(series, DIGITS - int(np.log10(abs(step)))) + 0.0
