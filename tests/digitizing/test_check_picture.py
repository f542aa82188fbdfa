"""The check picture shows a fault as the one thing that stands out."""

import io
import zipfile
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest
from figures import VECTOR, U, draw_family, member, needs_ocr, read, saved
from PIL import Image

import chartfit
from chartfit.chart.check.tags import place_curve_tags
from chartfit.chart.check.ticks import predicted_ticks
from chartfit.chart.check.veil import HIGHLIGHT_OPACITY, TRACE_OPACITY, veil_of
from chartfit.data.scale import LOG
from chartfit.project.edits import remove_curve

VIEW = (0, 0, 4000, 4000)


def labelled(axes):
    for rank, text in zip(draw_family(axes, 4, 0.75), ("k = 1", "2", "5", "10"), strict=True):
        axes.text(0.765, member(rank, 0.75), text, va="center")
    axes.grid()


def opacity_along(chart, curve):
    veil = veil_of(chart)
    zoom = np.array(veil.rgba.shape[1::-1]) / np.subtract(veil.box[2:], veil.box[:2])
    x, y = ((curve.pixels[2:-2] - veil.box[:2]) * zoom).astype(int).T
    return set(veil.rgba[y, x, 3].tolist())


@needs_ocr
@pytest.mark.parametrize("quarters", [0, 1])
def test_only_a_line_with_no_trace_is_highlighted(quarters):
    Image.open(saved("png", labelled)).rotate(90 * quarters, expand=True).save("turned.png")
    (chart,) = read("turned.png")
    assert not (veil_of(chart).rgba[..., 3] == HIGHLIGHT_OPACITY).any()
    lacking = remove_curve(chart, chart.curves[2].id)
    assert opacity_along(lacking, chart.curves[2]) == {HIGHLIGHT_OPACITY}
    assert opacity_along(lacking, chart.curves[1]) == {TRACE_OPACITY}


def test_predicted_ticks_leave_the_printed_ones_on_a_wrong_scale():
    def draw(axes):
        axes.set(xlim=(10, 50), ylim=(0, 1), xticks=[10, 20, 30, 40, 50])
        axes.plot(10 + 40 * U, U)

    (chart,) = read(saved(VECTOR, draw))
    ends = replace(chart.x, marks=(chart.x.marks[0], chart.x.marks[-1]))
    printed = np.mean([mark.x for mark in ends.marks])

    def place_of_30(axis):
        return next(own.pixel[0] for own in predicted_ticks(chart.with_axis("x", axis)) if own.text == "30")

    assert place_of_30(ends) == pytest.approx(printed) and place_of_30(ends.with_scale(LOG)) > printed + 100


def test_tags_stand_by_their_labels_and_stay_when_another_curve_goes():
    (chart,) = read(saved(VECTOR, labelled))

    def tags_of(own):
        return {tag.text: tag for tag in place_curve_tags(own, own.curves, lambda _: (60, 40), VIEW, [], {})}

    tags = tags_of(chart)
    assert sorted(tags, key=lambda text: -tags[text].box[1]) == ["1", "2", "5", "10"]
    for tag in tags.values():
        assert 0 < tag.box[0] - tag.curve.label_box[2] < 20 and tag.tie[1] == pytest.approx(tag.curve.pixels[-1])
    assert all(tag.box == tags[text].box for text, tag in tags_of(remove_curve(chart, 2)).items())


@needs_ocr
def test_the_gaps_of_a_dashed_line_are_no_blank_paper():
    def draw(axes):
        axes.set(xlim=(0, 1), ylim=(0, 1))
        axes.plot(U, member(0.5), "k", dashes=(14, 12))

    (chart,) = read(saved("png", draw))
    (traced,) = read("figure.png", clicks={"curves": [{"follow": chart.curves[0].pixels[[0, -1]].tolist()}]})
    assert not any(point.bridged for curve in (*chart.curves, *traced.curves) for point in curve.points)


def test_the_picture_reaches_files_notebooks_workbooks_and_the_report(cli):
    cli("digitize", saved(VECTOR, labelled), "-o", "a.chartfit", "-o", "a.png", "-o", "a.svg")
    picture, project = Path("a.png").read_bytes(), chartfit.load("a.chartfit")
    assert project._repr_png_() == picture and max(Image.open(io.BytesIO(picture)).size) > 1000
    fit = chartfit.fit(project, "polynomial", degree=2)
    for suffix in ("xlsx", "ods"):
        fit.export(f"a.{suffix}")
        with zipfile.ZipFile(f"a.{suffix}") as archive:
            assert picture in map(archive.read, archive.namelist())
    fit.export("a.html")
    assert Path("a.svg").read_text().split("base64,")[1].split('"')[0] in Path("a.html").read_text(encoding="utf-8")
    assert r"\mathrm{Head} = " in fit._repr_latex_()
