"""An SVG drawing as pixels. Nothing that it links to is fetched or opened."""

import re
from importlib.util import find_spec
from pathlib import Path

from chartfit.chart.scan import Scan
from chartfit.core.errors import InputError
from chartfit.core.files import decode_text

LONGEST_SIDE_PX = 2000
_LINK = re.compile(
    r"""(href\s*=\s*)(?:"(?!#|data:image/(?:png|jpe?g|gif|webp))[^"]*"|'(?!#|data:image/(?:png|jpe?g|gif|webp))[^']*')"""
)
_ENTITY = re.compile(r"<!ENTITY(?!\s+\w+\s+\"[^\"<&]*\"\s*>)")
"""Illustrator names its namespaces by entities of plain text, which are harmless."""


def is_svg(content: bytes) -> bool:
    head = content[:4000].replace(b"\0", b"").lstrip(b"\xef\xbb\xbf\xff\xfe \t\r\n")
    return head.startswith(b"<") and b"<svg" in head and b"<html" not in head.lower()


def render_svg(content: bytes, name: str) -> Scan:
    import resvg_py

    text = decode_text(content, name)
    if _ENTITY.search(text):
        raise InputError(f"{name} defines XML entities, which a drawing does not need.")
    matplotlib = find_spec("matplotlib")
    fonts = [str(Path(matplotlib.origin).parent / "mpl-data/fonts/ttf")] if matplotlib and matplotlib.origin else []
    try:
        png = resvg_py.svg_to_bytes(
            svg_string=_LINK.sub(r'\1"#"', text), width=LONGEST_SIDE_PX, height=LONGEST_SIDE_PX, dpi=96,
            background="white", font_dirs=fonts,
            font_family="DejaVu Sans", sans_serif_family="DejaVu Sans", serif_family="DejaVu Serif",
        )  # fmt: skip
    except KeyboardInterrupt:
        raise
    except BaseException as error:  # a panic in the renderer's Rust code is no Exception
        raise InputError(f"{name} is a damaged drawing ({error}). Save it again, or as PDF or PNG.") from None
    return Scan.decoded(f"{Path(name).stem}.png", bytes(png))
