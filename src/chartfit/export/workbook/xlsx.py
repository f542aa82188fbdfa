"""Excel's own format, with a native chart."""

import io
from typing import Any

from chartfit.core.errors import InputError
from chartfit.export.workbook.cells import CALCULATOR, POINTS, STYLES, Book, Plot, Style, address

_MOST_ROWS = 1_048_576
_MOST_PLOTTED = 32_000


def write(book: Book) -> bytes:
    import xlsxwriter

    stream = io.BytesIO()
    with xlsxwriter.Workbook(stream, {"in_memory": True}) as workbook:
        formats = {name: workbook.add_format(_format(style)) for name, style in STYLES.items()}
        for sheet in book.sheets:
            if len(sheet.rows) > _MOST_ROWS:
                raise InputError(f"A sheet takes {_MOST_ROWS:,} rows, and this one needs {len(sheet.rows):,}.")
            page = workbook.add_worksheet(sheet.name)
            page.fit_to_pages(1, 0)
            page.set_landscape()
            if sheet.frozen_rows:
                page.freeze_panes(sheet.frozen_rows, 0)
            for column, width in enumerate(sheet.widths):
                page.set_column(column, column, width)
            for row, cells in enumerate(sheet.rows):
                for column, cell in enumerate(cells):
                    value, look = cell.stored, formats[cell.style]
                    if cell.formula:
                        page.write_formula(row, column, "=" + cell.formula, look, "" if value is None else value)
                    elif value in (None, ""):
                        page.write_blank(row, column, None, look)
                    elif isinstance(value, str):
                        page.write_string(row, column, _not_markup(value), look)
                    else:
                        page.write_number(row, column, _Exact(value), look)
        for name, row in book.names.items():
            workbook.define_name(name, f"={CALCULATOR}!{address(row, 1, fixed=True)}")
        if book.function and book.function[0].casefold() not in map(str.casefold, book.names):
            workbook.define_name(*book.function)
        if book.plot and len(book.sheets[1].rows) <= _MOST_PLOTTED:
            workbook.add_chartsheet("Chart").set_chart(_chart(workbook, book.plot))
    return stream.getvalue()


class _Exact(float):
    """XlsxWriter prints 16 digits, and a double needs up to 17."""

    def __format__(self, spec: str) -> str:
        return repr(float(self)).removesuffix(".0").upper()


def _not_markup(text: str) -> str:
    """XlsxWriter copies text between <r> and </r> into the file unescaped."""
    return text + " " if text.startswith("<r>") else text


def _format(style: Style) -> dict[str, Any]:
    properties = {"bold": style.bold, "font_size": style.size + 1, "font_color": style.colour}
    extras = {"bg_color": style.fill, "align": style.right and "right", "indent": int(style.indented)}
    extras["num_format"] = (style.decimals and "0." + "0" * style.decimals) or None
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
    header = plot.series[0].first - 1
    for set_axis, column, log in zip((chart.set_x_axis, chart.set_y_axis), (x, measured), plot.logs, strict=True):
        grid = {"visible": True, "line": {"color": "#d9d9d9"}}
        options = {
            "name": [POINTS, header, column],
            "major_gridlines": grid,
            "crossing": "min",
            "num_format": "General",
        }
        set_axis(options | ({"log_base": 10} if log else {}))
    if len(plot.series) > 1:
        chart.set_legend({"delete_series": list(range(1, 2 * len(plot.series), 2))})
    chart.set_title({"name": "Points and fit"})
    return chart
