"""Reads one level strip of text: parts it into words, and reads exponents by themselves."""

import re
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from chartfit.vision.text import ocr
from chartfit.vision.text.spelling import AS_DIGITS, MAX_POINT_GAP, mended, plain, signed, tidied
from chartfit.vision.text.strip import Strip
from chartfit.vision.text.word import MIN_CHANCE, SURE, UNSURE, Reading, Word, likeliest

WORD_GAP, NUMBER_GAP = 0.95, 0.3
"""In text heights: a gap that parts any text, and the least that may part two numbers."""
MAX_RETRIED_LENGTH = 24
"""Characters of a line that is worth a second look."""

_NUMBERS_IN_A_ROW = re.compile(r"(?!^0 \d)\d[%°]?,? -?\.?(?!0\d\d\b)\d|\d\.\d+\.\d")
_LABELS_IN_A_ROW = re.compile(r"([^\s=]+) ?= ?[-\d.].* \1 ?=|\d ?([^\d\s.,=]{1,4}) -?[\d.]+ ?\2$")
MIN_PART_HEIGHT = 0.4
"""Of its line's height, for a lone glyph to be read."""
MIN_GAP_BETWEEN_NUMBERS = 0.55
"""In text heights."""
MAX_DIGIT_PITCH = 1.2
"""In text heights, within one number."""
MIN_GAP_AFTER_POWER = 0.08
"""In text heights."""
MAX_OFF_POWER = 0.2
"""Of a line's length, between a gap and the end of the power in its text."""


def read_line(strip: Strip) -> Iterator[Word]:
    for part in strip.cut_at([int(column) for column, width in strip.gaps if width > WORD_GAP]):
        if part.height > MIN_PART_HEIGHT * strip.height or len(part.glyphs) > 1:
            yield from _read_part(part)


def _read_part(strip: Strip) -> Iterator[Word]:
    """Read a strip as one word or several.

    Numbers that stand close, as crowded tick labels do, are parted at their widest gaps.
    """
    readings = _recognise(strip)
    text, widest = readings[0].text, strip.gaps[:, 1].max(initial=0)
    is_numeric = not re.search(r"[^\W\d]{2}", text.rpartition("=")[2])
    has_lost_point = bool(re.fullmatch(r"\d ?\d", text)) and NUMBER_GAP < widest < MAX_POINT_GAP
    is_several = is_numeric and not has_lost_point and (_NUMBERS_IN_A_ROW.search(text) or _has_wide_pitch(strip, text))
    if widest > NUMBER_GAP and (is_several or _LABELS_IN_A_ROW.search(text)):
        gaps = strip.gaps[strip.gaps[:, 1] > 0.8 * widest]
        for part in strip.cut_at(gaps[:, 0].astype(int).tolist()):
            yield from _read_part(part)
        return
    parts = (strip.with_raised_ending() if text.endswith("10") else strip).split_exponent()
    raised = _read_power(*parts, readings) if parts else ()
    if parts and raised:
        yield replace(strip, own=parts[0].own | parts[1].own).to_word(signed(strip, raised), parts[0])
    else:
        yield strip.to_word(signed(strip, _with_inner_power(strip, readings) or mended(strip, readings)))


def _has_wide_pitch(strip: Strip, text: str) -> bool:
    """Test whether two of a strip's digits stand further apart than those of one number do.

    A 1 is narrow, so gaps mislead.
    """
    if not re.fullmatch(r"[\d.,]{2,}", text) or re.fullmatch(r"\d{1,3}(0\d\d)+|0\d+", text):
        return False
    middles = strip.glyphs[:, ::2].mean(axis=1)
    apart = strip.glyphs[1:, 0] - strip.glyphs[:-1, 2] > MIN_GAP_BETWEEN_NUMBERS * strip.height
    return bool((apart & (np.diff(middles) > MAX_DIGIT_PITCH * strip.height)).any())


def _recognise(strip: Strip) -> tuple[Reading, ...]:
    readings = tidied(strip, ocr.recognise(strip.picture()))
    if len(readings[0].text) > MAX_RETRIED_LENGTH:
        return readings
    if readings[0].chance < UNSURE or (strip.is_crossed and (readings[0].chance < SURE or len(readings[0].text) < 3)):
        as_printed = tidied(strip, ocr.recognise(strip.picture(as_printed=True)))
        return likeliest([*readings, *(Reading(text, 0.9 * chance) for text, chance in as_printed)])
    return readings


def _read_power(base: Strip, exponent: Strip, whole: tuple[Reading, ...]) -> tuple[Reading, ...]:
    """Read a base and its exponent. Return nothing, unless a number is raised after a digit."""
    bases = [(text.rstrip(".,-'° "), chance) for text, chance in mended(base, _recognise(base))]
    bases = [(text, chance) for text, chance in bases if re.search(r"(10|(?<![\w.])2)$", text)]
    if not bases or bases[0][1] < MIN_CHANCE:
        return ()
    digits = exponent.without_dash()
    # The whole, read as one line, is a second opinion on the digits.
    opinions = [*ocr.recognise((digits or exponent).picture())]
    opinions += [Reading(text[len(bases[0][0]) :], chance) for text, chance in whole if text.startswith(bases[0][0])]
    powers: dict[str, float] = defaultdict(float)
    for text, chance in opinions:
        power = plain(text).strip(".,^'~- ").replace("°", "0").translate(AS_DIGITS)
        if re.fullmatch(r"\d\d?", power) and (power != "0" or bases[0][0].endswith("10")):
            powers[f"-{power}" if digits else power] += chance / 2
    if digits:
        uncut = ocr.recognise(exponent.picture())[0]
        if uncut.text == "4":  # its bar passes for a dash
            powers["4"] += uncut.chance
    readings = [
        Reading(f"{a}^{b}", first * min(second, 1) ** 0.5) for a, first in bases for b, second in powers.items()
    ]
    if not digits and exponent.aspect < 1 and max(powers, key=powers.__getitem__, default="") == "0":
        readings += [Reading(f"{bases[0][0]}°", 0.9 * max(chance for _, chance in readings))]  # a ring may be degrees
    return likeliest(readings or [Reading(f"{bases[0][0]}^?", bases[0][1] / 2)])


def _with_inner_power(strip: Strip, readings: tuple[Reading, ...]) -> tuple[Reading, ...]:
    """Read a power within a line, such as a "103 kPa" whose 3 is raised."""
    text = readings[0].text
    if found := re.search(r"(?<![\d.])10-?\d\d?(?=[^\d.,])", text):
        for column in strip.gaps[strip.gaps[:, 1] > MIN_GAP_AFTER_POWER, 0]:
            parts = strip.cut_at([int(column)])[0].split_exponent()
            is_there = (
                abs((column - strip.box[0]) / (strip.box[2] - strip.box[0]) - found.end() / len(text)) < MAX_OFF_POWER
            )
            if parts and is_there and _read_power(*parts, ()):
                raised = f"{text[: found.start() + 2]}^{text[found.start() + 2 :]}"
                return (Reading(raised, readings[0].chance),)
    return ()
