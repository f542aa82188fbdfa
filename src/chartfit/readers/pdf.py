"""PDF pages: as pictures, and the paths and text of vector figures."""

from __future__ import annotations

import ctypes
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from typing import Any

import numpy as np

from chartfit import limits
from chartfit.chart.scan import Pixels
from chartfit.errors import InputError, counted
from chartfit.formula.evaluate import Floats
from chartfit.tracing.reading.paths import Path, clipped
from chartfit.tracing.reading.words import Word

_VECTOR_SCALE = 300 / 72
_MOST_VECTOR_PIXELS = 12e6
_LOCK = threading.RLock()  # PDFium is not thread-safe
_BEZIER = np.array([[(1 - t) ** 3, 3 * t * (1 - t) ** 2, 3 * t * t * (1 - t), t**3] for t in np.linspace(0, 1, 25)[1:]])


@dataclass(frozen=True)
class PdfPage:
    """Paths and words are in the picture's pixels."""

    pixels: Pixels
    paths: list[Path]
    words: list[Word]


class Pdf:
    def __init__(self, content: bytes, name: str) -> None:
        import pypdfium2

        self.name = name
        with _LOCK:
            try:
                self._document = pypdfium2.PdfDocument(content)
            except pypdfium2.PdfiumError as error:
                if "password" in str(error).lower() or "security" in str(error).lower():
                    raise InputError(
                        f"{name} is encrypted. Open it with its password and save a copy without."
                    ) from None
                raise InputError(f"{name} is damaged, or is not a PDF. Download or save it again.") from None
            self.pages = len(self._document)

    def __del__(self) -> None:
        with _LOCK:
            if hasattr(self, "_document"):
                self._document.close()

    @contextmanager
    def _page(self, number: int) -> Iterator[Any]:
        import pypdfium2

        if not 1 <= number <= self.pages:
            raise InputError(f"{self.name} has {counted(self.pages, 'page')}, so no page {number}.")
        with _LOCK:
            try:
                page = self._document[number - 1]
                try:
                    yield page
                finally:
                    page.close()
            except pypdfium2.PdfiumError:
                raise InputError(f"{self.name}: page {number} is damaged.") from None

    def render(self, number: int, scale: float) -> Pixels:
        """`scale` is in pixels to the point."""
        with self._page(number) as page:
            width, height = page.get_size()
            if width * height * scale**2 > limits.PIXELS:
                raise InputError(
                    f"{self.name}: page {number} has more than the limit of {limits.PIXELS // 10**6} megapixels."
                )
            bitmap = page.render(scale=scale, rev_byteorder=True)
            pixels: Pixels = np.array(bitmap.to_numpy()[..., :3])
            bitmap.close()
        return pixels[..., 0].copy() if (pixels[::3, ::3, :1] == pixels[::3, ::3]).all() else pixels

    def thumbnail(self, number: int, side: int) -> Pixels:
        with self._page(number) as page:
            size = max(page.get_size())
        return self.render(number, side / size)

    def page(self, number: int) -> PdfPage:
        """A scanned page at its own resolution; any other at 300 dots an inch, with its paths and text."""
        with self._page(number) as page:
            width, height = page.get_size()
            objects = list(_objects(page))
            scanned = _scan_scale(objects, width * height)
            scale = scanned or min(_VECTOR_SCALE, (_MOST_VECTOR_PIXELS / (width * height)) ** 0.5)
            # A hair less keeps the picture from being rounded up to one pixel more than the scan has.
            pixels = self.render(number, scale * (1 - 1e-7))
            to_pixels = _page_matrix(page, pixels.shape[1], pixels.shape[0])
            paths = [path for own, matrix, clip in objects for path in _paths(own, matrix, clip, to_pixels)]
            if sum(len(path.points) for path in paths) > 10 * limits.POINTS:
                paths = []
            # The text layer of a scanned page is some other program's guess.
            return PdfPage(pixels, paths, [] if scanned and not paths else _words(page, to_pixels))


def _matrix(own: Any) -> Floats:
    a, b, c, d, e, f = own.get_matrix().get()
    return np.array([[a, b, 0], [c, d, 0], [e, f, 1]], dtype=float)


def _moved(points: Floats, matrix: Floats) -> Floats:
    return points @ matrix[:2, :2] + matrix[2, :2]


def _page_matrix(page: Any, width: int, height: int) -> Floats:
    """From page coordinates to pixels, through the crop box and the page's rotation."""
    left, bottom, right, top = page.get_bbox()
    corners = np.array([(left, top, 1), (right, top, 1), (right, bottom, 1), (left, bottom, 1)])
    shown = np.roll(
        [(0, 0, 1), (width, 0, 1), (width, height, 1), (0, height, 1)], -(page.get_rotation() // 90), axis=0
    )
    return np.asarray(np.linalg.lstsq(corners, shown)[0], dtype=float)


def _objects(page: Any) -> Iterator[tuple[Any, Floats, list[Floats]]]:
    """Each object, the matrix from its container to the page, and the outlines on the page that clip it."""
    import pypdfium2.raw as raw

    containers: list[tuple[Floats, list[Floats]]] = [(np.eye(3), [])]
    for count, own in enumerate(page.get_objects(max_depth=limits.NESTING)):
        if count > limits.POINTS:
            return
        del containers[own.level + 1 :]
        matrix, clips = containers[-1]
        clip = raw.FPDFPageObj_GetClipPath(own)
        for index in range(max(raw.FPDFClipPath_CountPaths(clip), 0) if clip else 0):
            segments = [
                raw.FPDFClipPath_GetPathSegment(clip, index, i)
                for i in range(raw.FPDFClipPath_CountPathSegments(clip, index))
            ]
            clips = [*clips, _moved(np.array([_point(segment) for segment in segments]).reshape(-1, 2), matrix)]
        if own.type == raw.FPDF_PAGEOBJ_FORM:
            containers.append((_matrix(own) @ matrix, clips))
        else:
            yield own, matrix, clips


def _point(segment: Any) -> tuple[float, float]:
    import pypdfium2.raw as raw

    x, y = ctypes.c_float(), ctypes.c_float()
    raw.FPDFPathSegment_GetPoint(segment, x, y)
    return x.value, y.value


def _scan_scale(objects: list[tuple[Any, Floats, list[Floats]]], area: float) -> float | None:
    """The pixels to the point of the images, if they cover a good part of the page."""
    import pypdfium2.raw as raw

    images = [
        (abs(np.linalg.det((_matrix(own) @ matrix)[:2, :2])), own)
        for own, matrix, _ in objects
        if own.type == raw.FPDF_PAGEOBJ_IMAGE
    ]
    scales = [(np.prod(own.get_px_size(), dtype=float) / size) ** 0.5 for size, own in images if size > 0.02 * area]
    covered = sum(size for size, _ in images) > 0.1 * area
    return float(max(scales)) if covered and scales and max(scales) > 0.3 else None


def _paths(own: Any, container: Floats, clips: list[Floats], to_pixels: Floats) -> Iterator[Path]:
    import pypdfium2.raw as raw

    fill, stroke = ctypes.c_int(), ctypes.c_int()
    if own.type != raw.FPDF_PAGEOBJ_PATH or not raw.FPDFPath_GetDrawMode(own, fill, stroke) or not stroke.value:
        return
    colour, width = [ctypes.c_uint() for _ in range(4)], ctypes.c_float()
    raw.FPDFPageObj_GetStrokeColor(own, *colour)
    raw.FPDFPageObj_GetStrokeWidth(own, width)
    dashes = (ctypes.c_float * max(raw.FPDFPageObj_GetDashCount(own), 0))()
    raw.FPDFPageObj_GetDashArray(own, dashes, len(dashes))
    if not colour[3].value or min(channel.value for channel in colour[:3]) > 245:
        return
    matrix = _matrix(own) @ container @ to_pixels
    zoom = abs(np.linalg.det(matrix[:2, :2])) ** 0.5
    style = (
        *(channel.value for channel in colour[:3]),
        round(width.value * zoom, 1),
        *(round(d * zoom) for d in dashes),
    )
    pieces: list[list[tuple[float, float]]] = [[]]
    controls: list[tuple[float, float]] = []
    for index in range(min(raw.FPDFPath_CountSegments(own), 10 * limits.POINTS)):
        segment = raw.FPDFPath_GetPathSegment(own, index)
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
            parts = [own for part in parts for own in clipped(part, outline.min(axis=0), outline.max(axis=0))]
        yield from (Path(part, style) for part in parts)


def _words(page: Any, to_pixels: Floats) -> list[Word]:
    """Characters joined where they follow each other closely. A raised, smaller one starts an exponent."""
    import pypdfium2.raw as raw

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
    return [Word(own, tuple(box), 1.0, upright) for (own, _, upright), box in zip(runs, boxes, strict=True)]
