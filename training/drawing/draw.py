"""One seeded chart, with what each of its pixels is."""

import numpy as np

from training.drawing import clutter
from training.drawing.axes import draw_axes
from training.drawing.canvas import GRID, Canvas, rectangle
from training.drawing.curves import draw_areas, draw_curves, draw_scatter, draw_second_family
from training.drawing.dice import Dice
from training.drawing.families import across, onto_grid, random_family, stacked
from training.drawing.legend import draw_legend
from training.drawing.sheet import Sheet
from training.drawing.spoil import spoil
from training.drawing.style import random_style

_CLUTTER = (
    (clutter.draw_arrow, 0.25), (clutter.draw_arrow, 0.08), (clutter.draw_note, 0.35), (clutter.draw_note, 0.12),
    (clutter.draw_inset, 0.25), (clutter.draw_pen_marks, 0.08),
)  # fmt: skip


def draw_chart(seed: int) -> tuple[np.ndarray, list[np.ndarray]]:
    """Draw a chart as (height, width, 6): red, green and blue, and the truth that `Canvas.finish` gives.

    Those of its curves that no box hides come with it.
    """
    dice = Dice(seed)
    size = np.array([dice.count(640, 1100), dice.count(512, 820)])
    style = random_style(dice, size.max())
    turn = np.radians(dice.pick(0, 0.3, 1, 2.5) * dice.between(-1, 1)) if style.is_scanned or dice.chance(0.1) else 0
    canvas = Canvas(*size.tolist(), style.paper, turn, dice.pick(0, 0, dice.between(-5, 5)) if style.is_scanned else 0)
    margins = np.minimum(style.text_size * np.array([4.5, 1.5, 1.5, 3.5]) * dice.random.uniform(0.8, 1.7, 4), 150)
    margins[2] += dice.pick(0, 0, 90)
    sheet = Sheet(canvas, dice, style, margins[:2], size - margins[:2] - margins[2:])
    has_box, levels = draw_axes(sheet)
    if dice.chance(0.1):
        clutter.draw_shading(sheet)
    family, only_markers = random_family(dice), dice.chance(0.06)
    if dice.chance(0.14):
        family = onto_grid(dice, family, levels)
    if dice.chance(0.04):
        draw_areas(sheet, stacked(dice))
        only_markers, series = False, []
    else:
        series = [] if only_markers else draw_curves(sheet, family)
    if series and dice.chance(0.07):
        draw_second_family(sheet, across(dice, family))
    if only_markers or dice.chance(0.1):
        series += draw_scatter(sheet, family)
    if has_box and dice.chance(0.4):  # the frame is printed over the curves
        canvas.stroke(rectangle(*sheet.corner, *(sheet.corner + sheet.extent)), style.frame, GRID)
    for draw, chance in _CLUTTER:
        if dice.chance(chance):
            draw(sheet)
    for _ in range(dice.pick(0, 0, 0, 0, 0, 1, 2, 4)):
        clutter.draw_leader(sheet, sheet.somewhere(), sheet.phrase(3), clutter.random_leader(sheet))
    if series and dice.chance(0.6 if len(style.palette) > 1 else 0.2):
        draw_legend(sheet, series)
    image, truth = canvas.finish()
    shown = [line for line in canvas.lines if _is_shown(line, truth[..., 0])]
    return np.dstack([spoil(image, dice, scanned=style.is_scanned), truth]), shown


def _is_shown(line: np.ndarray, centres: np.ndarray) -> bool:
    x, y = line.astype(int).clip(0, np.array(centres.shape[::-1]) - 1).T
    return bool((centres[y, x] > 0).mean() > 0.97)
