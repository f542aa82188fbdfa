"""Runs what is exported."""

import runpy
from dataclasses import replace
from html import escape

import numpy as np
import openpyxl
import pytest
from office import needs_office, soffice
from programs import output
from strategies import long_equations, random_equation
from truth import SAMPLES

import chartfit
from chartfit.correlations.library import entry_named
from chartfit.export.formats import FORMATS

HOSTILE = ["=1+1", "<b>x</b>", "*/ x", "a\nEnd Function `date` \\", "ρ_λ$^$ _"]


@pytest.fixture(scope="module")
def cases():
    """Function names, equations, arguments and what the program itself gives for them."""
    x = np.geomspace(100, 1e4, 30)
    piecewise = chartfit.transition({"Re": x, "f": x**-0.6 * np.maximum(x / 900, 1) ** 0.3})._equation
    columns = dict(zip(HOSTILE, np.random.default_rng(0).uniform(1, 3, (5, 40)), strict=True))
    hostile = replace(chartfit.fit(columns, "power-law")._equation, notes=tuple(HOSTILE))
    yun = entry_named("yun-heo-kim").equation
    found = [
        (entry_named("kunz-yerazunis").equation, [1000, 20]),
        (piecewise, [300]),
        (piecewise, [5000]),
        (hostile, [1, 2, 3, 2]),
    ]
    found += [(yun, list(yun.example.values())), (yun, [*list(yun.example.values())[:7], np.nan, 6])]
    found += [(random_equation(seed), [(0.5, 2), (3, 1)][seed % 2]) for seed in range(14)]
    found += [(equation, arguments) for equation, every in long_equations() for arguments in every]
    return [
        (f"law{index}", equation, arguments, float(equation.raw(dict(zip(equation.example, arguments, strict=True)))))
        for index, (equation, arguments) in enumerate(found)
    ]


def written(cases, suffix):
    for name, equation, _, _ in cases:
        chartfit.Correlation(name, equation).export(name + suffix)
    return [name + suffix for name, *_ in cases]


def calls(cases, nan, number=repr):
    return [f"{name}({', '.join(nan if v != v else number(v) for v in arguments)})" for name, _, arguments, _ in cases]


def check(cases, printed):
    assert [float(word) for word in printed] == pytest.approx([value for *_, value in cases], rel=1e-9)


def test_python(cases):
    functions = [runpy.run_path(path)[path[:-3]] for path in written(cases, ".py")]
    check(cases, [function(*case[2]) for function, case in zip(functions, cases, strict=True)])
    assert functions[0](Re=[1000, 1000], Pr=20).shape == (2,)


def test_c(cases, tmp_path):
    includes = "".join(f'#include "{path}"\n' for path in written(cases, ".c"))
    body = "".join(f'printf("%.17g ", {call});' for call in calls(cases, "NAN"))
    (tmp_path / "main.c").write_text(f"#include <stdio.h>\n{includes}int main(void) {{ {body} }}")
    output("gcc", "-std=c99", "-Wall", "-Wextra", "-Werror", "main.c", "-lm", "-o", "main")
    check(cases, output(str(tmp_path / "main")))


def test_fortran(cases, tmp_path):
    lines = ["program main", "use ieee_arithmetic", *(f"double precision, external :: {name}" for name, *_ in cases)]
    lines += [f"print *, {call}" for call in calls(cases, "ieee_value(0d0, ieee_quiet_nan)", lambda v: f"{v:f}d0")]
    (tmp_path / "main.f90").write_text(
        "\n".join([*lines, "end"]).replace(", ", ", &\n").replace("&\nexternal", "external")
    )
    output("gfortran", "-std=f2008", "main.f90", *written(cases, ".f90"), "-o", "main")
    check(cases, output(str(tmp_path / "main")))


def test_gnuplot(cases):
    loads = "".join(f"load '{path}';" for path in written(cases, ".gp"))
    check(
        cases, output("gnuplot", "-e", "set print '-';" + loads + "".join(f"print {c};" for c in calls(cases, "NaN")))
    )


def test_octave(cases):
    written(cases, ".m")
    check(cases, output("octave", "--quiet", "--eval", "".join(f"printf('%.17g ', {c});" for c in calls(cases, "NaN"))))


@needs_office
def test_vba_in_libreoffice_basic(cases, tmp_path):
    cases = [case for case in cases if "erf" not in case[1].formula.text]  # those are Excel's own functions
    soffice(tmp_path, "--terminate_after_init")
    library = tmp_path / "profile" / "user" / "basic" / "Standard"
    body = "".join(f'Print #1, Format({call}, "0.000000000000000E+00")\n' for call in calls(cases, "Empty"))
    main = f'Sub Main\nOpen "{tmp_path / "out.txt"}" For Output As #1\nOn Error Resume Next\n{body}Close #1\nEnd Sub'
    modules = {f"M{path[:-4]}": (tmp_path / path).read_text() for path in written(cases, ".bas")} | {"Start": main}
    for name, text in modules.items():
        head = f'<script:module xmlns:script="http://openoffice.org/2000/script" script:name="{name}"'
        head += ' script:language="StarBasic">'
        (library / f"{name}.xba").write_text(f"{head}{escape(text)}</script:module>")
    listed = "".join(f'<library:element library:name="{name}"/>' for name in modules)
    (library / "script.xlb").write_text(
        '<library:library xmlns:library="http://openoffice.org/2000/library" library:name="Standard" '
        f'library:readonly="false" library:passwordprotected="false">{listed}</library:library>'
    )
    soffice(tmp_path, "macro:///Standard.Start.Main")
    check(cases, (tmp_path / "out.txt").read_text().split())


def test_users_text_stays_text_in_every_export(tmp_path, cli):
    columns = dict(zip(HOSTILE, np.random.default_rng(0).uniform(1, 3, (5, 40)), strict=True))
    fit = chartfit.fit(columns, "linear")
    for suffix in (*FORMATS, ".chartfit"):
        fit.export("out" + suffix)
    page = (tmp_path / "out.html").read_text()
    assert "<b>" not in page and "&lt;b&gt;x" in page and "http" not in page
    cells = [cell for sheet in openpyxl.load_workbook("out.xlsx").worksheets for row in sheet for cell in row]
    assert {cell.data_type for cell in cells if cell.value == "=1+1"} == {"s"}
    assert cli("points", "out.chartfit").out.startswith("'=1+1,")


def test_rounding_keeps_the_accuracy_with_few_digits():
    full = chartfit.load(SAMPLES / "kunz_yerazunis.chartfit").fit
    short, before = full.rounded().to_dict(), full.to_dict()["statistics"]["mean_percent"]
    assert all(float(f"{own['value']:.5g}") == own["value"] for own in short["coefficients"].values())
    assert short["statistics"]["mean_percent"] < 1.04 * before and "rounded" in short["notes"][-1]
