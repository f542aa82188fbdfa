"""A page of a PDF: its picture, and what was drawn and written to make it."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass

from chartfit.core.arrays import Floats, Pixels
from chartfit.vision.drawn.path import Path
from chartfit.vision.text.word import Word


@dataclass(frozen=True)
class PdfPage:
    """Paths and words are in the picture's pixels."""

    pixels: Pixels
    paths: list[Path]
    words: list[Word]

    def moved(self, move: Callable[[Floats], Floats], pixels: Pixels) -> PdfPage:
        """Shift, turn and scale the page as a whole."""
        words = [word.moved(move) for word in self.words]
        return PdfPage(pixels, [Path(move(path.points), path.style) for path in self.paths], words)

    def within(self, low: Floats, high: Floats) -> PdfPage:
        """Keep what reaches into a box."""
        paths = [
            path
            for path in self.paths
            if (path.points.max(axis=0) > low).all() and (path.points.min(axis=0) < high).all()
        ]
        return PdfPage(
            self.pixels, paths, [word for word in self.words if ((word.centre > low) & (word.centre < high)).all()]
        )
