"""Dates as numbers: days since 30 December 1899, as spreadsheets count them."""

import re
from contextlib import suppress
from datetime import datetime, timedelta

from chartfit.core.errors import InputError
from chartfit.core.wording import quoted

_DAY_ZERO = datetime(1899, 12, 30)
UNIX_EPOCH = 25569.0
SECONDS_A_DAY = 86400
DATE_UNIT = "date"
"""Shown beside day numbers."""
MONTHS = ("jan", "feb", "mar", "apr", "may", "jun", "jul", "aug", "sep", "oct", "nov", "dec")
_MONTH_NAME = re.compile(
    r"jan(uary)?|feb(ruary)?|mar(ch)?|apr(il)?|may|june?|july?|aug(ust)?|sep(t|tember)?|oct(ober)?|(nov|dec)(ember)?"
)
_TIME = re.compile(r"[ t](\d\d?):(\d\d)(?::(\d\d(?:\.\d+)?))? ?(?:z|([ap])m)?$")
_LAST_SHORT_YEAR = 49
"""Two digits up to this are of the 2000s."""


def day_number(year: int, month: int, day: int = 1) -> float:
    return float((datetime(year, month, day) - _DAY_ZERO).days)


def month_of(text: str) -> int | None:
    name = text.strip(" .").lower()
    return MONTHS.index(name[:3]) + 1 if _MONTH_NAME.fullmatch(name) else None


def read_dates(text: str) -> list[float]:
    """List each date that a text may mean.

    It may have a form such as 2021-03-04, 2021/03, Mar 2021, Mar-21, 4 March 2021, 4.3.2021 or 3/4/21.
    """
    text, time = text.strip().lower()[:60], 0.0
    if clock := _TIME.search(text):
        hours, minutes, seconds = (float(part or 0) for part in clock.groups()[:3])
        if clock[4]:
            hours = hours % 12 + (12 if clock[4] == "p" else 0)
        if hours > 24 or max(minutes, seconds) >= 60:
            return []
        text, time = text[: clock.start()], (3600 * hours + 60 * minutes + seconds) / SECONDS_A_DAY
    parts = re.findall(r"[0-9]+|[a-z]+", text) if re.fullmatch(r"[a-z0-9][a-z0-9 ,./'-]*", text) else []
    dates = set()
    for year, month, day in _orders(parts, has_points="." in text):
        with suppress(ValueError):
            month_digits = len(month) if month.isdigit() else 0
            if len(year) in (2, 4) and max(len(day), month_digits) <= 2:
                dates.add(day_number(_full_year(year), month_of(month) or int(month), int(day)) + time)
    return sorted(dates)


def _full_year(digits: str) -> int:
    year = int(digits)
    if len(digits) == 4:
        return year
    return year + (2000 if year <= _LAST_SHORT_YEAR else 1900)


def _orders(parts: list[str], *, has_points: bool) -> list[tuple[str, str, str]]:
    """List the ways to take a date's parts as year, month and day."""
    if len(parts) == 2:
        first, second = parts
        if month_of(first) or (len(second) == 4 and not has_points):
            return [(second, first, "1")]
        return [(first, second, "1")] if len(first) == 4 and not has_points else []
    if len(parts) != 3:
        return []
    first, second, third = parts
    if month_of(first):
        return [(third, first, second)]
    if len(first) == 4:
        return [(first, second, third)]
    return [(third, second, first)] + ([] if has_points or month_of(second) else [(third, first, second)])


def parse_date(text: str) -> float:
    """Read a typed date as a day number. A year alone is its first day."""
    if re.fullmatch(r"[12][0-9]{3}", text.strip()):
        return day_number(int(text), 1)
    dates = read_dates(text)
    if len(dates) > 1:
        raise InputError(
            f"{quoted(text.strip())} could be {' or '.join(map(write_date, dates))}. Type the one you mean."
        )
    if not dates:
        raise InputError(f"{quoted(text.strip())} is not a date. Type one such as 2021-03-04 or 2021-03-04 12:30.")
    return dates[0]


def write_date(days: float) -> str:
    """Write a day number as a date, to the second. A number that is no date stays a number."""
    try:
        moment = _DAY_ZERO + timedelta(seconds=round(days * SECONDS_A_DAY))
    except (OverflowError, ValueError):
        return f"{days:g}"
    return moment.isoformat(" ").removesuffix(":00").removesuffix(" 00:00")
