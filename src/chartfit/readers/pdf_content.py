"""What is drawn on a PDF's page: its images, paths and text, placed in the pixels of its picture."""

import ctypes
from collections.abc import Iterator
from typing import Any

import numpy as np
from pypdfium2 import raw

from chartfit.core import limits
from chartfit.core.arrays import Floats
from chartfit.vision.curves.paths import Path, clipped
from chartfit.vision.text.words import Word

_BEZIER = np.array([[(1 - t) ** 3, 3 * t * (1 - t) ** 2, 3 * t * t * (1 - t), t**3] for t in np.linspace(0, 1, 25)[1:]])


def _matrix(item: Any) -> Floats:
    a, b, c, d, e, f = item.get_matrix().get()
    return np.array([[a, b, 0], [c, d, 0], [e, f, 1]], dtype=float)


def _moved(points: Floats, matrix: Floats) -> Floats:
    return points @ matrix[:2, :2] + matrix[2, :2]


def page_matrix(page: Any, width: int, height: int) -> Floats:
    """From page coordinates to pixels, through the crop box and the page's rotation."""
    left, bottom, right, top = page.get_bbox()
    corners = np.array([(left, top, 1), (right, top, 1), (right, bottom, 1), (left, bottom, 1)])
    shown = np.roll(
        [(0, 0, 1), (width, 0, 1), (width, height, 1), (0, height, 1)], -(page.get_rotation() // 90), axis=0
    )
    return np.asarray(np.linalg.lstsq(corners, shown)[0], dtype=float)


def objects_on(page: Any) -> Iterator[tuple[Any, Floats, list[Floats]]]:
    """Each object, the matrix from its container to the page, and the outlines on the page that clip it."""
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
            clips = [*clips, _moved(np.array([_point(segment) for segment in segments]).reshape(-1, 2), matrix)]
        if item.type == raw.FPDF_PAGEOBJ_FORM:
            containers.append((_matrix(item) @ matrix, clips))
        else:
            yield item, matrix, clips


def _point(segment: Any) -> tuple[float, float]:
    x, y = ctypes.c_float(), ctypes.c_float()
    raw.FPDFPathSegment_GetPoint(segment, x, y)
    return x.value, y.value


def scan_scale(objects: list[tuple[Any, Floats, list[Floats]]], area: float) -> float | None:
    """The pixels to the point of the images, if they cover a good part of the page."""
    images = [
        (abs(np.linalg.det((_matrix(item) @ matrix)[:2, :2])), item)
        for item, matrix, _ in objects
        if item.type == raw.FPDF_PAGEOBJ_IMAGE
    ]
    scales = [(np.prod(item.get_px_size(), dtype=float) / size) ** 0.5 for size, item in images if size > 0.02 * area]
    covered = sum(size for size, _ in images) > 0.1 * area
    return float(max(scales)) if covered and scales and max(scales) > 0.3 else None


def paths_of(item: Any, container: Floats, clips: list[Floats], to_pixels: Floats) -> Iterator[Path]:
    fill, stroke = ctypes.c_int(), ctypes.c_int()
    if item.type != raw.FPDF_PAGEOBJ_PATH or not raw.FPDFPath_GetDrawMode(item, fill, stroke) or not stroke.value:
        return
    colour, width = [ctypes.c_uint() for _ in range(4)], ctypes.c_float()
    raw.FPDFPageObj_GetStrokeColor(item, *colour)
    raw.FPDFPageObj_GetStrokeWidth(item, width)
    dashes = (ctypes.c_float * max(raw.FPDFPageObj_GetDashCount(item), 0))()
    raw.FPDFPageObj_GetDashArray(item, dashes, len(dashes))
    if not colour[3].value or min(channel.value for channel in colour[:3]) > 245:
        return
    matrix = _matrix(item) @ container @ to_pixels
    zoom = abs(np.linalg.det(matrix[:2, :2])) ** 0.5
    style = (
        *(channel.value for channel in colour[:3]),
        round(width.value * zoom, 1),
        *(round(d * zoom) for d in dashes),
    )
    pieces: list[list[tuple[float, float]]] = [[]]
    controls: list[tuple[float, float]] = []
    for index in range(min(raw.FPDFPath_CountSegments(item), 10 * limits.POINTS)):
        segment = raw.FPDFPath_GetPathSegment(item, index)
        kind = raw.FPDFPathSegment_GetType(segment)
        if kind == raw.FPDF_SEGMENT_MOVETO:
            pieces.append([_point(segment)])
        elif kind == raw.FPDF_SEGMENT_LINETO or not pieces[-1]:
            pieces[-1].append(_point(segment))
        elif len(controls := [*controls, _point(segment)]) == 3:
            pieces[-1] += map(tuple, _BEZIER @ np.array([pieces[-1][-1], *controls]))
            controls = []
    outlines = [_moved(clip, to_pixels) for clip in clips if len(clip)]
    for piece in pieces:
        parts = [_moved(np.array(piece), matrix)] if len(piece) > 1 else []
        for outline in outlines:
            parts = [item for part in parts for item in clipped(part, outline.min(axis=0), outline.max(axis=0))]
        yield from (Path(part, style) for part in parts)


def words_on(page: Any, to_pixels: Floats) -> list[Word]:
    """Characters joined where they follow each other closely. A raised, smaller one starts an exponent."""
    text = page.get_textpage()
    runs: list[tuple[str, list[Floats], bool]] = []
    last: tuple[complex, complex, float, float] | None = None
    for index in range(min(text.count_chars(), 100_000)):
        code = raw.FPDFText_GetUnicode(text, index)
        character = "-" if code in (2, 0xFFFE, 0x2212) else chr(code) if 0 < code < 0xD800 else "?"
        left, bottom, right, top = text.get_charbox(index)
        matrix, x, y = raw.FS_MATRIX(), ctypes.c_double(), ctypes.c_double()
        if character.isspace() or not (
            raw.FPDFText_GetMatrix(text, index, matrix) and raw.FPDFText_GetCharOrigin(text, index, x, y)
        ):
            continue
        corners = _moved(np.array([(left, bottom), (right, top), (left, top), (right, bottom)]), to_pixels)
        forward = complex(*(np.array([matrix.a, matrix.b]) @ to_pixels[:2, :2])) * raw.FPDFText_GetFontSize(text, index)
        size, origin = abs(forward) or 1.0, complex(*_moved(np.array([x.value, y.value]), to_pixels))
        reach = max(((corners @ (1, 1j) - origin) * (forward / size).conjugate()).real)
        step = (origin - last[0]) * last[1].conjugate() if last else 0j
        if (
            last
            and abs(forward / size - last[1]) < 0.1
            and -0.6 * last[2] < step.real - last[3] < 0.28 * max(last[2], size) + 0.1 * last[2] * character.isdigit()
            and abs(step.imag) < 0.7 * max(last[2], size)
        ):
            raised = step.imag < -0.2 * last[2] and size < 0.95 * last[2] and (character.isdigit() or character == "-")
            gap = " " * bool(
                step.real - last[3] > 0.25 * last[2]
                and not (character.isdigit() and runs[-1][0][-1] in "0123456789.,-")
            )
            runs[-1] = (runs[-1][0] + ("^" if raised else gap) + character, [*runs[-1][1], corners], runs[-1][2])
        else:
            runs.append((character, [corners], abs(forward.imag) < 0.7 * size))
        last = origin, forward / size, size, reach
    text.close()
    boxes = [np.r_[np.vstack(corners).min(axis=0), np.vstack(corners).max(axis=0)].tolist() for _, corners, _ in runs]
    return [Word(run_text, tuple(box), 1.0, upright) for (run_text, _, upright), box in zip(runs, boxes, strict=True)]
