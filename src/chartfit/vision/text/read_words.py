"""Reads all the text of a scan once, at any angle, and keeps each word's few best readings."""

import re
import unicodedata
from collections import defaultdict
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace

import numpy as np

from chartfit.vision.text import ocr
from chartfit.vision.text.lettering import Core, Lettering
from chartfit.vision.text.lines import with_whole_values
from chartfit.vision.text.strip import Strip
from chartfit.vision.text.word import MAX_UPRIGHT_RAD, Reading, Word, likeliest

SURE, UNSURE, MIN_CHANCE = 0.9, 0.6, 0.2
MAX_TOTAL_LENGTH = 800
"""In text heights. On a page of prose the longest lines are left unread."""
WORD_GAP, NUMBER_GAP = 0.95, 0.3
"""In text heights: a gap that parts any text, and the least that may part two numbers."""
MAX_POINT_GAP = 0.7
MAX_SHORT_ELONGATION = 2.6
"""A shorter core, of a digit or two, does not show for sure how it is turned."""
TURNED_ODDS, LOOKALIKE_ODDS = 0.7, 0.6
MAX_STACKED, MAX_RETRIED_LENGTH = 25, 24
"""Rows in one core, and characters of a line that is worth a second look."""
PROBES, MAX_PROBE_ELONGATION = 7, 25.0
MIN_SLANT_RAD, MAX_POWER_TILT_RAD = 0.1, 0.5
MIN_FREE_HEIGHT = 0.55
"""In text heights, for a glyph that touches nothing to be no tick."""
UNSEEN_ODDS = 0.4
"""That a lone sign is text, where the segmenter sees none: ticks and arrowheads read as 1 or 7."""
MIN_INFINITY_ASPECT = 1.3

_NUMBERS_IN_A_ROW = re.compile(r"(?!^0 \d)\d[%°]?,? -?\.?(?!0\d\d\b)\d|\d\.\d+\.\d")
_LABELS_IN_A_ROW = re.compile(r"([^\s=]+) ?= ?[-\d.].* \1 ?=|\d ?([^\d\s.,=]{1,4}) -?[\d.]+ ?\2$")
_NUMBER_BEFORE_UNIT = re.compile(r"^-?[\dOIl|][\dOoIl|.,]*(?= ?[°%]| [A-Za-z]{1,3}$|[mkµ]?[VAW]$)")
_RAISED = re.compile("[⁺⁻]?[⁰¹²³⁴⁵⁶⁷⁸⁹]+")
_AFTER_NORMALISING = str.maketrans("μ−", "µ-")
_AS_DIGITS = str.maketrans("OoDQlIi|]!SsZzBbgq", "000011111155228699")


def read_words(lettering: Lettering) -> list[Word]:
    """In the page's coordinates."""
    cores = sorted(lettering.cores, key=lambda core: core.elongation)
    cores = cores[: np.searchsorted(np.cumsum([core.elongation / 2 + 1 for core in cores]), MAX_TOTAL_LENGTH)]
    has_slanted_text = any(_is_slanted(core.angle) and core.elongation > 2 for core in cores)
    ocr.load_recogniser()
    with ThreadPoolExecutor(ocr.THREADS) as pool:
        read = pool.map(lambda core: _read_core(lettering, core, has_slanted_text), cores)
    words = [word for own in read for word in own if _is_worth_keeping(word)]
    if flipped := _upside_down(lettering, cores, words):
        return flipped + [word for word in words if not word.is_upright]
    return with_whole_values(words)


def _is_worth_keeping(word: Word) -> bool:
    """An unsure number may yet be borne out by its neighbours."""
    return word.chance > MIN_CHANCE / (3 if len(word.text) > 1 and re.search(r"\d", word.text) else 1)


def _upside_down(lettering: Lettering, cores: list[Core], words: list[Word]) -> list[Word]:
    """The longest level lines, if the text reads poorly and they read better the other way up."""
    level = [core for core in cores if core.angle == 0 and core.elongation < MAX_PROBE_ELONGATION][-PROBES:]
    if np.median([word.chance for word in words if word.is_upright and len(word.text) > 2] or 0) > SURE:
        return []
    upright, flipped = (
        [word for core in level for strip in lettering.strips_of(core, angle) for word in _read_line(strip)]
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
    best, best_merit, is_free = list[Word](), 0.0, False
    for angle in dict.fromkeys(angles):
        strips = lettering.strips_of(core, angle)
        if len(strips) == 1 and abs(strips[0].slant) > MIN_SLANT_RAD:
            strips = lettering.strips_of(core, angle + strips[0].slant)
        words = [word for strip in strips[:MAX_STACKED] for word in _read_line(strip)]
        merit = _merit(words) * (1 if angle in (angles[0], along_curves) else TURNED_ODDS if is_short else 0.9)
        glyphs = sum(len(strip.glyphs) for strip in strips)
        if (
            strips
            and all(strip.lies_on_its_side for strip in strips)
            and glyphs >= sum(len(word.text) for word in words)
        ):
            merit *= TURNED_ODDS if words and words[0].text != "∞" else 1
        if angle == 0 and any(re.search(r"10\^-?\d", word.text) and word.chance > 0.5 for word in words):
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


def _merit(words: list[Word]) -> float:
    """How sure the reading is. A lone sign or letter is what any stray stroke reads as."""
    chances = [word.chance * (1 if re.search(r"\d|\w\w|∞", word.text) else 0.6) for word in words]
    return float(np.average(chances, weights=[word.length for word in words])) if words else 0.0


def _read_line(strip: Strip) -> Iterator[Word]:
    for part in strip.cut_at([int(column) for column, width in strip.gaps if width > WORD_GAP]):
        if part.height > 0.4 * strip.height or len(part.glyphs) > 1:
            yield from _read_part(part)


def _read_part(strip: Strip) -> Iterator[Word]:
    """Numbers that stand close, as crowded tick labels do, are parted at their widest gaps."""
    readings = _recognise(strip)
    text, widest = readings[0].text, strip.gaps[:, 1].max(initial=0)
    is_numeric = not re.search(r"[^\W\d]{2}", text.rpartition("=")[2])
    has_lost_point = bool(re.fullmatch(r"\d ?\d", text)) and NUMBER_GAP < widest < MAX_POINT_GAP
    is_several = is_numeric and not has_lost_point and (_NUMBERS_IN_A_ROW.search(text) or _has_wide_pitch(strip, text))
    if widest > NUMBER_GAP and (is_several or _LABELS_IN_A_ROW.search(text)):
        gaps = strip.gaps[strip.gaps[:, 1] > 0.8 * widest]
        for part in strip.cut_at(gaps[:, 0].astype(int).tolist()):
            yield from _read_part(part)
    elif (parts := (strip.with_raised_ending() if text.endswith("10") else strip).split_exponent()) and (
        raised := _read_power(*parts, readings)
    ):
        yield replace(strip, own=parts[0].own | parts[1].own).to_word(_signed(strip, raised), parts[0])
    else:
        yield strip.to_word(_signed(strip, _with_inner_power(strip, readings) or _mended(strip, readings)))


def _has_wide_pitch(strip: Strip, text: str) -> bool:
    """Whether two of its digits stand further apart than those of one number do. A 1 is narrow, so gaps mislead."""
    if not re.fullmatch(r"[\d.,]{2,}", text) or re.fullmatch(r"\d{1,3}(0\d\d)+|0\d+", text):
        return False
    middles = strip.glyphs[:, ::2].mean(axis=1)
    apart = strip.glyphs[1:, 0] - strip.glyphs[:-1, 2] > 0.55 * strip.height
    return bool((apart & (np.diff(middles) > 1.2 * strip.height)).any())


def _recognise(strip: Strip) -> tuple[Reading, ...]:
    readings = _tidied(strip, ocr.recognise(strip.picture()))
    if len(readings[0].text) > MAX_RETRIED_LENGTH:
        return readings
    if readings[0].chance < UNSURE or (strip.is_crossed and (readings[0].chance < SURE or len(readings[0].text) < 3)):
        as_printed = _tidied(strip, ocr.recognise(strip.picture(as_printed=True)))
        return likeliest([*readings, *(Reading(text, 0.9 * chance) for text, chance in as_printed)])
    return readings


def _tidied(strip: Strip, readings: tuple[Reading, ...]) -> tuple[Reading, ...]:
    """Readings that differ only in their spaces, or in how they spell a number's point, are one."""
    chances: dict[str, float] = defaultdict(float)
    spellings: dict[str, str] = {}
    for raw, chance in readings:
        text = _plain(raw)
        if number := re.fullmatch(r"(-?)(\d*)([-:. ]?)(\d+)", text.replace("O", "0") if len(text) > 1 else text):
            sign, whole, mark, rest = number.groups()
            digits = whole + rest
            if (place := strip.digits_before_point(len(digits))) is not None:
                text = f"{sign}{digits[:place]}.{digits[place:]}"
            elif digits[0] == "0" and len(digits) > 1 and mark in ("", " "):
                text = f"{sign}0.{digits[1:]}"
            elif mark in ("-", ":") and len(whole) == 1 and len(strip.marks) == len(sign):
                text = f"{sign}{whole}.{rest}"
            elif mark == " " and len(whole) == len(rest) == 1 and strip.gaps[:, 1].max(initial=0) < MAX_POINT_GAP:
                chances[f"{sign}{whole}.{rest}"] += 0.7 * chance
                text, chance = sign + digits, 0.3 * chance
        text = spellings.setdefault(re.sub(r"(?<!\d) | (?!\d)", "", text), text)
        chances[text] += chance * (1 if text else 0.1)
    for text in [text for text in chances if re.search(r"[^\W\d]/[^\W\d]", text)]:
        # The slash of D/d or r/R is taken for an l or an I.
        chances[text] += sum(chances.pop(text.replace("/", letter), 0) for letter in "lI")
    return likeliest(Reading(text, min(chance, 1)) for text, chance in chances.items())


def _plain(text: str) -> str:
    """With ^ before an exponent, and a decimal point that stands high set down."""
    text = _RAISED.sub(lambda raised: "^" + unicodedata.normalize("NFKC", raised[0]).replace("−", "-"), text)
    text = re.sub(r"""°+ ?|(?<=\S)["*'](?=[CF]$)""", "°", text)
    text = re.sub(r"(^|= ?)(-?0)(\d+ ?[^\d\s.,/:-])", r"\1\2.\3", text)
    text = re.sub(r"([x×]\s*10)\s*(-?[1-9])\b", r"\1^\2", text)
    return re.sub(
        r"(?<=\d) ?[·.] ?(?=\d)|^·(?=\d)", ".", unicodedata.normalize("NFKC", text).translate(_AFTER_NORMALISING)
    ).lstrip(",'`")


def _read_power(base: Strip, exponent: Strip, whole: tuple[Reading, ...]) -> tuple[Reading, ...]:
    """Nothing, unless a number is raised after a digit."""
    bases = [(text.rstrip(".,-'° "), chance) for text, chance in _mended(base, _recognise(base))]
    bases = [(text, chance) for text, chance in bases if re.search(r"(10|(?<![\w.])2)$", text)]
    if not bases or bases[0][1] < MIN_CHANCE:
        return ()
    digits = exponent.without_dash()
    # The whole, read as one line, is a second opinion on the digits.
    opinions = [*ocr.recognise((digits or exponent).picture())]
    opinions += [Reading(text[len(bases[0][0]) :], chance) for text, chance in whole if text.startswith(bases[0][0])]
    powers: dict[str, float] = defaultdict(float)
    for text, chance in opinions:
        power = _plain(text).strip(".,^'~- ").replace("°", "0").translate(_AS_DIGITS)
        if re.fullmatch(r"\d\d?", power) and (power != "0" or bases[0][0].endswith("10")):
            powers["-" * bool(digits) + power] += chance / 2
    if digits and (uncut := ocr.recognise(exponent.picture())[0]).text == "4":  # its bar passes for a dash
        powers["4"] += uncut.chance
    readings = [
        Reading(f"{a}^{b}", first * min(second, 1) ** 0.5) for a, first in bases for b, second in powers.items()
    ]
    if not digits and exponent.aspect < 1 and max(powers, key=powers.__getitem__, default="") == "0":
        readings += [Reading(f"{bases[0][0]}°", 0.9 * max(chance for _, chance in readings))]  # a ring may be degrees
    return likeliest(readings or [Reading(f"{bases[0][0]}^?", bases[0][1] / 2)])


def _with_inner_power(strip: Strip, readings: tuple[Reading, ...]) -> tuple[Reading, ...]:
    """A "103 kPa" whose 3 is raised."""
    if found := re.search(r"(?<![\d.])10-?\d\d?(?=[^\d.,])", text := readings[0].text):
        for column in strip.gaps[strip.gaps[:, 1] > 0.08, 0]:
            parts = strip.cut_at([int(column)])[0].split_exponent()
            is_there = abs((column - strip.box[0]) / (strip.box[2] - strip.box[0]) - found.end() / len(text)) < 0.2
            if parts and is_there and _read_power(*parts, ()):
                raised = f"{text[: found.start() + 2]}^{text[found.start() + 2 :]}"
                return (Reading(raised, readings[0].chance),)
    return ()


def _mended(strip: Strip, readings: tuple[Reading, ...]) -> tuple[Reading, ...]:
    """With the readings that its shapes, or digits mistaken for letters, suggest."""
    text, chance = readings[0]
    if strip.aspect > MIN_INFINITY_ASPECT and len(strip.glyphs) == 1 and text.lower() in ("8", "oo", "co", "x", "∞"):
        return (Reading("∞", max(chance, SURE)),)
    if text.isdigit() and "1" not in text and (before := strip.wide_gap) and before < len(text):
        readings = (*readings, Reading(f"{text[:before]}.{text[before:]}", 0.4 * chance))
    chances = defaultdict(float, readings)
    if text.startswith("."):
        chances[text[1:]] += 0.3 * chance
    for text, chance in readings:
        name, equals, rest = text.rpartition("=")
        digits = rest.strip().translate(_AS_DIGITS)
        if not (re.fullmatch(r"-?[\d.,]+", digits) and (re.search(r"\d", rest) or len(digits) < 3)):
            digits = _NUMBER_BEFORE_UNIT.sub(lambda number: number[0].translate(_AS_DIGITS), rest.strip())
        if digits != rest.strip():
            is_twin = not set(rest) & set("DQSsZzBbgq]!i")
            chances[f"{name}{equals}{' ' * bool(equals)}{digits}"] += chance * (1.01 if is_twin else LOOKALIKE_ODDS)
    return likeliest(Reading(text, min(chance, 1)) for text, chance in chances.items())


def _signed(strip: Strip, readings: tuple[Reading, ...]) -> tuple[Reading, ...]:
    """The shapes decide about a minus, as the recogniser drops some and takes the end of a line for one."""
    if not re.match(r"-* ?[\d.]", readings[0].text):
        return readings
    minus = strip.chance_of_minus(is_read=readings[0].text[0] == "-")
    if minus is None:
        minus = 0.25 if readings[0].text[0] == "-" else 0
    top = max(minus, 1 - minus)
    return likeliest(
        Reading(sign + text.lstrip("- "), chance * odds / top)
        for text, chance in readings
        for sign, odds in (("", 1 - minus), ("-", minus))
        if odds
    )
