"""A colour is the light that an ink absorbs, as a unit vector, so that it is the same at a line's pale edge."""

import numpy as np

from chartfit.core.arrays import Floats, Mask
from chartfit.vision.curves import thresholds as limit
from chartfit.vision.curves.polyline import normals_of
from chartfit.vision.segment.maps import Maps
from chartfit.vision.segment.network import Features

GREY = np.full(3, 3**-0.5)


def colour_of(absorbed: Floats) -> Floats:
    tinted = absorbed + limit.PAPER_TINT
    return np.asarray(tinted / np.sqrt(np.einsum("...i,...i", tinted, tinted))[..., None])


def ink_along(maps: Maps, line: Floats) -> Floats:
    """Sample the light absorbed at each point, or a pixel beside it where that is darker, as (n, 3)."""
    around = maps.absorbed(line[:, None] + np.array([[-1.0], [0], [1]]) * normals_of(line)[:, None])
    return np.asarray(around[np.arange(len(line)), around.sum(axis=2).argmax(axis=1)])


def usual_ink(inks: Floats) -> Floats:
    """Take the median of the darker half of (n, 3) samples, since the rest may lie in a dashed line's gaps."""
    return np.asarray(np.median(inks[inks.max(axis=1) >= np.median(inks.max(axis=1))], axis=0))


def clicked_ink(maps: Maps, clicks: Floats) -> Floats:
    """Find a colour that most clicks have near them, or else the darkest ink.

    Not all need have it, since an end may lie on the black frame.
    """
    steps = np.arange(-limit.KNOWN_LINE_PX, limit.KNOWN_LINE_PX + 1)
    near = maps.absorbed(clicks[:, None] + np.stack(np.meshgrid(steps, steps), axis=-1).reshape(-1, 2))
    darkness, rows = near.max(axis=2), np.arange(len(clicks))
    vividness = np.ptp(near, axis=2) * (darkness > darkness.max(axis=1, keepdims=True) / 2)
    vivid = near[rows, vividness.argmax(axis=1)]
    vivid = vivid[np.linalg.norm(colour_of(vivid) - GREY, axis=1) > limit.MIN_CHROMA]
    inks = vivid if len(vivid) > len(clicks) / 2 else near[rows, darkness.argmax(axis=1)]
    return np.asarray(inks[np.linalg.norm(inks[:, None] - inks, axis=2).sum(axis=1).argmin()])


def is_other_colour(inks: Floats, ink: Floats) -> Mask:
    is_apart = np.linalg.norm(colour_of(inks) - colour_of(ink), axis=1) > limit.OTHER_COLOUR_GAP
    return np.asarray(is_apart & (inks.max(axis=1) > limit.MIN_DARKNESS_SHARE * ink.max() / 2))


def absorbed_in(maps: Maps, window: tuple[slice, slice] = np.s_[:, :]) -> Features:
    return np.asarray(np.clip(1 - maps.rgb[window] / np.maximum(maps.paper, 1).astype(np.float32), 0, 1))


def likeness_to(colour: Floats, absorbed: Features) -> Features:
    """Rate each pixel, from 1 for that colour to 0 for another."""
    near, far = limit.COLOUR_MASK_GAPS
    norms = np.sqrt(np.einsum("...i,...i", absorbed, absorbed)) + 1e-3
    gaps = np.sqrt(np.maximum(2 - 2 * (absorbed @ colour.astype(np.float32)) / norms, 0))
    return np.asarray(np.clip((far - gaps) / (far - near), 0, 1))
