"""The values that tick labels may stand for, each with a weight: 1 for what was plainly read."""

import re
from collections import Counter
from collections.abc import Sequence

from chartfit.data.date_series import other_reading
from chartfit.data.dates import day_number, month_of, read_dates
from chartfit.data.numbers import read_number, without_float_noise
from chartfit.data.spelled_values import PREFIXES
from chartfit.vision.text.word import Word

Options = dict[float, float]

GUESS = 0.4
"""The weight of a reading that supposes a lost point, sign or exponent. The other labels must bear it out."""
MIN_WEIGHT = 0.1
"""Of a reading that is kept."""
MIN_SHARE_WITH_SUFFIX = 0.75
"""Of the labels, for their suffix to be the whole axis's."""

_LABEL = re.compile(
    r"[$€£+]?\s?(-?[\d.,]*\d(?: \d{3})*(?:[eE][-+]?\d+|(?:\s?[x×*·.]\s?10)?\^-?\d+|/\d+)?)"
    r"\s?(%|°[CFK]?|[pnµμumkKMG]?(?:[sVAWmgFHΩxh]|Hz|Pa|dB)?)"
)
_STRAY_ENDS = "-.,:;'|_~ "
MAX_GUESSED_DIGITS = 5


def _parts(text: str) -> tuple[str, str] | None:
    """Split a label into its number and its suffix."""
    found = _LABEL.fullmatch(text.rstrip(_STRAY_ENDS).lstrip(",:;'|_ ").replace("- ", "-"))
    return (found[1], found[2]) if found else None


def may_be_tick_label(word: Word) -> bool:
    return bool(numbers_of(word) or read_dates(word.text) or month_of(word.text.strip("0123456789 ")))


def shared_suffix(words: Sequence[Word]) -> str:
    """Find the % or K that the labels all carry. Where they differ, as in 10m, 100m, 1, they are prefixes."""
    split = (_parts(word.text) for word in words)
    suffixes = [parts[1] for parts in split if parts and parts != ("0", "")]
    suffix, count = Counter(suffixes).most_common(1)[0] if suffixes else ("", 0)
    is_mixed = len({other[:1].lower() for other in suffixes if other[:1] in PREFIXES}) > 1
    return suffix if count >= MIN_SHARE_WITH_SUFFIX * len(suffixes) and not is_mixed else ""


def numbers_of(word: Word, suffix: str = "") -> Options:
    options: Options = {}
    powers = {text.replace("^", "") for text, _ in word.readings if re.fullmatch(r"10\^[1-9]", text)}
    for text, chance in word.readings:
        trust = chance / word.chance * min(0.55 + word.chance / 2, 1)
        if text.rstrip(_STRAY_ENDS) in powers:  # 102 lies so near 10² on a log axis that no other label would tell
            trust *= GUESS
        for value, weight in _numbers_in(text, suffix, is_exact=word.is_exact):
            if abs(value) < 1e100:
                rounded = without_float_noise(value)
                if trust * weight > max(options.get(rounded, 0), MIN_WEIGHT):
                    options[rounded] = trust * weight
    return options


def _numbers_in(text: str, shared: str, *, is_exact: bool) -> list[tuple[float, float]]:
    power = None if is_exact else re.fullmatch(r"10\s?[-~](\d\d?)", text)
    if power:
        return [(10.0 ** -int(power[1]), 1.0)]
    parts = _parts(text)
    if not parts:
        return []
    number, suffix = parts
    found = _plain_numbers(number)
    if not is_exact:
        found += [(-value, GUESS * weight) for value, weight in found if "^" not in number] + _guesses(number, suffix)
    if suffix[:1] in PREFIXES and suffix != shared:
        prefixed = [(value * PREFIXES[suffix[0]], weight) for value, weight in found]
        return prefixed + [(value, GUESS * weight) for value, weight in found]
    return found


def _plain_numbers(number: str) -> list[tuple[float, float]]:
    """Read a number with a decimal point and with a decimal comma, and weigh the two.

    2.000 is as likely 2 as 2000, and 2,000 is a little likelier 2000.
    """
    if power := re.fullmatch(r"2\^(-?\d\d?)", number):
        return [(2.0 ** int(power[1]), 1.0)]
    if fraction := re.fullmatch(r"(-?\d{1,3})/([1-9]\d{0,2})", number):
        return [(int(fraction[1]) / int(fraction[2]), 1.0)]
    number = re.sub(r"(?<=\d)\.(?=10\^)", "×", number)
    with_point, with_comma = read_number(number, "."), read_number(number, ",")
    if with_point is None or with_comma is None or with_point == with_comma:
        return [(value, 1.0) for value in {with_point, with_comma} if value is not None]
    return [(with_point, 1.0), (with_comma, 0.98 if re.search(r"\.\d[05]0$", number) else 0.6)]


def _guesses(number: str, suffix: str) -> list[tuple[float, float]]:
    if power := re.fullmatch(r"10\^(-?\d+)", number):
        return [(10.0 ** -int(power[1]), GUESS)] if len(power[1]) < 4 else []
    if number == "10" and suffix == "°":
        return [(1.0, 0.9)]
    digits = re.sub(r"[-.,]", "", number)
    if not digits.isdigit() or len(digits) > MAX_GUESSED_DIGITS:
        return []
    sign = -1 if number[0] == "-" else 1
    guesses = [(sign * int(digits) / 10**places, GUESS) for places in range(len(digits) + (digits[0] != "0"))]
    if power := re.fullmatch(r"10(\d|1\d)", number):
        guesses += [(10.0 ** int(power[1]), 1.5 * GUESS), (10.0 ** -int(power[1]), GUESS)]
    return guesses


def dates_of(words: Sequence[Word]) -> list[Options]:
    """List the dates that each word may stand for.

    A month without a year may be of any year near those that are printed. Years alone are plain numbers.
    """
    if other := other_reading([word.text for word in words]).days:
        return [{other[word.text]: 1.0} if word.text else {} for word in words]
    years = [int(word.text) for word in words if re.fullmatch(r"(19|20)\d\d", word.text)]
    options = []
    for word in words:
        dates = {date: chance / word.chance for text, chance in word.readings[::-1] for date in read_dates(text)}
        month = month_of(word.text)
        if month and years:
            dates = {
                day_number(year, month): 1.0 for year in range(min(years) - 1, min(max(years), min(years) + 9) + 1)
            }
        options.append(dates)
    if sum(map(bool, options)) < 2:
        return [{} for _ in words]
    return [
        {day_number(int(word.text), 1): 1.0} if word.text.isdigit() and int(word.text) in years else dates
        for word, dates in zip(words, options, strict=True)
    ]
