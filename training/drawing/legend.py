"""Legends, inside the frame or beside it, in columns or in a row."""

import numpy as np

from training.drawing.canvas import SAMPLE, Pen, rectangle
from training.drawing.curves import Series
from training.drawing.sheet import Sheet


def draw_legend(sheet: Sheet, series: list[Series]) -> None:
    dice, style, canvas = sheet.dice, sheet.style, sheet.canvas
    series, scale = series[:10], dice.between(0.65, 1)
    size = style.text_size * scale
    sample, pitch = size * dice.between(1.3, 4.5), size * dice.between(1.15, 1.7)
    cell = sample + 1.3 * size + max(sheet.width_of(entry.label, scale) for entry in series)
    columns = min(dice.pick(1, 1, 1, 1, 2, len(series)), max(int(sheet.extent[0] / cell), 1))
    extent = np.array([columns * cell + 0.4 * size, -(-len(series) // columns) * pitch + 0.5 * size])
    corner = sheet.corner + np.array([dice.pick(0.02, 0.98, dice.between(0, 1)) for _ in "xy"]) * (
        sheet.extent - extent
    )
    if outside := dice.chance(0.25):
        corner = (
            sheet.to_pixels((1.02, 0.7)) if columns == 1 else sheet.to_pixels((0.05, 0)) + (0, 2.6 * style.text_size)
        )
    outline = rectangle(*corner, *(corner + extent))
    if outside or dice.chance(0.8):
        canvas.cover(outline, dice.pick(style.paper, style.paper if outside else style.ground))
        if dice.chance(0.6):
            canvas.stroke(outline, dice.pick(style.frame, Pen((200, 200, 200), 1.2)))
    text_first = dice.chance(0.12)
    for index, entry in enumerate(series):
        start = corner + (0.5 * size + index % columns * cell, 0.25 * size + (index // columns + 0.5) * pitch)
        width = sheet.width_of(entry.label, scale)
        left = start + (cell - sample - 0.8 * size if text_first else 0, 0)
        line = np.array([left, left + (sample, 0)])
        if entry.pen:
            canvas.stroke(line, entry.pen, SAMPLE)
        if entry.marker:
            canvas.put_marker(middle := line.mean(axis=0), entry.marker, counts=False)
            canvas.mark_area(rectangle(*(middle - entry.marker.radius), *(middle + entry.marker.radius)), SAMPLE)
        sheet.write(entry.label, start + (width / 2 + (0 if text_first else sample + 0.5 * size), 0), scale)
