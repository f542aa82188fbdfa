"""Reads a chart's caption, its figure number and its printed conditions from the words around it."""

import re
from collections import Counter
from collections.abc import Collection, Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from chartfit.chart.citation import Citation
from chartfit.core.arrays import Floats
from chartfit.vision.text.word import SURE, Word

MAX_BELOW, MAX_ABOVE, ABOVE_COST = 0.6, 0.35, 1.6
"""How far from the frame a caption may begin, in the frame's heights; and how much further one above it seems."""
MAX_SPACE, MAX_LINE_PITCH = 2.2, 2.3
"""In text heights: between two words of a line, and between two lines of a caption."""
MAX_LINES, MAX_CONDITIONS, MAX_CONDITION_CHARACTERS = 3, 6, 50
MAX_HEADING_GAP, MIN_HEADING_LETTERS = 0.25, 4
_FIGURE = re.compile(
    r"(?i)(?:fig(?:ure|ura)?|abb(?:ildung)?|bild|diagram+|chart|graph)\.?\s*([A-Z]?\d+(?:[-.–](?!0\.)\d+)*[a-z]?)\b[\s.:–—-]*"
)
_CONDITION = re.compile(r"[^\W\d][^=≤≥]*[=≤≥]\s*[-+±]?[\w.]")
MAX_HEADING_OFF_MIDDLE = 0.25
"""In the frame's widths."""
MIN_LIKE_HEIGHT = 0.75
MAX_LIKE_HEIGHT = 1.3
"""Like the least, a ratio of a line's height to the caption's first."""


class _Line(NamedTuple):
    text: str
    box: Floats
    height: float


def read_caption(citation: Citation, words: Sequence[Word], bounds: Floats, of_axes: Collection[Word]) -> Citation:
    """Add what a citation lacks from the nearest caption with a figure number, or else from a heading."""
    lines = _lines_of([word for word in words if word.is_upright and word not in of_axes], bounds)
    distances = [(_distance(line, bounds), line) for line in lines if _FIGURE.match(line.text)]
    numbered = [(cost, line) for cost, line in distances if cost < np.inf]
    figure, title = "", ""
    if numbered:
        first = min(numbered, key=lambda pair: pair[0])[1]
        text = " ".join(line.text for line in _paragraph_from(first, lines, bounds))
        found = _FIGURE.match(text)
        assert found
        figure, title = found[1], text[found.end() :]
    return replace(citation, figure=citation.figure or figure, title=citation.title or title or _heading(lines, bounds))


def _lines_of(words: Sequence[Word], bounds: Floats) -> list[_Line]:
    """Join the well-read words near a frame, and outside it, into lines."""
    size = np.ptp(bounds, axis=0)
    near = [
        word
        for word in words
        if word.chance > SURE / 2
        and (abs(word.centre - bounds.mean(axis=0)) < size * (1.0, 0.8 + MAX_BELOW)).all()
        and not bounds[0, 1] < word.centre[1] < bounds[1, 1]
    ]
    rows: list[list[Word]] = []
    for word in sorted(near, key=lambda word: word.box[0]):
        gaps = ((row, row[-1].gap_before(word)) for row in rows)
        row = next((row for row, gap in gaps if gap is not None and gap < _most_space(row)), None)
        if row is None or _FIGURE.match(word.text + " 1"):
            rows.append([word])
        else:
            row.append(word)
    lines = []
    for row in rows:
        boxes = np.array([word.box for word in row])
        box = np.r_[boxes[:, :2].min(axis=0), boxes[:, 2:].max(axis=0)]
        lines.append(_Line(" ".join(word.text for word in row), box, max(word.height for word in row)))
    return sorted(lines, key=lambda line: line.box[1])


def _most_space(row: Sequence[Word]) -> float:
    """Allow for the tab that often follows a figure's number."""
    return 3 * MAX_SPACE if _FIGURE.fullmatch(" ".join(word.text for word in row)) else MAX_SPACE


def _is_abreast(line: _Line, bounds: Floats) -> bool:
    margin = 0.25 * np.ptp(bounds[:, 0])
    return bool(
        bounds[0, 0] - 2 * margin < line.box[0] < bounds[1, 0] - margin / 2 and line.box[2] > bounds[0, 0] - margin
    )


def _distance(line: _Line, bounds: Floats) -> float:
    """Measure how far a line stands below or above the frame; infinite if it cannot be its caption."""
    below, above = (line.box[1] - bounds[1, 1]), (bounds[0, 1] - line.box[3])
    height = float(np.ptp(bounds[:, 1]))
    if not _is_abreast(line, bounds) or below > MAX_BELOW * height or above > MAX_ABOVE * height:
        return np.inf
    return float(below if below > 0 else ABOVE_COST * above + 2 * line.height)


def _paragraph_from(first: _Line, lines: Sequence[_Line], bounds: Floats) -> list[_Line]:
    paragraph = [first]
    for line in lines:
        last = paragraph[-1]
        is_next = 0.5 * last.height < line.box[1] - last.box[1] < MAX_LINE_PITCH * last.height
        is_under = line.box[0] < last.box[2] and line.box[2] > last.box[0] and _is_abreast(line, bounds)
        is_alike = MIN_LIKE_HEIGHT < line.height / first.height < MAX_LIKE_HEIGHT and not _FIGURE.match(line.text)
        if is_next and is_under and is_alike and len(paragraph) < MAX_LINES:
            paragraph.append(line)
    return paragraph


def _heading(lines: Sequence[_Line], bounds: Floats) -> str:
    """Take the lines of words that stand right above the frame, about its middle."""
    width, height = np.ptp(bounds, axis=0)
    above = [
        line
        for line in lines
        if line.box[3] < bounds[0, 1]
        and abs(line.box[::2].mean() - bounds[:, 0].mean()) < MAX_HEADING_OFF_MIDDLE * width
        and (len(re.findall(r"[^\W\d]", line.text)) >= MIN_HEADING_LETTERS or line.text.lower().rstrip(".") == "vs")
    ]
    if not above or bounds[0, 1] - above[-1].box[3] > MAX_HEADING_GAP * height:
        return ""
    heading = above[-1:]
    for line in reversed(above[-MAX_LINES:-1]):
        if heading[0].box[1] - line.box[1] < MAX_LINE_PITCH * line.height:
            heading.insert(0, line)
    return " ".join(line.text for line in heading)


def read_conditions(labels: Sequence[Word], bounds: Floats, used: Collection[Word]) -> str:
    """List the statements such as “Tj = 25 °C” on or beside a chart that are no curve's label."""
    reach = np.ptp(bounds, axis=0) * (0.6, 0.5 + MAX_BELOW)
    texts = [
        word.text.strip(" ,;.")
        for word in sorted(labels, key=lambda word: (round(word.centre[1] / word.height), word.centre[0]))
        if _CONDITION.match(word.text)
        and word.chance > SURE / 2
        and len(word.text) < MAX_CONDITION_CHARACTERS
        and (abs(word.centre - bounds.mean(axis=0)) < reach).all()
        and word not in used
    ]
    names = {text: re.split("[=≤≥]", text)[0].strip() for text in texts}
    counts = Counter(names.values())  # a name that has several values is that of some curves
    return "; ".join([text for text, name in names.items() if counts[name] == 1][:MAX_CONDITIONS])
