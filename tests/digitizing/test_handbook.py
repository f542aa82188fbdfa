"""Many charts go to one project, and from there to one workbook, module and report."""

import html
import json
import os
import re
import runpy
from pathlib import Path

import numpy as np
import openpyxl
import pytest
import small_chart
from datasheet import GAINS, current, write_datasheet
from office import named, needs_office, recalculated

import chartfit
from chartfit.core.isolation import each_apart
from chartfit.readers.page_ranges import parse_pages, write_pages


@pytest.fixture(scope="module")
def read(tmp_path_factory):
    return chartfit.digitize(write_datasheet(tmp_path_factory.mktemp("sheet") / "sheet.pdf"), pages="all")


@pytest.fixture
def project(read):
    read.save("sheet.chartfit")
    return "sheet.chartfit"


def test_each_chart_has_its_source(read):
    assert [read.clicks(chart=number)["source"] for number in (1, 2, 3)] == [
        {"title": f"Output of type {kind}", "figure": figure, "page": page, "conditions": f"Tj = {heat} °C"}
        for kind, figure, page, heat in (("A", "1", "2", 25), ("B", "2", "2", 50), ("C", "3", "3", 75))
    ]


def test_without_pages_it_says_that_there_are_more(cli):
    assert "--pages all" in cli("digitize", write_datasheet(), "-o", "one.chartfit").err


@needs_office
def test_the_workbook_the_module_and_the_report_agree(project, cli, tmp_path):
    fits = cli("fit", project, "--all", "--formula", "a*VG*(1 + b*Voltage)", "--json", "-o", project).json
    cli("export", project, "--all", "-o", "all.xlsx", "-o", "all.py", "-o", "all.html")
    book = openpyxl.load_workbook("all.xlsx")
    for number in (1, 2, 3):
        named(book, f"in_{number}_Voltage").value, named(book, f"in_{number}_VG").value = 6.5, 3.3
    book.save(path := tmp_path / "case.xlsx")
    (done,) = recalculated(tmp_path, [path])
    values = [function(6.5, 3.3) for function in runpy.run_path("all.py")["FUNCTIONS"]]
    assert values == pytest.approx(current(np.array(GAINS), 6.5, 3.3), rel=2e-3)
    assert [named(done, f"out_{number}_Current").value for number in (1, 2, 3)] == pytest.approx(values, rel=1e-9)
    assert done.sheetnames[0] == "Index" and "Figure 2: Output of type B" in str(list(done["Index"].values))
    report = Path("all.html").read_text(encoding="utf-8")
    printed = np.array(re.findall(r"\d\.\d{9,}(?:e-?\d+)?", re.sub(r'src="[^"]*"', "", report)), dtype=float)
    for fit in fits:
        assert all(abs(printed / own["value"] - 1).min() < 1e-9 for own in fit["coefficients"].values())


def test_who_has_checked_vouches_only_for_those_points(project, cli):
    def report(**edit):
        Path("edit.json").write_text(json.dumps(edit))
        cli("edit", project, "--chart", "1", "--clicks", "edit.json", "-o", project)
        cli("fit", project, "--chart", "1", "--model", "linear", "-o", "one.html")
        text = Path("one.html").read_text(encoding="utf-8")
        return text, re.search(r"mark of the points is (\w{8})", text)[1]

    text, mark = report(source={"checked_by": "<b>QA</b>", "title": "=1+1"})
    assert html.escape("Checked by <b>QA</b>") in text and "Tj = 25 °C" in text and chartfit.__version__ in text
    text, later = report(values={"VG = 5": 5.5})
    assert later != mark and "The points have changed since" in text


def test_names_go_to_like_charts(project, cli):
    Path("edit.json").write_text(json.dumps({"x": {"name": "VDS", "unit": "V"}}))
    cli("edit", project, "--chart", "1", "--clicks", "edit.json", "--alike", "-o", project)
    assert [chartfit.load(project).points(chart=number)[0][2] for number in (1, 2, 3)] == ["VDS"] * 3


def test_a_file_that_fails_spoils_no_other(cli):
    Path("scans").mkdir()
    write_datasheet("scans/b.pdf")
    Path("scans/a.png").write_bytes(b"no picture")
    ran = cli("digitize", "scans", "--pages", "3", "--json", "-o", "all.chartfit", status=2)
    assert [Path(own["image"]).name for own in ran.json["failed"]] == ["a.png"]
    assert chartfit.load("all.chartfit").clicks()["source"]["figure"] == "3"


def test_what_is_read_survives_a_stop(cli, read, monkeypatch):
    from chartfit.workflows.handbooks import batch

    def stop_after_one(sheets, _):
        yield batch.Outcome(sheets[1], list(read._document.charts[:2]))
        raise KeyboardInterrupt

    monkeypatch.setattr(batch, "read_sheets", stop_after_one)
    ran = cli("digitize", write_datasheet(), "--pages", "all", "-o", "all.chartfit", status=130)
    assert "pages 1,3" in ran.err and len(chartfit.load("all.chartfit")._document.charts) == 2


def test_a_crash_spoils_only_its_own_job():
    results = dict(each_apart(lambda item: os._exit(1) if item == 1 else 10 * item, range(4), 2, lambda: None))
    assert isinstance(results.pop(1), chartfit.InputError) and results == {0: 0, 2: 20, 3: 30}


def test_named_curves_are_chosen_by_number_and_a_chart_without_curves_is_named(project):
    curves = [{"name": name, "points": small_chart.by_hand(at)["points"]} for at, name in ((0, "min"), (3, "max"))]
    small_chart.project(curves).export("all.py", all=True)
    (function,) = runpy.run_path("all.py")["FUNCTIONS"]
    assert [function(0.5, 1), function(0.5, 2)] == pytest.approx([0.3, 0.75], abs=0.002)
    assert "curve 1 is min, 2 is max" in Path("all.py").read_text(encoding="utf-8")
    emptied = chartfit.load(project).edit({"delete": [f"VG = {gate}" for gate in (2, 3, 4, 5)]}, chart=2)
    with pytest.warns(UserWarning, match="is not fitted"):
        emptied.export("all.py", all=True)
    functions = runpy.run_path("all.py")["FUNCTIONS"]
    assert functions[2](5, 3) == pytest.approx(current(GAINS[2], 5, 3), rel=0.01)
    with pytest.raises(ValueError, match=r"[Cc]hart 2"):
        functions[1](5, 3)


def test_a_column_a_curve(project, cli):
    header, *rows = (line.split(",") for line in cli("points", project, "--chart", "2", "--wide").out.splitlines())
    assert header == ["Voltage", "VG = 2", "VG = 3", "VG = 4", "VG = 5"]
    volts, amperes = np.array([(row[0], row[2]) for row in rows if row[2]], dtype=float).T
    assert len(volts) > 8 and amperes == pytest.approx(current(GAINS[1], volts, 3), rel=2e-3)


@pytest.mark.parametrize("seed", range(5))
def test_page_ranges_are_read_as_they_are_written(seed):
    pages = (np.flatnonzero(np.random.default_rng(seed).random(40) < 0.6) + 1).tolist()
    for text in (written := write_pages(pages), written.replace("-", " – ").replace(",", "; ")):
        assert parse_pages(text, 40, "a.pdf") == pages


@pytest.mark.parametrize("text", ["0", "5-2", "41", "a", "", "1-99999999999"])
def test_pages_that_are_not_there_are_refused(text):
    with pytest.raises(chartfit.InputError):
        parse_pages(text, 40, "a.pdf")
