"""The text on a PDF's page, placed in the pixels of its picture."""

import cmath
import ctypes
import re
import unicodedata
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from pypdfium2 import raw

from chartfit.core.arrays import Floats
from chartfit.readers.pdf_content import moved
from chartfit.vision.text.lines import with_whole_values
from chartfit.vision.text.word import Reading, Word

MAX_CHARACTERS = 100_000
# In sizes of the font.
MAX_GAP, MAX_DIGIT_GAP, SPACE, MAX_OVERLAP, MAX_STEP, MIN_RAISE = 0.22, 0.3, 0.16, 0.6, 0.8, 0.2
_MAX_RAISED_SIZE_RATIO, _FULL_SIZE_RATIO = 1.01, 0.95
"""Of a raised character's size to that of the one before it."""
_MAX_TURN_RADIANS, _MAX_SLANT_RADIANS = 0.1, 0.1
"""Between neighbours in a word; and of four times the angle of text that counts as level or upright."""
_SIGNS = {2: "-", 0xFFFE: "-", 0x2212: "-", 0x2013: "-", 0x3BC: "µ", 0x2DA: "°", 0xBA: "°", 0x2103: "°C"}
_SIGNS |= {0xF02D: "-", 0xF03D: "=", 0xF06D: "µ", 0xF0B0: "°", 0xF0B4: "×", 0xF0A5: "∞"}  # of the Symbol font
_UNKNOWN_PREFIX = re.compile(r"(?:(?<=\d)|(?<=\d )|^)[\x01-\x1f?](?=[AVsFHWm]\b)")
"""Of the prefixes of units, only µ needs a font of symbols, which may not say what its glyphs mean."""
_HIGH_SURROGATES, _LOW_SURROGATES = range(0xD800, 0xDC00), range(0xDC00, 0xE000)
_MATHEMATICAL_LETTERS, _LETTERLIKE_SYMBOLS = range(0x1D400, 0x1D800), range(0x2100, 0x2150)


@dataclass(frozen=True)
class _Character:
    text: str
    origin: complex
    onward: complex
    """A unit vector."""
    size: float
    corners: Floats
    """As complex numbers."""
    width: float
    """To where the next character would start."""

    def offset_of(self, place: complex) -> complex:
        return (place - self.origin) / self.onward


def words_on(page: Any, to_pixels: Floats) -> list[Word]:
    """Join a page's characters into words where they follow each other closely.

    A raised, smaller one starts an exponent.
    """
    runs: list[tuple[str, list[_Character]]] = []
    for character in _characters(page, to_pixels):
        joint = _joint(*runs[-1], character) if runs else None
        if joint is not None:
            runs[-1] = runs[-1][0] + joint + character.text, [*runs[-1][1], character]
        else:
            runs.append((character.text, [character]))
    return with_whole_values([_word(_UNKNOWN_PREFIX.sub("µ", text), characters) for text, characters in runs])


def _characters(page: Any, to_pixels: Floats) -> Iterator[_Character]:
    text = page.get_textpage()
    for index in range(min(text.count_chars(), MAX_CHARACTERS)):
        character = _character_at(text, index)
        matrix, x, y = raw.FS_MATRIX(), ctypes.c_double(), ctypes.c_double()
        is_placed = raw.FPDFText_GetMatrix(text, index, matrix) and raw.FPDFText_GetCharOrigin(text, index, x, y)
        if is_placed and character.strip():
            left, bottom, right, top = text.get_charbox(index)
            places = np.array([(x.value, y.value), (left, bottom), (right, top), (left, top), (right, bottom)])
            origin, *corners = moved(places, to_pixels) @ (1, 1j)
            onward = complex(*(np.array([matrix.a, matrix.b]) @ to_pixels[:2, :2])) * raw.FPDFText_GetFontSize(
                text, index
            )
            if onward:
                width = _advance(text.get_charbox(index, loose=True), to_pixels, onward, corners, origin)
                yield _Character(character, origin, onward / abs(onward), abs(onward), np.array(corners), width)
    text.close()


def _character_at(text: Any, index: int) -> str:
    """Read a character, with mathematical italics as plain letters. The second half of a pair gives nothing."""
    code = raw.FPDFText_GetUnicode(text, index)
    if code in _LOW_SURROGATES:
        return ""
    if code in _HIGH_SURROGATES:
        low = raw.FPDFText_GetUnicode(text, index + 1)
        code = (
            0x10000 + (code - _HIGH_SURROGATES.start) * 0x400 + low - _LOW_SURROGATES.start
            if low in _LOW_SURROGATES
            else 0
        )
    if code in _MATHEMATICAL_LETTERS or code in _LETTERLIKE_SYMBOLS:
        plain = unicodedata.normalize("NFKC", chr(code))
        return "".join(_SIGNS.get(ord(letter), letter) for letter in plain)
    return _SIGNS.get(code) or (chr(code) if 0 < code < _HIGH_SURROGATES.start else "?")


def _advance(
    loose: Sequence[float], to_pixels: Floats, onward: complex, corners: Sequence[complex], origin: complex
) -> float:
    """Measure how far along its line a character reaches.

    The loose box is as wide as the character's place in its line, unless that is slanted.
    """
    if abs(cmath.phase(onward**4)) < _MAX_SLANT_RADIANS:
        corners = list(moved(np.reshape(loose, (2, 2)), to_pixels) @ (1, 1j))
    return max(((corner - origin) / onward).real for corner in corners) * abs(onward)


def _joint(text: str, run: list[_Character], character: _Character) -> str | None:
    """Say what stands between a run and the character that goes on with it, or None if that starts another."""
    last = run[-1]
    if character.origin == last.origin:  # the letters of a ligature
        return ""
    size = max(last.size, character.size)
    step = last.offset_of(character.origin)
    gap = (step.real - last.width) / size
    is_digit = character.text.isdigit()
    is_near = (
        -MAX_OVERLAP < gap < (MAX_DIGIT_GAP if is_digit or character.text in ".," else MAX_GAP)
        and abs(step.imag) < MAX_STEP * size
    )
    if abs(character.onward - last.onward) > _MAX_TURN_RADIANS or not is_near:
        return None
    is_raised = step.imag < -MIN_RAISE * last.size and character.size < _MAX_RAISED_SIZE_RATIO * last.size
    if is_raised and character.size > _FULL_SIZE_RATIO * last.size and text[-3:].isalpha() and len(text) > 2:
        return None  # the next label, a little higher up
    is_raised &= run[0].offset_of(character.origin).imag < -MIN_RAISE * last.size
    if is_raised and (is_digit or character.text == "-"):
        return "^"
    if step.imag > MIN_RAISE * size and "^" in text:
        return " "
    is_in_number = character.text in ".," or (is_digit and text[-1] in "0123456789.,-")
    return " " if gap > SPACE and not is_in_number else ""


def _word(text: str, characters: list[_Character]) -> Word:
    first = max(characters, key=lambda character: round(character.size, 1))
    ends = [
        first.offset_of(character.origin).real + reach
        for character in characters
        for reach in (0.05 * character.size, character.width)
    ]
    height = 0.72 * first.size
    if abs(cmath.phase(first.onward**4)) < _MAX_SLANT_RADIANS:  # the boxes of its characters are tight
        is_tall = [character for character in characters if character.text.isdigit() or character.text.isupper()]
        height = (
            max((float(np.ptp((character.corners / character.onward).imag)) for character in is_tall), default=0)
            or height
        )
        ends = [first.offset_of(corner).real for character in characters for corner in character.corners]
    centre = first.origin + complex((min(ends) + max(ends)) / 2, -height / 2) * first.onward
    angle = cmath.phase(first.onward)
    return Word(
        (Reading(text, 1.0),), np.array([centre.real, centre.imag]), float(np.ptp(ends)), height, angle, is_exact=True
    )
