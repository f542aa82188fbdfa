"""Image formats beyond the everyday ones."""

from pathlib import Path

import numpy as np
import pytest
import small_chart
from matplotlib.figure import Figure
from PIL import Image
from truth import ROOT

import chartfit
from chartfit import InputError
from chartfit.readers.pdf import Pdf
from chartfit.workflows.files.opening import open_scan

CORNER = np.full((64, 96), 255, np.uint8)
CORNER[:16, :32] = 0


def grey(path):
    pixels = open_scan(Path(path), None).scan.pixels
    return pixels.mean(axis=2) if pixels.ndim == 3 else pixels.astype(float)


def test_avif_heic_and_a_deep_negative_show_dark_on_white():
    Image.fromarray(CORNER).convert("RGB").save("a.avif", quality=95)
    Image.fromarray((255 - CORNER).astype(np.uint16) * 257).save("a.tif")
    stored = Path("a.tif").read_bytes()
    black_is_zero = bytes.fromhex("0601 0300 01000000 0100")
    assert stored.count(black_is_zero) == 1
    Path("a.tif").write_bytes(stored.replace(black_is_zero, black_is_zero[:-2] + bytes(2)))
    for path in ("a.avif", "a.tif", ROOT / "tests" / "fixtures" / "corner.heic"):  # that is stored upside down
        assert abs(grey(path) - CORNER).mean() < 3, path


def test_an_svg_is_traced_and_its_project_reopens():
    drawn = small_chart.drawn()
    Path("a.svg").write_bytes(drawn.sketch.saved("svg"))
    zoom, clicks = 2000 / drawn.image.shape[1], drawn.axes_clicks()
    for mark in (*clicks["x"]["marks"], *clicks["y"]["marks"]):
        mark["pixel"] = [zoom * own for own in mark["pixel"]]
    chartfit.digitize("a.svg", clicks | {"curves": [{"follow": [(zoom * drawn.lines[0][50]).tolist()]}]}).save(
        "a.chartfit"
    )
    x, y = np.array([row[2:] for row in chartfit.load("a.chartfit").points()[1:]]).T
    assert y == pytest.approx(0.25 + 0.2 * x**2, abs=0.002) and np.ptp(x) > 0.85


def test_an_svg_opens_no_other_file(tmp_path):
    Image.new("L", (8, 8), 0).save("secret.png")
    svg = '<svg xmlns="http://www.w3.org/2000/svg" width="80" height="40">{}</svg>'
    Path("a.svg").write_text(svg.format(f'<image href="{tmp_path}/secret.png" width="80" height="40"/>'))
    assert grey("a.svg").min() == 255 and grey("a.svg").shape == (1000, 2000)
    Path("a.svg").write_text('<!DOCTYPE svg [<!ENTITY a "&b;&b;">]>' + svg.format("&a;"))
    with pytest.raises(InputError, match="entities"):
        grey("a.svg")
    Path("a.svg").write_text(svg[:60])
    with pytest.raises(InputError, match="damaged drawing"):
        grey("a.svg")


def drawing(body):
    Path("chart.svg").write_text(f'<svg xmlns="http://www.w3.org/2000/svg" width="90" height="90">{body}</svg>')
    return "chart.svg"


def test_an_svg_that_is_too_deep_or_multiplies_is_refused(cli):
    deep = "<g>" * 500 + "</g>" * 500
    assert "nested deeper" in cli("digitize", drawing(deep), "-o", "a.chartfit", status=2).err
    groups = "".join(f'<g id="a{at + 1}">' + f'<use href="#a{at}"/>' * 10 + "</g>" for at in range(9))
    assert "elements" in cli("digitize", drawing(f'<rect id="a0"/>{groups}'), "-o", "a.chartfit", status=2).err


def test_an_svg_that_takes_too_long_is_stopped(cli, monkeypatch):
    monkeypatch.setattr("chartfit.core.limits.SVG_SECONDS", 1)
    blurred = (
        '<filter id="f"><feMorphology radius="40"/></filter>' + '<rect width="90" height="90" filter="url(#f)"/>' * 99
    )
    assert "limit of 1 s" in cli("digitize", drawing(blurred), "-o", "a.chartfit", status=2).err


def test_fine_line_art_on_a_large_page_is_drawn_smaller(monkeypatch):
    monkeypatch.setattr("chartfit.core.limits.PIXELS", 1e6)
    monkeypatch.setattr("chartfit.readers.pdf._REDUCED_PIXELS", 0.5e6)
    page = Figure((8, 8))
    page.add_axes((0, 0, 0.5, 0.5)).imshow(np.eye(900), interpolation="none")
    page.savefig("page.pdf")
    assert Pdf(Path("page.pdf").read_bytes(), "page.pdf").page(1).pixels.shape[:2] == (708, 708)
