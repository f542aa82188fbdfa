"""Which names a formula may use."""

import keyword
from collections.abc import Container, Iterable

from chartfit.formula.tree import FUNCTIONS

RESERVED = frozenset([*keyword.kwlist, *FUNCTIONS, "pi"])


def unreserved(name: str) -> str:
    return name + "_" if name in RESERVED else name


def unused(name: str, taken: Container[str]) -> str:
    """Return the name, numbered if it is taken."""
    candidate, count = name, 1
    while candidate in taken:
        count += 1
        candidate = f"{name.rstrip('_')}_{count}"
    return candidate


def distinct_ignoring_case(names: Iterable[str], reserved: Iterable[str] = ()) -> list[str]:
    """Make the names distinct for a language that cannot tell `a` from `A`."""
    taken = {word.casefold() for word in reserved}
    result = []
    for name in names:
        candidate, count = name, 1
        while candidate.casefold() in taken:
            count += 1
            candidate = f"{name.rstrip('_')}_{count}"
        taken.add(candidate.casefold())
        result.append(candidate)
    return result
