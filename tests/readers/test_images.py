"""Image formats beyond the everyday ones."""

from pathlib import Path

import numpy as np
import pytest
import small_chart
from PIL import Image
from truth import ROOT

import chartfit
from chartfit import InputError
from chartfit.workflows.opening import open_scan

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
