"""Columns of clock times, as seconds, and of dates, as day numbers."""

import re
from collections.abc import Sequence
from functools import lru_cache

import numpy as np

from chartfit.core.arrays import Floats
from chartfit.data.choices import DAY_FIRST, MONTH_FIRST
from chartfit.data.date_series import OtherReading, other_reading
from chartfit.data.dates import SECONDS_A_DAY, read_dates

_CLOCK = r"(\d{1,5}):([0-5]\d)(?::([0-5]\d))?([.,]\d+)? ?(?:([ap])\.?m\.?)?"
_TIME = re.compile(rf"(?i){_CLOCK}")
_MOMENT = re.compile(rf"(?i)(.*?[\d.])(?:(?:,? +|T|_){_CLOCK} ?(?:z|utc|gmt|([-+])(\d\d):?(\d\d)?)?)?")
_DATE_LIKE = re.compile(r"(?i)\d+([-/.])\w+\1\d+|\d{4}-\d\d|(?:\d\d?\.?[ -])?[a-z]{3,9}\.?[ -](?:\d\d?,? )?\d{2,4}")
_RATIO_NAME = re.compile(r"(?i)\bratio\b|verhältnis")
_TIME_NAME = re.compile(r"(?i)^t$|time|clock|duration|elapsed|hour|min|zeit|dauer|temps|heure|hora|tiempo")
_MINUTES_LABEL = re.compile(r"(?i)(?<![:a-z])(?:mm?|min):(?:ss?|sec)\b")
_WITH_DAYS = re.compile(r"(\d{1,5}) days?,? (.*)")
_HALF_DAY = SECONDS_A_DAY / 2


@lru_cache(maxsize=4096)
def _days(text: str) -> tuple[float, ...]:
    return tuple(read_dates(text)) if _DATE_LIKE.fullmatch(text) else ()


def _days_apart(cell: str) -> tuple[int, str]:
    """Part a duration such as "1 days 09:30:00", as Python writes it, into its days and its time."""
    parts = _WITH_DAYS.fullmatch(cell)
    return (int(parts[1]), parts[2]) if parts else (0, cell)


def is_moment(cell: str) -> bool:
    if _TIME.fullmatch(_days_apart(cell)[1]):
        return True
    parts = _MOMENT.fullmatch(cell)
    return bool(parts and _days(parts[1]))


def are_ratios(name: str, cells: Sequence[str]) -> bool:
    """Test for ratios such as 1:20, which could be clock times."""
    is_unitary = all(re.fullmatch(r"1:\d+", cell) for cell in cells)
    return bool(_RATIO_NAME.search(name) or (is_unitary and not _TIME_NAME.search(name)))


def _seconds(first: str, second: str, third: str | None, fraction: str | None, half: str | None) -> float:
    """Convert a clock time's parts to seconds. Two parts are hours and minutes, unless the second has a fraction."""
    part = float((fraction or "0").replace(",", "."))
    if fraction and not third:
        return 60 * int(first) + int(second) + part
    hours = int(first)
    if half:
        hours = hours % 12 + (12 if half.lower() == "p" else 0)
    return 3600 * hours + 60 * int(second) + int(third or 0) + part


def read_clock(cells: Sequence[str], label: str) -> tuple[Floats, str]:
    """Read times as seconds, NaN where a cell is none, and say how they were read."""
    days, clocks = zip(*map(_days_apart, cells), strict=True)
    found = [_TIME.fullmatch(clock) for clock in clocks]
    seconds = np.array([_seconds(*parts.groups()) if parts else np.nan for parts in found])
    seconds += SECONDS_A_DAY * np.array(days)
    is_short = np.array([bool(parts and not (parts[3] or parts[4] or parts[5])) for parts in found])
    if not is_short.any():
        return seconds, "seconds"
    as_minutes = np.where(is_short, seconds / 60, seconds)
    is_stopwatch = _MINUTES_LABEL.search(label) or any(parts and parts[4] and not parts[3] for parts in found)
    if is_stopwatch or (_runs_on(as_minutes) and not _runs_on(past_midnight(seconds))):
        return as_minutes, "seconds, from minutes:seconds"
    return seconds, "seconds, from hours:minutes"


def _runs_on(seconds: Floats) -> bool:
    return bool((np.diff(seconds[np.isfinite(seconds)]) >= 0).all())


def past_midnight(seconds: Floats) -> Floats:
    """Add a day each time that the clock of a running log starts again."""
    is_known = np.isfinite(seconds)
    known = seconds[is_known]
    wraps = np.diff(known, prepend=known[0]) < -_HALF_DAY
    running = known + SECONDS_A_DAY * np.cumsum(wraps)
    if known.max() > SECONDS_A_DAY or (np.diff(running) < 0).any():
        return seconds
    result = seconds.copy()
    result[is_known] = running
    return result


def read_days(cells: Sequence[str], order: str | None) -> tuple[Floats | None, str]:
    """Read dates as day numbers, NaN where a cell is none, with a remark if they could mean other dates.

    There are no numbers if nothing tells the day from the month.
    """
    found = [_MOMENT.fullmatch(cell) for cell in cells]
    texts = dict.fromkeys(parts[1] for parts in found if parts)
    dates = dict.fromkeys(text for text in texts if _days(text))
    other = OtherReading({}, "") if order else other_reading(list(dates))
    orders = [order] if order else [DAY_FIRST, MONTH_FIRST]
    readings = [{text: _in_order(text, tried) for text in dates} for tried in orders]
    possible = [reading for reading in readings if not np.isnan(list(reading.values())).any()] or readings
    if other.days:
        possible = [other.days]
    if possible[0] != possible[-1]:
        return None, ""
    zones = {parts.groups()[6:] for parts in found if parts}
    days = np.full(len(cells), np.nan)
    for at, parts in enumerate(found):
        if parts and parts[1] in dates:
            seconds = _seconds(*parts.groups()[1:6]) if parts[2] else 0.0
            if parts[7] and len(zones) > 1:  # the clocks were changed during the log
                seconds -= int(f"{parts[7]}1") * (3600 * int(parts[8]) + 60 * int(parts[9] or 0))
            days[at] = possible[0][parts[1]] + seconds / SECONDS_A_DAY
    return days, other.remark


def _in_order(text: str, order: str) -> float:
    """Read a date with its day and month in this order. Give NaN if it cannot be read so."""
    parts = re.fullmatch(r"(\d\d?)([-/.])(\d\d?)\2(\d+)", text)
    if parts is None:
        return _days(text)[0]
    day, month = (parts[1], parts[3]) if order == DAY_FIRST or parts[2] == "." else (parts[3], parts[1])
    return next(iter(read_dates(f"{day}.{month}.{parts[4]}")), np.nan)
