"""Excel's own format, with a native chart."""

import io
import math
from typing import Any

from chartfit.core.errors import InputError
from chartfit.export.workbook.cells import CALCULATOR, PICTURE_PX, POINTS, STYLES, Book, Plot, Sheet, Style, address

_MOST_ROWS = 1_048_576
_MOST_PLOTTED = 32_000
PLOT_HEIGHT_PX = 360
_DECADE_SLACK = 0.002
"""A curve traced to the frame may end a hair beyond it, which is not worth another decade."""


def write(book: Book) -> bytes:
    import xlsxwriter

    stream = io.BytesIO()
    with xlsxwriter.Workbook(stream, {"in_memory": True}) as workbook:
        formats = {look: workbook.add_format(_format(STYLES[look[0]], look[1])) for look in book.looks}
        for sheet in book.sheets:
            has_plot = sheet is book.sheets[0] and book.plot and book.plot.operating_rows
            _write_sheet(workbook.add_worksheet(sheet.name), sheet, formats, PLOT_HEIGHT_PX + 10 if has_plot else 0)
        for name, place in book.names.items():
            workbook.define_name(name, f"={place.sheet}!{address(place.row, 1, fixed=True)}")
        if book.function and book.function[0].casefold() not in map(str.casefold, book.names):
            workbook.define_name(*book.function)
        if book.plot and len(book.sheets[1].rows) <= _MOST_PLOTTED:
            workbook.add_chartsheet("Chart").set_chart(_chart(workbook, book.plot))
            if book.plot.operating_rows:
                calculator, beside = book.sheets[0], _chart(workbook, book.plot)
                beside.set_size({"width": PICTURE_PX, "height": PLOT_HEIGHT_PX})
                workbook.worksheets()[0].insert_chart(1, len(calculator.widths), beside, {"x_offset": 10})
    return stream.getvalue()


def _write_sheet(page: Any, sheet: Sheet, formats: dict[tuple[str, str], Any], picture_top_px: int) -> None:
    if len(sheet.rows) > _MOST_ROWS:
        raise InputError(f"A sheet takes {_MOST_ROWS:,} rows, and this one needs {len(sheet.rows):,}.")
    page.fit_to_pages(1, 0)
    page.set_landscape()
    if not sheet.has_grid:
        page.hide_gridlines(2)
    if sheet.frozen_rows:
        page.freeze_panes(sheet.frozen_rows, 0)
        page.repeat_rows(sheet.frozen_rows - 1)
    for column, width in enumerate(sheet.widths):
        page.set_column(column, column, width)
    for row, cells in enumerate(sheet.rows):
        if height := sheet.height(row):
            page.set_row(row, height)
        for column, cell in enumerate(cells):
            value, look = cell.stored, formats[cell.look]
            span = sheet.span(row, column) if height else 1
            if span > 1:
                page.merge_range(row, column, row, column + span - 1, None, look)
            if cell.formula:
                page.write_formula(
                    row, column, "=" + cell.formula, look, _EmptyText() if value in (None, "") else value
                )
            elif value in (None, ""):
                page.write_blank(row, column, None, look)
            elif isinstance(value, str):
                page.write_string(row, column, _not_markup(value), look)
            else:
                page.write_number(row, column, _Exact(value), look)
    for (row, column), target in sheet.links.items():
        cell = sheet.rows[row][column]
        page.write_url(row, column, f"internal:{target}!A1", formats[cell.look], str(cell.stored))
    if picture := sheet.picture:
        page.write_string(
            0, len(sheet.widths), "  " + ("Under the plot: " if picture_top_px else "") + picture.description
        )
        placing = {
            "x_scale": picture.scale,
            "y_scale": picture.scale,
            "x_offset": 10,
            "y_offset": picture_top_px,
            "description": picture.description,
        }
        page.insert_image(1, len(sheet.widths), "scan.png", {"image_data": io.BytesIO(picture.png), **placing})


class _EmptyText(str):
    """XlsxWriter stores a result of "" as a formula that was never calculated, unless it cannot tell."""

    __hash__ = str.__hash__

    def __eq__(self, other: object) -> bool:
        return False


class _Exact(float):
    """XlsxWriter prints 16 digits, and a double needs up to 17."""

    def __format__(self, spec: str) -> str:
        return repr(float(self)).removesuffix(".0").upper()


def _not_markup(text: str) -> str:
    """Add a blank to a text that starts with <r>.

    XlsxWriter copies text between <r> and </r> into the file unescaped.
    """
    return text + " " if text.startswith("<r>") else text


def _format(style: Style, number_format: str) -> dict[str, Any]:
    properties = {"bold": style.bold, "font_size": style.size + 1, "font_color": style.colour, "valign": "top"}
    extras = {"bg_color": style.fill, "align": style.right and "right", "indent": int(style.indented)}
    extras |= {
        "num_format": number_format,
        "text_wrap": style.wraps or style.folds,
        **({"align": "left"} if style.indented else {}),
    }
    return properties | {key: value for key, value in extras.items() if value}


def _chart(workbook: Any, plot: Plot) -> Any:
    chart = workbook.add_chart({"type": "scatter"})
    x, measured, fitted = plot.columns
    for series in plot.series:
        for column in (measured, fitted):
            as_line = column == fitted and plot.joined
            marker: dict[str, Any] = {"type": "circle" if column == measured else "x", "size": 4}
            marker |= {
                "border": {"color": series.colour},
                "fill": {"color": series.colour} if column == measured else {"none": True},
            }
            chart.add_series(
                {
                    # A name given as text would be taken for a reference if it looked like one.
                    "name": [POINTS, series.first, 0] if len(plot.series) > 1 else [POINTS, series.first - 1, column],
                    "categories": [POINTS, series.first, x, series.last, x],
                    "values": [POINTS, series.first, column, series.last, column],
                    "marker": {"type": "none"} if as_line else marker,
                    "line": {"color": series.colour, "width": 1.25} if as_line else {"none": True},
                }
            )
    if plot.operating_rows:
        abscissa, result = ([CALCULATOR, row, 1, row, 1] for row in plot.operating_rows)
        marker = {"type": "diamond", "size": 12, "fill": {"color": "#ffd000"}, "border": {"color": "#000000"}}
        point = {"categories": abscissa, "values": result, "marker": marker, "line": {"none": True}}
        chart.add_series({"name": "Operating point", **point})
    header = plot.series[0].first - 1
    setters = chart.set_x_axis, chart.set_y_axis
    for set_axis, column, log, (low, high) in zip(setters, (x, measured), plot.logs, plot.limits, strict=True):
        grid = {"visible": True, "line": {"color": "#d9d9d9"}}
        options: dict[str, Any] = {
            "name": [POINTS, header, column],
            "major_gridlines": grid,
            "crossing": "min",
            "num_format": "General",
        }
        if log:  # Excel would start at 1, wherever the points are
            first, last = math.floor(math.log10(low) + _DECADE_SLACK), math.ceil(math.log10(high) - _DECADE_SLACK)
            options |= {"log_base": 10, "min": 10.0**first, "max": 10.0 ** max(last, first + 1)}
            options["minor_gridlines"] = {"visible": True, "line": {"color": "#f0f0f0"}}
        set_axis(options)
    if len(plot.series) > 1:
        chart.set_legend({"delete_series": list(range(1, 2 * len(plot.series), 2))})
    chart.set_title({"name": "Points and fit"})
    return chart
