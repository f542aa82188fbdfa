"""A function in other units, solved the other way, as a slope, and with another answer outside its region."""

import runpy
from pathlib import Path

import numpy as np
import openpyxl
import pytest
from office import named, needs_office, recalculated
from PIL import Image
from programs import output
from small_chart import drawn
from truth import ragged_family

import chartfit


def head(flow, speed):
    return 40 * (speed / 1450) ** 2 - 0.002 * flow**2 - 0.05 * flow


@pytest.fixture(scope="module", params=["formula", "interpolation"])
def pump(request):
    flow, speed = (grid.ravel() for grid in np.meshgrid(np.linspace(0, 80, 17), [1200, 1300, 1450, 1600, 1750]))
    data = {"Q [m3/h]": flow, "n [rpm]": speed, "H [m]": head(flow, speed)}
    how = {"formula": "a*n^2 + b*Q^2 + c*Q"} if request.param == "formula" else {"model": "interpolation"}
    return chartfit.fit(data, **how)


FLOWS, SPEEDS = np.random.default_rng(3).uniform((1, 1200), (80, 1750), (50, 2)).T


def test_the_inverse_undoes_the_fit(pump):
    assert pump.inverse("Q")(H=pump(FLOWS, SPEEDS), n=SPEEDS) == pytest.approx(FLOWS, rel=1e-9)
    assert pump.inverse("n")(FLOWS, pump(FLOWS, SPEEDS)) == pytest.approx(SPEEDS, rel=1e-9)
    assert pump.inverse("Q").covers(H=[30, 60], n=1450).tolist() == [True, False]


def test_the_slope_is_that_of_the_fit(pump):
    step = 1e-4
    slope = (pump(FLOWS + step, SPEEDS) - pump(FLOWS - step, SPEEDS)) / (2 * step)
    assert pump.derivative("Q")(FLOWS, SPEEDS) == pytest.approx(slope, rel=1e-5)


def test_other_units_give_the_same_head(pump):
    converted = pump.in_units(Q="L/s", H="ft")
    assert converted.units == {"Q": "L/s", "n": "rpm", "H": "ft"}
    assert converted(FLOWS / 3.6, SPEEDS) * 0.3048 == pytest.approx(pump(FLOWS, SPEEDS), rel=1e-12)
    assert converted.covers([22, 23], 1450).tolist() == [True, False]
    with pytest.raises(chartfit.InputError, match="cannot be converted"):
        pump.in_units(Q="kg")


def test_a_temperature_keeps_its_offset():
    fit = chartfit.fit({"T [°C]": [0, 20, 50, 100], "R [ohm]": [100, 108, 120, 140]}, "linear")
    assert fit.in_units(T="K")(323.15) == pytest.approx(120)
    assert fit.in_units(T="°F").derivative("T")(100) == pytest.approx(0.4 / 1.8)
    assert fit.inverse("T").in_units(T="K")(120) == pytest.approx(323.15)


def test_several_answers_are_refused_with_their_place():
    x = np.linspace(0, 4, 21)
    with pytest.raises(chartfit.InputError, match=r"turns at x = 1\.5"):
        chartfit.fit({"x": x, "y": 9 - (x - 1.5) ** 2}, "polynomial", degree=2).inverse("x")


def test_outside_follows_the_ragged_region():
    fit = chartfit.fit(ragged_family(), formula="a + b*x*p")
    with pytest.warns(chartfit.RangeWarning):
        assert fit(9.5, 2) == pytest.approx(20)
    assert fit.with_outside("nan")([5, 9.5], 2) == pytest.approx([11, np.nan], nan_ok=True)
    clamped = fit.with_outside("clamp")([5, 9.5, 99], 2)
    assert clamped[0] == pytest.approx(11) and clamped[1] == clamped[2] < 20
    with pytest.raises(chartfit.InputError, match="extrapolate"):
        fit.with_outside("hold")


def test_under_nan_an_undefined_element_spares_its_array():
    x = np.linspace(1, 9, 9)
    fit = chartfit.fit({"x": x, "y": 2 * np.sqrt(x)}, formula="a*sqrt(x)")
    assert fit.with_outside("nan")([4, -1]) == pytest.approx([4, np.nan], nan_ok=True)
    with pytest.raises(chartfit.InputError, match="not defined"):
        fit([4, -1])


@pytest.mark.parametrize("outside", ["clamp", "nan"])
def test_code_solves_in_other_units_as_python_does(outside, pump, cli, tmp_path):
    pump.export("pump.chartfit")
    form = ["--solve", "Q", "--units", "Q=L/s,H=ft", "--outside", outside]
    cli("export", "pump.chartfit", *form, "-o", "flow.py", "-o", "flow.c", "-o", "flow.f90")
    heads = [100.0, 120.0, 500.0]
    wanted = pump.in_units(Q="L/s", H="ft").inverse("Q").with_outside(outside)(heads, 1450)
    assert head(3.6 * wanted[0], 1450) == pytest.approx(30.48, rel=1e-3)
    expected = pytest.approx(wanted, rel=1e-9, abs=1e-9, nan_ok=True)
    assert [runpy.run_path("flow.py")["flow"](own, 1450) for own in heads] == expected
    body = "".join(f'printf("%.17g ", flow({own}, 1450));' for own in heads)
    Path("main.c").write_text(f'#include <stdio.h>\n#include "flow.c"\nint main(void) {{ {body} }}')
    output("gcc", "-Wall", "-Werror", "main.c", "-lm", "-o", "main")
    assert list(map(float, output(str(tmp_path / "main")))) == expected
    body = "".join(f"print *, flow({own}d0, 1450d0)\n" for own in heads)
    Path("main.f90").write_text(f"program main\ndouble precision, external :: flow\n{body}end")
    output("gfortran", "main.f90", "flow.f90", "-o", "main")
    assert list(map(float, output(str(tmp_path / "main")))) == expected


@needs_office
def test_a_workbook_solves_live_and_fills_down_its_cases(pump, tmp_path):
    pump.inverse("Q").export("flow.xlsx")
    book = openpyxl.load_workbook("flow.xlsx")
    named(book, "in_H").value, named(book, "in_n").value = pump(33, 1500), 1500
    cases = book["Cases"]
    first = next(row for row in cases.iter_rows() if isinstance(row[0].value, int | float))
    first[0].value, first[1].value = pump(61, 1250), 1250
    book.save(path := tmp_path / "case.xlsx")
    (done,) = recalculated(tmp_path, [path])
    assert named(done, "out_Q").value == pytest.approx(33, rel=1e-9)
    assert done["Cases"][first[2].coordinate].value == pytest.approx(61, rel=1e-9)


@pytest.mark.parametrize(
    ("model", "side", "sign"), [("power-law", "above", 1), ("linear", "below", -1), ("auto", "above", 1)]
)
def test_no_point_lies_on_the_unsafe_side(side, sign, model):
    x = np.linspace(1, 9, 30)
    y = 3 * x**0.7 * np.random.default_rng(1).normal(1, 0.03, 30)
    fit = chartfit.fit({"x": x, "y": y}, model, side=side)
    margins = sign * (fit(x) - y)
    of_line = sign * (np.polyval(np.polyfit(x, y, 1), x) - y)
    assert 0 <= margins.min() < 1e-3 and np.linalg.norm(margins) < np.linalg.norm(of_line - of_line.min())


def test_inputs_by_position_are_checked(pump):
    with pytest.raises(chartfit.InputError, match="takes 2 inputs, Q and n, not 3"):
        pump(1, 2, 3)
    with pytest.raises(chartfit.InputError, match="Q is given twice"):
        pump(1, Q=2)


@pytest.mark.parametrize(
    "convert",
    [Image.Image.copy, np.asarray, lambda own: np.asarray(own.convert("L")) / 255, lambda own: own.convert("RGBA")],
)
def test_pixels_give_what_their_file_gives(convert):
    Path("small.png").write_bytes(drawn().png())
    clicks = drawn().axes_clicks() | {"curves": [{"parameter": 1, "follow": drawn().lines[0][[0, -1]].tolist()}]}
    of_file, of_pixels = (
        chartfit.digitize(source, clicks).to_frame(at=[0.2, 0.8])
        for source in ("small.png", convert(Image.open("small.png").convert("RGB")))
    )
    assert of_pixels["y"].tolist() == pytest.approx(of_file["y"].tolist(), abs=1e-3)


@pytest.mark.parametrize("image", [None, np.zeros(5), np.zeros((40, 40, 7)), [], {"a": 1}, b"PNG"])
def test_what_is_no_image_is_refused(image):
    with pytest.raises(chartfit.InputError):
        chartfit.digitize(image)


def test_a_refit_s_table_has_intervals_and_published_values(cli):
    sample = Path(__file__).parents[2] / "sample_plots" / "prost_2006.chartfit"
    fitted = cli("fit", sample, "--model", "prost", "--json", "-o", "refit.csv").json
    name, coefficient = next(iter(fitted["coefficients"].items()))
    header, first = (line.split(",") for line in Path("refit.csv").read_text().splitlines()[:2])
    assert first[0] == name and "published" in header[-1].lower() and float(first[-1]) == 1.6636
    assert {coefficient["low"], coefficient["high"]} <= set(map(float, first[1:]))
