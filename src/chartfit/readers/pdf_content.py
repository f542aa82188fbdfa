"""What is drawn on a PDF's page: its images and paths, placed in the pixels of its picture."""

import ctypes
from collections.abc import Iterator
from typing import Any

import numpy as np
from pypdfium2 import raw

from chartfit.core import limits
from chartfit.core.arrays import Floats
from chartfit.vision.drawn.outlines import centre_line
from chartfit.vision.drawn.path import Path, Style, clipped

MAX_INK_LEVEL = 245
"""Of 255. What is paler in all channels is white."""
_MIN_IMAGE_SHARE, _MIN_COVERED_SHARE = 0.02, 0.1
"""Of a scanned page's area: what one image takes for its resolution to count, and what all take together."""
_MIN_PIXELS_A_POINT = 0.3
_BEZIER = np.array([[(1 - t) ** 3, 3 * t * (1 - t) ** 2, 3 * t * t * (1 - t), t**3] for t in np.linspace(0, 1, 25)[1:]])


def _matrix(item: Any) -> Floats:
    a, b, c, d, e, f = item.get_matrix().get()
    return np.array([[a, b, 0], [c, d, 0], [e, f, 1]], dtype=float)


def moved(points: Floats, matrix: Floats) -> Floats:
    return points @ matrix[:2, :2] + matrix[2, :2]


def page_matrix(page: Any, width: int, height: int) -> Floats:
    """Make the matrix from page coordinates to pixels, through the crop box and the page's rotation."""
    left, bottom, right, top = page.get_bbox()
    corners = np.array([(left, top, 1), (right, top, 1), (right, bottom, 1), (left, bottom, 1)])
    shown = np.roll(
        [(0, 0, 1), (width, 0, 1), (width, height, 1), (0, height, 1)], -(page.get_rotation() // 90), axis=0
    )
    return np.asarray(np.linalg.lstsq(corners, shown)[0], dtype=float)


def objects_on(page: Any) -> Iterator[tuple[Any, Floats, list[Floats]]]:
    """Yield each object, the matrix from its container to the page, and the outlines on the page that clip it."""
    containers: list[tuple[Floats, list[Floats]]] = [(np.eye(3), [])]
    for count, item in enumerate(page.get_objects(max_depth=limits.NESTING)):
        if count > limits.POINTS:
            return
        del containers[item.level + 1 :]
        matrix, clips = containers[-1]
        clip = raw.FPDFPageObj_GetClipPath(item)
        for index in range(max(raw.FPDFClipPath_CountPaths(clip), 0) if clip else 0):
            segments = [
                raw.FPDFClipPath_GetPathSegment(clip, index, i)
                for i in range(raw.FPDFClipPath_CountPathSegments(clip, index))
            ]
            clips = [*clips, moved(np.array([_point(segment) for segment in segments]).reshape(-1, 2), matrix)]
        if item.type == raw.FPDF_PAGEOBJ_FORM:
            containers.append((_matrix(item) @ matrix, clips))
        else:
            yield item, matrix, clips


def _point(segment: Any) -> tuple[float, float]:
    x, y = ctypes.c_float(), ctypes.c_float()
    raw.FPDFPathSegment_GetPoint(segment, x, y)
    return x.value, y.value


def scan_scale(objects: list[tuple[Any, Floats, list[Floats]]], area: float) -> float | None:
    """Measure the images' resolution in pixels to the point, if they cover a good part of the page."""
    images = [
        (abs(np.linalg.det((_matrix(item) @ matrix)[:2, :2])), item)
        for item, matrix, _ in objects
        if item.type == raw.FPDF_PAGEOBJ_IMAGE
    ]
    scales = [
        (np.prod(item.get_px_size(), dtype=float) / size) ** 0.5
        for size, item in images
        if size > _MIN_IMAGE_SHARE * area
    ]
    covered = sum(size for size, _ in images) > _MIN_COVERED_SHARE * area
    return float(max(scales)) if covered and scales and max(scales) > _MIN_PIXELS_A_POINT else None


def paths_of(item: Any, container: Floats, clips: list[Floats], to_pixels: Floats) -> Iterator[Path]:
    """Yield an object's strokes or, if it is only filled, the lines of which it is the outlines."""
    fill, stroke = ctypes.c_int(), ctypes.c_int()
    if item.type != raw.FPDF_PAGEOBJ_PATH or not raw.FPDFPath_GetDrawMode(item, fill, stroke):
        return
    channels = [ctypes.c_uint() for _ in range(4)]
    (raw.FPDFPageObj_GetStrokeColor if stroke.value else raw.FPDFPageObj_GetFillColor)(item, *channels)
    *colour, opacity = (channel.value for channel in channels)
    if not (opacity and (fill.value or stroke.value)) or min(colour) > MAX_INK_LEVEL:
        return
    matrix = _matrix(item) @ container @ to_pixels
    pieces = [moved(np.array(piece), matrix) for piece in _pieces(item) if len(piece) > 1]
    if stroke.value:
        style = _stroke_style(item, tuple(colour), abs(np.linalg.det(matrix[:2, :2])) ** 0.5)
        paths = [Path(piece, style) for piece in pieces]
    else:
        lines = [centre_line(piece) for piece in pieces if len(piece) > 2]
        # The widths of dashes come out a little unequal, so they are no part of the style.
        paths = [Path(line, Style(tuple(colour), 0)) for line in lines if line is not None]
    for clip in (moved(clip, to_pixels) for clip in clips if len(clip)):
        paths = [
            Path(part, path.style)
            for path in paths
            for part in clipped(path.points, clip.min(axis=0), clip.max(axis=0))
        ]
    yield from paths


def _stroke_style(item: Any, colour: tuple[int, ...], zoom: float) -> Style:
    width, dashes = ctypes.c_float(), (ctypes.c_float * max(raw.FPDFPageObj_GetDashCount(item), 0))()
    raw.FPDFPageObj_GetStrokeWidth(item, width)
    raw.FPDFPageObj_GetDashArray(item, dashes, len(dashes))
    return Style(colour, round(width.value * zoom, 1), tuple(round(dash * zoom) for dash in dashes))


def _pieces(item: Any) -> list[list[tuple[float, float]]]:
    pieces: list[list[tuple[float, float]]] = [[]]
    controls: list[tuple[float, float]] = []
    for index in range(min(raw.FPDFPath_CountSegments(item), 10 * limits.POINTS)):
        segment = raw.FPDFPath_GetPathSegment(item, index)
        kind = raw.FPDFPathSegment_GetType(segment)
        if kind == raw.FPDF_SEGMENT_MOVETO:
            pieces.append([_point(segment)])
        elif kind == raw.FPDF_SEGMENT_LINETO or not pieces[-1]:
            pieces[-1].append(_point(segment))
        else:
            controls.append(_point(segment))
            if len(controls) == 3:
                pieces[-1] += map(tuple, _BEZIER @ np.array([pieces[-1][-1], *controls]))
                controls = []
    return pieces
