"""Upright bars, most with error bars: grouped or stacked, and filled, shaded, hatched or open."""

from dataclasses import dataclass

import numpy as np

from training.drawing.canvas import FINE, Colour, Pen, rectangle
from training.drawing.dice import Dice
from training.drawing.style import Style, grey, mix
from training.symbols.truth import Truth

_HATCH_ANGLES = ((45,), (45,), (135,), (45, 135), (0,), (90,), (0, 90))


@dataclass(frozen=True)
class Fill:
    colour: Colour
    edge: Pen | None
    hatch: np.ndarray | None
    """The share of the edge's ink in each fine pixel of the sheet."""
    shading: float


def _hatch(dice: Dice, shape: tuple[int, int]) -> np.ndarray:
    pitch, width = dice.spread(4, 20) * FINE, dice.between(0.8, 1.8) * FINE
    rows, columns = np.arange(shape[0], dtype=np.float32)[:, None], np.arange(shape[1], dtype=np.float32)
    if dice.chance(0.15):
        return np.hypot(rows % pitch - pitch / 2, columns % pitch - pitch / 2) < width
    phases = [rows * np.cos(own) + columns * np.sin(own) for own in np.radians(dice.pick(*_HATCH_ANGLES)).tolist()]
    return np.any([phase % pitch < width for phase in phases], axis=0)


def _fills(dice: Dice, style: Style, count: int, shape: tuple[int, int]) -> list[Fill]:
    look = dice.pick("plain", "plain", "plain", "edged", "edged", "print", "print", "seamed")
    greys = [grey(level) for level in dice.random.permutation([0, 70, 120, 165, 210, 255]).tolist()]
    palette = greys if len(style.palette) == 1 and count > 1 else style.palette
    pen, shading = Pen(dice.pick(style.ink, style.ink, grey(90)), dice.spread(0.8, 2.6)), dice.pick(*[0] * 6, 0.25)
    paleness, fills = dice.pick(0, 0, 0, 0.3, 0.6), []
    for number in range(count):
        colour = mix(palette[number % len(palette)], style.paper, paleness)
        if look == "print":
            colour = dice.pick(style.paper, style.paper, colour, greys[number % len(greys)])
        edge = {"plain": None, "seamed": Pen(style.paper, 1.2)}.get(look, pen)
        edge = pen if abs(np.subtract(colour, style.ground)).max() < 25 else edge
        fills.append(Fill(colour, edge, _hatch(dice, shape) if look == "print" and dice.chance(0.6) else None, shading))
    return fills


def _paint(truth: Truth, low: np.ndarray, high: np.ndarray, fill: Fill) -> None:
    (left, top), (right, bottom) = (np.array([low, high]) * FINE).round().astype(int).clip(0)
    part = truth.sheet.canvas.image[top:bottom, left:right]
    part[:] = np.array(fill.colour) * (1 - fill.shading * np.linspace(0, 1, len(part)))[:, None, None]
    if fill.hatch is not None:
        part[fill.hatch[top:bottom, left:right]] = fill.edge.colour
    if fill.edge:
        truth.sheet.canvas.stroke(rectangle(*low, *high), fill.edge)


def draw_bars(truth: Truth) -> None:
    sheet, dice = truth.sheet, truth.sheet.dice
    series, groups, is_stacked = dice.pick(1, 1, 2, 2, 3, 3, 4, 5), round(dice.spread(3, 14)), dice.chance(0.1)
    fills = _fills(dice, sheet.style, series, sheet.canvas.image.shape[:2])
    base = dice.pick(0, 0, 0, dice.between(0.2, 0.6))
    lengths = dice.random.uniform(0.02, 1, (groups, series)) * dice.between(0.6, 0.97) / (series if is_stacked else 1)
    lengths *= np.where(dice.random.random(lengths.shape) < base, -base, 1 - base)
    room, filled = dice.between(0.5, 0.9) / groups, dice.pick(1, 1, 1, 0.8, 0.9)
    has_arms, has_numbers = not is_stacked and dice.chance(0.85), dice.chance(0.2)
    pen, sides = Pen(dice.pick(sheet.style.ink, grey(70)), dice.spread(0.8, 2.8)), dice.pick((1,), (-1, 1), (-1, 1))
    cap = dice.pick(0, dice.between(3, 10), dice.between(3, 10))
    for (group, number), length in np.ndenumerate(lengths):
        width = room if is_stacked else room / series
        middle = (group + 0.5) / groups + (0 if is_stacked else (number - (series - 1) / 2) * width)
        before = lengths[group, :number]
        start = base + (before[before * length > 0].sum() if is_stacked else 0)
        corners = sheet.to_pixels([(middle - width * filled / 2, start), (middle + width * filled / 2, start + length)])
        _paint(truth, corners.min(axis=0), corners.max(axis=0), fills[number])
        end, outward = sheet.to_pixels((middle, start + length)), -np.sign(length)
        reach = max(abs(length) * sheet.extent[1] * dice.between(0.04, 0.3), 4)
        for side in sides if has_arms else ():
            truth.arm(end, end + (0, side * outward * reach), pen, cap)
        if has_numbers:
            place = (
                corners.mean(axis=0) if is_stacked else end + (0, outward * (sheet.style.text_size + reach * has_arms))
            )
            sheet.write(str(dice.count(1, 99)), place, 0.7)
    _draw_rulings(truth, base)
    if series > 1 and dice.chance(0.7):
        _draw_legend(truth, fills)


def _draw_rulings(truth: Truth, base: float) -> None:
    """Draw the base, and now and then a grid or a line over the bars."""
    sheet, dice = truth.sheet, truth.sheet.dice
    if dice.chance(0.6):
        sheet.canvas.stroke(sheet.to_pixels([(0, base), (1, base)]), sheet.style.frame)
    if dice.chance(0.25):
        pen = Pen(grey(dice.between(150, 235)), dice.spread(0.7, 1.4), dice.pick((), (), (4, 4)))
        for level in np.linspace(0, 1, dice.count(4, 10))[1:]:
            sheet.canvas.stroke(sheet.to_pixels([(0, level), (1, level)]), pen)
    if dice.chance(0.08):
        line = np.column_stack([np.linspace(0.05, 0.95, 6), dice.random.uniform(0.1, 0.9, 6)])
        sheet.canvas.stroke(sheet.to_pixels(line), Pen(dice.pick(*sheet.style.palette), 2))


def _draw_legend(truth: Truth, fills: list[Fill]) -> None:
    sheet, dice, size = truth.sheet, truth.sheet.dice, truth.sheet.style.text_size
    names, sample = [sheet.phrase(2) for _ in fills], np.array([dice.pick(0.7, 1, 2), 0.7]) * size
    corner = sheet.to_pixels((dice.between(0, 1), dice.between(0.85, 1)))
    far = corner + (sample[0] + 1.5 * size + max(map(sheet.width_of, names)), size * (1.4 * len(fills) + 0.4))
    if dice.chance(0.6):
        truth.cover(corner, far, sheet.style.paper)
        sheet.canvas.stroke(rectangle(*corner, *far), dice.pick(sheet.style.frame, Pen(grey(205), 1.2)))
    for row, (fill, name) in enumerate(zip(fills, names, strict=True)):
        low = corner + (0.4 * size, size * (1.4 * row + 0.5))
        _paint(truth, low, low + sample, fill)
        sheet.write(name, low + (sample[0] + 0.5 * size + sheet.width_of(name) / 2, sample[1] / 2))
