"""Series of markers with error bars."""

from dataclasses import replace

import numpy as np

from training.drawing.canvas import Marker, Pen, rectangle
from training.drawing.style import BLACK, grey, mix, random_dashes
from training.symbols.truth import Truth


def draw_points(truth: Truth) -> None:
    dice, style = truth.sheet.dice, truth.sheet.style
    radius, count = dice.spread(2.6, 11), round(dice.spread(4, 20))
    shares = (
        np.sort(dice.random.uniform(0, 1, count)) if dice.chance(0.3) else np.linspace(dice.pick(0, 0.06), 0.95, count)
    )
    dodge, has_x_bars, has_y_bars = dice.pick(0, 0, 0.01, 0.025), dice.chance(0.45), dice.chance(0.88)
    width = min(dice.spread(0.8, 3.5), 0.6 * radius)
    cap = dice.pick(0, dice.between(0.6, 1.2) * radius, dice.between(3, 12), dice.between(3, 9))
    palette = dice.pick(style.palette, style.palette, [style.ink], [style.ink, grey(150), grey(90)])
    is_joined, is_open, sides = dice.chance(0.5), dice.chance(0.25), dice.pick(*[(-1, 1)] * 8, (-1,), (1,))
    arms_are_on_top, arm_colour = dice.chance(0.25), dice.pick(None, None, None, None, BLACK, grey(120))
    entries, earlier = [], np.empty((0, 2))
    for number in range(dice.pick(1, 1, 2, 2, 3, 4)):
        colour = palette[number % len(palette)]
        face = dice.pick(style.paper, style.paper, None, mix(colour, style.paper, 0.6))
        marker = Marker(dice.pick(*"oooossdd^^vv+x*5"), radius, colour, face if is_open or dice.chance(0.2) else colour)
        marker = replace(marker, edge=style.ink) if marker.face == colour and dice.chance(0.1) else marker
        marker = None if has_x_bars and has_y_bars and dice.chance(0.12) else marker
        trend = np.polyval(dice.random.normal(0, 0.5, 3), shares - 0.5) + dice.between(0.2, 0.8)
        heights = trend + dice.random.normal(0, dice.spread(0.005, 0.1), count)
        places = truth.sheet.to_pixels(np.column_stack([shares + dodge * number, heights])[abs(heights - 0.5) < 0.5])
        if number and len(earlier) and dice.chance(0.2):  # some markers half cover those of the last series
            places = np.vstack([places, earlier[::3] + dice.random.uniform(-1.3, 1.3, earlier[::3].shape) * radius])
            places = places[places[:, 0].argsort()]
        earlier = places
        line_width = dice.pick(width, dice.spread(0.8, 3.5))
        line = Pen(colour, line_width, dice.pick((), (), random_dashes(dice, line_width))) if is_joined else None
        if line and len(places) > 1:
            smooth = truth.sheet.to_pixels(np.column_stack([shares, trend.clip(0, 1)]))
            truth.sheet.canvas.stroke(dice.pick(places, places, smooth), line)
        pen = Pen(arm_colour or colour, width)
        reaches = [(1, dice.spread(1.5 * radius, 90))] * has_y_bars + [(0, dice.spread(1.2 * radius, 50))] * has_x_bars
        for place in places:
            if not arms_are_on_top:
                _draw_arms(truth, place, reaches, sides, pen, cap, radius if marker else 0)
            truth.marker(place, marker)
            if arms_are_on_top:
                _draw_arms(truth, place, reaches, sides, pen, cap, radius if marker else 0)
        entries.append((marker, line, pen))
    if dice.chance(0.5):
        _draw_legend(truth, entries, cap)


def _draw_arms(truth, place, reaches, sides, pen, cap, radius) -> None:
    dice = truth.sheet.dice
    if radius and dice.chance(0.12):
        return
    for column, usual in reaches:
        length = usual * dice.spread(0.4, 1.6)
        for side in sides if column and radius else (-1, 1):
            own = max(length * dice.pick(1, 1, dice.spread(0.5, 1.8)), 0.9 * radius, 4)
            truth.arm(place, place + np.eye(2)[column] * side * own, pen, cap)


def _draw_legend(truth: Truth, entries, cap: float) -> None:
    sheet, dice = truth.sheet, truth.sheet.dice
    pitch = max(sheet.style.text_size * 1.5, 3 * max((own.radius for own, _, _ in entries if own), default=4))
    names, has_arms = [sheet.phrase(2) for _ in entries], dice.chance(0.5)
    corner = sheet.somewhere(0.02)
    far = corner + (2.6 * pitch + max(map(sheet.width_of, names)), pitch * (len(entries) + 0.3))
    if dice.chance(0.7):
        truth.cover(corner, far, sheet.style.paper)
        sheet.canvas.stroke(rectangle(*corner, *far), dice.pick(sheet.style.frame, Pen(grey(205), 1.2)))
    for row, ((marker, line, pen), name) in enumerate(zip(entries, names, strict=True)):
        place = corner + (pitch, pitch * (row + 0.65))
        if line:
            sheet.canvas.stroke(np.array([place - (0.7 * pitch, 0), place + (0.7 * pitch, 0)]), line)
        if marker:
            for side in (-1, 1) if has_arms else ():
                truth.arm(place, place + (0, 0.36 * side * pitch), pen, cap)
            truth.marker(place, marker)
        sheet.write(name, place + (1.2 * pitch + sheet.width_of(name) / 2, 0))
