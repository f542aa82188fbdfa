"""The sheet by which a fit is checked against its source: the record, beside the check picture."""

from chartfit.export import check_picture
from chartfit.export.record import record_of
from chartfit.export.workbook.cells import Cell, Picture, Sheet
from chartfit.fitting.result import FitResult

SHOWN_PX, COMPACT_SIDE_PX = 760, 900


def check_sheet(fit: FitResult, name: str, *, is_compact: bool = False) -> Sheet:
    """Lay out the record. Among many charts, the picture `is_compact`."""
    sheet = Sheet(name, [24, 62], has_grid=False)
    for title, rows in record_of(fit):
        sheet.rows.append([Cell(title, "heading"), Cell("", "heading")])
        sheet.rows += [*([Cell(subject, "text"), Cell(words, "text")] for subject, words in rows), []]
    if charts := [chart for chart in fit.dataset.charts if chart.scan]:
        drawn = check_picture.draw_charts(charts, COMPACT_SIDE_PX if is_compact else check_picture.SIDE_PX)
        png = check_picture.to_png(drawn, is_compact=is_compact)
        sheet.picture = Picture(png, drawn.size, check_picture.DESCRIPTION, SHOWN_PX)
    return sheet
