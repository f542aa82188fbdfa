"""What the labels of a polar chart tell: that it is one, and the radius at its centre."""

from collections.abc import Sequence
from itertools import combinations

import numpy as np

from chartfit.chart.chart import Chart
from chartfit.chart.polar import Pole, wrapped
from chartfit.core.arrays import Floats
from chartfit.data.numbers import without_float_noise
from chartfit.vision.axes.tick_values import numbers_of
from chartfit.vision.survey import Survey
from chartfit.vision.text.word import Word

MIN_ANGLE_LABELS, MAX_ANGLE_LABELS = 4, 16
"""That must agree; and of which triples are tried."""
MAX_RING_MISS, MAX_DEGREES_MISS, MIN_DEGREES_SPAN = 0.07, 4.0, 80.0
MIN_RADIUS_HEIGHTS, MAX_RAY_GAP_HEIGHTS = 6.0, 2.5
MIN_CHORD_RADII = 0.5
"""Between two labels, for them to fix a circle."""
MAX_STEP_RATIO = 4
"""Of the steps from labels to their neighbours. Angles are labelled evenly, though some may not be read."""
SAME_ROW_RADII = 0.01
SAME_SLOPE_SHARE = 0.08


def _numbers(words: Sequence[Word]) -> tuple[list[Word], Floats]:
    options = {word: numbers_of(word, "°") or numbers_of(word) for word in words}
    numbered = [word for word in words if options[word]]
    return numbered, np.array([max(options[word], key=options[word].__getitem__) for word in numbered])


def centre_of_angle_labels(words: Sequence[Word]) -> Floats | None:
    """Find the point about which numbers stand on a circle, each at its own angle in degrees."""
    words, values = _numbers(words)
    is_angle = (abs(values) <= 360) & (values % 5 == 0)
    if is_angle.sum() < MIN_ANGLE_LABELS:
        return None
    places, values = np.array([word.centre @ (1, 1j) for word in words])[is_angle], values[is_angle]
    least_radius = MIN_RADIUS_HEIGHTS * np.median([word.height for word in words])
    tried = np.unique(np.linspace(0, len(values) - 1, 2 * MAX_ANGLE_LABELS).astype(int))
    for sense in (1, -1):
        units = np.exp(sense * 1j * np.radians(values))
        for one, other in combinations(tried, 2):
            if abs(units[one] - units[other]) < MIN_CHORD_RADII:
                continue
            arm = (places[one] - places[other]) / (units[one] - units[other])
            centre = places[one] - arm * units[one]
            ratios = (places - centre) / (arm * units) if abs(arm) > least_radius else 0 * units
            agrees = (abs(abs(ratios) - 1) < MAX_RING_MISS) & (abs(np.angle(ratios, deg=True)) < MAX_DEGREES_MISS)
            turns = abs(wrapped(values[agrees, None] - values[agrees]))
            if len(set(values[agrees])) >= MIN_ANGLE_LABELS and _are_enough(
                places[agrees], turns, float(abs(arm)), len(values)
            ):
                return np.array([centre.real, centre.imag])
    return None


def _are_enough(places: Floats, turns: Floats, radius: float, count: int) -> bool:
    """Test labels that agree. Those of two straight axes may agree by chance, but they stand in rows."""
    if len(places) < max(MIN_ANGLE_LABELS, count / 3) or turns.max() < MIN_DEGREES_SPAN:
        return False
    to_nearest = np.where(turns > 0, turns, np.inf).min(axis=1)
    if to_nearest.max() > MAX_STEP_RATIO * to_nearest.min():
        return False
    most_in_a_row = max(
        (abs(along[:, None] - along) < SAME_ROW_RADII * radius).sum(axis=1).max()
        for along in (places.real, places.imag)
    )
    return bool(most_in_a_row <= max(2, len(places) / 6))


def value_at_centre(chart: Chart, pole: Pole) -> float | None:
    """Read the numbers along a ray, whose pitch tells the radius at the centre from that of the marked ring."""
    survey = Survey(chart, None)
    words, values = _numbers([word.moved(survey.page.to_scan) for word in survey.words])
    if len(words) < 3:
        return None
    offsets = pole.to_round([word.centre for word in words])
    ring = np.hypot(*pole.to_round(chart.y.pixels[:1])[0])
    heights = chart.y.scale.forward(values)
    reach = MAX_RAY_GAP_HEIGHTS * np.median([word.height for word in words])
    marked = float(chart.y.scale.forward(chart.y.values[0]))
    for outer in offsets[np.isclose(heights, marked)]:
        ray = outer / np.hypot(*outer)
        along, aside = offsets @ ray, abs(offsets @ (ray[1], -ray[0]))
        rows = np.flatnonzero((aside < reach) & (along > -reach) & (along < np.hypot(*outer) + 1) & (heights <= marked))
        rows = rows[along[rows] < np.hypot(*outer) - reach / 2].tolist()
        slopes = (marked - heights[rows]) / (np.hypot(*outer) - along[rows])
        agreeing = [
            slope for slope in slopes if slope > 0 and np.isclose(slopes, slope, rtol=SAME_SLOPE_SHARE).sum() > 1
        ]
        if agreeing:
            step = np.diff(np.unique([marked, *heights[rows][np.isin(slopes, agreeing)]])).min()
            centre = marked - round(np.median(agreeing) * ring / step * 2) * step / 2
            return without_float_noise(float(chart.y.scale.inverse(centre)))
    return None
