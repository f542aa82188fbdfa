"""How well one stretch of line continues another: by direction, offset and curvature."""

import cmath
import math
from typing import NamedTuple

import numpy as np

from chartfit.core.arrays import Floats
from chartfit.vision.curves import thresholds as limit


class Tip(NamedTuple):
    """A line's state a little way before its end, looking outwards. Places are x + iy in pixels."""

    place: complex
    heading: float
    curvature: float
    heading_variance: float
    curvature_variance: float


def measure_tip(line: Floats) -> Tip:
    """Measure the tip at a line's last point, from as long a stretch as a parabola fits.

    The line's points are a pixel apart.
    """
    skipped = min(len(line) // 5, limit.JUNCTION_PX)
    places = line[: len(line) - skipped][-limit.TIP_WINDOWS_PX[0] :] @ (1, 1j)
    for window in limit.TIP_WINDOWS_PX:
        if window != limit.TIP_WINDOWS_PX[0] and window >= len(places):
            continue
        stretch = places[-window:]
        chord = cmath.phase(stretch[-1] - stretch[0])
        local = (stretch - stretch[-1]) * cmath.exp(-1j * chord)
        design = np.stack([np.ones(len(local)), local.real, local.real**2 / 2])
        # Neighbouring points err together, so several count as one.
        prior = np.diag([1e-6, 1e-6, limit.USUAL_CURVATURE**-2])
        covariance = np.linalg.inv(design @ design.T / limit.POINT_VARIANCE + prior)
        offset, slope, bend = solved = covariance @ (design @ local.imag) / limit.POINT_VARIANCE
        misfit = float(np.square(local.imag - solved @ design).mean())
        if misfit < limit.MAX_TIP_MISFIT_PX**2:
            break
    inflation = 1 + misfit / limit.MAX_TIP_MISFIT_PX**2
    place = complex(stretch[-1] + 1j * offset * cmath.exp(1j * chord))
    curvature = float(bend / (1 + slope**2) ** 1.5)
    return Tip(place, chord + math.atan(slope), curvature, covariance[1, 1] * inflation, covariance[2, 2] * inflation)


def _wrap(angle: float) -> float:
    return (angle + math.pi) % (2 * math.pi) - math.pi


def turn_between(first: Tip, second: Tip) -> float:
    """Measure the turn, in radians, from leaving one line to entering the other."""
    return abs(_wrap(second.heading + math.pi - first.heading))


def _surprise(residual: float, variance: float, usual: float) -> float:
    """Compute the negative log-likelihood under a heavy-tailed law, against that of a sharp match."""
    return 2 * math.log1p(residual**2 / variance / 3) + 0.25 * math.log(variance / usual**2)


def mismatch(first: Tip, second: Tip) -> float:
    """Compute the cost, in nats, of leading one smooth arc from one tip to the other."""
    chord = second.place - first.place
    gap, direction = abs(chord), cmath.phase(chord)
    leaving, entering = _wrap(direction - first.heading), _wrap(second.heading + math.pi - direction)
    if max(abs(leaving), abs(entering)) > math.pi / 2 and gap > 2:
        return math.inf
    trusts = 1 / first.curvature_variance, 1 / second.curvature_variance
    curvature = (first.curvature * trusts[0] - second.curvature * trusts[1]) / sum(trusts)
    headings = first.heading_variance + second.heading_variance
    drift = limit.CURVATURE_SPREAD**2 + (limit.CURVATURE_CHANGE * curvature) ** 2
    turn_variance = headings + gap**2 * (1 / sum(trusts) + drift) + limit.HEADING_SPREAD**2
    offset_variance = limit.OFFSET_SPREAD_PX**2 + gap**2 / 4 * headings + gap**4 / 36 * drift
    bend_variance = first.curvature_variance + second.curvature_variance + 4 * drift
    return (
        _surprise(_wrap(leaving + entering) - curvature * gap, turn_variance, limit.HEADING_SPREAD)
        + _surprise(math.sin((leaving - entering) / 2) * gap, offset_variance, limit.OFFSET_SPREAD_PX)
        + math.log1p((first.curvature + second.curvature) ** 2 / bend_variance / 3)
    )
