"""One seeded chart of bars, of points with error bars or of plain curves, with what each of its pixels is."""

import cv2
import numpy as np

from chartfit.vision.kinds.symbols import Plane
from training.drawing import clutter
from training.drawing.axes import draw_axes
from training.drawing.canvas import MARKER, Canvas
from training.drawing.curves import draw_areas, draw_curves
from training.drawing.dice import Dice
from training.drawing.families import random_family, stacked
from training.drawing.sheet import Sheet
from training.drawing.spoil import spoil
from training.drawing.style import random_style
from training.segmenter.train import DARK_GROUND
from training.symbols.bars import draw_bars
from training.symbols.points import draw_points
from training.symbols.truth import Truth


def draw_stack(seed: int) -> np.ndarray:
    """Draw a chart as (height, width, channels): red, green, blue, the planes, and the markers' looks."""
    cv2.setNumThreads(1)
    dice = Dice(seed)
    size = np.array([dice.count(520, 860), dice.count(420, 620)])
    style = random_style(dice, size.max())
    kind = dice.pick(*["points"] * 15, *["bars"] * 3, "curves", "curves")
    while kind != "curves" and style.minor and dice.chance(0.85):  # these seldom have a fine grid
        style = random_style(dice, size.max())
    margins = np.minimum(style.text_size * np.array([3.5, 1, 1, 2.5]), 70)
    canvas = Canvas(*size.tolist(), style.paper, 0, 0)
    sheet = Sheet(canvas, dice, style, margins[:2], size - margins[:2] - margins[2:])
    truth = Truth(sheet)
    draw_axes(sheet)
    if kind == "curves" and dice.chance(0.15):
        draw_areas(sheet, stacked(dice))
    elif kind == "curves" or (kind == "points" and dice.chance(0.2)):
        draw_curves(sheet, random_family(dice))
    of_curves = canvas.classes[MARKER] * 255
    for draw in (clutter.draw_arrow, clutter.draw_note):
        if dice.chance(0.25):
            draw(sheet)
    if kind != "curves":
        (draw_bars if kind == "bars" else draw_points)(truth)
    stack = np.dstack([spoil(canvas.finish()[0], dice, scanned=style.is_scanned and dice.chance(0.6)), truth.finish()])
    stack[..., 3 + Plane.CENTRES] |= of_curves
    if np.median(style.paper) < DARK_GROUND:
        stack[..., :3] = 255 - stack[..., :3]
    if dice.chance(0.35 if kind == "bars" else 0.08):
        order = list(range(stack.shape[2]))
        order[3 + Plane.UPRIGHT_ARMS], order[3 + Plane.LYING_ARMS] = 3 + Plane.LYING_ARMS, 3 + Plane.UPRIGHT_ARMS
        stack = stack[::-1].transpose(1, 0, 2)[:, :, order]
        stack[..., -1] = 0  # its triangles point sideways
    return np.ascontiguousarray(stack)
