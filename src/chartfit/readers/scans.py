"""An image file or a PDF's page as a scan."""

from pathlib import Path

from chartfit.chart.scan import Scan
from chartfit.core.files import read_bytes
from chartfit.readers.opening import kind_of
from chartfit.readers.pdf import Pdf
from chartfit.vision.drawn.figure import PdfPage

_MOST_PAGES_SEARCHED = 60


def open_scan(path: Path, page: int | None) -> tuple[Scan, PdfPage | None]:
    """An image, or a page of a PDF or TIFF. By default, a PDF's first page with a chart on it."""
    content = read_bytes(path)
    if kind_of(content, path.name) != "pdf":
        return Scan.decoded(path.name, content, (page or 1) - 1), None
    pdf = Pdf(content, path.name)
    if page is None:
        from chartfit.vision.layout import find_charts

        numbers = range(1, min(pdf.pages, _MOST_PAGES_SEARCHED) + 1) if pdf.pages > 1 else ()
        page = next((number for number in numbers if find_charts(pdf.thumbnail(number, 1000))), 1)
    figure = pdf.page(page)
    return scan_of_page(pdf, page, figure), figure


def scan_of_page(pdf: Pdf, number: int, figure: PdfPage) -> Scan:
    return Scan.from_pixels(f"{Path(pdf.name).stem}{f' page {number}' * (pdf.pages > 1)}.png", figure.pixels)
