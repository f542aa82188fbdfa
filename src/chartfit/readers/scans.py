"""An image file, or a page of a PDF or a TIFF, as a scan."""

from dataclasses import replace
from pathlib import Path

import numpy as np

from chartfit.chart.scan import Scan
from chartfit.core.arrays import Pixels
from chartfit.readers.opening import kind_of, scan_from_bytes
from chartfit.readers.pdf import Pdf
from chartfit.vision.drawn.figure import PdfPage

MAX_PAGES_SEARCHED = 1000
SEARCHED_SIDE_PX = 1400


class ImagePages:
    """An image file with the same face as a `Pdf`. Only a TIFF has more than one page."""

    def __init__(self, content: bytes, name: str) -> None:
        self.name, self.first = name, scan_from_bytes(content, name)
        self.pages = self.first.count_pages()

    def thumbnail(self, number: int, side: int) -> Pixels:
        from PIL import Image

        image = Image.fromarray(replace(self.first, frame=number - 1).pixels)
        image.thumbnail((side, side))
        return np.asarray(image)


Pages = Pdf | ImagePages


def open_pages(content: bytes, name: str) -> Pages:
    return Pdf(content, name) if kind_of(content, name) == "pdf" else ImagePages(content, name)


def first_page_with_chart(pages: Pages) -> int:
    """Find the number of the first page that shows a chart, or 1 if none does."""
    if pages.pages == 1:
        return 1
    from chartfit.vision.layout import find_charts

    numbers = range(1, min(pages.pages, MAX_PAGES_SEARCHED) + 1)
    return next((number for number in numbers if find_charts(pages.thumbnail(number, SEARCHED_SIDE_PX))), 1)


def scan_of_page(pages: Pages, number: int) -> tuple[Scan, PdfPage | None]:
    if isinstance(pages, ImagePages):
        return Scan.decoded(pages.first.name, pages.first.content, number - 1), None
    figure = pages.page(number)
    ending = f" page {number}" if pages.pages > 1 else ""
    return Scan.from_pixels(f"{Path(pages.name).stem}{ending}.png", figure.pixels), figure
