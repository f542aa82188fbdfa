"""A family printed as blocks of rows, each under a heading such as "Pr = 2"."""

import re
from bisect import bisect
from dataclasses import dataclass

from chartfit.readers.tables.cells import NUMBER, UNIT, is_value
from chartfit.readers.tables.header import Row

_HEADING = re.compile(rf"[#%/ ]*([^\W\d][^=]{{0,40}}?) *= *({NUMBER}) *([^\d\s]\S*)?")


@dataclass(frozen=True)
class Sections:
    label: str
    levels: dict[int, str]
    """By the row of their heading."""

    def level_of(self, numbers: list[int]) -> list[str]:
        """Give the value in the heading over each of these rows; it is empty above the first heading."""
        starts, levels = list(self.levels), ["", *self.levels.values()]
        return [levels[bisect(starts, number)] for number in numbers]


def find_sections(rows: list[Row]) -> Sections | None:
    """Find headings that name one quantity, and that each have rows of numbers under them."""
    headings: dict[str, dict[int, str]] = {}
    for number, row in rows:
        parts = _HEADING.fullmatch(" ".join(filter(None, row))) if "=" in "".join(row[:3]) else None
        if parts and (not parts[3] or UNIT.fullmatch(parts[3])):
            headings.setdefault(f"{parts[1]} [{parts[3]}]" if parts[3] else parts[1], {})[number] = parts[2]
    varied = [Sections(label, levels) for label, levels in headings.items() if len(set(levels.values())) > 1]
    if len(varied) != 1:
        return None
    data = [number for number, row in rows if number not in varied[0].levels and sum(map(is_value, row)) > 1]
    return varied[0] if set(varied[0].level_of(data)) == set(varied[0].levels.values()) else None
