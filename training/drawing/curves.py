"""The curves, their markers, and the labels on and beside them."""

from dataclasses import dataclass, replace

import numpy as np

from training.drawing.canvas import Marker, Pen, arc_lengths, ellipse, point_at, rectangle, runs_of
from training.drawing.clutter import draw_leader, random_leader
from training.drawing.families import Family, Lines
from training.drawing.sheet import Sheet
from training.drawing.style import any_colour, mix, random_dashes, random_marker

MIN_LENGTH_PX = 25


@dataclass(frozen=True)
class Series:
    pen: Pen | None
    marker: Marker | None
    label: str


def _densified(line: np.ndarray) -> np.ndarray:
    along = arc_lengths(line)
    return point_at(line, along, np.union1d(along, np.arange(0, along[-1], 3)))


def _is_inside(sheet: Sheet, points: np.ndarray) -> np.ndarray:
    return ((points > sheet.corner - 0.5) & (points < sheet.corner + sheet.extent + 0.5)).all(axis=1)


def _upright_angle(line: np.ndarray, index: int) -> float:
    dx, dy = line[min(index + 4, len(line) - 1)] - line[max(index - 4, 0)]
    return float(np.arctan2(dy, dx) + np.pi / 2) % np.pi - np.pi / 2


def draw_curves(sheet: Sheet, family: Family) -> list[Series]:
    dice, style, canvas = sheet.dice, sheet.style, sheet.canvas
    count = len(family.lines)
    dashed, marked = (
        dice.pick(0, 0, 0, 0, 0.3, 0.5, 1),
        dice.chance(0.75 if family.has_vertices else 0.12) and count < 9,
    )
    width = min(style.line_width, 2.6) if count > 16 else style.line_width
    radius, uneven = max(dice.spread(3, 10), 1.2 * width), dice.pick(0, 0, 0, 0.5)
    placing = dice.pick(
        "in line",
        "crossed",
        "in gap",
        "in gap",
        "above",
        "above",
        "end",
        "end",
        "end",
        "leader",
        "leader",
        "leader",
        "leaders",
        "leaders",
        "leader at end",
        "none",
        "none",
        "none",
    )
    share, turned, scale, backed = dice.between(0.15, 0.85), dice.chance(0.6), dice.between(0.7, 1.05), dice.chance(0.6)
    at_start, coloured, hatched = dice.chance(0.3), dice.chance(0.3), dice.chance(0.025)
    series, lettering = [], []
    leader, spacing = random_leader(sheet), dice.pick(0.05, 0.2, 0.4, 0.4, 0.8)
    column, boxed, rise = sheet.somewhere(0.2), dice.chance(0.12), dice.between(0.4, 0.8)
    for index, (shares, label) in enumerate(zip(family.lines, sheet.curve_labels(count), strict=True)):
        colour, thickness = style.palette[index % len(style.palette)], width * (1 + dice.between(-uneven, uneven))
        pen = Pen(colour, thickness, random_dashes(dice, thickness) if dice.chance(dashed) else ())
        marker = random_marker(dice, colour, radius, style.ground) if marked else None
        vertices = sheet.to_pixels(shares)
        dense = _densified(vertices)
        runs = [run for run in runs_of(dense, _is_inside(sheet, dense)) if arc_lengths(run)[-1] > MIN_LENGTH_PX]
        if not runs:
            continue
        if count < 4 and dice.chance(0.1):
            _draw_band(sheet, runs[0], pen)
        longest = max(runs, key=len)
        at = int(np.clip(share + dice.between(-0.12, 0.12), 0.1, 0.9) * len(longest))
        angle = _upright_angle(longest, at) if turned else 0.0
        text_width, text_height = sheet.width_of(label, scale), style.text_size * scale
        has_room = arc_lengths(longest)[-1] > 3.5 * text_width and (count < 17 or dice.chance(0.3))
        for run in runs:
            canvas.mark_centre(run)
            offset = ((run - longest[at]) @ (1, 1j)) * np.exp(-1j * angle)
            in_gap = (abs(offset.real) < text_width / 2 + 0.3 * text_height) & (abs(offset.imag) < 0.65 * text_height)
            for part in runs_of(run, ~in_gap) if placing == "in gap" and has_room else [run]:
                _draw_line(sheet, part, pen)
            if hatched:
                for start in point_at(run, arc_lengths(run), np.arange(0, arc_lengths(run)[-1], 5 + 2 * width)):
                    canvas.stroke(np.array([start, start + np.array([-9, 11])]), Pen(colour, max(width / 2, 1)))
        if marker:
            _draw_markers(sheet, vertices if family.has_vertices else _sampled(sheet, longest), marker)
        series.append(Series(pen, marker, label))
        normal = np.array([np.sin(_upright_angle(longest, at)), -np.cos(_upright_angle(longest, at))])
        lift = rise * text_height + thickness + (0 if turned else abs(normal[0]) * text_width / 2)
        end, before = (longest[0], longest[5]) if at_start else (longest[-1], longest[-6])
        onward = (end - before) / (np.hypot(*(end - before)) + 1e-9)
        ink = colour if coloured else None
        if placing in ("in line", "in gap", "crossed") and has_room:
            lettering.append((label, longest[at], scale, angle, ink, placing == "in line"))
        elif placing == "above" and has_room:
            lettering.append((label, longest[at] + lift * normal, scale, angle, ink, None if backed else False))
        elif placing == "end":
            place = end + onward * (text_width / 2 + spacing * text_height, (0.5 + spacing) * text_height)
            lettering.append((label, place, scale, 0, ink, False))
        elif placing == "leader" and index < 9:
            draw_leader(sheet, longest[at], label, leader)
        elif placing == "leaders" and index < 9:
            draw_leader(sheet, longest[at], label, leader, column + (0, 1.3 * index * style.text_size))
        elif placing == "leader at end" and index < 9:
            turned_off = complex(*onward) * np.exp(1j * dice.between(-1.2, 1.2)) * dice.between(30, 110)
            draw_leader(sheet, end, label, leader, end + (turned_off.real, turned_off.imag))
    for label, middle, size, angle, ink, is_backed in lettering:
        sheet.write(label, middle, size, angle, ink, backed=bool(is_backed) or (is_backed is None and count < 5))
        if boxed and not angle:
            half = np.array([sheet.width_of(label, size) / 2 + 3, 0.65 * size * style.text_size])
            ring, box = ellipse(middle, (half.max(), half.max())), rectangle(*(middle - half), *(middle + half))
            canvas.stroke(ring if half[0] < 2 * half[1] else box, Pen(style.ink, 1.2))
    return series


def draw_second_family(sheet: Sheet, lines: Lines) -> None:
    """Draw curves that lie over the family, mostly in a thinner pen."""
    dice, style = sheet.dice, sheet.style
    width = max(style.line_width * dice.between(0.35, 1), 0.9)
    colour = dice.pick(style.palette[0], style.ink, mix(style.ink, style.ground, 0.4), any_colour(dice))
    pen = Pen(colour, width, random_dashes(dice, width) if dice.chance(0.3) else ())
    for shares, label in zip(lines, sheet.curve_labels(len(lines)), strict=True):
        line = sheet.to_pixels(shares)
        for run in runs_of(line, _is_inside(sheet, line)):
            if arc_lengths(run)[-1] > 3 * MIN_LENGTH_PX:
                sheet.canvas.mark_centre(run)
                sheet.canvas.stroke(run, pen)
                sheet.write(label, run[-1] - (0, 0.7 * style.text_size), 0.8)


def draw_areas(sheet: Sheet, edges: Lines) -> None:
    """Draw curves that are only the upper edges of filled areas."""
    dice, style = sheet.dice, sheet.style
    is_one_hue, opacity = dice.chance(0.5), dice.pick(1, 1, 1, dice.between(0.4, 0.8))
    for index, edge in enumerate(edges):
        shade = mix(style.palette[0], style.ground, 0.75 * (1 - (index + 1) / len(edges)))
        colour = shade if is_one_hue or len(style.palette) == 1 else style.palette[index]
        outline = sheet.to_pixels(np.vstack([edge, (1, 0), (0, 0)]))
        if opacity == 1:
            sheet.canvas.cover(outline, colour)
        else:
            sheet.canvas.fill(outline, colour, opacity)
        for run in runs_of(edge, (edge[:, 1] > 0.003) & (edge[:, 1] < 0.997)):
            sheet.canvas.mark_centre(sheet.to_pixels(run))


def _draw_line(sheet: Sheet, line: np.ndarray, pen: Pen) -> None:
    """Now and then it turns dashed part of the way, where it is extrapolated."""
    if not pen.dashes and len(line) > 60 and sheet.dice.chance(0.04):
        cut = int(len(line) * sheet.dice.between(0.5, 0.85))
        sheet.canvas.stroke(line[cut:], replace(pen, dashes=random_dashes(sheet.dice, pen.width)))
        line = line[: cut + 1]
    sheet.canvas.stroke(line, pen)


def _draw_band(sheet: Sheet, line: np.ndarray, pen: Pen) -> None:
    half = np.outer(np.linspace(sheet.dice.between(4, 40), sheet.dice.between(8, 70), len(line)), (0, 1))
    outline = np.clip(np.vstack([line + half, (line - half)[::-1]]), sheet.corner, sheet.corner + sheet.extent)
    sheet.canvas.fill(outline, sheet.dice.pick(pen.colour, (128, 128, 128)), sheet.dice.between(0.12, 0.45))


def _sampled(sheet: Sheet, line: np.ndarray) -> np.ndarray:
    along, count = arc_lengths(line), sheet.dice.count(4, 26)
    places = sheet.dice.pick(np.linspace(0, along[-1], count), sheet.dice.random.uniform(0, along[-1], count))
    return point_at(line, along, places) + sheet.dice.random.normal(0, sheet.dice.pick(0, 0, 2, 7), (count, 2))


def _draw_markers(sheet: Sheet, points: np.ndarray, marker: Marker) -> None:
    dice = sheet.dice
    bar, cap = dice.pick(0, 0, 0, 0, dice.spread(10, 70)), dice.pick(0, 3, 6)
    pen = Pen(dice.pick(marker.edge, sheet.style.ink), dice.between(1, 2.2))
    for point in points[_is_inside(sheet, points)]:
        if bar:
            ends = point + np.outer((-1, 1), (0, bar * dice.between(0.4, 1)))
            for line in (ends, *(end + np.outer((-1, 1), (cap, 0)) for end in ends)):
                sheet.canvas.stroke(line, pen)
        sheet.canvas.put_marker(point, marker)


def draw_scatter(sheet: Sheet, family: Family) -> list[Series]:
    """Measurements about the family's lines, joined by none."""
    dice, style = sheet.dice, sheet.style
    radius, noise, series = dice.spread(2.5, 10), dice.pick(0, 0.005, 0.02, 0.05, 0.1), []
    for index, label in enumerate(sheet.curve_labels(dice.count(1, 4))):
        line, count = family.lines[index % len(family.lines)], round(dice.spread(6, 70 if noise else 22))
        rows = (
            dice.random.integers(len(line), size=count) if noise else np.linspace(0, len(line) - 1, count).astype(int)
        )
        colour = style.palette[index % len(style.palette)]
        marker = random_marker(dice, mix(colour, style.ground, dice.pick(0, 0, 0.3)), radius, style.ground)
        _draw_markers(sheet, sheet.to_pixels(line[rows] + dice.random.normal(0, noise, (count, 2))), marker)
        series.append(Series(None, marker, label))
    return series
