"""Tables as people, books and instruments lay them out."""

from pathlib import Path

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import chartfit
from chartfit import InputError
from chartfit.data.choices import TableChoices
from chartfit.readers.opening import table_from_bytes

XY = {"x": [1, 2, 3, 4], "y": [2.5, 3.5, 6, 8]}
BODY = "1,2.5\n2,3.5\n3,6\n4,8\n"
NAMED = "a,1,2.5\nb,2,3.5\nc,3,6\nd,4,8\n"
SPACED, TABBED = BODY.replace(",", "   "), BODY.replace(",", "\t")
FAMILY = {"Re": [10, 20, 50] * 2, "Pr": [0.7] * 3 + [2] * 3}
CELLS = [1.5, 2, 3, 4, 5, 6.5]
CROSSED = "10,1.5,4\n20,2,5\n50,3,6.5\n"


def read(text, **choices):
    return table_from_bytes(text.encode(), "runs.csv", TableChoices(**choices))


def numbers(table):
    return {own.quantity.symbol: own.values.tolist() for own in table.columns if own.is_numeric}


PLAIN = {
    "total": f"run,x,y\n{NAMED}Total,10,20\n",
    "statistics": f"run,x,y\n{NAMED}\nMean,2.5,5\nStd. dev.,1.29,2.48\nMin,1,2.5\nMax:,4,8\nn,4,4\n",
    "in a column of numbers": f"x,y\n{BODY}Average,5\nSumme,20\n",
    "subtotals": "run,x,y\na,1,2.5\na,2,3.5\nTotal a,3,6\nb,3,6\nb,4,8\nMean,3.5,7\nGrand total,10,20\n",
    "unnamed total": f"run,x,y\n{NAMED},10,20\n",
    "total without a name": f"x,y\n{BODY}10,20\n",
    "named at the right": f"x,y,\n{BODY}2.5,5,<- average\n",
    "unknown statistics": f"run,x,y\n{NAMED}Mean,2.5,5\nSkewness,0,0.3\nn,4,4\n",
    "a maker called Total": "oil,x,y\nAral,1,2.5\nTotal Quartz,2,3.5\nShell,3,6\nTotal Rubia,4,8\n",
    "a case called mean": "case,x,y\nlow,1,2.5\nmean,2,3.5\nhigh,3,6\nmean,4,8\n",
    "cases from min to max": "case,x,y\nmin,1,2.5\nlow,2,3.5\nhigh,3,6\nmax,4,8\n",
    "a remark of max": "x,y,note\n1,2.5,\n2,3.5,n/a\n3,6,mean\n4,8,max\n",
    "markdown": "# Runs\n\nOf 3 May.\n\n| **x** | `y` |\n|:--|--:|\n"
    "| 1 | 2.5 |\n| 2 | 3.5 |\n| 3 | 6 |\n| 4 | 8 |\n\nSee 2.",
    "bare markdown": "x | y\n--|--\n" + BODY.replace(",", " | "),
    "boxed": "┌───┬─────┐\n│ x │ y   │\n├───┼─────┤\n│ 1 │ 2,5 │\n│ 2 │ 3,5 │\n│ 3 │ 6   │\n│ 4 │ 8   │\n└───┴─────┘",
    "latex": "\\begin{table}\\caption{Of 2020}\n\\begin{tabular}{@{}lS[table-format=1.1]@{}}\\toprule\n"
    "$x$ & {$y$ (\\si{m})} \\\\ \\midrule\n1 & $2{,}5$ \\\\ 2 & \\textbf{3,5} \\\\[2pt] % best\n"
    "3 & \\num{6} \\\\\n4 & $0{,}8 \\times 10^{1}$\n\\\\ \\bottomrule\n\\end{tabular}\n\\end{table}",
    "rules": f"=========\nx     y\n----- ---\n{SPACED}=========\n",
    "rules in cells": f"x,y\n---,---\n{BODY}",
    "xfoil": " XFOIL Version 6.99\n\n 1 1 Reynolds number fixed   Mach number fixed\n\n"
    f" xtrf =   1.000 (top)    1.000 (bottom)\n Mach =   0.000     Re =     0.200 e 6\n\n  x   y\n --- ---\n{SPACED}",
    "nist": "File 2 of 27\n"
    + "  b1 =  1  100  2.1E+02  1.2E+01\n" * 4
    + f"Observations:   4\n\nData:  x   y\n{SPACED}",
    "tecplot": f'TITLE = "Runs"\nVARIABLES = "x", "y"\nZONE I=4\n{SPACED}',
    "origin": f"x\ty\ns\tV\nsample A\tsample A\n{TABBED}",
    "origin with names": "\tA(X)\tB(Y)\nLong Name\tx\ty\nUnits\ts\tV\nComments\t\tfirst\n"
    + "".join(f"{n}\t{line}\n" for n, line in enumerate(TABBED.splitlines(), 1)),
    "fluent": f'(title "Runs")\n(labels "x" "y")\n\n((xy/key/label "line-1")\n{TABBED})\n',
    "settings above": f"Model,DPO2024\nInterval,0.5\nLength,4\n\nx,y\n{BODY}",
    "settings at the left": "Length,4,Points,1,2.5\nStep,1,s,2,3.5\n,,,3,6\nSource,CH1,,4,8\n",
    "settings at the right": "x,y,,Operator,Ann\n1,2.5,,Pressure,3\n2,3.5,,Gain,2\n3,6,,,\n4,8,,,\n",
    "on its side": "Runs\nx [m];1;2;3;4\ny [s];2,5;3,5;6;8\n",
    "on its side among blanks": "Distance, x [m]   1  2  3  4\nTime taken, y [s]  2.5  3.5  6  8\n",
    "on its side with units": "x,m,1,2,3,4\ny,s,2.5,3.5,6,8\n",
    "on its side with cases": "Quantity,Run 1,Run 2,Run 3,Run 4\nx,1,2,3,4\ny,2.5,3.5,6,8\n",
    "on its side with a mean": "x,1,2,3,4,Mean\ny,2.5,3.5,6,8,5\n",
    "names and no header": NAMED,
    "per cent": "x;y\n1;2,5 %\n2;3,5 %\n3;6 %\n4;8 %\n",
    "per cent among blanks": "x y\n1 2.5 %\n2 3.5 %\n3 6 %\n4 8 %\n",
    "units in cells": "x,y\n1 mm,2.5 kPa\n2 mm,3.5 kPa\n3 mm,6 kPa\n4 mm,8 kPa\n",
    "words over symbols": f"Distance,Height\nx,y\n[m],[m]\n{BODY}",
}


@pytest.mark.parametrize("kind", PLAIN)
def test_the_same_points_however_they_are_laid_out(kind):
    found = numbers(read(PLAIN[kind]))
    assert list(found.values()) == list(XY.values())
    assert list(found) == list(XY) or kind in (
        "settings at the left",
        "names and no header",
        "on its side among blanks",
    )


@pytest.mark.parametrize(
    ("text", "response"),
    [
        (f"Re\\Pr,0.7,2\n{CROSSED}", "value"),
        (f"Table 3\nRe / Pr,0.7,2,Mean\n{CROSSED}Mean,2.2,5.2\n", "value"),
        (f"Re,Nu (Pr = 0.7),Nu (Pr = 2)\n{CROSSED}", "Nu"),
        (f"Re,Pr 0.7,Pr 2\n{CROSSED}", "value"),
        (f",Pr,\nRe,0.7,2\n{CROSSED}", "value"),
        (",,Pr,\n,,0.7,2\nRe,10,1.5,4\nRe,20,2,5\nRe,50,3,6.5\n", "value"),
        (f"Re,Pr,\n,0.7,2\n{CROSSED}", "value"),
        (f"Pr,0.7,2\nRe,Nu,Nu\n{CROSSED}", "Nu"),
        (f"Re \\ Pr  0.7  2\n{CROSSED.replace(',', '  ')}", "value"),
        ("Re,10,20,50\nPr=0.7,1.5,2,3\nPr=2,4,5,6.5\n", "value"),
        ("Re\\Pr;0,7;2\n10;1,5;4\n20;2;5\n50;3;6,5\n80;-;\n", "value"),
    ],
)
def test_a_cross_table_is_unfolded_and_says_so(text, response):
    table = read(text)
    assert numbers(table) == FAMILY | {response: CELLS} and "cross table" in " ".join(table.notes)


@pytest.mark.parametrize("header", ["t,T1,T2", "t,CH 1,CH 2", "t,h_10,h_20", "t,Run 1,Run 2", "t,a,b\n,1,2"])
def test_columns_with_numbers_in_their_names_stay_columns(header):
    assert [values[-3:] for values in numbers(read(f"{header}\n{CROSSED}")).values()] == [
        [10, 20, 50],
        CELLS[:3],
        CELLS[3:],
    ]


@pytest.mark.parametrize("heading", ["∞", "", "#DIV/0!", "about 7"])
def test_a_cross_table_names_the_column_that_has_no_value(heading):
    table = read(f"Re\\Pr,0.7,２,{heading}\n" + CROSSED.replace("\n", ",9\n"))
    assert numbers(table) == FAMILY | {"value": CELLS} and "Left out column 4" in table.notes[0]


@pytest.mark.parametrize(
    "text",
    [
        "Re,Nu\nPr = 0.7\n{}Pr = 2\n{}",
        "Runs\nPr=0.7,\nRe,Nu\n{}\nPr=2,\nRe,Nu\n{}",
        "# d = 3 mm\n# Re,Nu\n# Pr = 0.7\n{}\n\n# Pr = 2\n{}",
    ],
)
@pytest.mark.parametrize("separator", [",", "\t", "  "])
def test_headings_over_blocks_give_the_parameter(text, separator):
    table = read(text.format("10,1.5\n20,2\n50,3\n", "10,4\n20,5\n50,6.5\n").replace(",", separator))
    assert list(numbers(table).items()) == [*FAMILY.items(), ("Nu", CELLS)] and "heading" in table.notes[-1]


def test_settings_above_and_below_a_table_head_no_blocks():
    assert numbers(read(f"T = 20\nx,y\n{BODY}T = 22\n")) == XY


def test_a_point_that_equals_the_sum_of_proportional_ones_stays():
    assert numbers(read("x,y\n1,2\n2,4.1\n3,5.9\n4,8\n10,20\n"))["x"] == [1, 2, 3, 4, 10]


def test_a_handbook_names_its_side_and_top_over_them():
    table = read(
        "Table 7\n\nPressure,    Temperature, °C\n bar   20  40  60\n---\n 1  4.1  5.1  —\n 2  6.4  7.5  8.5\n"
    )
    assert table.columns[0].quantity.unit == "bar"
    assert list(numbers(table).values()) == [[1, 2, 1, 2, 2], [20, 20, 40, 40, 60], [4.1, 6.4, 5.1, 7.5, 8.5]]


def test_numbered_rows_and_columns_are_no_cross_table():
    assert list(numbers(read(",0,1\n0,1,2.5\n1,2,3.5\n2,3,6\n3,4,8\n")).values())[-2:] == list(XY.values())


def test_ratios_are_no_clock_times_and_letters_no_part_of_an_uncertainty():
    assert numbers(read("mix,x,y\n1:30,1,2 ± 0.5a\n1:20,2,3 ± 0.5 ab\n")) == {
        "x": [1, 2],
        "y": [2, 3],
        "sd_y": [0.5] * 2,
    }


def test_the_user_overrules_the_layout(cli):
    Path("a.csv").write_text(f"Re,Pr=0.7,Pr=2\n{CROSSED}")
    assert "cross table" in cli("points", "a.csv").err
    assert cli("points", "a.csv", "--layout", "columns").out == f"Re,Pr=0.7,Pr=2\n{CROSSED}"
    assert (
        cli("fit", "a.csv", "--model", "linear", "--inputs", "Re", "--response", "Pr_2", "--json").json["response"]
        == "Pr_2"
    )
    assert list(numbers(read(f"0,0.7,2\n{CROSSED}", layout="cross")).values()) == [*FAMILY.values(), CELLS]
    assert list(numbers(read(f"  0.7 2\n{CROSSED.replace(',', ' ')}")).values()) == [*FAMILY.values(), CELLS]
    assert numbers(read("x,1,2\ny,3,5\n", layout="rows")) == {"x": [1, 2], "y": [3, 5]}
    with pytest.raises(InputError, match="no cross table"):
        read(f"x,y\n{BODY}", layout="cross")


@pytest.mark.parametrize(
    ("text", "labels"),
    [
        ("Flow,Inlet,,Outlet,\n,T,p,T,p\nL/s,K,bar,K,bar\n", ["Flow", "Inlet T", "Inlet p", "Outlet T", "Outlet p"]),
        (",Tube,,,\n,In,,Out,\nQ,T,p,T,p\n", ["Q", "Tube In T", "Tube In p", "Tube Out T", "Tube Out p"]),
        (
            "Mass,Inlet,Outlet,Wall,Heat\nflow,temp,temp,temp,flux\n",
            ["Mass flow", "Inlet temp", "Outlet temp", "Wall temp", "Heat flux"],
        ),
    ],
)
def test_headers_of_several_rows(text, labels):
    assert [own.label for own in read("Runs\n" + text + "1,2,3,4,5\n2,3,4,5,7\n").quantities] == labels


def test_labels_with_blanks_stand_over_their_numbers():
    table = read("  alpha   Top Xtr Bot Xtr\n  ------ -------- -------\n" + "   1.000   0.5000  0.9000\n" * 2)
    assert list(numbers(table)) == ["alpha", "Top_Xtr", "Bot_Xtr"]


@pytest.mark.parametrize(
    "text",
    [
        "X,CH1,Start,Increment,\nSequence,Volt,1.0e+00,1.0e+00\n0,2.5,\n1,3.5,\n2,6,\n3,8,\n",
        "x-axis,1\nsecond,Volt\n" + BODY,
        "LabVIEW Measurement\t\nDecimal_Separator\t,\n***End_of_Header***\t\n\n"
        "Channels\t1\t\nX0\t1,0E+0\t\nDelta_X\t1,0\t\n"
        "***End_of_Header***\t\nX_Value\tForce\tComment\n\t2,5\tstart\n\t3,5\n\t6,0\n\t8,0\n",
    ],
)
def test_instruments_that_number_their_samples_or_channels(text):
    assert list(numbers(read(text)).values()) == list(XY.values())


@pytest.mark.parametrize("cell", ["{} ± 0.2", "{}+/-0.2", "({} ± 0.2)e0", "{}(2)"])
@pytest.mark.parametrize("separator", [",", " "])
def test_an_uncertainty_gets_a_column_and_is_not_the_response(cell, separator):
    cell = cell.replace(" ± ", "±") if "(" in cell else cell
    rows = "".join(
        f"{x}{separator}{x * x}{separator}{cell.format(f'{y:.1f}')}\n" for x, y in zip(*XY.values(), strict=True)
    )
    Path("a.txt").write_text(f"x{separator}u{separator}y\n{rows}", encoding="utf-8")
    assert [row[2:] for row in chartfit.load("a.txt").points()[1:]] == [[y, 0.2] for y in XY["y"]]
    assert chartfit.fit("a.txt", "linear").to_dict()["response"] == "y"


@pytest.mark.parametrize(
    ("cells", "expected"),
    [
        (["00:01:00", "00:02:30.5", "1:00:00"], [60, 150.5, 3600]),
        (["23:30", "00:15", "01:00"], [84600, 87300, 90000]),
        (["11:59 AM", "12:00 PM", "1:30 PM"], [43140, 43200, 48600]),
        (["1:23.5", "1:21.0", "0:59.9"], [83.5, 81, 59.9]),
        (["2000-01-01", "2000-01-02 12:00", "2000-02-01T06:00:00Z"], [36526, 36527.5, 36557.25]),
        (["1.1.2000", "2.1.2000", "1.2.2000"], [36526, 36527, 36557]),
        (["1/2/2000", "13/2/2000", "1/3/2000"], [36557, 36569, 36586]),
        (["2/1/2000", "2/13/2000 6:00 PM", "3/1/2000"], [36557, 36569.75, 36586]),
        (["1 Jan 2000", "2-Jan-00", "Feb 2000"], [36526, 36527, 36557]),
        (["2000-01-01T01:00+01:00", "2000-01-01T14:00+02:00", "2000-01-02T00:00Z"], [36526, 36526.5, 36527]),
    ],
)
def test_times_and_dates_are_inputs(cells, expected):
    table = read("when;y\n" + "".join(f"{cell};{y}\n" for y, cell in enumerate(cells)))
    assert table.numbers("when") == pytest.approx(expected, abs=1e-9) and "is read as" in table.notes[0]


def test_a_date_takes_up_its_time_and_is_never_the_default_response():
    Path("a.csv").write_text("y,Date,Time\n1,2000-01-01,12:00\n2,2000-01-02,00:00\n3,2000-01-02,12:00\n")
    with pytest.warns(UserWarning, match="2000-01-01 12:00 to 2000-01-02 12:00"):
        assert chartfit.fit("a.csv", "linear")(Date="2000-01-03") == pytest.approx(4)
    days = np.array(["2000-01-01", "2000-01-03", "2000-01-04"], dtype="datetime64[ns]")
    assert chartfit.fit({"t": days, "y": [1, 3, 4]}, "linear")(t="2000-01-02") == pytest.approx(2)


def test_ambiguous_dates_are_asked_about_only_if_they_are_used(cli):
    Path("a.csv").write_text("Date,x,y\n1/2/2000,1,1\n1/3/2000,2,4\n1/4/2000,5,9\n")
    assert "day or the month" in cli("fit", "a.csv", status=2).err
    assert cli("fit", "a.csv", "--inputs", "x", "--model", "linear", "--json").json["inputs"] == ["x"]
    assert chartfit.load("a.csv", dates="month-first").points()[1][0] == 36527
    assert chartfit.load("a.csv", dates="day-first").points()[1][0] == 36557


@pytest.mark.parametrize("cell", ["<0.5", "2.1*", "1–2"])
def test_a_last_column_of_near_numbers_is_not_passed_over(cell):
    Path("a.csv").write_text("x,u,y\n" + "".join(f"{x},{x * x},{cell}\n" for x in range(5)), encoding="utf-8")
    with pytest.raises(InputError, match="y is"):
        chartfit.fit("a.csv", "linear")


def test_a_group_s_value_fills_its_rows_but_a_sparse_measurement_does_not():
    assert numbers(read("Pr,Re,Nu\n0.7,10,1.5\n,20,2\n,50,3\n2,10,4\n,20,5\n,50,6.5\n"))["Pr"] == FAMILY["Pr"]
    assert np.isnan(read("T,t,y\n20,1,1\n,2,2\n21,3,4\n,4,8\n").numbers("T")).sum() == 2


@given(
    st.lists(
        st.lists(
            st.sampled_from(["", "1", "2.5", "x", "Pr=2", "Total", "3%", "1:30", "1/2/03", "1±1", "m", "---"]),
            max_size=5,
        ),
        max_size=7,
    ),
    st.sampled_from([",", " ", "|", "&"]),
    st.sampled_from([None, "cross", "rows"]),
)
def test_any_jumble_gives_a_table_or_a_message(rows, separator, layout):
    try:
        table = read(
            "".join(separator.join(row) + ("\\\\\n" if separator == "&" else "\n") for row in rows) + " ", layout=layout
        )
    except InputError as error:
        assert "runs.csv" in str(error)
    else:
        assert {len(own.values) for own in table.columns} == {len(table)}
