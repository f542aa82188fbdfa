"""A page of a PDF: its picture, and what was drawn and written to make it."""

from __future__ import annotations

from dataclasses import dataclass
from typing import TYPE_CHECKING

from chartfit.core.arrays import Pixels

if TYPE_CHECKING:
    from chartfit.vision.curves.paths import Path
    from chartfit.vision.text.words import Word


@dataclass(frozen=True)
class PdfPage:
    """Paths and words are in the picture's pixels."""

    pixels: Pixels
    paths: list[Path]
    words: list[Word]
