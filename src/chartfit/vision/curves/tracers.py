"""Runs both tracers from one place on a line, and keeps the better to each side."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from chartfit.core.arrays import Floats
from chartfit.vision.curves import guided
from chartfit.vision.curves import thresholds as limit
from chartfit.vision.curves.choice import choose_each_way
from chartfit.vision.curves.colour import GREY, colour_of, ink_along, is_other_colour, usual_ink
from chartfit.vision.curves.linework import Linework
from chartfit.vision.curves.polyline import resample
from chartfit.vision.curves.refine import end_with_ink
from chartfit.vision.ink.steer import steer
from chartfit.vision.segment.maps import Maps


@dataclass(frozen=True, eq=False)
class Followed:
    """The line through a place, and what each tracer alone made of it."""

    line: Floats
    by_strokes: Floats | None = None
    steered: Floats | None = None


def steer_from(linework: Linework, points: Floats, others: Sequence[Floats]) -> Floats:
    maps = linework.maps
    return resample(maps.to_working(steer(linework.page, maps.to_scan(points), others)), 1)


def is_tangled(maps: Maps, line: Floats, ink: Floats) -> bool:
    """Test whether a coloured line has much ink of other colours."""
    is_coloured = math.dist(colour_of(ink), GREY) > limit.MIN_CHROMA
    return is_coloured and is_other_colour(ink_along(maps, line), ink).mean() > limit.MAX_SHARE_OF_OTHER_COLOUR


def follow_from(linework: Linework, seed: Floats, by_strokes: Floats | None, others: Sequence[Floats]) -> Followed:
    """Find the whole line through a place on the maps, given the one that the strokes make there."""
    maps = linework.maps
    if by_strokes is None:
        return Followed(steer_from(linework, seed[None], others))
    nearest = int(np.hypot(*(by_strokes - seed).T).argmin())
    ink = usual_ink(
        ink_along(maps, by_strokes)[max(nearest - limit.SEED_STRETCH_PX, 0) : nearest + limit.SEED_STRETCH_PX]
    )
    if is_tangled(maps, by_strokes, ink):
        alone = guided.line_at(linework.of_colour(colour_of(ink)), seed, [])
        by_strokes = by_strokes if alone is None else choose_each_way(linework, seed, by_strokes, alone, ink)
    if linework.joins_markers(by_strokes):
        return Followed(by_strokes, by_strokes)
    steered = steer_from(linework, seed[None], others)
    return Followed(end_with_ink(maps, choose_each_way(linework, seed, by_strokes, steered, ink)), by_strokes, steered)
