"""Real charts at the segmenter's size, with the centres of their true curves."""

from dataclasses import replace

import cv2
import numpy as np

from chartfit.vision.gather import with_region
from chartfit.vision.segment.maps import prepare_maps
from training.drawing.canvas import Canvas

MIN_SIDE_PX = 360


def real_stack(real):
    """Return (height, width, 4): red, green, blue and centres; or None if some curves are not in the answer."""
    chart = with_region(replace(real.open().new_chart(), region=real.clicks.region))
    lines = real.true_lines(chart)
    if not real.case.get("complete"):
        return None
    maps = prepare_maps(chart)
    canvas = Canvas(*maps.size, (255, 255, 255), 0, 0)
    for line in lines:
        canvas.mark_centre(maps.to_working(line))
    stack = np.dstack([maps.rgb, cv2.resize(canvas.centres, maps.size, interpolation=cv2.INTER_AREA)])
    return np.pad(stack, [*((0, max(MIN_SIDE_PX - side, 0)) for side in stack.shape[:2]), (0, 0)], mode="edge")
