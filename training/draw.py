"""One seeded chart, with what each of its pixels is."""

import clutter
import numpy as np
from axes import draw_axes
from canvas import GRID, Canvas, rectangle
from curves import draw_curves, draw_scatter
from dice import Dice
from families import random_family
from legend import draw_legend
from sheet import Sheet
from spoil import spoil
from style import random_style

_CLUTTER = (
    (clutter.draw_arrow, 0.25), (clutter.draw_arrow, 0.08), (clutter.draw_note, 0.35), (clutter.draw_note, 0.12),
    (clutter.draw_inset, 0.25), (clutter.draw_pen_marks, 0.08),
)  # fmt: skip


def draw_chart(seed: int) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """(height, width, 3) RGB; the curves' centres from 0 to 255; and the other classes as bits."""
    dice = Dice(seed)
    size = np.array([dice.count(640, 1100), dice.count(512, 820)])
    style = random_style(dice, size.max())
    turn = np.radians(dice.pick(0, 0.3, 1, 2.5) * dice.between(-1, 1)) if style.is_scanned or dice.chance(0.1) else 0
    canvas = Canvas(*size.tolist(), style.paper, turn, dice.pick(0, 0, dice.between(-5, 5)) if style.is_scanned else 0)
    margins = np.minimum(style.text_size * np.array([4.5, 1.5, 1.5, 3.5]) * dice.random.uniform(0.8, 1.7, 4), 150)
    margins[2] += dice.pick(0, 0, 90)
    sheet = Sheet(canvas, dice, style, margins[:2], size - margins[:2] - margins[2:])
    has_box = draw_axes(sheet)
    if dice.chance(0.1):
        clutter.draw_shading(sheet)
    family, only_markers = random_family(dice), dice.chance(0.06)
    series = [] if only_markers else draw_curves(sheet, family)
    if only_markers or dice.chance(0.1):
        series += draw_scatter(sheet, family)
    if has_box and dice.chance(0.4):  # the frame is printed over the curves
        canvas.stroke(rectangle(*sheet.corner, *(sheet.corner + sheet.extent)), style.frame, GRID)
    for draw, chance in _CLUTTER:
        if dice.chance(chance):
            draw(sheet)
    for _ in range(dice.pick(0, 0, 0, 0, 0, 1, 2, 4)):
        clutter.draw_leader(sheet, sheet.somewhere(), sheet.phrase(3))
    if series and dice.chance(0.6 if len(style.palette) > 1 else 0.2):
        draw_legend(sheet, series)
    image, centres, classes = canvas.finish()
    return spoil(image, dice, scanned=style.is_scanned), centres, classes
