import datetime
import io
import re
import zipfile

import numpy as np
import openpyxl
import pytest
from draw_samples import film_scan
from office import named, needs_office, recalculated
from PIL import Image
from python_calamine import CalamineWorkbook
from strategies import long_equations, random_equation
from truth import SAMPLES, distances

import chartfit
from chartfit.core.archives import zipped
from chartfit.correlations.library import entry_files, entry_named
from chartfit.export.cell_formula import cell_formula, lambda_formula
from chartfit.export.excel.languages import Spelling

PROJECT = SAMPLES / "kunz_yerazunis.chartfit"


def with_inputs(path, inputs):
    book = openpyxl.load_workbook(path)
    for name in book.defined_names:
        if name.startswith("in_"):
            named(book, name).value = inputs.get(
                name[3:], named(book, name).value if name not in ("in_q", "in_Te") else None
            )
    book.save(path)
    return path


@needs_office
def test_all_three_formats_recalculate_with_changed_inputs(tmp_path):
    import struct

    fit = chartfit.load(PROJECT).fit
    paths = [tmp_path / f"{kind}.{kind}" for kind in ("xlsx", "ods", "xls")]
    for path in paths:
        fit.export(path)
    example = fit._equation.example["Re"]
    with_inputs(paths[0], {"Re": 3})
    with zipfile.ZipFile(paths[1]) as archive:
        parts = {name: archive.read(name) for name in archive.namelist()}
    parts["content.xml"] = re.sub(rb'("input-\d+" [^>]*office:value=")[^"]*', rb"\g<1>3", parts["content.xml"], count=1)
    paths[1].write_bytes(zipped(parts, ["mimetype"]))
    old = paths[2].read_bytes()
    paths[2].write_bytes(old.replace(struct.pack("<i", int(example) << 2 | 2), struct.pack("<i", 3 << 2 | 2), 1))
    with pytest.warns(UserWarning, match="out of range"):
        expected = fit(Re=3, Pr=fit._equation.example["Pr"])
    for book, path in zip(recalculated(tmp_path, paths), paths, strict=True):
        assert named(book, "in_Re").value == 3
        assert named(book, "out_h_plus").value == pytest.approx(expected, rel=1e-9), path
        assert "OUT OF RANGE" in named(book, "out_h_plus").offset(0, 2).value
        assert book["Points"]["B1"].value == pytest.approx(fit.to_dict()["statistics"]["mean_percent"], rel=1e-9)


@needs_office
@pytest.mark.thorough
def test_library_and_random_workbooks_recalculate(tmp_path):
    cases = []
    for name in entry_files():
        for index, check in enumerate((entry := entry_named(name)).checks):
            chartfit.correlation(name).export(path := tmp_path / f"{name}{index}.xlsx")
            cases.append(
                (with_inputs(path, check.inputs), entry.equation.response.symbol, check.value, check.tolerance)
            )
    long = [equation for equation, _ in long_equations() for _ in range(3)][:-1]  # an .xls has no ERF
    for seed, equation in enumerate([*map(random_equation, range(9)), *long]):
        chartfit.Correlation("random", equation).export(
            path := tmp_path / f"random{seed}.{('xlsx', 'ods', 'xls')[seed % 3]}"
        )
        cases.append(
            (
                path,
                equation.response.symbol,
                equation.raw(equation.example),
                1e-7 if "erf" in equation.formula.text else 1e-9,
            )
        )
    book, blend = openpyxl.Workbook(), entry_named("kunz-yerazunis").equation
    book.active["A2"], book.active["B2"], book.active["C2"] = 1000, 20, cell_formula(blend)
    book.save(tmp_path / "cell.xlsx")
    *books, pasted = recalculated(tmp_path, [*(case[0] for case in cases), tmp_path / "cell.xlsx"])
    for book, (path, response, value, tolerance) in zip(books, cases, strict=True):
        assert named(book, f"out_{response}").value == pytest.approx(value, rel=tolerance), path
    assert pasted.active["C2"].value == pytest.approx(0.6233708617, rel=1e-9)


@pytest.mark.parametrize("kind", ["xlsx", "ods", "xls"])
def test_values_are_stored_beside_the_formulas(kind, tmp_path):
    chartfit.correlation("kunz-yerazunis").export(tmp_path / f"book.{kind}")
    rows = (
        CalamineWorkbook.from_filelike(io.BytesIO((tmp_path / f"book.{kind}").read_bytes()))
        .get_sheet_by_index(0)
        .to_python()
    )
    assert next(row[1] for row in rows if row[0] == "h_plus") == pytest.approx(0.6233708617)


def test_the_xlsx_has_a_chart_and_a_lambda():
    chartfit.load(PROJECT).export("book.xlsx")
    with zipfile.ZipFile("book.xlsx") as archive:
        assert archive.read("xl/charts/chart1.xml").count(b"<c:ser>") == 2 * 10 + 1  # and the operating point
        assert b'name="H_PLUS">_xlfn.LAMBDA(_xlpm.Re,_xlpm.Pr,' in archive.read("xl/workbook.xml")
    assert (
        lambda_formula(entry_named("prost").equation, Spelling(",", ";"))
        == "=LAMBDA(Re;Pr;1,6636*Re^(-0,2648)*Pr^0,1592)"
    )


def test_the_formula_text_says_ln_for_the_natural_logarithm():
    chartfit.fit({"x": [1, 2, 4], "y": [1, 2, 3]}, formula="a + b*log(x)").export("a.xlsx")
    assert "= a + b * ln(x)" in [cell.value for row in openpyxl.load_workbook("a.xlsx").worksheets[0] for cell in row]


def test_a_workbook_shows_the_scan_the_source_the_date_and_the_warnings(tmp_path):
    chartfit.load(PROJECT).fit.export(tmp_path / "film.xlsx")
    book = openpyxl.load_workbook(tmp_path / "film.xlsx")
    sheet = book["Calculator"]
    assert "kunz_yerazunis" in sheet["A2"].value and datetime.date.today().isoformat() in sheet["A2"].value
    assert named(book, "out_h_plus").number_format == "0.00000" and book["Points"]["C5"].number_format == "0"
    with zipfile.ZipFile(tmp_path / "film.xlsx") as archive:
        picture = np.asarray(Image.open(archive.open("xl/media/image1.png")), dtype=int)
        chart = archive.read("xl/charts/chart1.xml").decode()
    coloured = np.argwhere(np.ptp(picture, axis=2) > 60)[::20, ::-1]
    scan = film_scan()
    on_scan = (coloured + 0.5) * scan.image.shape[1] / picture.shape[1]
    assert len(coloured) > 500 and np.min([distances(on_scan, line) for line in scan.lines], axis=0).max() < 4
    assert re.findall(r'<c:min val="(.*?)"', chart) == ["10.0", "0.1"]
    chartfit.load(SAMPLES / "prost_2006.chartfit").fit.export(tmp_path / "runs.xlsx")
    assert "cannot be told apart" in openpyxl.load_workbook(tmp_path / "runs.xlsx")["Calculator"]["A3"].value
