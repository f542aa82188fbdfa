"""A row of labels as an axis: its scale, its marks, and how well it proves itself."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from chartfit.core.arrays import Floats, Mask
from chartfit.data.scale import DATE, LINEAR, LOG, PIECEWISE
from chartfit.vision.axes.alignment import align
from chartfit.vision.axes.consensus import (
    MIN_LEAD,
    MIN_RARE_LABELS,
    PLAINLY_READ,
    RARE_SCALES,
    Agreement,
    find_agreements,
    fit_places,
)
from chartfit.vision.axes.rows import Row, find_rows
from chartfit.vision.axes.ticks import Ruler, find_ruler
from chartfit.vision.page import Page
from chartfit.vision.text.word import Word

MIN_SUPPORT, MIN_SECOND_SUPPORT, AMPLE_SUPPORT = 1.2, 2.3, 5.0
MAX_CANDIDATES = 7
LOG_TICKS_GAIN = 1.8
"""By which ticks that are spaced as in decades multiply the support for a log scale."""
SURELY_READ = 0.9
MIN_SHARE_ON_TICKS = 0.5
MIN_COVERED = 0.3
"""The share of its line along which an axis's labels must stand."""
MAX_MISREAD_STEP = 0.1
EVEN_PX = 1.0
MAX_UNEVEN, MAX_UNEVEN_AT_LABEL = 0.012, 0.022
"""The share of the axis's length by which a printed tick may lie off its scale; and one whose label is right at it."""
MIN_MAJOR_PROMINENCE = 0.5
"""Of a major tick, up to 1."""
MIN_SHARE_AGREEING = 0.62
"""Of the labels that agree and the strays together."""
MIN_SHARE_AS_MARKS = 0.7
"""Of the labels on ticks, for the ticks to count as evenly spaced."""
MIN_SURE_SUPPORT = 3
"""In labels, for an axis to be beyond doubt."""
MAX_NARROW_DECADES = 0.5
MIN_SHARE_IN_STEPS = 0.55
"""Of the gaps between a linear axis's labels."""
MAX_OFF_WHOLE_STEPS = 0.11
MIN_SHARE_DIFFERING = 0.3
"""Of the labels that two agreements have in common."""
MIN_LIKE_HEIGHT = 0.8
MAX_LIKE_HEIGHT = 1.25
"""Like the least, a ratio of a word's height to the labels'."""
MIN_STEP_MULTIPLE = 0.3


@dataclass(frozen=True, eq=False)
class Candidate:
    row: Row
    agreement: Agreement
    ruler: Ruler
    ticks: Floats
    """The place of the tick of each label that agrees, or NaN."""
    has_rival: bool
    """Another kind of scale fits about as well."""
    is_usual_side: bool
    """Below or left of the plot."""

    @cached_property
    def labels(self) -> Row:
        return self.row.only(self.agreement.labels)

    @property
    def is_on_ticks(self) -> bool:
        found = np.isfinite(self.ticks)
        places = self.labels.places
        are_even = len(places) > 3 and abs(places - self.agreement.expected).max() < 2 * EVEN_PX
        if (
            are_even
            and not self.ruler.has_line
            and found.any()
            and np.nanmedian(abs(self.ticks - places)) > 4 * EVEN_PX
        ):
            return False  # a program put these labels at their values, and the ticks are edges of a pale grid
        if found.sum() < max(2, MIN_SHARE_ON_TICKS * len(found)):  # a bare frame has only its corners
            return bool(found[0] and found[-1] and not self._has_inner_ticks)
        return bool(np.ptp(self.ticks[found]) > 0.4 * np.ptp(self.labels.places))

    @property
    def _has_inner_ticks(self) -> bool:
        places, ticks = self.labels.places, self.ruler.ticks[self.ruler.prominence > MIN_MAJOR_PROMINENCE]
        return bool((abs(ticks - places[[0, -1]].mean()) < 0.47 * np.ptp(places)).sum() >= max(len(places) - 2, 2))

    @property
    def _is_in_steps(self) -> bool:
        """Whether a linear axis's labels go in multiples of one step, as stray numbers do not."""
        return _goes_in_steps(self.agreement)

    @cached_property
    def _is_mark(self) -> Mask:
        """Labels on ticks; where there are enough, only those plainly read, and none far off the others' scale."""
        places, agreement = self._places, self.agreement
        kept = np.isfinite(places)
        if agreement.scale == LINEAR and kept.sum() > 2:
            kept &= _is_in_step(agreement.values)
        plain = kept & (agreement.weights > PLAINLY_READ)
        if plain.sum() > 2 and np.ptp(places[plain]) > 0.6 * np.ptp(places[kept]):
            kept = plain
        is_at_label = (abs(self.ticks - self.labels.places) < 0.2 * self.labels.text_height) & (
            agreement.weights > SURELY_READ
        )
        while kept.sum() > 2 and agreement.scale != PIECEWISE:
            misses = _misses(agreement.distances[kept], places[kept])
            misses /= np.where(is_at_label[kept], MAX_UNEVEN_AT_LABEL, MAX_UNEVEN)
            if misses.max() < np.ptp(places[kept]):
                break
            kept[np.flatnonzero(kept)[misses.argmax()]] = False
        return kept

    @property
    def _places(self) -> Floats:
        if self.agreement.scale == PIECEWISE:
            return np.where(np.isfinite(self.ticks), self.ticks, self.agreement.expected)
        return self.ticks if self.is_on_ticks else self.labels.places

    def marks(self) -> tuple[Floats, Floats]:
        """Return the places and the values of its marks."""
        agreement = self.agreement
        places, values, distances = (
            array[self._is_mark] for array in (self._places, agreement.values, agreement.distances)
        )
        if agreement.scale == PIECEWISE:
            return _with_edges_of_breaks(self._places, agreement.values, agreement.breaks)
        if not self.is_on_ticks:  # the middles of labels scatter about their values
            places = fit_places(distances, places)
        return places, values

    @property
    def is_even(self) -> bool:
        """Whether its outer marks alone predict the others."""
        misses = (
            _misses(self.agreement.distances[self._is_mark], self.marks()[0])
            if self.agreement.scale != PIECEWISE
            else np.inf
        )
        return bool(np.max(misses) < EVEN_PX)

    def strays(self, excused: Sequence[Word] = ()) -> list[Word]:
        """List the labels along the axis that were read for sure, and yet do not fit it."""
        labels, (low, high) = self.labels, self.ruler.span
        height, level = labels.text_height, np.median(labels.centres[:, 1])
        strays, plain = [], [f"{value:g}" for value in self.agreement.values]
        for word, (place, word_level), size in zip(self.row.words, self.row.centres, self.row.sizes, strict=True):
            is_minor_digit = self.agreement.scale == LOG and word.text.isdigit() and word.text.strip("10") == word.text
            is_minor_digit |= (
                self.agreement.scale == LOG and word.text == "10" and "10" not in plain
            )  # its exponent is cut off
            is_alike = (
                MIN_LIKE_HEIGHT < word.height / height < MAX_LIKE_HEIGHT and abs(word_level - level) < size[1] / 2
            )
            is_alike |= "^" in word.text
            is_apart = abs(labels.places - place).min() > 0.5 * size[0]
            is_sure = word.chance > SURELY_READ and not is_minor_digit and word not in excused
            if is_sure and is_alike and is_apart and low - height / 2 < place < high + height / 2:
                strays.append(word)
        return strays

    @cached_property
    def fault(self) -> str:
        """Why its values cannot be trusted at all."""
        agreement, count = self.agreement, len(self.agreement.labels)
        is_proved = self.is_on_ticks and self.ruler.has_line and agreement.weights.min() > SURELY_READ
        is_proved &= self.ruler.is_logarithmic == agreement.is_logarithmic
        total = count + len(self.strays())
        if (
            count < 3 and not (is_proved and (self.ruler.is_logarithmic or agreement.values.min() <= 0))
        ) or count < MIN_SHARE_AGREEING * total:
            return f"only {count} of its {max(total, len(self.row.words))} labels agree"
        if np.ptp(self.labels.places) < MIN_COVERED * np.ptp(self.ruler.span) and not is_proved:
            return "its labels cover too little of it"
        if (agreement.weights > PLAINLY_READ).sum() < 2 or agreement.weights.mean() < PLAINLY_READ:
            return "too few of its labels are clear"
        if not self._is_in_steps and count < AMPLE_SUPPORT + 1:
            return "its labels do not go in steps"
        if self.has_rival or agreement.is_ambiguous:
            return "its labels can be read in two ways"
        return ""

    @cached_property
    def misfit(self) -> str:
        """What of the print it fails to predict."""
        on_line = np.isfinite(self._places).sum()
        if self.is_on_ticks and self._is_mark.sum() < MIN_SHARE_AS_MARKS * min(
            on_line, (self.agreement.weights > PLAINLY_READ).sum()
        ):
            return "its ticks are unevenly spaced"
        is_off = (
            abs(self.labels.places - self.agreement.expected)
            > MAX_UNEVEN * np.ptp(self.labels.places) + 0.2 * self.labels.sizes[:, 0]
        )
        if (is_off & np.isnan(self.ticks) & (self.agreement.weights > SURELY_READ))[1:-1].any():
            return "its labels are unevenly spaced"
        if len(self.ticks) < 3 and not self.ruler.is_logarithmic:
            return "only two of its labels were read"
        if not self.is_on_ticks and self._has_inner_ticks:
            return "its labels do not stand at its ticks"
        if not self.is_on_ticks and (
            self.labels.is_slanted or np.median(abs(self.labels.places - self.agreement.expected)) > 2 * EVEN_PX
        ):
            return "it has no ticks, and its labels do not show just where their values lie"
        return ""

    @property
    def is_beyond_doubt(self) -> bool:
        return (
            not self.fault
            and (self.agreement.weights > SURELY_READ).sum() >= MIN_RARE_LABELS - 1
            and self.agreement.support > MIN_SURE_SUPPORT
        )

    def measures(self) -> dict[str, float]:
        """Describe how well it proves itself, in shares of its length."""
        agreement, places = self.agreement, self.labels.places
        length = np.ptp(self.labels.places)
        off_ticks = np.nan_to_num(abs(self.ticks - places)) / length
        marks = self.marks()[0]
        is_even = agreement.scale == PIECEWISE or len(marks) < 3
        return {
            "labels": len(places),
            "share_agreeing": len(places) / len(self.row.words),
            "support": agreement.support,
            "share_on_ticks": float(np.isfinite(self.ticks).mean()),
            "share_of_marks": float(self._is_mark.mean()),
            "has_line": self.ruler.has_line,
            "covered": np.ptp(marks) / np.ptp(self.ruler.span),
            "most_off_ticks": off_ticks.max(),
            "usual_off_ticks": float(np.median(off_ticks)),
            "labels_uneven": abs(places - agreement.expected).max() / length,
            "marks_uneven": 0 if is_even else _misses(agreement.distances[self._is_mark], marks).max() / length,
            "is_rare": agreement.scale != LINEAR and not agreement.is_logarithmic,
            "narrow_log": agreement.scale == LOG and np.ptp(agreement.distances) < MAX_NARROW_DECADES,
            "misfit": bool(self.misfit),
        }

    @cached_property
    def merit(self) -> float:
        on_ticks = float(np.isfinite(self.ticks).mean()) * self.is_on_ticks
        merit = min(self.agreement.support, AMPLE_SUPPORT) + 0.05 * self.agreement.support + 2 * on_ticks
        return (
            merit
            + 1.5 * self.ruler.has_line
            + 2.5 * self.is_usual_side
            - 2 * bool(self.fault)
            - 2 * (not self._is_in_steps)
        )


def find_candidates(page: Page, words: Sequence[Word], column: int, middle: Floats) -> list[Candidate]:
    """Find the rows of labels that may be an axis, the best first.

    `middle` is the plot's, in the names of the grid's lines.
    """
    rows = [(row, found) for row in find_rows(page.grid, words, column) if (found := find_agreements(row))]

    def remoteness(row: Row) -> float:
        return float(abs(np.median(row.centres[:, 1]) - middle[1 - column]) / page.size[1 - column])

    def promise(row: Row, agreements: list[Agreement]) -> float:
        """Score a row by its support. Rows far from the middle are sooner axes."""
        return float(max(agreement.support for agreement in agreements) + 3 * remoteness(row) - 0.01 * len(row.words))

    rows.sort(key=lambda pair: -promise(*pair))
    candidates: list[Candidate] = []
    for row, agreements in rows:
        best = max(agreements, key=lambda agreement: agreement.support)
        labels = row.only(best.labels)
        is_new = all(len(set(labels.words) & set(other.labels.words)) < len(labels.words) / 2 for other in candidates)
        is_outdone = best.support < MIN_SECOND_SUPPORT and any(
            other.is_beyond_doubt and remoteness(other.row) > remoteness(row) for other in candidates
        )
        if best.support > MIN_SUPPORT and is_new and not is_outdone and len(candidates) < MAX_CANDIDATES:
            inward = 1 if middle[1 - column] > labels.centres[:, 1].mean() else -1
            candidates.append(_candidate(row, agreements, find_ruler(page, labels, inward), inward))
    longest = max((np.ptp(candidate.labels.places) for candidate in candidates), default=1)
    return sorted(
        candidates, key=lambda candidate: -candidate.merit - 3 * min(np.ptp(candidate.labels.places) / longest, 0.7)
    )


def _candidate(row: Row, agreements: list[Agreement], ruler: Ruler, inward: int) -> Candidate:
    def support(agreement: Agreement) -> float:
        return agreement.support * (LOG_TICKS_GAIN if agreement.is_logarithmic and ruler.is_logarithmic else 1)

    agreements = [
        agreement for agreement in agreements if _goes_in_steps(agreement) and len(agreement.labels) > 2
    ] or agreements
    best, *others = sorted(agreements, key=lambda agreement: -support(agreement))
    has_rival = any(support(other) > support(best) - MIN_LEAD and _differ(best, other) for other in others)
    ticks = align(row, best, ruler)
    is_usual_side = inward == (1 if row.column else -1)
    return Candidate(row, _on_best_scale(best, ticks), ruler, ticks, has_rival, is_usual_side)


def _goes_in_steps(agreement: Agreement) -> bool:
    steps = abs(np.diff(agreement.values))
    multiples = steps / np.median(steps)
    is_whole = (abs(multiples - multiples.round()) < MAX_OFF_WHOLE_STEPS) | np.isin(
        multiples.round(2), (0.5, 0.33, 0.67, 1.33)
    )
    return agreement.scale != LINEAR or bool((is_whole & (multiples > MIN_STEP_MULTIPLE)).mean() > MIN_SHARE_IN_STEPS)


def _is_in_step(values: Floats) -> Mask:
    """Mark all of a linear axis's values but one that is a hair off the steps of the rest: a 1.4 that read 1.41."""
    multiples = (values - np.sort(values)[len(values) // 2]) / np.median(abs(np.diff(values)))
    off = abs(multiples - multiples.round())
    is_off = (off > 1e-6) & (off < MAX_MISREAD_STEP)
    return np.asarray(~is_off if is_off.sum() == 1 and len(values) > 3 else np.ones(len(values), dtype=bool))


def _differ(first: Agreement, second: Agreement) -> bool:
    """Test whether two agreements take some label for different values.

    Which scale joins the same values, the ticks will tell.
    """
    _, in_first, in_second = np.intersect1d(first.labels, second.labels, return_indices=True)
    return (
        bool((first.values[in_first] != second.values[in_second]).mean() > MIN_SHARE_DIFFERING)
        if len(in_first)
        else True
    )


def _on_best_scale(agreement: Agreement, ticks: Floats) -> Agreement:
    """Choose the scale that the ticks fit best.

    Over a narrow range all scales look alike by their labels, but ticks are placed finely enough to tell.
    """
    found = np.isfinite(ticks)
    if found.sum() < 3 or agreement.scale in (PIECEWISE, DATE):
        return agreement
    steps = np.diff(agreement.values)
    if np.allclose(steps, steps[0]) and _misses(agreement.values[found], ticks[found]).max() < MAX_UNEVEN * np.ptp(
        ticks[found]
    ):
        return replace(agreement, scale=LINEAR)  # a page that is a little bent is likelier than such a log axis
    best, least = agreement, _misses(agreement.distances[found], ticks[found]).max()
    rare = RARE_SCALES if found.sum() > MIN_RARE_LABELS else ()
    for scale in (LINEAR, LOG, *rare):
        distances = scale.forward(agreement.values)
        if np.isfinite(distances).all() and least > 1.5 * EVEN_PX:
            miss = _misses(distances[found], ticks[found]).max()
            if miss < min(least / 3, EVEN_PX):
                best, least = replace(agreement, scale=scale), miss
    return best


def _misses(distances: Floats, places: Floats) -> Floats:
    centred = (distances - distances.mean()) / np.ptp(distances)
    return np.asarray(abs(np.polyval(np.polyfit(centred, places, 1), centred) - places))


def _with_edges_of_breaks(places: Floats, values: Floats, breaks: tuple[int, ...]) -> tuple[Floats, Floats]:
    """Add a mark at each edge of a break, so that each piece keeps its own scale up to the break's middle."""
    for after in breaks[::-1]:
        edges = places[after - 1 : after + 1].mean() + np.array([-2, 2])
        rates = np.diff(values)[[after - 2, after]] / np.diff(places)[[after - 2, after]]
        reached = values[after - 1 : after + 1] + rates * (edges - places[after - 1 : after + 1])
        reached = reached.round(1 - int(np.floor(np.log10(abs(rates).min()))))  # to a tenth of a pixel
        if (reached[1] - reached[0]) * rates[0] > 0:
            places, values = np.insert(places, after, edges), np.insert(values, after, reached)
    return places, values
