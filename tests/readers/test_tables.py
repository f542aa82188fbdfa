import numpy as np
import openpyxl
import pytest
import xlwt
from hypothesis import given
from hypothesis import strategies as st

import chartfit
from chartfit import InputError
from chartfit.readers.opening import table_from_bytes

ROWS = [[1200, 0.5, 3.25], [2400.5, 1.75, -0.002], [1e5, 20, 7]]
CLEAN = "Re,Pr,h\n1200,0.5,3.25\n2400.5,1.75,-0.002\n100000,20,7\n"


def read(text, encoding="utf-8"):
    table = table_from_bytes(text.encode(encoding), "runs.csv")
    return [q.symbol for q in table.quantities], np.column_stack([c.values for c in table.columns]).tolist()


@given(
    st.sampled_from(
        [(",", "."), (";", ","), (";", "."), ("\t", ","), ("\t", "."), ("  ", "."), (" ", ","), (", ", ".")]
    ),
    st.sampled_from(["utf-8", "utf-8-sig", "utf-16", "cp1252"]),
    st.sampled_from(["\n", "\r\n", "\r"]),
    st.sampled_from(["", "Runs of the winter term at 20 °C\n\n", "# made by a logger\n"]),
    st.booleans(),
    st.booleans(),
)
def test_a_table_as_people_save_it(marks, encoding, line_end, title, units, blank_rows):
    header, body = CLEAN.split("\n", 1)
    text = f"{header}\n" + "[-],[-],[W/m²K]\n" * units + body.replace("\n", "\n\n" if blank_rows else "\n")
    text = title + text.replace(",", "|").replace(".", marks[1]).replace("|", marks[0])
    assert read(text.replace("\n", line_end), encoding) == (["Re", "Pr", "h"], ROWS)


def test_grouped_thousands_follow_the_rest_of_the_file():
    assert read("Re;f\n1.200;0,5\n12.500;0,25\n")[1] == [[1200, 0.5], [12500, 0.25]]
    assert read('Re,f\n"1,200",0.5\n"12,500",0.25\n')[1] == [[1200, 0.5], [12500, 0.25]]


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("x,y\n1,5,2,5\n2,5,3,5\n", "decimal commas"),
        ("x\ty\n1,200\t3\n2,400\t4\n", "thousands separator"),
        ("x y z\n1 2 3\n4 5\n7 8 9\n", "row 3"),
        ("just words\nand more\n", "no columns"),
        ("a,b\n" + "1,2\n" * 1_000_200, "limit"),
    ],
    ids=range(5),
)
def test_what_is_ambiguous_is_refused(text, cause):
    with pytest.raises(InputError, match=cause):
        read(text)


def test_one_stray_byte_does_not_change_the_encoding():
    table = table_from_bytes("Größe,Länge,Fläche\n1,2,3\n4,5,6\n# ".encode() + b"\xff", "runs.csv")
    assert table.quantities[0].label == "Größe"


def test_rows_left_out_are_named(tmp_path):
    (tmp_path / "runs.csv").write_text("Title\nx,y\n1,2\n2,\n3,6\n4,8\nSource: a book\n")
    notes = " ".join(chartfit.fit("runs.csv", "linear").to_dict()["notes"])
    assert all(part in notes for part in ("row 1: text above", "row 4: y is blank", "row 7: a remark"))


def test_workbooks_and_their_sheets():
    new, old = openpyxl.Workbook(), xlwt.Workbook()
    new.active.append(["Read me first"])
    pages = new.create_sheet("Runs"), old.add_sheet("Runs")
    for row, cells in enumerate([["Title"], [], ["Re [-]", "Pr", "h+"], *ROWS, [1.234, 1.234, 1.234]]):
        for column, cell in enumerate(cells):
            pages[0].cell(row + 1, column + 2, cell)
            pages[1].write(row, column, cell)
    new.save("runs.xlsx")
    old.save("runs.xls")
    for name, sheet in (("runs.xlsx", None), ("runs.xlsx", "runs"), ("runs.xls", None)):
        assert chartfit.load(name, sheet=sheet).points() == [["Re [-]", "Pr", "h+"], *ROWS, [1.234] * 3]
    pages[0]["C5"] = "=B5*2"
    new.save("runs.xlsx")
    with pytest.raises(InputError, match=r"C5.*never been calculated"):
        chartfit.load("runs.xlsx")


@pytest.mark.parametrize(
    "text",
    [
        "Pr=2,,Pr=5,\nX,Y,X,Y\n1,10,1,30\n2,20,,\n",
        "x,Pr=2,Pr=5\n1,10,30\n2,20,\n",
        "x;Pr=2;x;Pr=5\n1;10;1;30\n2;20;;\n",
        "x,Pr=2\n1,10\n2,20\n\nx,Pr=5\n1,30\n",
        "# x, Pr=2\n1, 10\n2, 20\n\n\n# x, Pr=5\n1, 30\n",
    ],
)
def test_the_csv_layouts_of_other_digitizers(text):
    symbols, rows = read(text)
    assert (symbols, [row[1:] for row in rows]) == (["curve", "x", "Pr", "y"], [[1, 2, 10], [2, 2, 20], [1, 5, 30]])
