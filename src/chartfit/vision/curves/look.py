"""What a stretch of line looks like: its colour, its weight and its dashes."""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from chartfit.core.arrays import Floats
from chartfit.vision.curves import thresholds as limit
from chartfit.vision.curves.polyline import normals_of
from chartfit.vision.segment.maps import Kind, Maps

_ACROSS_PX = np.arange(-5.0, 6)


class Look(NamedTuple):
    red: float
    green: float
    blue: float
    """The light that it absorbs, as a unit vector."""
    log_ink: float
    """The logarithm of its width times its darkness."""
    duty: float
    """The share of its length that has ink."""
    length: float
    """In pixels that could be judged."""


def measure_look(maps: Maps, line: Floats) -> Look:
    """Measure the look of a line whose points are a pixel apart.

    Lettering and the crowding at its ends are left out.
    """
    trim = min(len(line) // 4, limit.JUNCTION_PX)
    step = len(line) // 200 + 1
    points, normals = (values[trim : len(line) - trim : step] for values in (line, normals_of(line)))
    clear = maps.chance_of(Kind.TEXT, points) < limit.MIN_TEXT_CHANCE
    if clear.sum() > 3:
        points, normals = points[clear], normals[clear]
    absorbed = maps.absorbed(points[:, None] + _ACROSS_PX[:, None] * normals[:, None])
    ink = absorbed.max(axis=2)
    ink -= ink.min(axis=1, keepdims=True)
    core = ink[:, 4:7].max(axis=1)
    inked = core >= limit.MIN_DASH_INK * np.sort(core)[int(0.8 * (len(core) - 1))]
    colour = np.median(absorbed[inked, 4:7].sum(axis=1), axis=0) + 0.05
    weight = np.median(ink[inked, 2:-2].sum(axis=1)) + 0.2
    red, green, blue = (colour / np.linalg.norm(colour)).tolist()
    return Look(red, green, blue, math.log(weight), float(inked.mean()), len(points) * step)


def blend_looks(looks: Sequence[Look]) -> Look:
    """Take the median by length, so that a stretch shared with another curve has no say."""
    if len(looks) == 1:
        return looks[0]
    values = np.array(looks)
    order = np.argsort(values[:, :-1], axis=0)
    middle = (np.cumsum(values[order, -1], axis=0) >= values[:, -1].sum() / 2).argmax(axis=0)
    columns = np.arange(order.shape[1])
    return Look(*np.r_[values[order[middle, columns], columns], values[:, -1].sum()].tolist())


def colour_gap(first: Look, second: Look) -> float:
    return math.dist(first[:3], second[:3])


def unlikeness(first: Look, second: Look) -> float:
    """Compute the cost, in nats, of taking two stretches for one line."""
    shorter = min(first.length, second.length)
    trust = shorter / (shorter + limit.LOOK_HALF_TRUST_PX)
    colour = min((colour_gap(first, second) / limit.COLOUR_SPREAD) ** 2, limit.MAX_COLOUR_NATS)
    weight = min(((first.log_ink - second.log_ink) / limit.LOG_INK_SPREAD) ** 2, limit.MAX_INK_NATS)
    dashes = min(((first.duty - second.duty) / limit.DUTY_SPREAD) ** 2, limit.MAX_DASH_NATS)
    return trust * (colour + weight + dashes)
