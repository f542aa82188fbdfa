from pathlib import Path

import numpy as np
import pytest
from figures import VECTOR, U, doubts_of, draw_family, member, needs_ocr, read, saved, values_of
from matplotlib.patches import Polygon, Rectangle
from PIL import Image

from chartfit.vision.layout import find_charts

PANELS = [(0.12, 0.42, 0.33, 0.2), (0.6, 0.42, 0.33, 0.2), (0.12, 0.1, 0.33, 0.2), (0.6, 0.1, 0.33, 0.2)]


def datasheet(table):
    """Four charts in the cells of a border, under a ruled table that is larger than any."""
    figure = table.figure
    table.axis("off")
    cells = [[f"{row * 7 + column}.5" for column in range(5)] for row in range(8)]
    table.table(cells, bbox=(0, 0, 1, 1), colLabels=["Symbol", "Min", "Typ", "Max", "Unit"])
    for corner in ((0.02, 0.02), (0.5, 0.02), (0.02, 0.34), (0.5, 0.34)):
        figure.add_artist(Rectangle(corner, 0.48, 0.32, fill=False))
    for number, frame in enumerate(PANELS, 1):
        axes = figure.add_axes(frame, xlim=(0, 1), ylim=(0, number))
        axes.plot(U, number * member(0.5), "k")
        axes.grid(number % 2 == 0)


def page(kind):
    return saved(kind, datasheet, frame=(0.1, 0.7, 0.8, 0.26), inches=(8.3, 11.7))


def test_every_chart_on_a_page_in_reading_order_and_no_table(cli):
    cli("digitize", page(VECTOR), "--all", "-o", "a.chartfit")
    for number in range(1, 5):
        rows = [line.split(",") for line in cli("points", "a.chartfit", "--chart", number).out.splitlines()[1:]]
        x, y = np.array([row[2:] for row in rows], dtype=float).T
        assert y == pytest.approx(number * member(0.5, x.clip(0)), rel=2e-3)
    assert "no chart or table" in cli("points", "a.chartfit", "--chart", 5, status=2).err
    assert "has 4 charts" in cli("digitize", "figure.pdf", "-o", "b.chartfit").err


def test_the_same_page_as_a_scan():
    pixels = np.asarray(Image.open(page("png")).convert("L"))
    middles = [np.array([x + width / 2, 1 - y - height / 2]) * pixels.shape[::-1] for x, y, width, height in PANELS]
    holds = [
        [bool((middle > box[:2]).all() and (middle < box[2:]).all()) for middle in middles]
        for box in find_charts(pixels)
    ]
    assert holds == np.eye(4, dtype=bool).tolist()


def one_curve(axes):
    draw_family(axes, 1)


def test_dashes_drawn_as_filled_shapes():
    def draw(axes):
        one_curve(axes)
        for start in np.arange(0.02, 0.95, 0.045):
            x = np.array([start, start + 0.03])
            edges = [np.column_stack([x, member(1, x) + shift]) for shift in (0.003, -0.003)]
            axes.add_patch(Polygon([*edges[0], *edges[1][::-1]], linewidth=0, color="k"))

    (chart,) = read(saved(VECTOR, draw))
    x, y = values_of(chart, chart.curves[0]).T
    assert len(chart.curves) == 2 and np.ptp(x) > 0.9 and abs(y - member(1, x)).max() < 0.002


def test_a_path_that_is_painted_over_is_left_out():
    def draw(axes):
        axes.plot(U, member(1), "k", zorder=1)
        axes.add_patch(Rectangle((0, 0.5), 1, 0.49, color="white", zorder=1.2))
        one_curve(axes)

    (chart,) = read(saved(VECTOR, draw))
    assert [values_of(chart, curve)[0, 1] for curve in chart.curves] == pytest.approx([member(0, 0)], abs=1e-3)


LAYERED = """%PDF-1.5
1 0 obj << /Type /Catalog /Pages 2 0 R /OCProperties << /OCGs [5 0 R] /D << /{state} [5 0 R] >> >> >> endobj
2 0 obj << /Type /Pages /Kids [3 0 R] /Count 1 >> endobj
3 0 obj << /Type /Page /Parent 2 0 R /MediaBox [0 0 400 300] /Contents 4 0 R
  /Resources << /Properties << /Draft 5 0 R >>
  /Font << /F << /Type /Font /Subtype /Type1 /BaseFont /Helvetica >> >> >> >> endobj
4 0 obj << >> stream
50 50 300 200 re S 50 70 m 150 80 250 100 350 150 c S
/OC /Draft BDC 50 120 m 150 140 250 170 350 230 c S EMC
{labels}
endstream endobj
5 0 obj << /Type /OCG /Name (Draft) >> endobj
trailer << /Root 1 0 R >>
"""


@pytest.mark.parametrize(("state", "starts"), [("OFF", [0.4]), ("ON", [1.4, 0.4])])
def test_a_hidden_layer_is_left_out(state, starts):
    places = [(f"{47 + 75 * step} 37", f"38 {46.5 + 50 * step}") for step in range(5)]
    labels = (f"BT /F 10 Tf {place} Td ({step}) Tj ET" for step, pair in enumerate(places) for place in pair)
    Path("layers.pdf").write_text(LAYERED.format(state=state, labels="\n".join(labels)))
    (chart,) = read("layers.pdf")
    assert [values_of(chart, curve)[0, 1] for curve in chart.curves] == pytest.approx(starts, abs=0.01)


def test_curves_that_touch_stay_two_and_a_level_stretch_does_not_cut_one():
    def draw(axes):
        axes.set(xlim=(0, 1), ylim=(0, 1))
        axes.grid(color="k", linewidth=0.5)
        axes.plot(0.05 + 0.45 * U, 0.95 - 0.3 * U**2, "k")
        axes.plot(0.5 + 0.45 * U, 0.65 + 0.3 * U**0.7, "k")
        corners = np.array([(0.05, 0.05), (0.2, 0.3), (0.7, 0.3), (0.95, 0.5)])
        for index in range(3):
            axes.plot(*corners[index : index + 2].T, "k", snap=False)

    (chart,) = read(saved(VECTOR, draw))
    spans = sorted(values_of(chart, curve)[[0, -1], 0].round(2).tolist() for curve in chart.curves)
    assert spans == [[0.05, 0.5], [0.05, 0.95], [0.5, 0.95]]
    assert all(np.diff(values_of(chart, curve)[:, 0]).max() < 0.06 for curve in chart.curves)


def test_photos_beside_a_vector_chart_do_not_set_the_resolution():
    def draw(axes):
        one_curve(axes)
        for left in (0.1, 0.55):
            photo = axes.figure.add_axes((left, 0.6, 0.35, 0.25))
            photo.imshow(np.add.outer(*[np.arange(3600, dtype=np.uint8)] * 2), cmap="gray", interpolation="none")
            photo.axis("off")

    (chart,) = read(saved(VECTOR, draw, frame=(0.15, 0.1, 0.7, 0.4), inches=(8.3, 11.7)))
    x, y = values_of(chart, *chart.curves).T
    assert chart.scan.size == (2490, 3510) and doubts_of(chart) == [] and abs(y - member(0, x.clip(0))).max() < 1e-3


@needs_ocr
def test_a_tiff_s_first_page_with_a_chart_is_taken():
    chart_page = Image.open(saved("png", one_curve)).convert("L")
    Image.new("L", chart_page.size, 255).save("pages.tif", save_all=True, append_images=[chart_page])
    (chart,) = read(Path("pages.tif"))
    assert chart.scan.frame == 1 and len(chart.curves) == 1 and doubts_of(chart) == []
