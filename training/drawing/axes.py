"""The frame, its grid, ticks and lettering."""

import numpy as np

from training.drawing.canvas import GRID, Pen, rectangle
from training.drawing.sheet import Sheet

MIN_PITCH_PX = 4.0


def _ticks(sheet: Sheet, length: float) -> tuple[np.ndarray, np.ndarray, list[str]]:
    """Major and minor places as shares, and the majors' labels."""
    dice = sheet.dice
    if dice.chance(0.3):
        decades, first = dice.count(1, 6), dice.count(-4, 2)
        mantissas = dice.pick(range(2, 10), range(2, 10), (2, 4, 6, 8), (1.5, 2, 2.5, 3, 3.5, 4, 4.5, 5, 6, 7, 8, 9))
        minor = np.add.outer(np.arange(decades), np.log10(mantissas)).ravel() / decades
        return np.linspace(0, 1, decades + 1), minor, [f"{10.0 ** (first + i):g}" for i in range(decades + 1)]
    count, step = dice.count(3, 12), dice.pick(0.01, 0.1, 0.2, 0.5, 1, 2, 5, 10, 50, 1000)
    parts = min(dice.pick(2, 2, 4, 5, 5, 10, 20), int(length / count / MIN_PITCH_PX))
    margin, first = dice.pick(0, 0, 0, 0.045), dice.pick(0, 0, 1, -2)
    major, minor = (np.linspace(margin, 1 - margin, total + 1) for total in (count, count * parts))
    return major, minor, [f"{step * (first + i):g}" for i in range(count + 1)]


def _line(sheet: Sheet, column: int, place: float, start: float = 0, end: float = 1) -> np.ndarray:
    return sheet.to_pixels(np.array([(place, start), (place, end)])[:, :: -1 if column else 1])


def draw_axes(sheet: Sheet) -> tuple[bool, np.ndarray]:
    """Draw the frame and its grid. Return whether the frame is a whole box, and the heights of the major lines."""
    dice, style, canvas = sheet.dice, sheet.style, sheet.canvas
    canvas.fill(rectangle(*sheet.corner, *(sheet.corner + sheet.extent)), style.ground)
    ticks = [_ticks(sheet, length) for length in sheet.extent]
    gridded = (0, 1) if dice.chance(0.6 if style.look == "sheet" else 0.95) else (1,)
    overhang = 0.5 if style.look == "graph paper" and dice.chance(0.6) else 0
    uneven = dice.pick(0, 0, 0.3) if style.is_scanned else 0
    lean, bow = dice.pick(*[(0, 0)] * 40, (dice.between(-0.7, 0.7), 0), (0, dice.between(-0.4, 0.4)))
    for pen, rank in ((style.minor, 1), (style.grid, 0)):
        for column in gridded if pen else ():
            places = ticks[column][rank]
            for place in np.r_[places - 1, places, places + 1] if overhang else places:
                width = pen.width * (1 + dice.between(-uneven, uneven))
                line = _line(sheet, column, place, -overhang, 1 + overhang)
                if column == 0 and (lean or bow):  # a skewed chart, or a drum recorder's paper
                    up = np.linspace(0, 1, 30)
                    shares = np.column_stack([place + lean * up + bow * up * (1 - up), up])
                    line = sheet.to_pixels(shares[abs(shares[:, 0] - 0.5) < 0.5 + abs(bow)])
                if len(line) > 1:
                    canvas.stroke(line, Pen(pen.colour, width, pen.dashes), GRID)
    sides = () if style.look == "ggplot" else dice.pick((0, 1), (0, 1), (0, 1), (0,))
    tick, inward = style.text_size * dice.between(0.2, 0.8), dice.pick(1, -1, -1, 0)
    for column, (major, minor, labels) in enumerate(ticks):
        crossing = dice.pick(*ticks[1 - column][0]) if dice.chance(0.08) else None
        for side in sides if crossing is None else (*sides[: dice.count(0, 2)], crossing):
            canvas.stroke(_line(sheet, 1 - column, side), style.frame, GRID)
            for places, size in ((major, tick), (minor[:: len(minor) // 60 + 1], tick / 2))[: dice.count(1, 2)]:
                for place in places if inward else ():
                    reach = size / sheet.extent[1 - column] * inward * (-1 if side == 1 else 1)
                    canvas.stroke(
                        _line(sheet, column, place, side, side + reach),
                        Pen(style.frame.colour, style.frame.width * 0.8),
                        GRID,
                    )
        _letter_axis(sheet, column, major, labels, crossing or dice.pick(*[0] * 9, 1))
    if dice.chance(0.4):
        sheet.write(sheet.phrase(6), sheet.to_pixels((0.5, 1)) - (0, 1.3 * style.text_size), dice.between(1, 1.5))
    for row in range(dice.pick(0, 0, 1, 3)):
        sheet.write(sheet.phrase(14), sheet.to_pixels((0.5, 0)) + (0, (4.2 + 1.2 * row) * style.text_size))
    if dice.chance(0.12):
        canvas.stroke(
            rectangle(*dice.random.uniform(2, 9, 2), *(canvas.size - dice.random.uniform(2, 9, 2))), style.frame
        )
    return len(sides) == 2, ticks[1][0]


def _letter_axis(sheet: Sheet, column: int, major: np.ndarray, labels: list[str], side: float) -> None:
    size, outward = sheet.style.text_size, -1 if side == 1 else 1
    widest, turn = max(map(sheet.width_of, labels)), sheet.dice.pick(*[0] * 10, -np.pi / 2, -0.7)
    step = int((1.2 * (size if column else widest) * len(major)) / sheet.extent[column]) + 1
    offset = outward * np.array((-widest / 2 - 0.6 * size, 0) if column else (0, size))
    for place, label in list(zip(major, labels, strict=True))[::step]:
        sheet.write(label, _line(sheet, column, place, side)[0] + offset, angle=turn)
    beyond = offset + outward * np.array((-widest / 2 - size, 0) if column else (0, 1.4 * size))
    sheet.write(sheet.phrase(), _line(sheet, column, 0.5, side)[0] + beyond, angle=-np.pi / 2 * column)
