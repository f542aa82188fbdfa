"""A PDF file and its pages."""

from __future__ import annotations

import threading
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

import numpy as np

from chartfit.core import limits
from chartfit.core.arrays import Pixels
from chartfit.core.errors import InputError
from chartfit.core.wording import counted
from chartfit.vision.drawn.figure import PdfPage
from chartfit.vision.drawn.path import Path

_VECTOR_SCALE = 300 / 72
_MOST_VECTOR_PIXELS, _REDUCED_PIXELS = 12e6, 50e6
_A_HAIR_LESS = 1 - 1e-7
"""Keeps a picture from being rounded up to one pixel more than its scan has."""
_MIN_RULINGS, _MIN_CURVE_SHARE = 6, 0.1
_LOCK = threading.RLock()  # PDFium is not thread-safe


class Pdf:
    def __init__(self, content: bytes, name: str) -> None:
        import pypdfium2

        self.name = name
        with _LOCK:
            try:
                self._document = pypdfium2.PdfDocument(content)
            except pypdfium2.PdfiumError as error:
                if "password" in str(error).lower() or "security" in str(error).lower():
                    raise InputError(
                        f"{name} is encrypted. Open it with its password and save a copy without."
                    ) from None
                raise InputError(f"{name} is damaged, or is not a PDF. Download or save it again.") from None
            self.pages = len(self._document)

    def __del__(self) -> None:
        with _LOCK:
            if hasattr(self, "_document"):
                self._document.close()

    @contextmanager
    def _page(self, number: int) -> Iterator[Any]:
        import pypdfium2

        if not 1 <= number <= self.pages:
            raise InputError(f"{self.name} has {counted(self.pages, 'page')}, so no page {number}.")
        with _LOCK:
            try:
                page = self._document[number - 1]
                try:
                    yield page
                finally:
                    page.close()
            except pypdfium2.PdfiumError:
                raise InputError(f"{self.name}: page {number} is damaged.") from None

    def render(self, number: int, scale: float) -> Pixels:
        """Draw a page. `scale` is in pixels to the point."""
        with self._page(number) as page:
            width, height = page.get_size()
            if width * height * scale**2 > limits.PIXELS:
                raise InputError(
                    f"{self.name}: page {number} has more than the limit of {limits.PIXELS // 10**6} megapixels."
                )
            bitmap = page.render(scale=scale, rev_byteorder=True)
            pixels: Pixels = np.array(bitmap.to_numpy()[..., :3])
            bitmap.close()
        return pixels[..., 0].copy() if (pixels[::3, ::3, :1] == pixels[::3, ::3]).all() else pixels

    def thumbnail(self, number: int, side: int) -> Pixels:
        with self._page(number) as page:
            size = max(page.get_size())
        return self.render(number, side / size)

    def page(self, number: int) -> PdfPage:
        """Read a scanned page at its own resolution, and any other at 300 dots an inch, with its paths and text."""
        from chartfit.readers import pdf_content as drawn
        from chartfit.readers.pdf_text import words_on
        from chartfit.vision.drawn.visible import visible_part

        with self._page(number) as page:
            width, height = page.get_size()
            scale = min(_VECTOR_SCALE, (_MOST_VECTOR_PIXELS / (width * height)) ** 0.5)
            size = np.ceil(np.array([width, height]) * scale * _A_HAIR_LESS)
            objects, to_pixels = list(drawn.objects_on(page)), drawn.page_matrix(page, *size)
            paths = [path for item, matrix, clip in objects for path in drawn.paths_of(item, matrix, clip, to_pixels)]
            paths = paths if sum(len(path.points) for path in paths) <= 10 * limits.POINTS else []
            # Beside a vector chart, an image is a photo or a watermark.
            scanned = None if _has_vector_chart(paths, size.min()) else drawn.scan_scale(objects, width * height)
            # The text layer of a scanned page is some other program's guess.
            words = [] if scanned and not paths else words_on(page, to_pixels)
            if scanned and width * height * scanned**2 > limits.PIXELS:  # fine line art on a part of the page
                scanned = (_REDUCED_PIXELS / (width * height)) ** 0.5
            pixels = self.render(number, (scanned or scale) * _A_HAIR_LESS)
        zoom = np.array(pixels.shape[1::-1]) / size
        return visible_part(PdfPage(pixels, paths, words).moved(lambda points: points * zoom, pixels))


def _has_vector_chart(paths: list[Path], page_side: float) -> bool:
    """Test whether a curve is drawn within the span of some ticks or rulings."""
    rulings = [path for path in paths if path.is_square]
    if len(rulings) < _MIN_RULINGS:
        return False
    ends = np.vstack([path.points for path in rulings])
    sloping = (path for path in paths if not (path.is_boxy or path.is_closed) and path.style.width)
    inside = [path for path in sloping if ((path.points >= ends.min(axis=0)) & (path.points <= ends.max(axis=0))).any()]
    return sum(path.length for path in inside) > _MIN_CURVE_SHARE * page_side
