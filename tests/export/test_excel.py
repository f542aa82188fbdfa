"""What Excel and the other targets demand of names, formulas and files."""

import json
import re
import zipfile
from dataclasses import replace
from pathlib import Path
from xml.etree import ElementTree

import numpy as np
import openpyxl
import pytest
import xlwt
from office import named, needs_office, recalculated
from truth import SAMPLES
from xlwt.Cell import FormulaCell

import chartfit
from chartfit import InputError
from chartfit.data.equation import Equation, Input
from chartfit.data.quantity import Quantity
from chartfit.export.cell_formula import cell_formula, lambda_formula, lambda_name
from chartfit.export.code.file_names import name_warning, usable_stem
from chartfit.export.excel.limits import EXCEL_97, MODERN, measure
from chartfit.export.exportable import Exportable
from chartfit.export.workbook import xls
from chartfit.export.workbook.layout import lay_out
from chartfit.export.wpd import render_wpd
from chartfit.formula.latex import latex_name
from chartfit.formula.parse import parse


def equation(text, x=1.0, response="y", argument="x", **coefficients):
    return Equation("law", parse(text), (Input(Quantity.named(argument), x),), Quantity.named(response), coefficients)


@pytest.mark.parametrize(
    ("symbol", "name"),
    [
        ("h_plus", "H_PLUS"), ("Nu", "NU"), ("Re1", "RE1_"), ("R", "R_"), ("η", "η"), ("ν_t", "ν_T"), ("true", "TRUE_"),
        *((own, own.upper() + "_FIT") for own in ("T", "n", "phi", "gamma", "Power", "rate", "delta", "Yield")),
        ("R134a", "FIT_R134A"), ("C1", "FIT_C1"), ("c1_in", "FIT_C1_IN"),
    ],
)  # fmt: skip
def test_a_lambda_s_name_is_valid_and_not_shadowed(symbol, name):
    assert lambda_name(equation("2*x", response=symbol)) == name


@pytest.mark.parametrize(
    ("language", "symbol", "name"),
    [
        ("es", "y", "Y_FIT"),
        ("es", "f", "F_"),
        ("de", "z", "Z_"),
        ("nl", "Nu", "NU_FIT"),
        ("en", "y", "Y"),
        (None, "S", "S_"),
    ],
)
def test_a_lambda_s_name_is_free_in_its_language_and_a_file_s_in_all(language, symbol, name):
    assert lambda_name(equation("2*x", response=symbol), language) == name


def test_a_workbook_defines_a_name_with_a_combining_mark():
    chartfit.fit({"ṁ": [1, 2, 3], "Q̇": [2, 4, 6]}, "linear").export("flow.xlsx")
    assert {"in_ṁ", "out_Q̇"} <= set(openpyxl.load_workbook("flow.xlsx").defined_names)


def test_excel_97_gets_if_and_index_as_values():
    formula = xlwt.Formula('IF(A1>2.5,"é",INDEX(B1:B9,34))*2')
    plain, given = (
        FormulaCell(0, 0, 0, formula).get_biff_data(),
        xls._Calculated(0, 0, 0, formula, None).get_biff_data(),
    )
    changed = [(one, other) for one, other in zip(plain[26:], given[26:], strict=True) if one != other]
    assert changed == [(0x22, 0x42)] * 2


def test_a_lambda_s_arguments_are_valid_names():
    assert lambda_formula(equation("2*C1", argument="C1")) == "=LAMBDA(fit_C1,2*fit_C1)"


@pytest.mark.parametrize(
    ("name", "usable"),
    [
        ("fig3.bas", "fig3_fit"), ("rate.bas", "rate_fit"), ("r134a.bas", "fit_r134a_fit"),
        ("prost-2006.m", "prost_2006"),
        ("2006.m", "f_2006"), ("end.m", "end_fit"), ("my fit.py", "my_fit"), ("numpy.py", "numpy_fit"),
    ],
)  # fmt: skip
def test_a_file_name_that_cannot_be_called_is_warned_of(name, usable, cli):
    suffix = Path(name).suffix
    assert usable_stem(Path(name).stem, suffix) == usable and not name_warning(Path(usable + suffix))
    assert f"Export it as {usable}{suffix}" in cli("export", "prost", "-o", name).err and Path(name).exists()


def test_formulas_in_other_languages_and_csv_with_semicolons(cli):
    german = cli("export", "narayana-murthy-sarma", "--cell", "--language", "de").out
    assert set(re.findall(r"([A-Z]+)\(", german)) == {"ARCTAN", "WURZEL", "EXP", "LN"} and "0,89" in german
    assert "SE(VAL.NUMERO(q);" in cli("export", "yun-heo-kim", "--lambda", "--language", "it").out
    cli("export", "prost", "-o", "a.csv", "--decimal-comma")
    assert Path("a.csv").read_text().splitlines()[1] == "a;1,6636;"
    Path("b.csv").write_text(cli("points", SAMPLES / "prost_2006.csv", "--decimal-comma").out)
    assert ";0,31;" in Path("b.csv").read_text()
    assert chartfit.load("b.csv").points() == chartfit.load(SAMPLES / "prost_2006.csv").points()


DEEP = "sin(" * 70 + "x" + ")" * 70
LONG = " + ".join(f"a*tanh(x + {k})" for k in range(90))


@pytest.mark.parametrize("limits", [MODERN, EXCEL_97])
def test_no_cell_is_deeper_or_longer_than_excel_takes(limits):
    for text in (DEEP, LONG):
        book = lay_out(Exportable(equation(text, a=2.0)), limits)
        sizes = [measure(cell.formula) for row in book.sheets[0].rows for cell in row]
        assert (np.max(sizes, axis=0) <= limits).all()
    assert measure("IF((A1+1)>2,LOG10((3)),PI())") == (2, 28)
    with pytest.raises(InputError, match="70 levels"):
        cell_formula(equation(DEEP))


@needs_office
def test_steep_and_deep_formulas_recalculate_as_numpy_has_them(tmp_path):
    steep = [
        "2 + 3/(1 + exp(-k*(x - 5)))", "2 + 3/(1 + 10^(k*(5 - x)))", "u = 1 + exp(k*(5 - x)); 2 + u^-0.5",
        "2 + exp(-3*exp(k*(5 - x)))", "2 + 1/(1 + (5/x)^k)", "2 + 1/(1 + exp(k*(5 - x)))^3",
    ]  # fmt: skip
    cases = [equation(text, x, k=900.0) for text in steep for x in (1.0, 4.5, 5.001)]
    rows = [[own.example["x"], cell_formula(own, cells={"x": f"A{at}"})] for at, own in enumerate(cases, 1)]
    book = openpyxl.Workbook()
    for row in rows:
        book.active.append(row)
    book.save("cells.xlsx")
    whole = {"a.xlsx": cases[0], "b.xlsx": cases[6], "c.xls": equation(DEEP), "d.xls": equation(LONG, a=2.0)}
    for name, own in whole.items():
        chartfit.Correlation(name, own).export(name)
    cells, *books = recalculated(tmp_path, [tmp_path / name for name in ("cells.xlsx", *whole)])
    got = [row[1].value for row in cells.active] + [named(book, "out_y").value for book in books]
    assert got == pytest.approx([float(own.raw(own.example)) for own in (*cases, *whole.values())], rel=1e-9)


def test_an_ods_file_has_its_styles_under_legal_names():
    chartfit.load(SAMPLES / "kunz_yerazunis.chartfit").fit.export("a.ods")
    with zipfile.ZipFile("a.ods") as archive:
        listed = re.findall(r'full-path="([^"/][^"]*)"', archive.read("META-INF/manifest.xml").decode())
        assert (
            set(listed)
            == {"content.xml", "styles.xml", "Pictures/Calculator.png", "Pictures/Check.png"}
            < set(archive.namelist())
        )
        assert ElementTree.fromstring(archive.read("styles.xml")).tag.endswith("document-styles")
        content = archive.read("content.xml").decode()
    names = set(re.findall(r'style:name="([^"]*)"', content))
    assert all(re.fullmatch(r"[a-z][\w.-]*", name) for name in names)
    assert set(re.findall(r'style-name="([^"]*)"', content)) <= names


def test_latex_keeps_every_letter_apart():
    spelled = {name: latex_name(name) for name in ("Π", "Ξ", "π", "Η", "ж", "Ж", "Т_вх", "温", "é")}
    assert spelled == {
        "Π": r"{\Pi}", "Ξ": r"{\Xi}", "π": r"{\pi}", "Η": "H", "ж": r"\mathrm{zh}", "Ж": r"\mathrm{Zh}",
        "Т_вх": r"\mathrm{T}_{\mathrm{vkh}}", "温": r"\mathrm{u6E29}", "é": "e",
    }  # fmt: skip


def test_two_charts_have_distinct_datasets_in_webplotdigitizer():
    project = chartfit.load(SAMPLES / "moody.chartfit")
    (chart,) = project._document.charts
    document = project._document.with_chart(replace(chart, id=9))
    Path("a.json").write_bytes(render_wpd(document, ".json"))
    names = [own["name"] for own in json.loads(Path("a.json").read_text())["datasetColl"]]
    assert len(set(names)) == len(names) == 20
    assert [row[1] for row in chartfit.load("a.json", chart=2).points()[1:]] == [row[1] for row in project.points()[1:]]
