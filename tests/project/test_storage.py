import errno
import json
import os
import signal
import subprocess
import sys
import zipfile
from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from truth import ROOT, SAMPLES

import chartfit
from chartfit import InputError
from chartfit.chart.axis import Mark
from chartfit.chart.chart import Chart, Stroke
from chartfit.chart.curve import Point
from chartfit.chart.doubt import Doubt, DoubtKind, Subject
from chartfit.core.archives import zipped
from chartfit.data.quantity import Quantity
from chartfit.data.scale import log_or_linear
from chartfit.fitting.recipe import Recipe
from chartfit.project import edits, storage
from chartfit.project.document import Document, FitEntry
from chartfit.project.history import History
from chartfit.readers.tables.mapping import table_from_mapping

NUMBERS, TEXT = st.floats(-1e4, 1e4), st.text(max_size=8)
EDITS = st.tuples(st.integers(0, 12), NUMBERS, NUMBERS, TEXT)


def edited(document, kind, a, b, text):
    chart = document.charts[0]
    curve = chart.curves[-1] if chart.curves else chart.new_curve()
    first = {(curve.id, 0)} if curve.points else set()
    if kind == 11:
        return document.with_table(table_from_mapping({text: [a, b], "note": ["x" + text.strip(), b]}))
    if kind == 12:
        return document.with_fit(FitEntry(document.next_id, text, 1, Recipe(formula=text, bounds={text: (a, None)})))
    changes = [
        lambda: edits.put_mark(chart, "xy"[a > 0], None, Mark(a, b, a or None)),
        lambda: chart.with_curve(chart.new_curve(text, a)),
        lambda: chart.with_curve(curve.with_points([Point(a, b, abs(a), b > 0)])),
        lambda: edits.shift_points(chart, first, a, b),
        lambda: edits.move_to_curve(chart, first, 1),
        lambda: edits.remove_curve(chart, curve.id),
        lambda: edits.set_quantity(chart, "parameter", Quantity.named(text, scale=log_or_linear(a > 0))),
        lambda: replace(chart, region=(0, 0, a, b), erased=(Stroke(3, ((a, b),)),)),
        lambda: chart.with_doubts([Doubt(DoubtKind.UNSURE_VALUE, Subject.VALUE, text, (a, b), curve.id, likely=(a,))]),
        lambda: chart.settling(chart.open_doubts[0]) if chart.open_doubts else chart,
        lambda: edits.weigh_points(chart, first, 0.0 if a > 0 else None),
    ]
    return document.with_chart(changes[kind]())


@given(st.lists(EDITS, max_size=12))
def test_any_edits_can_be_undone_redone_and_stored(steps):
    history = History(Document((Chart(1, "chart"),)))
    states = [history.document]
    for step in steps:
        if history.apply("edit", edited(history.document, *step)):
            states.append(history.document)
    assert storage.from_bytes(storage.to_bytes(states[-1]), "file") == states[-1]
    for state in states[-2::-1]:
        history.undo()
        assert history.document == state
    for _ in states:
        history.redo()
    assert history.document == states[-1]


@pytest.mark.filterwarnings("ignore::UserWarning")
def test_format_version_1_opens_whole():
    project = chartfit.load(ROOT / "tests" / "fixtures" / "version1.chartfit")
    expected = json.loads((ROOT / "tests" / "fixtures" / "version1.json").read_text())
    for found, wanted in zip(project.points(pixels=True)[1:], expected["points"][1:], strict=True):
        assert found[0] == wanted[0] and found[1:] == pytest.approx(wanted[1:], rel=1e-12)
    assert [fit(**own["at"]) for fit, own in zip(project.fits, expected["fits"], strict=True)] == pytest.approx(
        [own["value"] for own in expected["fits"]], rel=1e-9
    )
    (chart,), (entry,) = project._document.charts, project._document.tables
    assert (
        chart.mesh and chart.erased and chart.region and chart.scan.size == (360, 270) and entry.table.columns[0].texts
    )


def test_a_saved_fit_gives_the_same_numbers():
    fit = chartfit.fit(SAMPLES / "moody.chartfit", "tanh-blend")
    fit.export("copy.chartfit")
    assert chartfit.load("copy.chartfit").to_dict() == fit.to_dict()
    assert len(chartfit.load("copy.chartfit").fits) == 2


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (zipped({"project.json": b'{"format": "chartfit", "version": 99}'}), "newer"),
        (b"PK\x03\x04 cut", "damaged"),
        (zipped({"project.json": b"[" + b"0," * 4_100_000}), "more values"),
        (zipped({"../project.json": b"{}"}), "leaves its folder"),
        (zipped({"project.json": b"[" * 9999}), "nested"),
    ],
    ids=range(5),
)
def test_unusable_projects_say_why(content, cause):
    with pytest.raises(InputError, match=cause):
        storage.from_bytes(content, "file")


def test_a_zip_bomb_is_refused():
    with zipfile.ZipFile("bomb.chartfit", "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive:
        archive.writestr("project.json", bytes(101_000_000))
    with pytest.raises(InputError, match="limit"):
        chartfit.load("bomb.chartfit")


@pytest.mark.parametrize(("code", "cause"), [(errno.ENOSPC, "disk is full"), (errno.EACCES, "Excel has the file open")])
def test_a_failed_save_loses_nothing(code, cause, tmp_path, monkeypatch):
    def fail(_):
        raise OSError(code, "failed")

    (target := tmp_path / "work.chartfit").write_bytes(b"yesterday")
    monkeypatch.setattr(os, "fsync", fail)
    with pytest.raises(InputError, match=cause):
        storage.save(Document(), target)
    assert target.read_bytes() == b"yesterday" and list(tmp_path.iterdir()) == [target]


KILLER = """
import os, random, signal, sys, time
from pathlib import Path
import chartfit
from chartfit.project import storage
from chartfit.project.document import Document
from chartfit.chart.chart import Chart
from chartfit.chart.scan import Scan
random.seed(0)
both = [Document((Chart(1, name, Scan("a.png", random.randbytes(400_000))),)) for name in "ab"]
path, seen = Path("work.chartfit"), set()
storage.save(both[0], path)
for _ in range(200):
    if not (child := os.fork()):
        while True:
            for document in both:
                storage.save(document, path)
    time.sleep(random.uniform(0, 0.02))
    os.kill(child, signal.SIGKILL)
    os.waitpid(child, 0)
    seen.add(both.index(storage.from_bytes(path.read_bytes(), "work")))
print(len(seen))
"""


@pytest.mark.skipif(not hasattr(signal, "SIGKILL"), reason="needs fork and SIGKILL")
def test_being_killed_while_saving_never_damages_the_project():
    assert subprocess.run([sys.executable, "-c", KILLER], capture_output=True, text=True, check=True).stdout == "2\n"


def assert_holds(now, released):
    """Every key of the released JSON is still there, with its value."""
    if isinstance(released, dict):
        for key, value in released.items():
            assert_holds(now[key], value)
    elif isinstance(released, list):
        assert len(now) == len(released)
        for pair in zip(now, released, strict=True):
            assert_holds(*pair)
    else:
        assert now == (pytest.approx(released, rel=1e-6) if isinstance(released, float) else released)


@pytest.mark.parametrize("name", ["chart", "table", "found", "regimes", "refitted"])
def test_what_the_first_release_saved_gives_the_same_numbers(name):
    folder = ROOT / "tests" / "fixtures" / "release_b1b1c94"
    released = json.loads((folder / "fits.json").read_text())[name]
    chartfit.load(folder / f"{name}.chartfit").save("again.chartfit")
    for path in (folder / f"{name}.chartfit", "again.chartfit"):
        now = chartfit.load(path).to_dict()
        kinds = {warning["kind"] for warning in now["warnings"]}
        assert {warning["kind"] for warning in released["warnings"]} <= kinds
        for key, old in released["coefficients"].items() if "correlated-residuals" in kinds else ():
            new = now["coefficients"][key]  # its interval was too narrow
            assert new["low"] <= old["low"] and new["high"] >= old["high"]
            new |= {"low": old["low"], "high": old["high"]}
        corrected = ("warnings", "regimes", "coefficients") if name == "regimes" else ("warnings",)
        assert_holds(now, {key: value for key, value in released.items() if key not in corrected})
        assert_holds(now["coefficients"], {key: {"value": c["value"]} for key, c in released["coefficients"].items()})
        assert [law.keys() for law in now.get("regimes", [])] == [law.keys() for law in released.get("regimes", [])]


@pytest.mark.parametrize("version", [1, 2, 3])
def test_each_format_version_keeps_its_doubt(version):
    project = chartfit.load(ROOT / "tests" / "fixtures" / f"version{version}.chartfit")
    assert [warning["message"] for warning in project.warnings] == ["Pr = 1000: Its label was not read."]


def test_format_version_2_keeps_what_it_added():
    document = chartfit.load(ROOT / "tests" / "fixtures" / "version2.chartfit")._document
    (chart,), (entry,) = document.charts, document.tables
    assert chart.x.scale_is_chosen and chart.curves[0].line_width == 1.5 and chart.doubts[-1].settled
    assert chart.curves[0].points[2][2:6] == (0, False, True, 0.5) and entry.table.held_weights == {1: 3}


@given(st.lists(st.tuples(st.sets(st.integers(0, 2)), st.sampled_from([0.0, None]))))
def test_excluding_and_including_rows_keeps_their_weights(steps):
    table = start = replace(table_from_mapping({"x": [1, 2, 3]}), weights=np.array([0.5, 1, 2]))
    for rows, weight in [*steps, ({0, 1, 2}, None)]:
        table = edits.weigh_rows(table, rows, weight)
    assert table == start


@pytest.mark.filterwarnings("ignore::UserWarning")
@pytest.mark.parametrize("name", ["interpolated", "reciprocal", "grouped", "regimes", "limited", "entry"])
def test_what_the_second_release_saved_gives_the_same_numbers(name):
    folder = ROOT / "tests" / "fixtures" / "release_c791895"
    released = json.loads((folder / "values.json").read_text())[name]
    chartfit.load(folder / f"{name}.chartfit").save("again.chartfit")
    for path in (folder / f"{name}.chartfit", "again.chartfit"):
        fit = chartfit.load(path).fit
        assert fit(**released["at"]) == pytest.approx(released["values"], rel=1e-9)
        assert "stale-fit" not in {warning["kind"] for warning in fit.warnings}


@pytest.mark.filterwarnings("ignore::UserWarning")
@pytest.mark.parametrize("name", ["polar", "ternary", "bars", "error_bars", "map", "panels", "chain"])
def test_format_version_3_keeps_each_kind_of_chart(name):
    folder = ROOT / "tests" / "fixtures" / "version3_kinds"
    saved = json.loads((folder / "values.json").read_text())[name]
    project = chartfit.load(folder / f"{name}.chartfit")
    expected = [pytest.approx(cell, rel=1e-9) if isinstance(cell, float) else cell for cell in saved["last_row"]]
    assert project.points()[-1] == expected
    assert not saved["at"] or project.fit(**saved["at"]) == pytest.approx(saved["value"], rel=1e-9)


def test_format_version_3_keeps_what_it_added():
    project = chartfit.load(ROOT / "tests" / "fixtures" / "version3.chartfit")
    (chart,) = project._document.charts
    assert chart.curves[0].trace_author == "reader" and chart.curves[1].trace_author == "user"
    assert [(own.curve_id, own.parameter) for own in chart.deletions] == [(chart.retired_id, 7)]
    assert project.fit._equation.region.outline and project.fit.to_dict()["objective"] == "perpendicular"
