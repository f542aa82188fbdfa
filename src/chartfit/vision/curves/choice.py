"""Chooses between the line that the strokes give and the one that was steered along the ink.

The strokes take corners and tell curves from other ink. Steering remembers curvature, so it keeps to its own
curve in a bundle, and goes on where the segmenter lost a level line.
"""

import math

import numpy as np
from scipy.spatial import KDTree

from chartfit.core.arrays import Floats, Mask
from chartfit.vision.curves import thresholds as limit
from chartfit.vision.curves.colour import ink_along, is_other_colour
from chartfit.vision.curves.linework import Linework
from chartfit.vision.curves.look import measure_look
from chartfit.vision.curves.polyline import normals_of, resample, smooth
from chartfit.vision.segment.maps import Kind, Maps


def _is_seen(maps: Maps, line: Floats, is_inked: Mask) -> Mask:
    """Mark the points of a line at which the segmenter sees a curve.

    Within a bundle, the segmenter's ridge may lie a little beside the line's own ink.
    """
    normals = normals_of(line) * np.where(is_inked, limit.BUNDLE_PX, 1)[:, None]
    across = line[:, None] + np.linspace(-1, 1, 5)[:, None] * normals[:, None]
    return np.asarray(maps.centre_chance(across).max(axis=1) > limit.MIN_CENTRE_CHANCE)


def _usual(jerks: list[Floats]) -> list[float]:
    return [float(np.median([*abs(by_chord), 0])) for by_chord in jerks]


def lack_of_curve(linework: Linework, line: Floats, ink: Floats) -> float:
    """Measure what a line between clicks lacks of a clear curve of this ink."""
    evidence = _evidence(linework.maps, line, ink)
    astray = (evidence == limit.BLANK_WORTH).sum() + len(line) - sum(map(len, linework.rulings.cut(line, ends=False)))
    return float(np.maximum(limit.GUIDED_WORTH - evidence, 0).sum() + limit.GUIDED_BLANK_COST * astray)


def cost_of_shape(line: Floats) -> float:
    """Compute the cost of a line's roughness and length. Between the same ends, longer is no better."""
    jerks = _jerks(line)
    return limit.GUIDED_ROUGHNESS * _roughness(jerks, _usual(jerks)) + limit.DETOUR_COST * len(line)


def choose_each_way(linework: Linework, seed: Floats, by_strokes: Floats, steered: Floats, ink: Floats) -> Floats:
    """Join the better of two lines through a seed on each side of it."""
    maps = linework.maps
    pieces = linework.rulings.cut(steered)
    steered = min(pieces, key=lambda piece: np.hypot(*(piece - seed).T).min(), default=by_strokes)
    ours = _halves(resample(by_strokes, 1), seed)
    theirs = _halves(resample(steered, 1), ours[0][0])
    if math.dist(theirs[0][0], ours[0][0]) > limit.KNOWN_LINE_PX or math.dist(*by_strokes[[0, -1]]) < 1:
        return by_strokes
    if _direction(ours) @ _direction(theirs) < 0:
        theirs = theirs[::-1]
    usual = _usual(_jerks(by_strokes))
    chosen = []
    for stroke_half, steered_half in zip(ours, theirs, strict=True):
        steered_half = steered_half[: _evidence(maps, steered_half, ink).cumsum().argmax() + 1]
        if _only_stops_sooner(linework, steered_half, stroke_half):
            chosen.append(stroke_half)
            continue
        # Neither is held to account for the bends of a stretch that the other never reached.
        common = min(len(stroke_half), len(steered_half)) + limit.JERK_OVERLAP_PX
        merits = [
            _evidence(maps, half, ink).sum() - _roughness(_jerks(half[:common]), usual)
            for half in (stroke_half, steered_half)
        ]
        merits = np.subtract(merits, _changes_of_dashes(maps, stroke_half, steered_half)).tolist()
        chosen.append(steered_half if merits[1] > merits[0] + limit.STROKES_BONUS_PX else stroke_half)
    return np.vstack([chosen[0][:0:-1], chosen[1]])


def _changes_of_dashes(maps: Maps, first: Floats, second: Floats) -> list[float]:
    """Compute what it costs each of two lines that start together and part to look otherwise than before."""
    apart = KDTree(second).query(first)[0] > limit.KNOWN_LINE_PX, KDTree(first).query(second)[0] > limit.KNOWN_LINE_PX
    if min(is_apart.sum() for is_apart in apart) < limit.LONG_STROKE_PX or apart[0].argmax() < limit.LONG_STROKE_PX:
        return [0, 0]
    before = measure_look(maps, first[: apart[0].argmax()][: limit.FAN_FLANK_PX])
    changes = (
        measure_look(maps, line[is_apart][-limit.FAN_FLANK_PX :]).duty - before.duty
        for line, is_apart in zip((first, second), apart, strict=True)
    )
    return [limit.PX_PER_NAT * min((change / limit.DUTY_SPREAD) ** 2, limit.MAX_DASH_NATS) for change in changes]


def _only_stops_sooner(linework: Linework, steered: Floats, by_strokes: Floats) -> bool:
    """Test whether the steered line is the same as the other, but stops short.

    Steering does so at a corner within the axes, beyond which the curve is clear and has ink of its own.
    """
    beyond = by_strokes[len(steered) :]
    if len(beyond) < limit.MIN_OWN_INK_PX or linework.maps.centre_chance(beyond).mean() < limit.MIN_CHANCE_BEYOND:
        return False
    if abs(beyond[0] - linework.bounds).min() < limit.NEAR_MISS_PX or linework.is_shared(beyond).mean() > 0.5:
        return False
    return bool((KDTree(by_strokes).query(steered)[0] > limit.SAME_INK_PX).sum() < limit.MIN_TRACE_PX)


def _halves(line: Floats, seed: Floats) -> tuple[Floats, Floats]:
    nearest = int(np.hypot(*(line - seed).T).argmin())
    return line[nearest::-1], line[nearest:]


def _direction(halves: tuple[Floats, Floats]) -> Floats:
    return np.asarray(halves[1][: limit.CUSP_PX][-1] - halves[0][: limit.CUSP_PX][-1])


def _evidence(maps: Maps, line: Floats, ink: Floats) -> Floats:
    """Rate what each point is worth as part of a curve of this ink, up to 1."""
    if len(line) < 2:
        return np.zeros(len(line))
    inks = ink_along(maps, line)
    is_inked, is_other = inks.max(axis=1) > limit.MIN_DARKNESS_SHARE * ink.max(), is_other_colour(inks, ink)
    worth = np.where(is_inked & ~is_other, limit.PLAIN_INK_WORTH, limit.BLANK_WORTH)
    worth = np.where(maps.chance_of(Kind.TEXT, line) > limit.MIN_TEXT_CHANCE, limit.TEXT_WORTH, worth)
    return np.where(_is_seen(maps, line, is_inked), np.where(is_other, limit.OTHER_COLOUR_WORTH, 1), worth)


def _roughness(jerks: list[Floats], usual_jerks: list[float]) -> float:
    """Sum what sudden bends cost. Short chords see a jump to a neighbour, and long ones a wrong exit from a bundle."""
    cost = 0.0
    for by_chord, worth, least, usual in zip(
        jerks, limit.JERK_COSTS_PX, limit.MIN_JERKS_RADIANS, usual_jerks, strict=True
    ):
        cost += worth * np.log1p((by_chord / max(least, limit.JERK_MARGIN * usual)) ** 2).sum()
    return cost


def _jerks(line: Floats) -> list[Floats]:
    """Measure, for each length of chord, how the line's turning changes from one chord to the next, in radians."""
    even = resample(line, 1)
    # Strokes wobble where they cross the grid, which is no bend.
    steady, jerks = smooth(even, np.ones(len(even)), limit.WOBBLE_STIFFNESS), []
    for chord in limit.CHORDS_PX:
        places = resample(steady, chord / 4) @ (1, 1j)  # so that four sets of chords see each bend
        chords = places[4:] - places[:-4]
        turns = np.angle(chords[4:] * chords[:-4].conjugate())
        jerks.append(turns[4:] - turns[:-4])
    return jerks
