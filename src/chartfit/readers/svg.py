"""An SVG drawing as pixels. Nothing that it links to is fetched or opened."""

import re
from dataclasses import dataclass, field
from pathlib import Path
from time import monotonic
from xml.parsers import expat

from chartfit.chart.scan import Scan
from chartfit.core import limits
from chartfit.core.errors import InputError
from chartfit.core.files import decode_text
from chartfit.core.isolation import each_apart
from chartfit.readers.svg_drawing import to_png

_WAY_OUT = "Save it as PDF or PNG."
_LINK = re.compile(
    r"""(href\s*=\s*)(?:"(?!#|data:image/(?:png|jpe?g|gif|webp))[^"]*"|'(?!#|data:image/(?:png|jpe?g|gif|webp))[^']*')"""
)
_ENTITY = re.compile(r"<!ENTITY(?!\s+\w+\s+\"[^\"<&]*\"\s*>)")
"""Illustrator names its namespaces by entities of plain text, which are harmless."""


def is_svg(content: bytes) -> bool:
    head = content[:4000].replace(b"\0", b"").lstrip(b"\xef\xbb\xbf\xff\xfe \t\r\n")
    return head.startswith(b"<") and b"<svg" in head and b"<html" not in head.lower()


def render_svg(content: bytes, name: str) -> Scan:
    """Draw it in a process of its own, since the renderer has no limits and a file may crash it."""
    text = decode_text(content, name)
    if _ENTITY.search(text):
        raise InputError(f"{name} defines XML entities, which a drawing does not need.")
    _check_size(text, name)
    deadline = monotonic() + limits.SVG_SECONDS

    def stop_if_late() -> None:
        if monotonic() > deadline:
            raise InputError(f"{name} takes more than the limit of {limits.SVG_SECONDS} s to draw. {_WAY_OUT}")

    ((_, png),) = each_apart(to_png, [_LINK.sub(r'\1"#"', text)], 1, stop_if_late)
    if isinstance(png, InputError):
        raise InputError(f"{name} cannot be drawn. {png} {_WAY_OUT}")
    return Scan.decoded(f"{Path(name).stem}.png", png)


@dataclass
class _Element:
    children: list["_Element"] = field(default_factory=list)
    reused: str = ""
    """The id of what it repeats."""


def _check_size(text: str, name: str) -> None:
    """Refuse a drawing that is too deep or too large once each <use> is written out."""
    too_deep = InputError(f"{name} is nested deeper than the limit of {limits.SVG_NESTING} levels. {_WAY_OUT}")
    too_large = InputError(f"{name} draws more than the limit of {limits.SVG_ELEMENTS:,} elements. {_WAY_OUT}")
    if text.count("<") > 2 * limits.SVG_ELEMENTS:
        raise too_large
    path = [_Element()]
    by_id: dict[str, _Element] = {}
    counts: dict[int, int] = {}

    def begin(tag: str, attributes: dict[str, str]) -> None:
        link = next((value for key, value in attributes.items() if key.endswith("href")), "")
        element = _Element(reused=link.strip().removeprefix("#") if tag.rpartition(":")[2] == "use" else "")
        by_id[attributes.get("id", "")] = element
        path[-1].children.append(element)
        path.append(element)
        if len(path) > limits.SVG_NESTING:
            raise too_deep

    def count(element: _Element, depth: int) -> int:
        if depth > limits.SVG_NESTING:
            raise too_deep
        if id(element) not in counts:
            counts[id(element)] = total = 1  # the renderer passes over an element that repeats itself
            for child in [
                *element.children,
                *([by_id[element.reused]] if element.reused and element.reused in by_id else []),
            ]:
                total += count(child, depth + 1)
            counts[id(element)] = total
        return counts[id(element)]

    parser = expat.ParserCreate()
    parser.StartElementHandler, parser.EndElementHandler = begin, lambda _: path.pop()
    try:
        parser.Parse(text.lstrip(), True)
    except expat.ExpatError as error:
        raise InputError(f"{name} is a damaged drawing ({error}). {_WAY_OUT}") from None
    drawn = count(path[0], 0)
    if drawn > limits.SVG_ELEMENTS:
        raise too_large
    if drawn > limits.SVG_REPEATS * len(counts):
        raise InputError(f"{name} repeats its elements more than the limit of {limits.SVG_REPEATS:,} times. {_WAY_OUT}")
