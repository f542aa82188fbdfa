"""Pages as people name them: 3-12,15, or all."""

import re
from collections.abc import Iterable

from chartfit.core.errors import InputError
from chartfit.core.wording import counted, quoted

ALL = "all"


def parse_pages(given: str | int | Iterable[int], count: int, name: str) -> list[int]:
    """List the pages of a file that has so many, each once and in order. An open end goes to its first or last."""
    if not isinstance(given, str):
        given = ",".join(map(str, given)) if isinstance(given, Iterable) else str(given)
    text = re.sub(r"\s*(?:[-–—]|\.\.|\bto\b)\s*", "-", given.strip().lower())
    pages: set[int] = set()
    ranges = "1-" if text == ALL else text
    parts = filter(None, re.split(r"[,;\s]+", ranges)) if text.strip(",; ") else [""]
    for part in parts:
        found = re.fullmatch(r"(\d{1,9})|(\d{1,9})?-(\d{1,9})?", part)
        if found is None or part == "-":
            raise InputError(f"{quoted(given)} names no pages. Write them as 3-12,15, or as all.")
        first, last = int(found[1] or found[2] or 1), int(found[1] or found[3] or count)
        if not 1 <= first <= count or last > count:
            raise InputError(
                f"{name} has {counted(count, 'page')}, so no page {last if 1 <= first <= count else first}."
            )
        if last < first:
            raise InputError(f"The pages {part} run backwards. Swap the two.")
        pages.update(range(first, last + 1))
    return sorted(pages)


def write_pages(pages: Iterable[int]) -> str:
    """Write rising pages as `parse_pages` reads them."""
    runs: list[list[int]] = []
    for page in pages:
        if runs and page == runs[-1][-1] + 1:
            runs[-1][1:] = [page]
        else:
            runs.append([page])
    return ",".join("-".join(map(str, run)) for run in runs)
