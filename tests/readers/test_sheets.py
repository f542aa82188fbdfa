"""Workbooks: hidden sheets, merged cells, empty formulas, times and XLSB."""

import datetime
import struct
from pathlib import Path

import openpyxl
import pytest
import xlsxwriter
from office import needs_office, soffice
from truth import SAMPLES

import chartfit
from chartfit.core.archives import zipped

ROWS = [["x", "y"], [1, 2], [2, 4], [3, 7]]


def workbook(path, **sheets):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for title, rows in sheets.items():
        page = book.create_sheet(title)
        page.sheet_state = "hidden" if title == "Old" else "visible"
        for row in rows:
            page.append(row)
    book.save(path)
    return book


def test_only_the_first_visible_table_matters():
    workbook("a.xlsx", Old=[["x", "y"], *[[9, 9]] * 4], Sums=[["Sum", "=1+1"]], Data=ROWS)
    assert chartfit.load("a.xlsx").points() == ROWS
    assert chartfit.load("a.xlsx", sheet="Old").points()[1] == [9, 9]


@needs_office
def test_merged_cells_hold_for_all_their_rows(tmp_path):
    rows = [["Runs"], ["x", "p", "y"], [1, 5, 2], [2, None, 4], [3, 6, 7], [4, 8, 9], [5, None, 11]]
    book = workbook("a.xlsx", Data=rows)
    for cells in ("A1:C1", "B3:B4", "B6:B7"):
        book.active.merge_cells(cells)
    book.save("a.xlsx")
    soffice(tmp_path, "--convert-to", "ods", "a.xlsx")
    for name in ("a.xlsx", "a.ods"):
        assert [row[1] for row in chartfit.load(name).points()] == ["p", 5, 5, 6, 8, 8]


def test_a_formula_may_give_an_empty_text_and_our_own_workbook_reads_back():
    with xlsxwriter.Workbook("a.xlsx") as book:
        page = book.add_worksheet()
        for at, row in enumerate(ROWS):
            page.write_row(at, 0, row)
        page.write_formula("B3", "=A3*2", None, 4)
        page.write_formula("B5", '=IF(A5="","",A5*2)', None, "")
    assert chartfit.load("a.xlsx").points() == ROWS
    fit = chartfit.load(SAMPLES / "prost_2006.chartfit").fit
    fit.export("own.xlsx")
    again = chartfit.fit("own.xlsx", "power-law")
    with pytest.warns(UserWarning, match="Pr depends on Re|no data for (Re|Pr) between|cannot determine a"):
        assert again(Re=500, Pr=8) == pytest.approx(fit(Re=500, Pr=8))


def test_a_sheet_s_dates_times_and_durations():
    start = datetime.datetime(2000, 1, 1, 12)
    rows = [
        [start + datetime.timedelta(k), k, datetime.time(0, k), datetime.timedelta(hours=12 * k)] for k in (1, 2, 3)
    ]
    workbook("a.xlsx", Data=[["day", "k", "clock", "age"], *rows])
    assert chartfit.load("a.xlsx").points()[1:] == [[36526.5 + k, k, 60 * k, 43200 * k] for k in (1, 2, 3)]


def test_a_binary_workbook():
    def record(kind, content=b""):
        return bytes([kind] if kind < 128 else [kind & 127 | 128, kind >> 7]) + bytes([len(content)]) + content

    def text(words):
        return struct.pack("<I", len(words)) + words.encode("utf-16-le")

    cells = b""
    for at, row in enumerate(ROWS):
        cells += record(0, struct.pack("<I13x", at))
        for column, cell in enumerate(row):
            place = struct.pack("<II", column, 0)
            cells += (
                record(6, place + text(cell)) if isinstance(cell, str) else record(5, place + struct.pack("<d", cell))
            )
    size = record(148, struct.pack("<4I", 0, 3, 0, 1))
    listed = record(156, struct.pack("<II", 0, 1) + text("rId1") + text("Data"))
    relation = b'<Relationships><Relationship Id="rId1" Target="worksheets/sheet1.bin"/></Relationships>'
    root = (
        b'<Relationships><Relationship Id="rId1" Target="xl/workbook.bin" Type="http://schemas.openxmlformats.org/'
        b'officeDocument/2006/relationships/officeDocument"/></Relationships>'
    )
    parts = {
        "_rels/.rels": root,
        "xl/workbook.bin": record(131) + record(143) + listed + record(144) + record(157, bytes(26)) + record(132),
        "xl/_rels/workbook.bin.rels": relation,
        "xl/worksheets/sheet1.bin": record(129) + size + record(145) + cells + record(146) + record(130),
    }
    Path("a.xlsb").write_bytes(zipped(parts))
    assert chartfit.load("a.xlsb").points() == ROWS
