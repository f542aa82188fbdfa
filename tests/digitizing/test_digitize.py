import io
import json
from pathlib import Path

import numpy as np
import pypdfium2
import pytest
from draw_samples import colebrook, film, film_sketch
from drawing import Scale, Sketch
from figures import needs_ocr
from PIL import Image
from truth import PRANDTL, SAMPLES, SHARED, needs_shared, surface_error

import chartfit
from chartfit.vision.text import ocr


@needs_ocr
@pytest.mark.parametrize(
    "style",
    [None, {"font": "DejaVu Sans", "labels": "inline", "line_width": 2.2, "plain_ticks": True, "dpi": 130},
     {"font": "STIXGeneral", "labels": "above", "label_at": 0.9, "grid": "major", "line_width": 1}],
)  # fmt: skip
@pytest.mark.one_case_in(3)
def test_no_clicks_give_the_surface(style, cli):
    scan = Path("scan.png")
    scan.write_bytes(
        film_sketch(**style).draw().warped(-0.6).spoiled().png()
        if style
        else (SAMPLES / "kunz_yerazunis.png").read_bytes()
    )
    cli("digitize", scan, "-o", "a.chartfit")
    project = chartfit.load("a.chartfit")
    assert [curve.parameter for curve in project._document.charts[0].curves] == list(PRANDTL)
    assert project.to_dict()["inputs"] == ["Re", "Pr"] and surface_error(project.fit) < 0.5
    assert project.to_dict()["response"] == "h_plus"


@needs_ocr
def test_a_legend_of_dashes_names_the_curves(cli):
    curves = {pr: points for pr, points in film_sketch().curves.items() if pr in (1, 10, 100, 1000)}
    style = {"curves": curves, "labels": "legend", "dashes": ("-", "--", ":", "-."), "grid": "major"}
    Path("scan.png").write_bytes(Sketch(**vars(film_sketch()) | style).draw().png())
    cli("digitize", "scan.png", "-o", "a.chartfit")
    pr, re, h = np.array([row[1:] for row in chartfit.load("a.chartfit").points()[1:]]).T
    assert len(set(pr)) == 4 and np.median(abs(h / film(re, pr) - 1)) < 0.003


@needs_ocr
@pytest.mark.thorough
def test_the_moody_sample_reads_by_itself(cli):
    cli("digitize", SAMPLES / "moody.png", "-o", "a.chartfit")
    header, *rows = chartfit.load("a.chartfit").points()
    roughness, re, f = np.array([row[1:] for row in rows], dtype=float).T
    assert list(header) == ["curve", "e_D", "Re", "f"]
    assert len(set(roughness)) == 10 and np.median(abs(f / colebrook(re, roughness) - 1)) < 0.002


def turned(content):
    """The page's content turned one way, and its /Rotate the other."""
    document, stream = pypdfium2.PdfDocument(content), io.BytesIO()
    width, height = document[0].get_size()
    new = pypdfium2.PdfDocument.new()
    new.new_page(200, 200)
    page, figure = new.new_page(height, width), document.page_as_xobject(0, new).as_pageobject()
    figure.transform(pypdfium2.PdfMatrix().rotate(90, ccw=True).translate(height, 0))
    page.insert_obj(figure)
    page.gen_content()
    page.set_rotation(90)
    new.save(stream)
    return stream.getvalue()


@pytest.mark.parametrize(
    ("style", "prepare"),
    [({}, bytes), ({"labels": "legend", "colours": tuple(f"C{i}" for i in range(10)), "dashes": ("--",)}, turned),
     ({"labels": "inline", "y": Scale("h+", 0.3, 10, True), "plain_ticks": True}, bytes)],
)  # fmt: skip
@pytest.mark.one_case_in(2)
def test_a_vector_pdf_gives_its_data_exactly_and_needs_no_ocr(style, prepare, cli, monkeypatch):
    monkeypatch.setattr(ocr, "available", lambda: False)
    sketch = film_sketch()
    Path("paper.pdf").write_bytes(prepare(Sketch(**vars(sketch) | style).saved("pdf")))
    cli("digitize", "paper.pdf", "-o", "a.chartfit")
    Path("paper.pdf").unlink()
    header, *rows = chartfit.load("a.chartfit").points()
    pr, re, h = np.array([row[1:] for row in rows if row[1]], dtype=float).T
    assert header == ["curve", "Pr", "Re", "h_plus"] and set(pr) == set(PRANDTL)
    assert abs(np.log10(h / film(re, pr))).max() < 0.0005 * 1.5


def test_a_scanned_pdf_is_taken_at_its_own_resolution(cli):
    Image.open(SAMPLES / "moody.png").save("scan.pdf", resolution=137)
    Path("clicks.json").write_text('{"curves": []}')
    cli("digitize", "scan.pdf", "--clicks", "clicks.json", "-o", "a.chartfit")
    assert chartfit.load("a.chartfit")._document.charts[0].scan.size == (1600, 1120)
    Path("cut.pdf").write_bytes(Path("scan.pdf").read_bytes()[:300])
    assert "damaged" in cli("digitize", "cut.pdf", "-o", "b.chartfit", status=2).err
    assert "no page 4" in cli("digitize", "scan.pdf", "--page", 4, "-o", "b.chartfit", status=2).err


def test_without_the_extra_marks_are_placed_and_their_values_asked_for(cli, monkeypatch):
    monkeypatch.setattr(ocr, "_model_file", lambda kind: None)
    monkeypatch.setattr(ocr, "why_unavailable", ocr.why_unavailable.__wrapped__)
    assert "chartfit[ocr]" in cli("digitize", SAMPLES / "moody.png", "-o", "a.chartfit").err
    assert cli("points", "a.chartfit", "--pixels").out.splitlines()[1].split(",")[1:4] == ["", "", ""]
    assert len(chartfit.load("a.chartfit")._document.charts[0].x.marks) == 2
    assert "needs its axes" in cli("fit", "a.chartfit", status=2).err


def test_a_factor_in_the_title_multiplies_the_labels(cli):
    u = np.linspace(0, 8, 50)
    Path("a.pdf").write_bytes(
        Sketch(
            Scale("Flow ($\\times 10^3$)", 0, 8), Scale("Head (m)", -5, 5), {1: np.column_stack([u, np.sin(u)])}
        ).saved("pdf")
    )
    cli("digitize", "a.pdf", "-o", "a.chartfit")
    header, *rows = chartfit.load("a.chartfit").points()
    assert header[2:] == ["Flow", "Head"] and rows[-1][2:] == pytest.approx([8000, np.sin(8)], abs=0.02)


@pytest.mark.parametrize(
    ("x", "y"), [(Scale("x", 0, 2e-5), Scale("p", 101325, 101326)), (Scale("Re", 0, 3e8), Scale("y", 0, 1))]
)
def test_a_factor_or_an_offset_in_the_corner_is_applied_once(x, y, cli):
    points = np.column_stack([x.at([0.1, 0.5, 0.9]), y.at([0.2, 0.3, 0.8])])
    Path("a.pdf").write_bytes(Sketch(x, y, {1: points}, labels="none", frame=(0.12, 0.14, 0.8, 0.76)).saved("pdf"))
    cli("digitize", "a.pdf", "-o", "a.chartfit")
    header, *rows = chartfit.load("a.chartfit").points()
    read, slack = np.array([row[2:] for row in rows]), 1e-3 * np.ptp(points, axis=0)
    assert header[2] == x.label and (abs(read[[0, -1]] - points[[0, -1]]) < slack).all()
    assert abs(read[:, 1] - np.interp(read[:, 0], *points.T)).max() < slack[1]


def test_powers_in_a_legend_and_a_second_scale(cli):
    def extras(axes):
        axes.legend(axes.lines, [r"Re = $5\times10^3$", r"Re = $2\times10^4$"])
        axes.twinx().set_ylim(0, 1000)

    u = np.linspace(0, 1, 30)
    curves = {power: np.column_stack([u, u**power]) for power in (0.5, 2)}
    sketch = Sketch(Scale("x", 0, 1), Scale("y", 0, 1), curves, labels="none", colours=("C0", "C1"), extras=extras)
    Path("a.pdf").write_bytes(sketch.saved("pdf"))
    assert "right side has another scale" in cli("digitize", "a.pdf", "-o", "a.chartfit").err
    assert {row[1] for row in chartfit.load("a.chartfit").points()[1:]} == {5e3, 2e4}


def test_a_batch_goes_on_past_a_failure(cli):
    u = np.linspace(0, 1, 50)
    for name, power in (("a", 1), ("b", 2)):
        drawn = Sketch(Scale("x", 0, 1), Scale("y", 0, 1), {1: np.column_stack([u, u**power])}, dpi=70).draw()
        Path(f"{name}.png").write_bytes(drawn.png())
    Path("c.png").write_bytes(b"not a picture")
    Path("clicks.json").write_text(
        json.dumps(drawn.axes_clicks() | {"curves": [{"follow": drawn.lines[0][[0, -1]].tolist()}]})
    )
    assert "2 of 3" in cli("digitize", "*.png", "--clicks", "clicks.json", "-o", "out/", status=2).out
    assert chartfit.fit("out/b.chartfit", formula="abs(x)^n").to_dict()["coefficients"]["n"]["value"] == pytest.approx(
        2, abs=0.01
    )
    assert Path("out/a.check.png").exists()


def clicks_of(name):
    case = json.loads((SHARED / "charts" / name / "case.json").read_text())
    return case, {letter: case[letter] | {"marks": case["calibration"][letter]} for letter in "xy"}


@needs_shared
def test_standing_katz_from_its_points(cli):
    case, clicks = clicks_of("standing-katz")
    clicks["curves"] = [{"name": c["name"], "parameter": c["parameter"], "points": c["pixels"]} for c in case["curves"]]
    Path("clicks.json").write_text(json.dumps(clicks))
    cli("digitize", SHARED / "charts/standing-katz/chart.png", "--clicks", "clicks.json", "-o", "a.chartfit")
    assert cli("fit", "a.chartfit", "--json", "-o", "a.xlsx").json["statistics"]["mean_percent"] < 2


@needs_shared
def test_straightening_corrects_an_unevenly_printed_grid(cli):
    case, clicks = clicks_of("coulson-tube-jh")
    for letter in "xy":
        clicks[letter]["marks"] = [m for m in clicks[letter]["marks"] if np.log10(m["value"]) % 1 == 0]
    clicks |= {"straighten": True, "curves": [{"points": case["curves"][0]["pixels"]}]}
    Path("clicks.json").write_text(json.dumps(clicks))
    cli("digitize", SHARED / "charts/coulson-tube-jh" / case["image"], "--clicks", "clicks.json", "-o", "a.chartfit")
    read = np.array([row[2:] for row in chartfit.load("a.chartfit").points()[1:]])
    assert np.median(abs(read / case["curves"][0]["points"] - 1), axis=0).max() < 0.01


def odd_pictures():
    random, sample = np.random.default_rng(0), np.asarray(Image.open(SAMPLES / "moody.png"))
    framed = np.pad(np.pad(np.full((200, 300), 255, np.uint8), 2), 30, constant_values=255)
    return {
        "white": np.full((300, 400), 255, np.uint8), "black": np.zeros((300, 400, 3), np.uint8), "frame": framed,
        "noise": random.integers(0, 256, (200, 300, 3), np.uint8), "dot": np.zeros((1, 1), np.uint8),
        "strip": sample[500:520], "caption": sample[950:], "corner": sample[700:, :500], "small": sample[::14, ::14],
    }  # fmt: skip


@pytest.mark.parametrize("name", odd_pictures())
@pytest.mark.one_case_in(2)
def test_a_picture_that_is_no_chart_gives_a_warning_or_a_message(name):
    Image.fromarray(odd_pictures()[name]).save("odd.png")
    try:
        assert chartfit.digitize("odd.png").warnings
    except chartfit.InputError as error:
        assert "too small" in str(error)
