"""What each pixel of a drawn chart is, in the planes of chartfit.vision.kinds.symbols."""

import cv2
import numpy as np

from chartfit.vision.kinds.symbols import SHAPES, Plane
from training.drawing.canvas import FINE, Colour, Marker, Pen
from training.drawing.sheet import Sheet

DOT_RADIUS_PX, ARM_WIDTH_PX = 2.2, 2
_SHIFT = 4


def _fixed(points: np.ndarray) -> np.ndarray:
    return np.round((np.asarray(points) * FINE - 0.5) * 2**_SHIFT).astype(np.int32)


class Truth:
    """Draws symbols on a sheet, and keeps where they are."""

    def __init__(self, sheet: Sheet) -> None:
        self.sheet = sheet
        width, height = sheet.canvas.size
        self.planes = np.zeros((len(Plane), height * FINE, width * FINE), np.uint8)
        self.looks = np.zeros((height, width), np.uint8)
        """At a marker's centre: 1 + 2 * its shape's number, and 1 more if it is open."""

    def _dot(self, plane: Plane, place: np.ndarray) -> None:
        radius = round(DOT_RADIUS_PX * FINE * 2**_SHIFT)
        cv2.circle(self.planes[plane], _fixed(place).tolist(), radius, 255, -1, cv2.LINE_8, _SHIFT)

    def marker(self, centre: np.ndarray, marker: Marker | None) -> None:
        """Draw a marker. Without one, the place is where two error bars cross."""
        self._dot(Plane.CENTRES, centre)
        if marker:
            self.sheet.canvas.put_marker(centre, marker)
            shape = SHAPES.find(marker.shape) % len(SHAPES)
            cv2.circle(self.looks, centre.astype(int).tolist(), 2, 1 + 2 * shape + (marker.face != marker.edge), -1)

    def arm(self, start: np.ndarray, end: np.ndarray, pen: Pen, cap: float) -> None:
        """Draw one side of an error bar, with a cap that reaches so far to each side."""
        is_upright = start[0] == end[0]
        aside = np.array([cap, 0] if is_upright else [0, cap])
        self.sheet.canvas.stroke(np.array([start, end]), pen)
        if cap:
            self.sheet.canvas.stroke(np.array([end - aside, end + aside]), pen)
        plane = self.planes[Plane.UPRIGHT_ARMS if is_upright else Plane.LYING_ARMS]
        cv2.polylines(plane, [_fixed([start, end])], False, 255, ARM_WIDTH_PX * FINE, cv2.LINE_8, _SHIFT)
        self._dot(Plane.ARM_ENDS, end)

    def cover(self, low: np.ndarray, high: np.ndarray, colour: Colour) -> None:
        (left, top), (right, bottom) = np.array([low, high]).round().astype(int).clip(0)
        self.sheet.canvas.image[top * FINE : bottom * FINE, left * FINE : right * FINE] = colour
        self.planes[:, top * FINE : bottom * FINE, left * FINE : right * FINE] = 0
        self.looks[top:bottom, left:right] = 0

    def finish(self) -> np.ndarray:
        size = self.looks.shape[::-1]
        return np.dstack([*(cv2.resize(own, size, interpolation=cv2.INTER_AREA) for own in self.planes), self.looks])
