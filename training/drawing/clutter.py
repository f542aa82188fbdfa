"""What is on a chart and is no curve: leaders, arrows, notes, insets, shading and pen marks."""

from dataclasses import dataclass

import numpy as np

from training.drawing.canvas import LEADER, Pen, ellipse, rectangle
from training.drawing.sheet import Sheet
from training.drawing.style import any_colour, grey, mix


def _arrow(sheet: Sheet, line: np.ndarray, pen: Pen, head: float, kind: int | None = LEADER) -> None:
    """It points at the line's end."""
    sheet.canvas.stroke(line, pen, kind)
    if head:
        back = (line[-2] - line[-1]) / (np.hypot(*(line[-2] - line[-1])) + 1e-9) * head
        side = back[::-1] * (-1, 1) * sheet.dice.between(0.15, 0.4)
        outline = np.array([line[-1] + back + side, line[-1], line[-1] + back - side])
        if sheet.dice.chance(0.75):
            sheet.canvas.fill(outline, pen.colour)
        sheet.canvas.stroke(outline, pen, kind)


@dataclass(frozen=True)
class Leader:
    """How a chart's leaders are drawn."""

    pen: Pen
    head_px: float
    has_elbow: bool
    bow: float


def random_leader(sheet: Sheet) -> Leader:
    dice, style = sheet.dice, sheet.style
    width = float(np.clip(style.line_width * dice.pick(dice.between(0.3, 0.9), dice.between(0.3, 0.9), 1), 0.8, 3.6))
    pen = Pen(dice.pick(style.ink, style.ink, style.ink, style.palette[0]), width)
    return Leader(pen, dice.pick(0, dice.between(7, 24)), dice.chance(0.25), dice.pick(0, 0, 0, 0, 0, 0.15))


def draw_leader(sheet: Sheet, target: np.ndarray, text: str, leader: Leader, start: np.ndarray | None = None) -> None:
    """Draw a label, and a line from it to the target. By default the label stands anywhere near."""
    dice = sheet.dice
    if start is None:
        angle = dice.between(0, 6.28) if dice.chance(0.8) else np.pi / 2 * dice.count(0, 3)
        start = target + dice.spread(25, 280) * np.array([np.cos(angle), np.sin(angle)])
    side = np.array([np.sign(start[0] - target[0]), 0])
    bow = np.outer(np.sin(np.linspace(0, np.pi, 12)), (start - target)[::-1] * (-1, 1)) * leader.bow
    line = np.linspace(start, target, 12) + bow
    if leader.has_elbow:
        start = start + side * dice.between(8, 30)
        line = np.vstack([start, line])
    offset = side * (sheet.width_of(text, 0.9) / 2 + 4)
    if abs(start[1] - target[1]) > 1.5 * abs(start[0] - target[0]) and not leader.has_elbow:
        offset = np.array([0, np.sign(start[1] - target[1]) * 0.65 * sheet.style.text_size])
    sheet.write(text, start + offset, 0.9, backed=dice.chance(0.6))
    _arrow(sheet, line, leader.pen, leader.head_px)


def draw_arrow(sheet: Sheet) -> None:
    """Across the family, between two heights, or bold to make a point."""
    dice, start = sheet.dice, sheet.somewhere()
    angle = dice.pick(0, np.pi / 2, -np.pi / 2, np.pi, dice.between(0, 6.28), dice.between(0, 6.28))
    line = np.array([start, start + dice.spread(40, 320) * np.array([np.cos(angle), np.sin(angle)])])
    pen = Pen(dice.pick(sheet.style.ink, sheet.style.ink, any_colour(dice)), dice.spread(1, 5))
    for way in (line, line[::-1])[: dice.pick(1, 1, 2)]:
        _arrow(sheet, way, pen, 7 + pen.width * dice.between(2, 5))
    sheet.write(sheet.phrase(2), dice.pick(*line) + (0, 0.8 * sheet.style.text_size), backed=dice.chance(0.5))


def draw_note(sheet: Sheet) -> None:
    dice, scale = sheet.dice, sheet.dice.pick(0.6, 0.8, 1, 1, 1.8)
    rows, middle = (
        [sheet.phrase(4 if scale < 1.5 else 1) for _ in range(dice.count(1, 5 if scale < 1.5 else 1))],
        sheet.somewhere(0.15),
    )
    pitch = 1.2 * sheet.style.text_size * scale
    half = np.array([max(sheet.width_of(row, scale) for row in rows) / 2 + 6, pitch * len(rows) / 2 + 4])
    ruled = dice.chance(0.2)
    if dice.chance(0.6):
        outline = rectangle(*(middle - half), *(middle + half))
        sheet.canvas.cover(outline, dice.pick(sheet.style.ground, sheet.style.paper))
        if dice.chance(0.5):
            sheet.canvas.stroke(outline, sheet.style.frame)
    for index, row in enumerate(rows):
        place = middle + (0, pitch * (index - (len(rows) - 1) / 2))
        sheet.write(row, place, scale)
        if ruled:  # a fraction's bar, or a table's rule
            sheet.canvas.stroke(
                place + np.array([(-half[0], pitch / 2), (half[0], pitch / 2)]), Pen(sheet.style.ink, 1.3)
            )


def draw_inset(sheet: Sheet) -> None:
    """A sketch of the part that the chart is about: bodies, fillets, centre lines and dimensions."""
    dice, style, canvas = sheet.dice, sheet.style, sheet.canvas
    half = sheet.extent * (dice.between(0.08, 0.22), dice.between(0.08, 0.18))
    middle = (
        sheet.corner
        + half
        + np.array([dice.pick(0.04, 0.96, dice.between(0, 1)) for _ in "xy"]) * (sheet.extent - 2 * half)
    )
    outline = rectangle(*(middle - half), *(middle + half))
    canvas.cover(outline, dice.pick(style.ground, style.paper))
    if dice.chance(0.4):
        canvas.stroke(outline, style.frame)
    pen = Pen(style.ink, dice.spread(1, 3.2))
    tint = dice.pick(None, None, grey(dice.between(140, 220)), mix(any_colour(dice), style.paper, 0.6))
    for _ in range(dice.count(2, 6)):
        radii = half * dice.random.uniform(0.12, 0.6, 2)
        centre = middle + (half - radii) * dice.random.uniform(-0.9, 0.9, 2) * (1, dice.pick(0, 1))
        shapes = (
            rectangle(*(centre - radii), *(centre + radii)),
            rectangle(*(centre - radii), *(centre + radii)),
            ellipse(centre, tuple(radii)),
            ellipse(centre, (radii.min(),) * 2),
            ellipse(centre, tuple(radii), dice.between(0, 6.28), dice.between(1.2, 4)),
            centre + radii * dice.random.uniform(-1, 1, (4, 2)),
        )
        shape = dice.pick(*shapes)
        if tint and np.allclose(shape[0], shape[-1]):
            canvas.fill(shape, tint)
        canvas.stroke(shape, pen)
        if dice.chance(0.15):
            for x in np.arange(-radii[0], radii[0] - 10, 7):
                canvas.stroke(centre + np.array([(x, radii[1]), (x + 10, radii[1] - 14)]), Pen(style.ink, 1))
    if dice.chance(0.5):
        canvas.stroke(middle + np.outer((-0.9, 0.9), (half[0], 0)), Pen(style.ink, 1, (18, 5, 3, 5)))
    for _ in range(dice.count(1, 4)):
        centre = middle + half * dice.random.uniform(-0.6, 0.6, 2)
        reach = half * dice.pick((0.35, 0), (0, 0.4), (0.2, 0.25))
        moment = ellipse(centre, tuple(0.35 * half), dice.between(0, 6.28), dice.between(1.5, 3.5))
        for line in dice.pick([np.array([centre, centre + way * reach]) for way in (1, -1)], [moment]):
            _arrow(sheet, line, Pen(style.ink, dice.pick(1, 1.3, 3.5)), 10)
        sheet.write(dice.pick(*"DdrLMTFPtwhθ"), centre, 0.8, backed=dice.chance(0.4))


def draw_shading(sheet: Sheet) -> None:
    dice = sheet.dice
    low, high = np.sort(dice.random.uniform(0, 1, (2, 2)), axis=0)
    shares = dice.pick(
        rectangle(low[0], 0, high[0], 1), rectangle(0, low[1], 1, high[1]), dice.random.uniform(0, 1, (4, 2))
    )
    sheet.canvas.fill(sheet.to_pixels(shares), dice.pick(grey(100), any_colour(dice)), dice.between(0.08, 0.35))


def draw_pen_marks(sheet: Sheet) -> None:
    """A reader's way from one axis to a curve and on to the other, and a ring round the place."""
    dice = sheet.dice
    pen = Pen(dice.pick((230, 20, 20), (255, 130, 0), (20, 40, 200), any_colour(dice)), dice.spread(1.5, 6))
    pen = Pen(pen.colour, pen.width, dice.pick((), (), (10, 9 + pen.width)))
    x, y = dice.random.uniform(0.15, 0.85, 2)
    for start in ((0, y), (x, 0)):
        line = np.linspace(*sheet.to_pixels(np.array([start, (x, y)])), 9)
        _arrow(sheet, line + dice.random.normal(0, dice.pick(0, 0, 1), line.shape), pen, dice.pick(0, 0, 14))
    if dice.chance(0.5):
        sheet.canvas.stroke(
            ellipse(sheet.to_pixels((x, y)), tuple(dice.random.uniform(10, 30, 2)), 0, 6.8), pen, LEADER
        )
