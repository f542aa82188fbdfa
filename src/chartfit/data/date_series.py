"""The labels of a date axis, or the cells of a column, read together where one alone could mean two things."""

import re
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from chartfit.core.wording import quoted
from chartfit.data.dates import read_dates, write_date

_SHORT_DATE = re.compile(r"(?i)(\d\d)([-/.])(\d\d?)\2(\d\d)((?:[ t].*)?)")
_MONTH_AND_NUMBER = re.compile(r"(?i)([a-z]{3,9})\.? (\d\d?)|(\d\d?)\.? ([a-z]{3,9})\.?")
SUPPOSED_YEAR = 2000
"""Of dates that have none. It has a 29 February."""
MAX_DAYS_WITHOUT_YEAR = 150
"""Labels such as Jan 15 and Dec 21, which would be further apart than this as days, are taken for years."""
MIN_SPAN_RATIO = 3.0
"""By which the other reading must be the shorter period, for it to be taken in place of the usual one."""


class OtherReading(NamedTuple):
    days: dict[str, float]
    """By text. It is empty where the usual reading is the likelier."""
    remark: str
    """A sentence for the user, or empty if the dates can be read in one way only."""


def other_reading(texts: Sequence[str]) -> OtherReading:
    """Weigh the usual reading of dates, in their order, against one with the year first or with no year."""
    texts = [text for text in dict.fromkeys(texts) if text]
    if len(texts) < 2:
        return OtherReading({}, "")
    if days := _with_year_first(texts):
        usual = [next(iter(read_dates(text)), np.nan) for text in texts]
        is_shorter = not np.ptp(usual) <= MIN_SPAN_RATIO * np.ptp(days)
        are_firsts = all(text.startswith("01") for text in texts)
        if is_shorter and not are_firsts:
            remark = f"{quoted(texts[0])} is read with the year first, as {write_date(days[0])}."
            return OtherReading(dict(zip(texts, days, strict=True)), remark)
        if _is_in_order(days):
            return OtherReading({}, f"{quoted(texts[0])} is read with the year last, but could have it first.")
    if days := _without_year(texts):
        numbers = [int(re.findall(r"\d+", text)[0]) for text in texts]
        has_usual_reading = all(map(read_dates, texts))
        steps = np.diff(numbers)
        if not has_usual_reading or (np.ptp(days) <= MAX_DAYS_WITHOUT_YEAR and ((steps < 0) | (steps > 2)).any()):
            remark = f"{quoted(texts[0])} is read as a day with no year, and {SUPPOSED_YEAR} is supposed."
            return OtherReading(dict(zip(texts, days, strict=True)), remark)
        if steps.any() and np.ptp(days) <= MAX_DAYS_WITHOUT_YEAR:
            return OtherReading({}, f"{quoted(texts[0])} is read as a month and a year, but could be a day.")
    return OtherReading({}, "")


def _is_in_order(days: Sequence[float]) -> bool:
    return bool((np.diff(days) > 0).all() or (np.diff(days) < 0).all())


def _with_year_first(texts: Sequence[str]) -> list[float]:
    """Read texts such as 21-03-15, or give nothing unless all can be read so."""
    days = []
    for text in texts:
        parts = _SHORT_DATE.fullmatch(text.strip())
        dates = read_dates(f"{parts[4]}.{parts[3]}.{parts[1]}{parts[5]}") if parts else []
        if not dates:
            return []
        days.append(dates[0])
    return days


def _without_year(texts: Sequence[str]) -> list[float]:
    """Read texts such as Mar 15, which may run on from December into the next year, or give nothing."""
    days: list[float] = []
    year = SUPPOSED_YEAR
    for text in texts:
        parts = _MONTH_AND_NUMBER.fullmatch(text.strip())
        if parts is None:
            return []
        day = f"{parts[2] or parts[3]} {parts[1] or parts[4]}"
        dates = read_dates(f"{day} {year}")
        if dates and days and dates[0] < days[-1] - MAX_DAYS_WITHOUT_YEAR:
            year += 1
            dates = read_dates(f"{day} {year}")
        if not dates:
            return []
        days.append(dates[0])
    return days
