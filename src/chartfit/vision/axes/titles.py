"""An axis's title, and what it or a note at the axis's end says of the labels: a factor, an offset or a unit."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from chartfit.data.numbers import read_number
from chartfit.data.spelled_values import PREFIXES
from chartfit.vision.axes.rows import Row, measure_words
from chartfit.vision.axes.tick_values import shared_suffix
from chartfit.vision.axes.ticks import Ruler
from chartfit.vision.page import Page
from chartfit.vision.text.cleaning import clean_name
from chartfit.vision.text.lines import join_line
from chartfit.vision.text.word import Reading, Word

# In heights of the labels.
MAX_TITLE_GAP, MAX_NOTE_GAP, MAX_UNIT_GAP = 5.0, 3.0, 4.0
_POWER = r"10\s*\^\s*-?\d+|1e[-+]?\d+|1,?000(?:,?000)?|100"
_FACTOR = re.compile(rf"(?:[(\[]\s*[x×*]?|,?\s*[×*·]|\b[xX])\s*({_POWER})(?![\d/])\s*(?:[)\]])?")
_NOTE = re.compile(r"(?=.)(?:[1l]e(-?\d+)|[x×·*](10\^-?\d+))?([-+]\d[\d.]*e-?\d+|\+[\d.]+)?")
_NO_TITLE = re.compile(
    r"(?i)^fig(ure)?\b|^\(?[a-h1-9]\)|^\S{1,8} ?[=-] ?-?[\d.,^]+ ?[^\s/]{0,4}( |$)|^[\d.]+ ?[^\s/]{1,3}$"
)
"""A figure's caption, or an entry of a legend."""
_BRACKETED = re.compile(r"[(\[][^()\[\]]{1,12}[)\]]")
_LAST_UNIT = re.compile(r"(?:\s[-–—−]\s*|[a-z]{3}\()([pnµμmkMG]?(?:[AVWFHCJΩs]|Hz|Pa)|°[CF]|dBm?|%)\)?$")
"""As datasheets write it: “Current - mA”, or “Voltage(V)”."""
_TEMPERATURE = re.compile(r"(?i:temp|kelvin)|^T\b|\bK\b")
MIN_TITLE_CHANCE = 0.4
MIN_TITLE_GAP = -0.7
"""In heights of the labels."""


@dataclass(frozen=True)
class Caption:
    title: str = ""
    words: tuple[Word, ...] = ()
    unit: str = ""
    """That the labels carry."""
    factor: float = 1.0
    offset: float = 0.0
    doubt: str = ""
    other_factors: tuple[float, ...] = ()
    """By which the marks would change if what is in doubt meant something else."""


def read_caption(page: Page, words: Sequence[Word], labels: Row, ruler: Ruler) -> Caption:
    """Read an axis's title, with its factor, offset and unit. `words` are those that are no axis's labels."""
    caption = _with_note(Caption(), page, words, labels, ruler)
    line, used = _title_line(page, [word for word in words if word not in caption.words], labels, ruler)
    caption = replace(caption, title=line.text if line else "", words=(*caption.words, *used))
    caption = _with_suffix(_with_factor(caption), shared_suffix(labels.words))
    if line is None:
        return caption
    unit = None if caption.unit else _LAST_UNIT.search(caption.title)
    if unit:
        caption = replace(caption, unit=unit[1])
    weakest = min(word.chance for word in used)
    return replace(caption, title=clean_name(replace(line, readings=(Reading(caption.title, weakest),))))


def _title_line(page: Page, words: Sequence[Word], labels: Row, ruler: Ruler) -> tuple[Word | None, list[Word]]:
    """Find the line with letters just beyond the labels, sooner one near the middle that runs along the axis."""
    every, height = measure_words(page.grid, words, labels.column), labels.text_height
    gaps = (ruler.inward * (labels.edge(-ruler.inward) - every.centres[:, 1]) - every.sizes[:, 1] / 2) / height
    aside = abs(every.places - np.mean(ruler.span)) / np.ptp(ruler.span)
    is_along = np.array([word.is_upright != bool(labels.column) for word in words], dtype=bool)
    has_letters = np.array(
        [bool(re.search(r"[^\W\d]", word.text)) and word.chance > MIN_TITLE_CHANCE for word in words], dtype=bool
    )
    is_short = np.array([len(word.text) < 3 for word in words], dtype=bool)
    fits = has_letters & (gaps > MIN_TITLE_GAP) & (gaps < MAX_TITLE_GAP) & (aside < 0.55 + 0.1 * labels.column)
    fits &= is_along | bool(labels.column)
    costs = gaps + 4 * aside + 1.5 * ~is_along + is_short
    for index in np.flatnonzero(fits)[np.argsort(costs[fits])]:
        line, used = join_line(words[index], words)
        if not _NO_TITLE.search(line.text):
            return _with_far_unit(line, used, words)
    return None, []


def _with_far_unit(line: Word, used: list[Word], words: Sequence[Word]) -> tuple[Word, list[Word]]:
    """Add a unit in brackets that stands a wide space after the title."""
    for word in words:
        gap = line.gap_before(word) if word not in used and _BRACKETED.fullmatch(word.text) else None
        if gap is not None and gap < MAX_UNIT_GAP:
            return line.followed_by(word), [*used, word]
    return line, used


def _with_note(caption: Caption, page: Page, words: Sequence[Word], labels: Row, ruler: Ruler) -> Caption:
    """Add a 1e6, ×10³ or +1.01e5 at the far end of the axis, as plotting programs put it."""
    end = ruler.points(page, np.array([ruler.span[1 - labels.column]]))[0]
    for word in words:
        is_beyond = word.centre[1] < end[1] if labels.column else word.centre[1] > end[1]
        note = _NOTE.fullmatch(word.text.replace(" ", "").replace("X", "x"))
        if note and is_beyond and word.gaps_to(end) < MAX_NOTE_GAP * labels.text_height:
            factor = read_number(note[2] or f"1e{note[1] or 0}", ".") or 1.0
            offset = read_number(note[3] or "0", ".") or 0.0
            doubt = (
                f"The offset {offset:+.12g} was added to the axis. Check it." if offset and not word.is_exact else ""
            )
            return replace(caption, words=(word,), factor=factor, offset=offset, doubt=doubt)
    return caption


def _with_factor(caption: Caption) -> Caption:
    """Move a ×10³ from the title to the factor. Where that is in no brackets, conventions differ on its meaning."""
    title = caption.title
    found = _FACTOR.search(title)
    if not found:
        return caption
    factor, opening = read_number(found[1], ".") or 1.0, found[0].lstrip()[0]
    is_bracketed = opening in "(["
    rest = (
        title[: found.start()] + (opening if is_bracketed and found[0][-1] not in ")]" else " ") + title[found.end() :]
    )
    doubt = f"The labels of the axis “{title}” were multiplied by {factor:g}. Older charts mean the reverse: check it."
    caption = caption if is_bracketed else replace(caption, doubt=doubt, other_factors=(factor**-2, 1 / factor))
    return replace(caption, title=" ".join(rest.split()), factor=caption.factor * factor)


def _with_suffix(caption: Caption, suffix: str) -> Caption:
    """Take the labels' suffix for a unit or a factor.

    A K on every label is kelvin or a thousand, and an m is metres or a thousandth. The title may tell.
    """
    if suffix not in PREFIXES or (suffix == "K" and _TEMPERATURE.search(caption.title)):
        return replace(caption, unit=suffix)
    has_other_unit = re.search(r"[(\[](?!m[)\]])[^)\]]+[)\]]", caption.title)
    if suffix == "m" and not has_other_unit:
        is_length = re.search(r"(?i)th\b|height|dist|altitude|elevation|\bm\b", caption.title)
        doubt = "The m of the axis's labels was taken for metres. If it means milli, divide its marks by 1000."
        return replace(caption if is_length else replace(caption, doubt=doubt, other_factors=(1e-3,)), unit="m")
    doubt = "The K of the axis's labels was taken for thousands. If it means kelvin, divide its marks by 1000."
    is_unclear = suffix == "K" and not caption.title
    caption = replace(caption, doubt=doubt, other_factors=(1e-3,)) if is_unclear else caption
    return replace(caption, factor=caption.factor * PREFIXES[suffix])
