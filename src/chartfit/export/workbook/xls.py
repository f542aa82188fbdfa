"""Excel 97 workbooks. xlwt stores neither a formula's value nor defined names, so both are added here."""

import io
import re
import struct
from typing import Any

import xlwt
from xlwt.BIFFRecords import BiffRecord
from xlwt.Cell import FormulaCell

from chartfit.core.errors import InputError
from chartfit.export.workbook.cells import STYLES, Book, Place, Style

_MOST_ROWS, _MOST_COLUMNS = 65_536, 256
_FORMULA_RESULT = slice(10, 18)  # after the record's header, row, column and format
_FIRST_TOKEN, _TEXT, _CALL, _VALUE_CLASS = 26, 0x17, 0x22, 0x20
_OPERAND_BYTES = {
    _TEXT: 2, 0x19: 3, 0x1C: 1, 0x1D: 1, 0x1E: 2, 0x1F: 8, 0x21: 2, _CALL: 3, 0x24: 4, 0x25: 8, 0x39: 6, 0x3A: 6,
    0x3B: 10,
}  # fmt: skip
"""Of each token of a formula, by [MS-XLS] 2.5.198. Operators have none."""
_FIRST_OWN_COLOUR = 0x30
_ADD_IN = re.compile(r"\b(ERFC?|BESSEL\w)\(")
_WHOLE_MANTISSA = re.compile(r"(?<![\w.$])(\d+)E(?=[-+]\d)")  # xlwt reads 1.0E-9 but not 1E-9


def write(book: Book) -> bytes:
    workbook = _NamedWorkbook(book.names)
    colours = sorted({c for style in STYLES.values() for c in (style.colour, style.fill) if c})
    palette = {colour: _FIRST_OWN_COLOUR + index for index, colour in enumerate(colours)}
    for colour, index in palette.items():
        workbook.set_colour_RGB(index, *bytes.fromhex(colour[1:]))
    styles = {look: _look(STYLES[look[0]], look[1], palette) for look in book.looks}
    looks = {look: workbook.add_style(style) for look, style in styles.items()}
    pages = [workbook.add_sheet(sheet.name) for sheet in book.sheets]
    # The defined names point into the table of sheet references, whose first entry is xlwt's own.
    for name in workbook.named_sheets:
        workbook.add_sheet_reference(xlwt.Formula(f"{name}!A1"))
    for sheet, page in zip(book.sheets, pages, strict=True):
        if len(sheet.rows) > _MOST_ROWS or len(sheet.widths) > _MOST_COLUMNS:
            raise InputError(f"An .xls sheet takes {_MOST_ROWS:,} rows and {_MOST_COLUMNS} columns. Use .xlsx.")
        for column, width in enumerate(sheet.widths):
            page.col(column).width = int(280 * width)
        for row, cells in enumerate(sheet.rows):
            if height := sheet.height(row):
                page.row(row).height, page.row(row).height_mismatch = int(20 * height), True
            for column, cell in enumerate(cells):
                if add_in := _ADD_IN.search(cell.formula):
                    raise InputError(f"An .xls file cannot hold the function {add_in[1]}. Use .xlsx or .ods.")
                if cell.formula:
                    formula = xlwt.Formula(_WHOLE_MANTISSA.sub(r"\1.0E", cell.formula))
                    workbook.add_sheet_reference(formula)
                    page.row(row).insert_cell(column, _Calculated(row, column, looks[cell.look], formula, cell.stored))
                else:
                    last = column + sheet.span(row, column) - 1
                    page.write(row, column, cell.stored, styles[cell.look])
                    if last > column:
                        page.merge(row, row, column, last, styles[cell.look])
    stream = io.BytesIO()
    workbook.save(stream)
    return stream.getvalue()


def _look(style: Style, number_format: str, palette: dict[str, int]) -> Any:
    look = xlwt.XFStyle()
    look.font.bold = style.bold
    look.font.height = 20 * style.size
    look.font.colour_index = palette[style.colour]
    if style.fill:
        look.pattern.pattern, look.pattern.pattern_fore_colour = (xlwt.Pattern.SOLID_PATTERN, palette[style.fill])
    if style.right:
        look.alignment.horz = xlwt.Alignment.HORZ_RIGHT
    if style.indented:
        look.alignment.horz, look.alignment.inde = xlwt.Alignment.HORZ_LEFT, 1
    look.alignment.vert, look.alignment.wrap = xlwt.Alignment.VERT_TOP, int(style.wraps or style.folds)
    look.num_format_str = number_format or "General"
    return look


def _record(kind: int, content: bytes) -> bytes:
    record = BiffRecord()
    record._REC_ID, record._rec_data = kind, content
    return bytes(record.get())


def _give_values(record: bytearray) -> None:
    """Have IF and INDEX give values. xlwt marks them as references, which Excel's arithmetic does not take."""
    at = _FIRST_TOKEN
    while at < len(record):
        token = record[at] if record[at] < 0x20 else record[at] & 0x1F | 0x20  # without its class
        if token == _CALL:
            record[at] = _CALL + _VALUE_CLASS
        text_bytes = record[at + 1] * (1 + record[at + 2] % 2) if token == _TEXT else 0
        at += 1 + _OPERAND_BYTES.get(token, 0) + text_bytes


class _Calculated(FormulaCell):  # type: ignore[misc]
    def __init__(self, row: int, column: int, look: int, formula: Any, value: float | str | None) -> None:
        super().__init__(row, column, look, formula, 2)  # 2: calculate again on opening
        self.value = value

    def get_biff_data(self) -> bytes:
        record = bytearray(super().get_biff_data())
        _give_values(record)
        if isinstance(self.value, str) and self.value:
            record[_FORMULA_RESULT] = bytes(6) + b"\xff\xff"
            text = self.value.encode("utf-16-le")
            return bytes(record) + _record(0x0207, struct.pack("<HB", len(text) // 2, 1) + text)
        if isinstance(self.value, float):
            record[_FORMULA_RESULT] = struct.pack("<d", self.value)
        return bytes(record)


class _NamedWorkbook(xlwt.Workbook):  # type: ignore[misc]
    def __init__(self, names: dict[str, Place]) -> None:
        super().__init__(encoding="utf-8")
        self._names = names
        self.named_sheets = list(dict.fromkeys(place.sheet for place in names.values()))

    def _Workbook__all_links_rec(self) -> bytes:
        records = bytes(super()._Workbook__all_links_rec())
        for name, (sheet, row) in self._names.items():
            text = name.encode("utf-16-le")
            reference = struct.pack("<BHHH", 0x3A, 1 + self.named_sheets.index(sheet), row, 1)
            head = struct.pack("<HBBHHH4xB", 0, 0, len(text) // 2, len(reference), 0, 0, 1)
            records += _record(0x0018, head + text + reference)
        return records
