"""Proposes the axes: marks on their ticks, with values if the labels prove them, and a doubt for what is left over."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from itertools import product

import numpy as np

from chartfit.chart.axis import Axis, Mark
from chartfit.chart.doubt import Doubt, DoubtKind, Subject
from chartfit.core.arrays import Floats
from chartfit.core.wording import listing
from chartfit.data.date_series import other_reading
from chartfit.data.numbers import without_float_noise
from chartfit.data.quantity import Quantity
from chartfit.data.scale import (
    ABSOLUTE_ZERO,
    DATE,
    LINEAR,
    ProbabilityScale,
    ReciprocalScale,
    WeibullScale,
    log_or_linear,
)
from chartfit.data.titles import quantity_from_title
from chartfit.vision.axes.candidates import Candidate, find_candidates
from chartfit.vision.axes.categories import counted_names
from chartfit.vision.axes.frame import MARGIN_PX, find_side, plot_area
from chartfit.vision.axes.printed_scale import is_printed_log
from chartfit.vision.axes.rows import measure_words
from chartfit.vision.axes.ticks import Ruler, ruler_at
from chartfit.vision.axes.titles import read_caption
from chartfit.vision.page import Page
from chartfit.vision.text import ocr
from chartfit.vision.text.word import Word

MIN_SECOND_COVER = 0.6
"""The share of the first axis's length along which a second one's labels stand."""
MAX_OFF_END = 0.06
"""The share of the other axis's length by which a second axis may lie off its end."""
MAX_OFF_LABELS = 0.5
"""The same for an axis without a line, of which only the labelled stretch is known."""
MIN_BARE_LENGTH = 0.2
"""Of an axis without a line, as a share of the other's length."""
MAX_MERIT_LOST = 3.5
SAME_SCALE = 0.03
"""The share of its range within which the far side only repeats an axis."""
MIN_INK = 15
"""Of 255."""
MIN_SHARE_BESIDE_TENS = 0.6
"""Of the labels, for them to be taken for exponents."""
MIN_OUTER_PROMINENCE = 0.6
"""Up to 1, of a tick that gets a mark of an unread axis."""


@dataclass(frozen=True)
class AxisReading:
    axis: Axis
    doubts: tuple[Doubt, ...] = ()
    labels: tuple[Word, ...] = ()
    caption: tuple[Word, ...] = ()
    ruler: Ruler | None = None
    proof: tuple[Mark, ...] = ()
    """Every labelled tick, of which the axis may keep only two."""
    measures: Mapping[str, float] = field(default_factory=dict)
    """How well it proves itself. Empty if it was not read."""


@dataclass(frozen=True)
class Axes:
    x: AxisReading
    y: AxisReading
    second_x: AxisReading | None
    second_y: AxisReading | None
    """Another scale on the far side."""
    bounds: Floats
    """The least and the greatest x and y within the axes, on the page."""
    other_labels: tuple[Word, ...]
    """Tick labels too: those that the far side repeats, a neighbouring chart's, and those that were misread."""

    @property
    def labelled_axes(self) -> int:
        return sum(not reading.axis.fault for reading in (self.x, self.y))


def read_axes(page: Page, words: Sequence[Word]) -> Axes:
    """Read both axes, and any second scales, from their labels. `words` are in the page's coordinates."""
    axes = _read_numbered_axes(page, words)
    numbers = counted_names(page, words) if axes.x.axis.fault and not axes.x.labels else {}
    if not numbers:
        return axes
    counted = _read_numbered_axes(page, [numbers.get(word, word) for word in words])
    if counted.x.axis.fault:
        return axes
    first, *_, last = numbers
    message = f"The x axis has names and no numbers. They were counted from 1 for “{first.text}” to “{last.text}”."
    x, y = page.to_scan(first.centre).tolist()
    doubts = (Doubt(DoubtKind.AXIS_FACTOR, Subject.X, message, (x, y)),)
    return replace(counted, x=replace(counted.x, doubts=doubts, labels=tuple(numbers)))


def _read_numbered_axes(page: Page, words: Sequence[Word]) -> Axes:
    middle = page.grid.names_of(_middle_of_ink(page))[0]
    candidates = [find_candidates(page, words, column, middle) for column in (0, 1)]
    best = _best_pair(*candidates)
    taken = [word for axis in best if axis for word in axis.labels.words]
    free = [word for word in words if word not in taken]
    readings = [
        _read(page, axis, free, taken) if axis else _unread(page, column, None) for column, axis in enumerate(best)
    ]
    x, y = best
    if x and y and not _meet(x, y):
        column = int(_crosses(y, x) if _crosses(x, y) != _crosses(y, x) else y.merit < x.merit)
        readings[column], best = _unread(page, column, None), [None, None]
    seconds: list[AxisReading | None] = [None, None]
    repeats: list[Word] = []
    x, y = best
    if x and y:
        for column, (axis, across) in enumerate(((x, y), (y, x))):
            for other in candidates[column][1:]:
                if _is_opposite(other, axis, across) and _is_same_scale(other, axis):
                    repeats += other.labels.words
                elif _is_a_neighbour_s(other, across):
                    repeats += other.row.words
                elif (
                    _is_opposite(other, axis, across) and other.is_on_ticks and not other.fault and not seconds[column]
                ):
                    seconds[column] = _read(
                        page, other, [word for word in free if word not in other.labels.words], taken
                    )
    misread = [word for axis in best if axis for word in _in_line(page, axis, free)]
    return Axes(readings[0], readings[1], seconds[0], seconds[1], _bounds(page, readings), (*repeats, *misread))


def _best_pair(xs: list[Candidate], ys: list[Candidate]) -> Sequence[Candidate | None]:
    """Choose an x and a y axis that meet.

    A neighbouring chart's axis, or a table's column, meets nothing.

    Curves' labels may stand in a column and fit a scale, so axes at the edge go first.
    """

    def rank(pair: tuple[Candidate, Candidate]) -> tuple[bool, int, int, int]:
        x, y = pair
        return (
            not _meet(x, y),
            bool(x.fault) + bool(y.fault),
            _crosses(x, y) + _crosses(y, x),
            xs.index(x) + ys.index(y),
        )

    sound = [[axis for axis in some if axis.merit > some[0].merit - MAX_MERIT_LOST] for some in (xs, ys)]
    if not (xs and ys):
        return [next(iter(some), None) for some in (xs, ys)]
    x, y = min(product(sound[0], sound[1]), key=rank)
    return [x, y]


def _crosses(axis: Candidate, other: Candidate) -> bool:
    """Test whether an axis runs through the plot, where any three markers may pass for labels."""
    places, margin = other.labels.places, 3 * axis.labels.text_height
    return bool(places[0] + margin < axis.ruler.level < places[-1] - margin)


def _share_beyond(ruler: Ruler, across: Ruler) -> float:
    """Measure how far a ruler lies past the nearer end of `across`, as a share of that one's length."""
    return float(abs(ruler.level - np.mean(across.span)) / np.ptp(across.span) - 0.5)


def _meet(x: Candidate, y: Candidate) -> bool:
    return all(
        _share_beyond(other.ruler, axis.ruler) < (2 * MAX_OFF_END if axis.ruler.has_line else MAX_OFF_LABELS)
        and (other.is_beyond_doubt or not _crosses(other, axis))
        and (axis.ruler.has_line or np.ptp(axis.ruler.span) > MIN_BARE_LENGTH * np.ptp(other.ruler.span))
        for axis, other in ((x, y), (y, x))
    )


def _in_line(page: Page, candidate: Candidate, words: Sequence[Word]) -> list[Word]:
    """List the words in line with an axis's labels, which are tick labels that were misread."""
    every = measure_words(page.grid, words, candidate.row.column)
    labels = candidate.labels
    low, high = candidate.ruler.span
    is_level = (
        abs(every.centres[:, 1] - np.median(labels.centres[:, 1]))
        < (every.sizes[:, 1] + np.median(labels.sizes[:, 1])) / 3
    )
    is_abreast = (every.places > low - labels.text_height) & (every.places < high + labels.text_height)
    return every.only(np.flatnonzero(is_level & is_abreast & candidate.is_usual_side)).words


def _middle_of_ink(page: Page) -> Floats:
    is_ink = page.ink[::2, ::2] > MIN_INK
    sums = (np.cumsum(is_ink.sum(axis=axis) ** 0.5) for axis in (0, 1))
    return np.array([2.0 * np.searchsorted(cumulative, cumulative[-1] / 2) for cumulative in sums])


def _is_opposite(other: Candidate, axis: Candidate, across: Candidate) -> bool:
    if other.ruler.inward == axis.ruler.inward or np.ptp(other.labels.places) < MIN_SECOND_COVER * np.ptp(
        axis.labels.places
    ):
        return False
    end = across.ruler.span[1 if other.ruler.inward < 0 else 0]
    off_end = abs(other.ruler.level - end) / np.ptp(across.ruler.span)
    return bool(off_end < (MAX_OFF_END if across.ruler.has_line else 4 * MAX_OFF_END))


def _is_a_neighbour_s(other: Candidate, across: Candidate) -> bool:
    """Test whether a candidate is an axis of its own, beyond the plot."""
    return bool(
        other.ruler.has_line
        and other.is_on_ticks
        and not other.fault
        and across.ruler.has_line
        and _share_beyond(other.ruler, across.ruler) > MAX_OFF_END
    )


def _is_same_scale(other: Candidate, axis: Candidate) -> bool:
    expected = np.interp(other.labels.places, axis.labels.places, axis.agreement.distances)
    gaps = abs(replace(axis.agreement, values=other.agreement.values).distances - expected)
    return bool(np.median(gaps) < SAME_SCALE * np.ptp(axis.agreement.distances))


def _read(page: Page, candidate: Candidate, free: Sequence[Word], taken: Sequence[Word]) -> AxisReading:
    ruler, agreement = candidate.ruler, candidate.agreement
    letter, labels = "xy"[ruler.column], tuple(candidate.labels.words)
    caption = read_caption(page, free, candidate.labels, ruler)
    quantity = quantity_from_title(caption.title, letter)
    unit = next((unit for unit, zero in ABSOLUTE_ZERO.items() if agreement.scale == ReciprocalScale(zero)), "")
    unit = (
        "%" if agreement.scale in (ProbabilityScale(100), WeibullScale(100)) and agreement.values.max() <= 1 else unit
    )
    quantity = replace(quantity, unit=unit or quantity.unit or caption.unit)
    places, values = candidate.marks()
    pixels = page.to_scan(ruler.points(page, places)).tolist()
    values = values * caption.factor + caption.offset
    marks = [Mark(x, y, without_float_noise(value)) for (x, y), value in zip(pixels, values, strict=True)]
    marks.sort(key=lambda mark: mark.value or 0)
    # Two marks are easier to check than many.
    axis = Axis(quantity, (marks[0], marks[-1]) if candidate.is_even else tuple(marks)).with_scale(agreement.scale)
    fault = candidate.fault or _bare_exponents(candidate, free) or (axis.fault and "its labels contradict each other")
    if fault:
        return replace(_unread(page, ruler.column, ruler, fault), labels=labels, caption=caption.words)
    of_factor = Doubt(DoubtKind.AXIS_FACTOR, Subject(letter), caption.doubt, _middle(page, ruler))
    doubts = [replace(of_factor, likely=caption.other_factors)] if caption.doubt else []
    remark = other_reading([word.text for word in labels]).remark if agreement.scale == DATE else ""
    if remark:
        message = f"Check the dates of the {letter} axis. {remark}"
        doubts.append(Doubt(DoubtKind.UNSURE_AXIS, Subject(letter), message, (marks[0].x, marks[0].y)))
    if strays := candidate.strays(taken):
        message = (
            f"The {letter} axis leaves {listing(f'“{word.text}”' for word in strays)} unexplained. Check its marks."
        )
        x, y = page.to_scan(strays[0].centre).tolist()
        doubts.append(Doubt(DoubtKind.UNSURE_AXIS, Subject(letter), message, (x, y)))
    elif misfit := candidate.misfit or _misprint(page, axis):
        message = f"Check the marks of the {letter} axis: {misfit}."
        doubts.append(Doubt(DoubtKind.UNSURE_AXIS, Subject(letter), message, _middle(page, ruler)))
    measures = candidate.measures() | {"strays": len(strays), "factor": caption.factor != 1}
    return AxisReading(axis, tuple(doubts), (*labels, *strays), caption.words, ruler, tuple(marks), measures)


def _bare_exponents(candidate: Candidate, free: Sequence[Word]) -> str:
    tens = [word for word in free if word.text == "10"]
    has_ten = [any(ten.gaps_to(word.centre) < 2 * ten.height for ten in tens) for word in candidate.labels.words]
    return "its labels seem to be the exponents of powers of ten" if np.mean(has_ten) > MIN_SHARE_BESIDE_TENS else ""


def _misprint(page: Page, axis: Axis) -> str:
    if axis.scale == LINEAR and is_printed_log(page.scan.pixels, axis):
        return "its labels are evenly spaced, but its grid is logarithmic"
    return ""


def _unread(page: Page, column: int, ruler: Ruler | None, cause: str = "no labels could be read") -> AxisReading:
    """Propose an axis that has marks without values on its outer ticks."""
    letter = "xy"[column]
    side = None if ruler and ruler.has_line else find_side(page, column)
    if side:
        ruler = ruler_at(page, column, side.level, 1 if column else -1, side.span, has_line=True)
    if ruler is None:
        missing = Doubt(DoubtKind.UNREAD_AXIS, Subject(letter), f"No {letter} axis was found. Click two of its ticks.")
        return AxisReading(Axis(Quantity.named(letter)), (missing,))
    major = ruler.ticks[ruler.prominence > MIN_OUTER_PROMINENCE]
    ends = (major if len(major) > 1 else np.array(ruler.span))[[-1, 0] if column else [0, -1]]
    marks = tuple(Mark(x, y) for x, y in page.to_scan(ruler.points(page, ends)).tolist())
    message = f"The {letter} axis could not be read with confidence: {cause}. Type the values of its two marks."
    message = message if ocr.available() else f"{message} {ocr.why_unavailable()}"
    doubt = Doubt(DoubtKind.UNREAD_AXIS, Subject(letter), message, _middle(page, ruler))
    return AxisReading(
        Axis(Quantity.named(letter, scale=log_or_linear(ruler.is_logarithmic)), marks), (doubt,), ruler=ruler
    )


def _middle(page: Page, ruler: Ruler) -> tuple[float, float]:
    x, y = page.to_scan(ruler.points(page, np.array([np.mean(ruler.span)])))[0].tolist()
    return x, y


def _bounds(page: Page, readings: Sequence[AxisReading]) -> Floats:
    x, y = (reading.ruler for reading in readings)
    if not (x and y) or any(reading.axis.fault for reading in readings):
        return plot_area(page)
    names = [np.array([*ruler.span, other.level]) for ruler, other in ((x, y), (y, x))]
    for ruler, ends in zip((x, y), names, strict=True):
        if not ruler.has_line:  # the plot may go on for a step beyond the last label
            ends[:2] += np.array([-0.15, 0.15]) * np.ptp(ruler.span)
    corners = page.grid.crossings(np.array([(u, v) for u in names[0] for v in names[1]]))
    return np.array([corners.min(axis=0) - MARGIN_PX, corners.max(axis=0) + MARGIN_PX])
