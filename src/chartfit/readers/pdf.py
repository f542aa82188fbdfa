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
from chartfit.vision.pdf_page import PdfPage

_VECTOR_SCALE = 300 / 72
_MOST_VECTOR_PIXELS = 12e6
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
        """`scale` is in pixels to the point."""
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
        """A scanned page at its own resolution; any other at 300 dots an inch, with its paths and text."""
        from chartfit.readers import pdf_content as drawn

        with self._page(number) as page:
            width, height = page.get_size()
            objects = list(drawn.objects_on(page))
            scanned = drawn.scan_scale(objects, width * height)
            scale = scanned or min(_VECTOR_SCALE, (_MOST_VECTOR_PIXELS / (width * height)) ** 0.5)
            # A hair less keeps the picture from being rounded up to one pixel more than the scan has.
            pixels = self.render(number, scale * (1 - 1e-7))
            to_pixels = drawn.page_matrix(page, pixels.shape[1], pixels.shape[0])
            paths = [path for item, matrix, clip in objects for path in drawn.paths_of(item, matrix, clip, to_pixels)]
            if sum(len(path.points) for path in paths) > 10 * limits.POINTS:
                paths = []
            # The text layer of a scanned page is some other program's guess.
            return PdfPage(pixels, paths, [] if scanned and not paths else drawn.words_on(page, to_pixels))
