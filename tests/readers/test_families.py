"""Families as digitizers, simulators and spreadsheets write them, and sheets that hold more than one table."""

import datetime
from pathlib import Path

import openpyxl
import pytest
import xlsxwriter
from hypothesis import given
from hypothesis import strategies as st

import chartfit
from chartfit import InputError
from chartfit.data.choices import TableChoices
from chartfit.data.labels import parameters_from_names
from chartfit.readers.opening import table_from_bytes

EVEN = "1,4,1.5,7\n2,5,2.5,8\n3,6,3.5,9\n"
RAGGED = "1,4,1.5,7\n2,5,2.5,8\n3,6,,\n"
X, LEVELS, Y = [1, 2, 3, 1.5, 2.5, 3.5], [2, 2, 2, 5, 5, 5], [4, 5, 6, 7, 8, 9]


def read(text, **choices):
    return table_from_bytes(text.encode(), "runs.csv", TableChoices(**choices))


def numbers(table):
    return {own.quantity.symbol: own.values.tolist() for own in table.columns if own.is_numeric}


@pytest.mark.parametrize("separator", [",", ";", "\t"])
@pytest.mark.parametrize(
    ("header", "symbols"),
    [
        ("Pr=2,,Pr=5,\nQ,H,Q,H", "Q Pr H"),
        ("Pump test\n,Pr = 2,,Pr = 5\nQ [m],H [m],Q [m],H [m]", "Q Pr H"),
        ("Pr 2,Pr 2,Pr 5,Pr 5\nQ,H,Q,H\n[m],[kPa],[m],[kPa]", "Q Pr H"),
        ("2,,5,\nQ,H,Q,H", "Q p H"),
        ("Pr=2,,Pr=5,\nx1,y1,x2,y2", "x Pr y"),
        ("Pr=2,,Pr=5,\nQ,H,Q.1,H.1", "Q Pr H"),
        ("Pr=2,,Pr=5,", "x Pr y"),
        ("Pr=2 X,Pr=2 Y,Pr=5 X,Pr=5 Y", "X Pr Y"),
        ("Q (Pr = 2),H (Pr = 2),Q (Pr = 5),H (Pr = 5)", "Q Pr H"),
        ("Q_Pr2,H_Pr2,Q_Pr5,H_Pr5", "Q Pr H"),
        ("Q Pr 2,H Pr 2,Q Pr 5,H Pr 5", "Q Pr H"),
        ("Q,H,Q,H\nm,kPa,m,kPa\n,2 K,,5 K", "Q p H"),
        ("Q,H,Q,H\n,pH 2,,pH 5", "Q pH H"),
        ("Re,Pr=2,Re,Pr=5", "Re Pr y"),
        ("Re,Nu (Pr=2),Re,Nu (Pr=5)", "Re Pr Nu"),
    ],
)
def test_a_pair_of_columns_for_each_curve(header, symbols, separator):
    table = read(f"{header}\n{EVEN}".replace(",", separator))
    assert numbers(table) == dict(zip(symbols.split(), (X, LEVELS, Y), strict=True))


@pytest.mark.parametrize("header", ["x1,y1,x2,y2", "Inlet,,Outlet,\nT,p,T,p", "t,P,t,T", "a,b,c,d"])
def test_columns_of_one_length_with_no_values_stay_columns_unless_the_user_says(header):
    assert len(numbers(read(f"{header}\n{EVEN}"))) == 4
    assert list(numbers(read(f"{header}\n{EVEN}", layout="pairs")).values()) == [X, Y]


@pytest.mark.parametrize("header", ["x1,y1,x2,y2", "Steel,,Brass,\nx,y,x,y", "x,y,x,y"])
def test_pairs_of_different_lengths_are_curves(header):
    table = read(f"{header}\n{RAGGED}")
    assert numbers(table) == {"x": X[:5], "y": Y[:5]} and len(table.groups("curve")) == 2


@pytest.mark.parametrize("separator", [",", "  "])
def test_a_folded_list_is_unfolded(separator):
    table = read("T,p,h,T,p,h\n1,10,7,4,40,4\n2,20,6,5,50,3\n3,30,5\n".replace(",", separator))
    assert numbers(table) == {"T": [1, 2, 3, 4, 5], "p": [10, 20, 30, 40, 50], "h": [7, 6, 5, 4, 3]}
    assert len(table.columns) == 3 and "side by side" in table.notes[-1]


def test_a_formula_that_names_a_second_column_gets_it():
    Path("runs.csv").write_text("x,y,x,y\n1,2,4,8\n2,4,5,10\n3,6,6,12\n")
    assert chartfit.fit("runs.csv", formula="y_2 = a*x_2").to_dict()["statistics"]["points"] == 3


@pytest.mark.parametrize(
    ("names", "values"),
    [
        ("Pr_0.7|Pr_5", [0.7, 5]),
        ("0p5|1p5|2", [0.5, 1.5, 2]),
        ("r_0_5|r_1_25", [0.5, 1.25]),
        ('3/4"|1 1/2"|2-1/2"', [0.75, 1.5, 2.5]),
        ("D = ½ in|D = 1½ in", [0.5, 1.5]),
        ("Re=2,500|Re=10,000", [2500, 10000]),
        ("k=0,125|k=1,250", [0.125, 1.25]),
        ("470|2.2K|1M", [470, 2200, 1e6]),
        ("Re 5k|Re 20k", [5e3, 2e4]),
        ("300K|400K", [300, 400]),
        ("100 mA|1 A|0", [0.1, 1, 0]),
        ("5 mm|2 m", [0.005, 2]),
        ("5 mm|20 mm", [5, 20]),
        ("steel|copper|Al 6061", [None] * 3),
        ("run_1_1|run_1_2", [None, None]),
    ],
)
def test_values_in_names(names, values):
    assert parameters_from_names(names.split("|"))[1] == pytest.approx(values)


@pytest.mark.parametrize("header", ["Pr_0.5,Pr_2", "Pr0p5,Pr2p0", "Pr=1/2,Pr=2", "Pr_0_5,Pr_2_0"])
def test_spelled_values_head_a_cross_table(header):
    assert numbers(read(f"Re,{header}\n10,1,3\n20,2,4\n"))["Pr"] == [0.5, 0.5, 2, 2]


@pytest.mark.parametrize(
    "text",
    [
        "Q,H\n1,4\n2,5\n3,6\n\nn,P\n7,8\n9,10\n",
        "Q,H\n1,4\n2,5\n3,6\nMotor\nn,P\n7,8\n9,10\n",
        "Q [m],H [m]\n1,4\n2,5\n3,6\n\nn,P\n[rpm],[kW]\n7,8\n9,10\n",
        "Q,H,,n,P\n1,4,,7,8\n2,5,,9,10\n3,6,,,\n",
    ],
)
def test_of_two_tables_the_first_is_read_and_the_second_can_be(text):
    first = read(text)
    assert numbers(first) == {"Q": [1, 2, 3], "H": [4, 5, 6]} and "--part 2" in first.notes[0]
    assert numbers(read(text, part=2)) == {"n": [7, 9], "P": [8, 10]}
    with pytest.raises(InputError, match="no part 3"):
        read(text, part=3)


def test_columns_that_only_a_gap_parts_are_one_table_with_a_note():
    table = read("a,b,,c,d\n1,4,,7,8\n2,5,,9,10\n")
    assert list(numbers(table)) == ["a", "b", "c", "d"] and "--part 1" in table.notes[0]


def test_a_row_that_was_taken_for_a_summary_can_be_kept(cli):
    Path("runs.csv").write_text("case,x,y\nlow,1,2\nhigh,3,6\nmean,2,4\n")
    assert "--keep-rows 4" in cli("points", "runs.csv").err
    assert cli("points", "runs.csv", "--keep-rows", "4").out.split()[-1] == "mean,2,4"
    assert len(chartfit.load("runs.csv", keep_rows=[4]).points()) == 4


ZONES = {
    "points": 'variables = x y\nzone t="Pr=2" i=3\n1 4\n2 5\n3 6\nzone t="Pr=5"\n1.5, 7\n2.5, 8\n3.5, 9\n',
    "blocks": 'VARIABLES = "x"\n"y"\nZONE T="Pr=2"\n I=3, J=1\n DATAPACKING=BLOCK\n1 2 3 4\n5 6\n'
    '# the next\nZONE T="Pr=5", I=3, F=BLOCK\n1.5 2.5\n3.5 7\n8 9\nTEXT X=1, Y=2, T="note"\n',
    "elements": 'VARIABLES="x","y"\nZONE T="Pr=2", N=3, E=2, F=FEPOINT, ET=LINESEG\n1 4\n2 5\n3 6\n1 2\n2 3\n'
    'ZONE T="Pr=5", I=3\n1.5 2.5 3.5\n7 8 9\n',
    "spice": "x\ty\nStep Information: C=1n Pr=2000m  (Step: 1/2)\n1\t4\n2\t5\n3\t6\n"
    "Step Information: C=1n Pr=5  (Step: 2/2)\n1.5\t7\n2.5\t8\n3.5\t9\n",
}


@pytest.mark.parametrize("kind", ZONES)
def test_zones_and_steps_become_curves(kind):
    assert numbers(read(ZONES[kind])) == {"x": X, "Pr": LEVELS, "y": Y}


def test_tecplot_s_repeats_are_written_out_and_a_short_zone_is_refused():
    assert numbers(read('VARIABLES="x" "y"\nZONE I=3, F=BLOCK\n1 2 3 2*0.5 7\n'))["y"] == [0.5, 0.5, 7]
    with pytest.raises(InputError, match="5 numbers"):
        read('VARIABLES="x" "y"\nZONE I=3, F=BLOCK\n1 2 3 4 5\n')


def test_an_ac_analysis_gives_gain_and_phase():
    table = read("Freq.\tV(out)\n1.0e+01\t(-3.0e+00dB,-4.5e+01°)\n1.0e+02\t(-2.0e+01dB,-8.4e+01°)\n")
    assert [(own.quantity.unit, own.values.tolist()) for own in table.columns[1:]] == [
        ("dB", [-3, -20]),
        ("°", [-45, -84]),
    ]


@pytest.mark.parametrize(
    "text",
    ["NACA 2412\n1.0 0.0\n0.5 0.07\n0.0 0.0\n0.5 -0.03\n1.0 0.0\n", "A 1\n3. 2.\n\n1 0\n.5 .07\n0 0\n\n.5 -.03\n1 0\n"],
)
def test_an_airfoil_has_two_surfaces(text):
    table = read(text)
    assert numbers(table) == {"x": [1, 0.5, 0, 0.5, 1], "y": [0, 0.07, 0, -0.03, 0]}
    assert {name: len(rows) for name, rows in table.groups("surface").items()} == {"upper": 3, "lower": 2}


def test_a_motor_has_its_thrust_in_newtons():
    table = read("; static test\nG40 29 124 4-7-10 0.05 0.12 Maker\n0.1 50\n1.5 30 ; fading\n2 0\n;\n")
    assert numbers(table) == {"time": [0.1, 1.5, 2], "thrust": [50, 30, 0]} and table.quantities[1].unit == "N"


def test_labview_s_units_reach_its_columns():
    head = "LabVIEW Measurement\t\nChannels\t1\nY_Unit_Label\tbar\n***End_of_Header***\nX_Value\tp\tComment\n"
    assert read(f"{head}0\t1\n1\t2\n").quantities[1].unit == "bar"


@pytest.mark.parametrize(
    ("cells", "seconds"), [("0:59.5 1:00 1:01.5", [59.5, 60, 61.5]), ("58:30 59:30 1:00:30", [3510, 3570, 3630])]
)
def test_a_stopwatch_counts_minutes(cells, seconds):
    assert numbers(read("time,T\n" + "".join(f"{cell},1\n" for cell in cells.split())))["time"] == seconds


def test_a_point_among_whole_hundreds_marks_thousands():
    table = read("n;P\n750;1\n1.000;2\n1.250;3\n")
    assert numbers(table)["n"] == [750, 1000, 1250] and "thousands" in table.notes[0]
    assert numbers(read("n,P\n750,1.5\n1.250,3\n"))["n"] == [750, 1.25]


def workbook(rows, change=lambda sheet: None):
    book = openpyxl.Workbook()
    for row in rows:
        book.active.append(row)
    change(book.active)
    book.save("runs.xlsx")
    return chartfit.load("runs.xlsx")


@pytest.mark.parametrize("hours", [[6, 24, 30], [24, 48, 72], [12, 1500, 2000]])
def test_clock_cells_of_a_day_or_more_stay_times(hours):
    def as_clock(sheet):
        for cell in sheet["A"]:
            cell.number_format = "h:mm"

    project = workbook([("t", "y"), *((own / 24, 1) for own in hours)], as_clock)
    assert [row[0] for row in project.points()[1:]] == [3600 * own for own in hours]


def test_dates_in_1900_stay_dates():
    project = workbook([("t", "y"), *((datetime.date(1900, month, 1), 1) for month in (4, 7, 10))])
    assert "dates" in project.notes[0]


def test_rows_that_a_filter_hides_are_left_out_and_others_named():
    def hide(sheet):
        sheet.row_dimensions[3].hidden = True

    def filter_out(sheet):
        hide(sheet)
        sheet.auto_filter.ref = "A1:B5"
        sheet.auto_filter.add_filter_column(0, ["1", "3", "4"])

    rows = [("x", "y"), (1, 2), (2, 9), (3, 6), (4, 8)]
    by_hand, filtered = workbook(rows, hide), workbook(rows, filter_out)
    assert len(by_hand.points()) == 5 and "Hidden" in by_hand.notes[0]
    assert [row[0] for row in filtered.points()[1:]] == [1, 3, 4] and "filter" in filtered.notes[0]
    assert len(chartfit.load("runs.xlsx", keep_rows="3").points()) == 5


def test_a_formula_stored_as_zero_is_refused():
    with xlsxwriter.Workbook("runs.xlsx") as book:
        sheet = book.add_worksheet()
        for at, row in enumerate([("x", "y"), (1, 2), (2, 4), (3, "=2*A4")]):
            sheet.write_row(at, 0, row)
    with pytest.raises(InputError, match=r"B4.*never been calculated"):
        chartfit.load("runs.xlsx")


PIECES = [
    "VARIABLES = x y", "ZONE I=2", "ZONE F=BLOCK", "Step Information: R=1k", "x\ty", "1 0", "0 0", "2*1", "", "2. 1.",
    "F1 2 3 P 1 2 M", "x,y,x,y", "Pr=1,,Pr=2,", "1,2,3,4", "1,2,,3,4", "a,b,,c,d", "1,2", "a,b",
    "1.0e+01\t1.0e+00,2.0e+00",
]  # fmt: skip


@given(st.lists(st.sampled_from(PIECES), max_size=9), st.sampled_from([None, "pairs"]), st.sampled_from([None, 2]))
def test_any_jumble_of_these_gives_a_table_or_a_message(lines, layout, part):
    try:
        table = read("\n".join(lines) + "\n", layout=layout, part=part)
    except InputError as error:
        assert str(error).endswith(".")
    else:
        assert all(len(column.values) == len(table) for column in table.columns)


def test_the_index_that_pandas_writes_does_not_hide_the_pairs():
    body = "".join(f"{at},{line}\n" for at, line in enumerate(EVEN.split()))
    assert numbers(read(f",Pr=2,Pr=2,Pr=5,Pr=5\n,x,y,x,y\n{body}")) == {"x": X, "Pr": LEVELS, "y": Y}


def test_durations_go_by_their_label_and_count_their_days():
    assert numbers(read("t (mm:ss),T\n0:30,1\n1:00,2\n"))["t"] == [30, 60]
    assert numbers(read("t,T\n0 days 09:00:00,1\n1 days 01:00:00,2\n"))["t"] == [9 * 3600, 25 * 3600]


def test_a_first_point_that_happens_to_count_the_rest_makes_no_airfoil():
    assert len(read("Calibration\n2 2\n3 5\n4 7\n5 9\n6 11\n")) == 5


def test_remarks_beside_pairs_are_left_out_and_repeated_labels_never_pass_in_silence():
    table = read("Pr=2,,Pr=5,,\nx,y,x,y,remark\n" + EVEN.replace("\n", ",checked\n"))
    assert numbers(table) == {"x": X, "Pr": LEVELS, "y": Y} and "remarks" in table.notes[0]
    assert "--layout pairs" in read("x,y,x,y,x\n1,2,3,4,5\n2,3,4,5,7\n").notes[0]


@pytest.mark.parametrize("settings", ["Mach = 0.1 Re = 2", "0.1 2"])
def test_a_title_over_one_row_of_settings_is_no_first_table(settings):
    assert numbers(read(f"Polar of a wing\n{settings}\n\nx y\n1 2\n3 4\n5 6\n"))["y"][-3:] == [2, 4, 6]
