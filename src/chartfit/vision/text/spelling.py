"""Corrects the recogniser by the shapes: lost points and minus signs, and digits taken for letters."""

import re
import unicodedata
from collections import defaultdict

from chartfit.vision.text.strip import Strip
from chartfit.vision.text.word import SURE, Reading, likeliest

MAX_POINT_GAP = 0.7
"""In text heights, between two digits whose decimal point is lost."""
LOOKALIKE_ODDS = 0.6
"""That a letter such as S or B among digits is a digit."""
MIN_INFINITY_ASPECT = 1.3

_NUMBER_BEFORE_UNIT = re.compile(r"^-?[\dOIl|][\dOoIl|.,]*(?= ?[°%]| [A-Za-z]{1,3}$|[mkµ]?[VAW]$)")
_RAISED = re.compile("[⁺⁻]?[⁰¹²³⁴⁵⁶⁷⁸⁹]+")
_AFTER_NORMALISING = str.maketrans("μ−", "µ-")
AS_DIGITS = str.maketrans("OoDQlIi|]!SsZzBbgq", "000011111155228699")


def tidied(strip: Strip, readings: tuple[Reading, ...]) -> tuple[Reading, ...]:
    """Merge readings that differ only in their spaces, or in how they spell a number's point."""
    chances: dict[str, float] = defaultdict(float)
    spellings: dict[str, str] = {}
    for raw, chance in readings:
        text = plain(raw)
        if number := re.fullmatch(r"(-?)(\d*)([-:. ]?)(\d+)", text.replace("O", "0") if len(text) > 1 else text):
            sign, whole, mark, rest = number.groups()
            digits = whole + rest
            place = strip.digits_before_point(len(digits))
            if place is not None:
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


def plain(text: str) -> str:
    """Normalise a text: put ^ before an exponent, and set down a decimal point that stands high."""
    text = _RAISED.sub(lambda raised: "^" + unicodedata.normalize("NFKC", raised[0]).replace("−", "-"), text)
    text = re.sub(r"""°+ ?|(?<=\S)["*'](?=[CF]$)""", "°", text)
    text = re.sub(r"(^|= ?)(-?0)(\d+ ?[^\d\s.,/:-])", r"\1\2.\3", text)
    text = re.sub(r"(= ?-?)[0O]-(?=\d)", r"\g<1>0.", text)
    text = re.sub(r"(?<=\d)[1l]/m[il]n", " 1/min", text)
    text = re.sub(r"(?<=\d[.,])[/|](?=\d)", "", text)
    text = re.sub(r"([x×]\s*10)\s*(-?[1-9])\b", r"\1^\2", text)
    return re.sub(
        r"(?<=\d) ?[·.] ?(?=\d)|^·(?=\d)", ".", unicodedata.normalize("NFKC", text).translate(_AFTER_NORMALISING)
    ).lstrip(",'`")


def mended(strip: Strip, readings: tuple[Reading, ...]) -> tuple[Reading, ...]:
    """Add the readings that a strip's shapes, or digits mistaken for letters, suggest."""
    text, chance = readings[0]
    if strip.aspect > MIN_INFINITY_ASPECT and len(strip.glyphs) == 1 and text.lower() in ("8", "oo", "co", "x", "∞"):
        return likeliest(
            [Reading("∞", max(chance, SURE)), *(reading for reading in readings if re.fullmatch(r"\d\d", reading.text))]
        )
    before = strip.wide_gap if text.isdigit() and "1" not in text else None
    if before and before < len(text):
        readings = (*readings, Reading(f"{text[:before]}.{text[before:]}", 0.4 * chance))
    chances = defaultdict(float, readings)
    if text.startswith("."):
        chances[text[1:]] += 0.3 * chance
    for text, chance in readings:
        name, equals, rest = text.rpartition("=")
        digits = rest.strip().translate(AS_DIGITS)
        if not (re.fullmatch(r"-?[\d.,]+", digits) and (re.search(r"\d", rest) or len(digits) < 3)):
            digits = _NUMBER_BEFORE_UNIT.sub(lambda number: number[0].translate(AS_DIGITS), rest.strip())
        if digits != rest.strip():
            is_twin = not set(rest) & set("DQSsZzBbgq]!i")
            space = " " if equals else ""
            chances[f"{name}{equals}{space}{digits}"] += chance * (1.01 if is_twin else LOOKALIKE_ODDS)
    return likeliest(Reading(text, min(chance, 1)) for text, chance in chances.items())


def signed(strip: Strip, readings: tuple[Reading, ...]) -> tuple[Reading, ...]:
    """Decide about a minus by the shapes, as the recogniser drops some and takes the end of a line for one."""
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
