"""The check picture as a file. Pillow draws it in a tenth of the time that a figure takes."""

import base64
import io
from collections.abc import Sequence
from dataclasses import replace
from functools import cache
from importlib.util import find_spec
from pathlib import Path

import numpy as np
from numpy.typing import ArrayLike
from PIL import Image, ImageDraw, ImageFont

from chartfit.chart.chart import Box, Chart
from chartfit.chart.check import colours
from chartfit.chart.check.tags import TICK_LENGTH, off_ink_stretches, place_axis_tags, place_curve_tags
from chartfit.chart.check.ticks import predicted_ticks
from chartfit.chart.check.veil import shown_box, veil_of
from chartfit.core.errors import InputError

SIDE_PX, MAX_PAGE_SIDE_PX, OVERSAMPLING = 1300, 3000, 2
"""The longer side of one chart, and the most of a page of them."""
GALLERY_SIDE_PX, GALLERY_COLUMNS, MAX_IN_GALLERY = 760, 3, 90
THUMBNAIL_SIDE_PX = 480
TEXT_PX, MARGIN_PX, RING_PX, MARK_PX = 15, 45, 16, 9
KEY = (
    (colours.UNEXPLAINED, "printed line with no trace"),
    (colours.OFF_INK, "trace on no ink"),
    (colours.DOUBT, "in doubt"),
    (colours.AXES["x"], "x as calibrated"),
    (colours.AXES["y"], "y as calibrated"),
)
DESCRIPTION = "The check picture: what the reading explains is faded, and the rest stands out"
_FAR_PX = 1e5


def draw_check_picture(charts: Sequence[Chart], side: int = SIDE_PX) -> Image.Image:
    """Draw the first chart that has a scan, and any others on the same scan."""
    scan = next((chart.scan for chart in charts if chart.scan), None)
    if scan is None:
        raise InputError("There is no scan to draw a check picture on. Give the project its image.")
    charts = [chart for chart in charts if chart.scan == scan]
    boxes = np.array([shown_box(chart) for chart in charts])
    (left, top), (right, bottom) = boxes[:, :2].min(axis=0).tolist(), boxes[:, 2:].max(axis=0).tolist()
    zoom = min(side / (boxes[:, 2:] - boxes[:, :2]).max(), MAX_PAGE_SIDE_PX / max(right - left, bottom - top))
    sheet = _Sheet(Image.fromarray(scan.pixels), (left, top, right, bottom), zoom)
    for box in dict.fromkeys(map(shown_box, charts)):  # the charts of two scales share one frame
        first, *others = (chart for chart in charts if shown_box(chart) == box)
        sheet.lay_veil(replace(first, curves=tuple(curve for chart in (first, *others) for curve in chart.curves)))
    sheet.begin_drawing()
    for chart in charts:
        sheet.draw_axes(chart)
    for chart in charts:
        sheet.draw_traces(chart)
    for chart in charts:
        sheet.draw_tags(chart)
    return sheet.with_key()


def draw_gallery(charts: Sequence[Chart]) -> Image.Image:
    """Draw charts of several scans side by side, each under its number and its name."""
    drawn = [(number, chart) for number, chart in enumerate(charts, 1) if chart.scan]
    if len(drawn) > MAX_IN_GALLERY:
        raise InputError(f"One picture takes {MAX_IN_GALLERY} charts. Name one (--chart 1), or export a report.")
    cell, columns = GALLERY_SIDE_PX + 2 * MARGIN_PX, min(len(drawn), GALLERY_COLUMNS)
    gallery = Image.new("RGB", (cell * columns, cell * -(-len(drawn) // columns)), "white")
    for place, (number, chart) in enumerate(drawn):
        left, top = cell * (place % columns), cell * (place // columns)
        gallery.paste(draw_check_picture([chart], GALLERY_SIDE_PX), (left, top))
        title = " ".join(f"{number}. {chart.citation.caption or chart.name}".split())[:80]
        ImageDraw.Draw(gallery).text((left + MARGIN_PX, top + TEXT_PX), title, "black", _font(TEXT_PX))
    return gallery


def draw_charts(charts: Sequence[Chart], side: int = SIDE_PX) -> Image.Image:
    """Draw charts on their scan, or side by side if they have several."""
    return draw_check_picture(charts, side) if len({chart.scan for chart in charts}) < 2 else draw_gallery(charts)


def to_png(picture: Image.Image, *, is_compact: bool = False) -> bytes:
    """Encode a picture. A compact one has few colours, and takes a quarter of the room."""
    stream = io.BytesIO()
    picture = picture.quantize(128, Image.Quantize.FASTOCTREE) if is_compact else picture
    picture.save(stream, "PNG", compress_level=3)
    return stream.getvalue()


def to_svg(picture: Image.Image) -> bytes:
    """Wrap the picture, which is mostly a scan, in an SVG."""
    size = f'width="{picture.width}" height="{picture.height}"'
    source = f"data:image/png;base64,{base64.b64encode(to_png(picture)).decode()}"
    spaces = 'xmlns="http://www.w3.org/2000/svg" xmlns:xlink="http://www.w3.org/1999/xlink"'
    return f'<svg {spaces} {size}><image {size} xlink:href="{source}"/></svg>\n'.encode()


@cache
def _font(size: int) -> ImageFont.FreeTypeFont:
    """Load the font that comes with matplotlib, which has Greek, without importing that."""
    package = find_spec("matplotlib")
    assert package and package.origin
    return ImageFont.truetype(Path(package.origin).parent / "mpl-data/fonts/ttf/DejaVuSans.ttf", size)


class _Sheet:
    """A part of a scan with a margin. Places are in the scan's pixels, and widths in the picture's."""

    def __init__(self, scan: Image.Image, box: Box, zoom: float) -> None:
        self._zoom, self._corner = zoom, np.array(box[:2]) - MARGIN_PX / zoom
        size = self._size_of(box)
        self._image = Image.new("RGB", (size[0] + 2 * MARGIN_PX, size[1] + 2 * MARGIN_PX), "white")
        self._image.paste(scan.resize(size, Image.Resampling.BICUBIC, box, reducing_gap=2), (MARGIN_PX, MARGIN_PX))
        right, bottom = (self._corner + np.array(self._image.size) / zoom).tolist()
        self._view: Box = (float(self._corner[0]), float(self._corner[1]), right, bottom)
        self._font = _font(OVERSAMPLING * TEXT_PX)
        self._taken: list[Box] = []

    def _size_of(self, box: Box) -> tuple[int, int]:
        width, height = np.clip(np.subtract(box[2:], box[:2]) * self._zoom, 1, 2 * MAX_PAGE_SIDE_PX).round().tolist()
        return int(width), int(height)

    def lay_veil(self, chart: Chart) -> None:
        veil = veil_of(chart)
        layer = Image.fromarray(veil.rgba).resize(self._size_of(veil.box), Image.Resampling.BILINEAR)
        left, top = np.clip((veil.box[:2] - self._corner) * self._zoom, -_FAR_PX, _FAR_PX).round().astype(int).tolist()
        self._image.paste(layer, (left, top), layer)

    def begin_drawing(self) -> None:
        """Go on at a larger size, since Pillow's lines are not smooth."""
        size = OVERSAMPLING * self._image.width, OVERSAMPLING * self._image.height
        self._image = self._image.resize(size, Image.Resampling.NEAREST)
        self._draw = ImageDraw.Draw(self._image)

    def _at(self, pixels: ArrayLike) -> list[float]:
        places = (np.reshape(pixels, (-1, 2)) - self._corner) * self._zoom * OVERSAMPLING - 0.5
        return list(np.nan_to_num(places).clip(-_FAR_PX, _FAR_PX).ravel().tolist())

    def _line(self, pixels: ArrayLike, colour: str, width: float) -> None:
        self._draw.line(self._at(pixels), colour, round(OVERSAMPLING * width))

    def _dot(self, pixel: ArrayLike, colour: str, radius: float) -> None:
        self._draw.circle(self._at(pixel), OVERSAMPLING * radius, colour, "white", 1)

    def _measure(self, text: str) -> tuple[float, float]:
        width = self._font.getlength(" ".join(text.split())) / OVERSAMPLING
        return (width + TEXT_PX / 2) / self._zoom, 1.3 * TEXT_PX / self._zoom

    def _tag(self, box: Box, text: str, ink: str, fill: str, edge: str | None) -> None:
        self._draw.rectangle(self._at(box), fill, edge, OVERSAMPLING + 1)
        x, y = self._at(np.add(box[:2], box[2:]) / 2)
        self._draw.text((x, y), " ".join(text.split()), ink, self._font, "mm")

    def draw_traces(self, chart: Chart) -> None:
        for curve in chart.curves:
            is_line = len(curve.points) > 1 and bool(curve.clicks or curve.line_width)
            if is_line:
                self._line(curve.line, curve.colour, 1.5)
            for pixel in curve.pixels[[0, -1]] if is_line else curve.pixels[:: len(curve.points) // 2000 + 1]:
                self._dot(pixel, curve.colour, 3.5)
            for arm in curve.arms:
                self._line(arm, curve.colour, 1.5)
                self._dot(arm[1], curve.colour, 2)
            for stretch in off_ink_stretches(curve):
                self._line(stretch, colours.OFF_INK, 4)
        for doubt in chart.open_doubts:
            if doubt.place:
                self._draw.circle(self._at(doubt.place), OVERSAMPLING * RING_PX, None, colours.DOUBT, 3 * OVERSAMPLING)

    def draw_tags(self, chart: Chart) -> None:
        doubted = {doubt.curve_id for doubt in chart.open_doubts}
        drawn = [curve for curve in chart.curves if curve.points]
        for curve, text, box, tie in place_curve_tags(chart, drawn, self._measure, self._view, self._taken, {}):
            if tie and curve.label_box:
                self._draw.rectangle(self._at(curve.label_box), None, curve.colour, 1)
                self._line(tie, curve.colour, 1)
                self._dot(tie[1], curve.colour, 3)
            self._tag(box, text, "black", colours.DOUBT if curve.id in doubted else "white", curve.colour)
            self._taken.append(box)

    def draw_axes(self, chart: Chart) -> None:
        ticks, arm = predicted_ticks(chart), MARK_PX / self._zoom
        for letter, pixel, inward, _ in ticks:
            self._line([pixel, pixel + inward * TICK_LENGTH * self._measure("")[1]], colours.AXES[letter], 2)
        for letter in "xy":
            for mark in chart.axis(letter).marks:
                self._line([(mark.x - arm, mark.y), (mark.x + arm, mark.y)], colours.AXES[letter], 1)
                self._line([(mark.x, mark.y - arm), (mark.x, mark.y + arm)], colours.AXES[letter], 1)
        for letter, text, box, index in place_axis_tags(chart, ticks, self._measure):
            axis = chart.axis(letter)
            is_doubtful = index is not None and (index in axis.suspects or index not in axis.valued)
            self._tag(box, text, colours.AXES[letter], colours.DOUBT if is_doubtful else "white", None)
            self._taken.append(box)

    def with_key(self) -> Image.Image:
        """Give the finished picture, with a line that says what its colours mean."""
        picture = self._image.reduce(OVERSAMPLING)
        draw, font = ImageDraw.Draw(picture), _font(TEXT_PX - 2)
        left, middle = float(MARGIN_PX), picture.height - TEXT_PX
        for colour, meaning in KEY:
            draw.line((left, middle, left + TEXT_PX, middle), colour, 5)
            draw.text((left + 1.4 * TEXT_PX, middle), meaning, "#404040", font, "lm")
            left += 3 * TEXT_PX + font.getlength(meaning)
        return picture
