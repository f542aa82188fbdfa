"""A sheet that keeps, beside its picture, what each pixel is. Positions are in pixels, with centres at +0.5."""

from dataclasses import dataclass
from functools import lru_cache

import cv2
import numpy as np
from PIL import Image, ImageDraw, ImageFont

FINE = 2
"""The picture is drawn at this many times its size."""
_SHIFT = 4
GRID, TEXT, LEADER, SAMPLE, MARKER = range(5)
Colour = tuple[int, int, int]


@dataclass(frozen=True)
class Pen:
    colour: Colour
    width: float
    dashes: tuple[float, ...] = ()
    """Lengths on and off, in pixels."""


@dataclass(frozen=True)
class Marker:
    shape: str
    radius: float
    edge: Colour
    face: Colour | None


def _thickness(width: float) -> int:
    """OpenCV draws a smooth line 0.7 px wider than asked, and only even thicknesses."""
    return max(FINE * round(width - 0.7), 1)


def arc_lengths(line: np.ndarray) -> np.ndarray:
    return np.r_[0, np.cumsum(np.hypot(*np.diff(line, axis=0).T))]


def point_at(line: np.ndarray, along: np.ndarray, wanted: np.ndarray) -> np.ndarray:
    return np.column_stack([np.interp(wanted, along, column) for column in line.T])


def runs_of(line: np.ndarray, kept: np.ndarray) -> list[np.ndarray]:
    edges = np.flatnonzero(np.diff(np.r_[0, kept, 0]))
    return [line[start:end] for start, end in edges.reshape(-1, 2) if end - start > 1]


def rectangle(left: float, top: float, right: float, bottom: float) -> np.ndarray:
    return np.array([(left, top), (right, top), (right, bottom), (left, bottom), (left, top)])


def ellipse(centre: np.ndarray, radii: tuple[float, float], start: float = 0, turn: float = 2 * np.pi) -> np.ndarray:
    angles = start + np.linspace(0, turn, 40)
    return centre + np.column_stack([np.cos(angles), np.sin(angles)]) * radii


@lru_cache(maxsize=400)
def _font(path: str, size: int) -> ImageFont.FreeTypeFont:
    return ImageFont.truetype(path, size, layout_engine=ImageFont.Layout.BASIC)


class Canvas:
    def __init__(self, width: int, height: int, paper: Colour, turn: float, bend: float) -> None:
        """All that is drawn is turned by `turn` radians, and sags by `bend` pixels."""
        self.size, self._turn, self._bend = np.array([width, height]), turn, bend
        self.image = np.empty((height * FINE, width * FINE, 3), np.uint8)
        cv2.rectangle(self.image, (0, 0), (width * FINE, height * FINE), paper, -1)
        self.centres = np.zeros((height * FINE, width * FINE), np.uint8)
        self.lines: list[np.ndarray] = []
        """The curves, as they lie in the picture."""
        self.glyphs = np.zeros_like(self.centres)
        self.classes = np.zeros((5, height, width), np.uint8)

    def _warp(self, points: np.ndarray) -> np.ndarray:
        x, y = (np.reshape(points, (-1, 2)) - self.size / 2).T
        turned = (x + 1j * (y + self._bend * (2 * x / self.size[0]) ** 2)) * np.exp(1j * self._turn)
        return np.column_stack([turned.real, turned.imag]) + self.size / 2

    def _fixed(self, points: np.ndarray, scale: int = FINE) -> np.ndarray:
        return np.round((self._warp(points) * scale - 0.5) * 2**_SHIFT).astype(np.int32)

    def stroke(self, line: np.ndarray, pen: Pen, kind: int | None = None) -> None:
        line = np.asarray(line, dtype=float)
        if len(line) == 2 and self._bend:
            line = np.linspace(*line, 12)
        parts = self._dashes(line, pen) if pen.dashes else [self._fixed(line)]
        cv2.polylines(self.image, parts, False, pen.colour, _thickness(pen.width), cv2.LINE_AA, _SHIFT)
        if kind is not None:
            cv2.polylines(
                self.classes[kind], [self._fixed(line, 1)], False, 1, max(round(pen.width), 2), cv2.LINE_8, _SHIFT
            )

    def _dashes(self, line: np.ndarray, pen: Pen) -> list[np.ndarray]:
        along = arc_lengths(line)
        edges = np.cumsum(np.r_[0, np.tile(pen.dashes, int(along[-1] / sum(pen.dashes)) + 1)])[:-1].reshape(-1, 2)
        places = np.linspace(edges[:, 0], edges[:, 1], 6, axis=1)[edges[:, 0] < along[-1]]
        return list(self._fixed(point_at(line, along, places.ravel())).reshape(-1, 6, 2))

    def mark_centre(self, line: np.ndarray) -> None:
        self.lines.append(self._warp(line))
        cv2.polylines(self.centres, [self._fixed(line)], False, 255, 2, cv2.LINE_AA, _SHIFT)

    def fill(self, outline: np.ndarray, colour: Colour, opacity: float = 1) -> None:
        corners = self._fixed(outline)
        if opacity == 1:
            cv2.fillPoly(self.image, [corners], colour, cv2.LINE_AA, _SHIFT)
            return
        covered = self.image.copy()
        cv2.fillPoly(covered, [corners], colour, cv2.LINE_AA, _SHIFT)
        cv2.addWeighted(covered, opacity, self.image, 1 - opacity, 0, dst=self.image)

    def cover(self, outline: np.ndarray, colour: Colour, *, hides_curves: bool = True) -> None:
        """Paints over what is there. A curve is taken to run on under a label, but not under a box."""
        self.fill(outline, colour)
        for plane in self.classes:
            cv2.fillPoly(plane, [self._fixed(outline, 1)], 0, cv2.LINE_8, _SHIFT)
        cv2.fillPoly(self.glyphs, [self._fixed(outline)], 0, cv2.LINE_8, _SHIFT)
        if hides_curves:
            cv2.fillPoly(self.centres, [self._fixed(outline)], 0, cv2.LINE_8, _SHIFT)

    def mark_area(self, outline: np.ndarray, kind: int) -> None:
        cv2.fillPoly(self.classes[kind], [self._fixed(outline, 1)], 1, cv2.LINE_8, _SHIFT)

    @staticmethod
    def text_width(text: str, font: str, size: float) -> float:
        return _font(font, round(size * FINE)).getlength(text) / FINE

    def write(
        self, text: str, middle: np.ndarray, font: str, size: float, colour: Colour, angle: float = 0,
        backdrop: Colour | None = None,
    ) -> None:  # fmt: skip
        """`angle` is in radians, clockwise."""
        face = _font(font, round(size * FINE))
        left, top, right, bottom = face.getbbox(text)
        if right <= left or bottom <= top:
            return
        glyphs = Image.new("L", (right - left + 4, bottom - top + 4))
        ImageDraw.Draw(glyphs).text((2 - left, 2 - top), text, 255, face)
        half = np.array(glyphs.size) / 2 / FINE
        corners = (rectangle(*-half, *half) @ (1, 1j)) * np.exp(1j * angle)
        outline = np.column_stack([corners.real, corners.imag])
        if backdrop:
            self.cover(middle + outline * (1 + 0.2 * size / half.max()), backdrop, hides_curves=False)
        self.mark_area(middle + outline, TEXT)
        if turn := angle + self._turn:
            glyphs = glyphs.rotate(-np.degrees(turn), Image.Resampling.BILINEAR, expand=True)
        x, y = np.round(self._warp(middle)[0] * FINE - np.array(glyphs.size) / 2).astype(int)
        alpha = np.asarray(glyphs)[max(-y, 0) :, max(-x, 0) :]
        under = self.image[max(y, 0) : max(y, 0) + alpha.shape[0], max(x, 0) : max(x, 0) + alpha.shape[1]]
        share = alpha[: under.shape[0], : under.shape[1], None] * np.float32(1 / 255)
        under[:] = under + (np.float32(colour) - under) * share
        marked = self.glyphs[max(y, 0) :, max(x, 0) :][: under.shape[0], : under.shape[1]]
        np.maximum(marked, alpha[: under.shape[0], : under.shape[1]], out=marked)

    def put_marker(self, centre: np.ndarray, marker: Marker, *, counts: bool = True) -> None:
        pen, shape = Pen(marker.edge, max(marker.radius / 4, 1)), marker.shape
        if shape in "+x*":
            for angle in {"+": (0, 2), "x": (1, 3), "*": (0.67, 2, 3.33)}[shape]:
                arm = marker.radius * np.array([np.cos(angle * np.pi / 4), np.sin(angle * np.pi / 4)])
                self.stroke(np.array([centre - arm, centre, centre + arm]), pen)
        else:
            sides, start = {"o": (20, 0), "s": (4, 0.25), "d": (4, 0), "^": (3, -0.5), "v": (3, 0.5), "5": (10, -0.5)}[
                shape
            ]
            turns = np.exp(1j * np.pi * (start + 2 * np.arange(sides + 1) / sides))
            turns *= marker.radius * (1.15 if sides < 20 else 1) * (np.resize([1.2, 0.5], 11) if shape == "5" else 1)
            outline = centre + np.column_stack([turns.real, turns.imag])
            if marker.face:
                self.fill(outline, marker.face)
            self.stroke(outline, pen)
        if counts:
            self.mark_area(ellipse(centre, (2.2, 2.2)), MARKER)

    def finish(self) -> tuple[np.ndarray, np.ndarray]:
        """Return the picture and its truth: the curves' centres and the glyphs up to 255, and the classes as bits."""
        glyphs = cv2.dilate(self.glyphs, np.ones((3, 3), np.uint8))  # blur spreads a glyph's ink
        image, centres, glyphs = (
            cv2.resize(fine, tuple(self.size), interpolation=cv2.INTER_AREA)
            for fine in (self.image, self.centres, glyphs)
        )
        return image, np.dstack([centres, glyphs, sum(plane << kind for kind, plane in enumerate(self.classes))])
