"""Reads the words of a bar chart: the categories' labels along the base, and the series' names in the legend."""

from collections.abc import Sequence

import numpy as np

from chartfit.chart.chart import Chart
from chartfit.core.arrays import Floats, Pixels
from chartfit.vision.kinds.plot import SAME_COLOUR, Plot
from chartfit.vision.kinds.rectangles import Rectangle, slant_of
from chartfit.vision.kinds.stacks import MARGIN_PX, Bars
from chartfit.vision.text.word import UNSURE, Word
from chartfit.vision.working_copy import scan_of

MAX_LABEL_DEPTH = 3.5
"""In text heights, from the frame to the nearest corner of a category's label."""
MAX_LABEL_OVERLAP_HEIGHTS = 0.3
"""How far a label may reach into the frame."""
MAX_LINE_PITCH_HEIGHTS = 1.75
"""From a label to its second line."""
MAX_LABEL_MISS_SHARE = 0.55
"""Of the least gap between labels: how far a bar may stand from its label."""
MIN_GROUPED_GAP_RATIO, MAX_INNER_GAP_RATIO = 1.3, 1.15
"""To the least gap between bars: of the widest gap, for there to be groups; and of a gap within a group."""
MIN_NAME_LENGTH_HEIGHTS = 0.9
MAX_SAMPLE_COLOUR_GAP = 1.5 * SAME_COLOUR
"""Of 255, between a series and its sample in the legend."""
MIN_SAMPLE_SIDE_HEIGHTS, MAX_SAMPLE_GAP_HEIGHTS = 0.4, 2
MIN_SOLID_SHARE = 0.6
"""Of a row of a sample, that has ink."""


def read_categories(bars: Bars, words: Sequence[Word]) -> tuple[list[str], Floats, bool]:
    """Give the categories' names and places along the base, and whether each bar has a label under it."""
    middles = np.array([stack[0].middle for stack in bars.stacks])
    width = bars.stacks[0][0].width
    labels = _labels_under(bars, words)
    centres = _centres_by_labels(middles, width, np.array([anchor for anchor, _ in labels]))
    if centres is not None:
        return [text for _, text in labels], centres, True
    centres = _centres_by_gaps(middles, width)
    reach = np.diff(centres).min() / 2 if len(centres) > 1 else np.inf
    texts = [next((text for anchor, text in labels if abs(anchor - centre) < reach), "") for centre in centres]
    return [text or str(number) for number, text in enumerate(texts, 1)], centres, all(texts)


def _centres_by_labels(middles: Floats, width: float, anchors: Floats) -> Floats | None:
    """Place a category amid the bars nearest to each label. Give None if the labels do not suit the bars."""
    if len(anchors) < 2:
        return None
    distances = abs(middles[:, None] - anchors)
    are_near = distances.min(axis=1).max() < MAX_LABEL_MISS_SHARE * np.diff(anchors).min() + width / 4
    if not are_near:
        return None
    owners = distances.argmin(axis=1)
    centres = np.array(
        [
            (middles[owners == at].min() + middles[owners == at].max()) / 2 if at in owners else anchor
            for at, anchor in enumerate(anchors)
        ]
    )
    return centres if (np.diff(centres) > 0).all() else None


def _centres_by_gaps(middles: Floats, width: float) -> Floats:
    """Place a category amid each group of bars that wider gaps set apart, or else at each bar."""
    gaps = np.diff(middles)
    apart = gaps[gaps > width / 2]
    is_grouped = len(apart) and apart.max() > MIN_GROUPED_GAP_RATIO * apart.min()
    widest_inner_gap = MAX_INNER_GAP_RATIO * apart.min() if is_grouped else width / 2
    groups = np.split(middles, np.flatnonzero(gaps > widest_inner_gap) + 1)
    return np.array([(group.min() + group.max()) / 2 for group in groups])


def _labels_under(bars: Bars, words: Sequence[Word]) -> list[tuple[float, str]]:
    """List the first row of words beyond the frame, each at its middle or, if it is turned, at its nearer end."""
    floor = len(bars.colours) - 2 * MARGIN_PX / bars.plot.pitch[1]
    found = []
    for word in words:
        corners = bars.from_scan(word.corners)
        height = word.height / bars.plot.pitch[1]
        depth = (corners[:, 1].min() - floor) / height
        is_turned = not (word.is_upright or bars.are_lying)
        nearest_first = corners[np.argsort(corners[:, 1])]
        anchoring = nearest_first[:2] if is_turned else nearest_first
        anchor = float(anchoring[:, 0].mean())
        if depth > -MAX_LABEL_OVERLAP_HEIGHTS and 0 < anchor < bars.colours.shape[1]:
            found.append((depth, anchor, word))
    first = min((depth for depth, _, _ in found), default=np.inf)
    row = sorted(
        ((anchor, word) for depth, anchor, word in found if depth < min(first + 1, MAX_LABEL_DEPTH)),
        key=lambda entry: entry[0],
    )
    labels = []
    for anchor, word in row:
        below = [
            other.text
            for _, _, other in found
            if word.is_upright and len(row) > 1 and other is not word
            and abs(other.centre[0] - word.centre[0]) < word.height
            and 0 < other.centre[1] - word.centre[1] < MAX_LINE_PITCH_HEIGHTS * word.height
        ]  # fmt: skip
        labels.append((anchor, " ".join([word.text, *below])))
    return labels


def read_series_names(looks: Sequence[Floats], chart: Chart, bars: Bars, words: Sequence[Word]) -> list[str]:
    """Name each series by the words that have a sample of its look right before them."""
    from scipy.optimize import linear_sum_assignment

    samples = []
    for word in words:
        if not (word.is_upright and word.chance > UNSURE):
            continue
        sample = _sample_before(scan_of(chart).pixels, word, bars.plot.paper)
        if (
            sample is not None
            and word.length > MIN_NAME_LENGTH_HEIGHTS * word.height
            and not any(_lies_on(bars, stack, word) for stack in bars.stacks)
        ):
            samples.append((word.text, np.append(sample.mean(axis=(0, 1)), slant_of(bars.upright(sample)))))
    names = [""] * len(looks)
    gaps = np.array([[abs(look - sample).max() for _, sample in samples] for look in looks]).reshape(len(looks), -1)
    is_one_letter = np.array([len(text) == 1 for text, _ in samples])  # it may be a hatched sample itself
    for series, at in zip(*linear_sum_assignment(gaps + SAME_COLOUR * is_one_letter), strict=True):
        names[series] = samples[at][0] if gaps[series, at] < MAX_SAMPLE_COLOUR_GAP else ""
    return names


def _lies_on(bars: Bars, stack: list[Rectangle], word: Word) -> bool:
    """Test whether a word, or the place of its sample, lies on a bar."""
    places = bars.from_scan(word.from_own(np.array([[-word.length / 2 - word.height, 0], [0, 0]])))
    return any(part.left < x < part.right and part.top < y < part.bottom for part in stack for x, y in places)


def _sample_before(pixels: Pixels, word: Word, paper: Floats) -> Floats | None:
    """Give the inside of the small box that stands before a word, if there is one."""
    from scipy import ndimage

    left, top, _, bottom = word.box
    part = Plot.within(
        pixels, np.array([[left - 5 * word.height, top - 0.4 * word.height], [left - 2, bottom + 0.4 * word.height]])
    )
    if not part.colours.size:
        return None
    labels = ndimage.label(abs(part.colours - paper).max(axis=2) > SAME_COLOUR)[0]
    for rows, columns in sorted(ndimage.find_objects(labels), key=lambda box: -box[1].stop):
        height, width = rows.stop - rows.start, columns.stop - columns.start
        is_solid = (labels[rows, columns] > 0).mean(axis=1) > MIN_SOLID_SHARE
        is_whole = is_solid[:3].any() and is_solid[-3:].any()
        if (
            is_whole
            and min(height, width) > MIN_SAMPLE_SIDE_HEIGHTS * word.height
            and columns.stop > part.colours.shape[1] - MAX_SAMPLE_GAP_HEIGHTS * word.height
        ):
            inset = max(min(height, width) // 5, 1)
            inside = part.colours[rows.start + inset : rows.stop - inset, columns.start + inset : columns.stop - inset]
            return inside if inside.size else None
    return None
