"""Reads all the text of a scan once, at any angle, and keeps each word's few best readings."""

import re
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace

import numpy as np

from chartfit.vision.text import ocr
from chartfit.vision.text.equals import with_equals_signs
from chartfit.vision.text.lettering import Core, Lettering
from chartfit.vision.text.lines import with_whole_values
from chartfit.vision.text.read_line import read_line
from chartfit.vision.text.word import MAX_UPRIGHT_RAD, MIN_CHANCE, SURE, UNSURE, Reading, Word

MAX_TOTAL_LENGTH = 800
"""In text heights. On a page of prose the longest lines are left unread."""
MAX_SHORT_ELONGATION = 2.6
"""A shorter core, of a digit or two, does not show for sure how it is turned."""
TURNED_ODDS = 0.7
MAX_STACKED_ROWS = 25
PROBES, MAX_PROBE_ELONGATION, MAX_ACROSS_ELONGATION = 7, 25.0, 10.0
MIN_SLANT_RAD, MAX_POWER_TILT_RAD = 0.1, 0.5
MIN_FREE_HEIGHT = 0.55
"""In text heights, for a glyph that touches nothing to be no tick."""
MIN_GLYPH_SHARE, MIN_STROKE_SHARE = 0.25, 0.4
"""Of a word's ink: for a sign or two that was plainly read; and for what is unsure, or looks like strokes."""
_STROKES = set("1IlH|-=. ")
UNSEEN_ODDS = 0.4
"""That a lone sign is text, where the segmenter sees none: ticks and arrowheads read as 1 or 7."""
MIN_POWER_CHANCE = 0.5
"""Of a level power of ten, for no other angle to be tried."""


def read_words(lettering: Lettering) -> list[Word]:
    """Read all the words of a scan, in the page's coordinates."""
    cores = sorted(lettering.cores, key=lambda core: core.elongation)
    cores = cores[: np.searchsorted(np.cumsum([core.elongation / 2 + 1 for core in cores]), MAX_TOTAL_LENGTH)]
    cores = [core for core in cores if lettering.has_ink(core)]
    has_slanted_text = any(_is_slanted(core.angle) and core.elongation > 2 for core in cores)
    ocr.load_recogniser()
    with ThreadPoolExecutor(ocr.THREADS) as pool:
        read = pool.map(
            lambda core: _with_turned_title(lettering, core, _read_core(lettering, core, has_slanted_text)), cores
        )
    words = [
        word for of_core in read for word in of_core if not _is_no_text(word, lettering) and _is_worth_keeping(word)
    ]
    if flipped := _upside_down(lettering, cores, words):
        return flipped + [word for word in words if not word.is_upright]
    return with_whole_values(with_equals_signs(words, lettering.printed_glyphs(), lettering.height))


def _is_no_text(word: Word, lettering: Lettering) -> bool:
    """Test whether a word is a marker, a dash or a piece of the grid, which all read as a few signs."""
    if len(word.text) < 3 and lettering.is_marker(word):
        return True
    is_plain = word.chance > SURE and bool(set(word.text) - _STROKES)
    return lettering.glyph_share(word) < (MIN_GLYPH_SHARE * (len(word.text) < 3) if is_plain else MIN_STROKE_SHARE)


def _is_worth_keeping(word: Word) -> bool:
    """Keep what was read fairly well. An unsure number may yet be borne out by its neighbours."""
    return word.chance > MIN_CHANCE / (3 if len(word.text) > 1 and re.search(r"\d", word.text) else 1)


def _upside_down(lettering: Lettering, cores: list[Core], words: list[Word]) -> list[Word]:
    """Read the longest level lines the other way up, if the text reads poorly and they read better so."""
    level = [core for core in cores if core.angle == 0 and core.elongation < MAX_PROBE_ELONGATION][-PROBES:]
    if np.median([word.chance for word in words if word.is_upright and len(word.text) > 2] or 0) > SURE:
        return []
    upright, flipped = (
        [word for core in level for strip in lettering.strips_of(core, angle) for word in read_line(strip)]
        for angle in (0, np.pi)
    )
    return flipped if _merit(flipped) > max(_merit(upright) + 0.1, TURNED_ODDS) else []


def _is_slanted(angle: float) -> bool:
    return bool(abs(np.sin(2 * angle)) > MAX_UPRIGHT_RAD)


def _read_core(lettering: Lettering, core: Core, has_slanted_text: bool) -> list[Word]:
    is_short = core.elongation < MAX_SHORT_ELONGATION
    may_be_level = is_short or (-MAX_POWER_TILT_RAD < core.angle < 0 and core.elongation < 2 * MAX_SHORT_ELONGATION)
    angles = [0.0, core.angle] if may_be_level else [core.angle]
    along_curves = lettering.angle_of_curves(core) if is_short and has_slanted_text else None
    if along_curves is not None and abs(along_curves) > 2 * MAX_UPRIGHT_RAD:
        angles.append(along_curves)
    if abs(core.angle) > 0.3 * np.pi:
        angles += [core.angle - np.copysign(np.pi, core.angle), 0.0]
    # Labels that stand side by side along their curves may have been detected as one line across them.
    last_resorts = (
        [lettering.angle_of_curves(core) or 0.0, 0.0, -np.pi / 2] if core.elongation < MAX_ACROSS_ELONGATION else []
    )
    best, best_merit = list[Word](), 0.0
    is_free = False
    for angle in dict.fromkeys([*angles, *last_resorts]):
        if angle not in angles and best_merit > UNSURE:
            break
        strips = lettering.strips_of(core, angle)
        if len(strips) == 1 and abs(strips[0].slant) > MIN_SLANT_RAD:
            strips = lettering.strips_of(core, angle + strips[0].slant)
        words = [word for strip in strips[:MAX_STACKED_ROWS] for word in read_line(strip)]
        merit = _merit(words)
        if angle not in (angles[0], along_curves):
            merit *= TURNED_ODDS if is_short else 0.9
        glyphs = sum(len(strip.glyphs) for strip in strips)
        if (
            strips
            and all(strip.lies_on_its_side for strip in strips)
            and glyphs >= sum(len(word.text) for word in words)
        ):
            merit *= TURNED_ODDS if words and words[0].text != "∞" else 1
        if angle == 0 and any(re.search(r"10\^-?\d", word.text) and word.chance > MIN_POWER_CHANCE for word in words):
            return words
        if merit > best_merit:
            best, best_merit = words, merit
            is_free = not strips[0].is_crossed and strips[0].height > MIN_FREE_HEIGHT * lettering.height
        if best_merit > SURE and (along_curves is None or angle == along_curves):
            break
    if (
        len(best) == 1
        and len(best[0].text.lstrip("-")) < 2
        and not is_free
        and lettering.chance_of_text(core) < MIN_CHANCE
    ):
        return [replace(best[0], readings=tuple(Reading(t, UNSEEN_ODDS * chance) for t, chance in best[0].readings))]
    return best


def _with_turned_title(lettering: Lettering, core: Core, words: list[Word]) -> list[Word]:
    """Read an unsure first word again as a turned title.

    The detector takes a short turned title and the tick label beside it for one level line.
    """
    if len(words) < 2 or words[0].angle != 0 or words[0].chance > UNSURE:
        return words
    points = core.points[core.points[:, 0] < words[0].box[2]]
    if len(points) < 3 or words[0].length > MAX_SHORT_ELONGATION * lettering.height:
        return words
    strips = lettering.strips_of(replace(core, points=points), -np.pi / 2)
    for turned in (word for strip in strips for word in read_line(strip)):
        if turned.centre[0] < words[0].box[2] and turned.chance > SURE and re.match(r"[^\W\d].", turned.text):
            return [turned, *words[1:]]
    return words


def _merit(words: list[Word]) -> float:
    """Rate how sure the reading is. A lone sign or letter is what any stray stroke reads as."""
    chances = [word.chance * (1 if re.search(r"\d|\w[\w+*]|∞", word.text) else 0.6) for word in words]
    return float(np.average(chances, weights=[word.length for word in words])) if words else 0.0
