"""A line with what the scan shows along it. Pieces of courses can be joined without looking at the scan again."""

import numpy as np

from chartfit.core.arrays import Floats
from chartfit.vision.curves.colour import colour_of
from chartfit.vision.curves.polyline import normals_of, resample
from chartfit.vision.segment.maps import Kind, Maps

Course = Floats
"""(n, 12): a row for each step along a line, in the maps' coordinates. The names below are its columns."""
PLACE, COLOUR = slice(0, 2), slice(2, 5)
CENTRE, TEXT, LEADER, GRID, SAMPLE, DARKNESS, INK = range(5, 12)
"""The segmenter's chances; the darkness in the line's middle; and its darkness summed across it."""

STEP_PX = 2.0
DASHED_STEPS, MAX_DASHED_DUTY, MIN_SOLID_DUTY = 70, 0.86, 0.95
"""Over which dashes are judged; and shares of that length with ink."""
_ACROSS_PX = np.array([-5.0, -3, -2, -1, 0, 1, 2, 3, 5])
_MIDDLE = slice(3, 6)


def measure_course(maps: Maps, line: Floats) -> Course:
    """Sample the maps along an (n, 2) line."""
    points = resample(line, STEP_PX)
    across = points[:, None] + _ACROSS_PX[:, None] * normals_of(points)[:, None]
    absorbed = maps.absorbed(across)
    darkness = absorbed.max(axis=2)
    darkness -= darkness.min(axis=1, keepdims=True)
    return np.column_stack(
        [
            points,
            colour_of(absorbed[:, _MIDDLE].sum(axis=1)),
            maps.centre_chance(across[:, _MIDDLE]).max(axis=1),
            *(maps.chance_of(kind, points) for kind in (Kind.TEXT, Kind.LEADER, Kind.GRID, Kind.LEGEND_SAMPLE)),
            darkness[:, _MIDDLE].max(axis=1),
            darkness[:, 1:-1].sum(axis=1),
        ]
    )


def places_of(course: Course) -> Floats:
    """Give its points as x + iy."""
    return np.asarray(course[:, 0] + 1j * course[:, 1])


def heading_at_end(course: Course, steps: int = 10) -> complex:
    """Give the unit direction of its last few steps."""
    chord = complex(*(course[-1, PLACE] - course[max(len(course) - 1 - steps, 0), PLACE]))
    return chord / abs(chord) if chord else 1


def bends_of(course: Course, steps: int) -> Floats:
    """Give, at each point, the signed angle in radians between the chords over so many steps before and after it."""
    places, bends = places_of(course), np.zeros(len(course))
    if len(course) > 2 * steps:
        chords = places[steps:] - places[:-steps]
        bends[steps:-steps] = np.angle(chords[steps:] * chords[:-steps].conjugate())
    return bends


def running_mean(values: Floats, steps: int) -> Floats:
    """Average over each stretch of so many rows, or over all if there are fewer."""
    steps = min(steps, len(values))
    sums = np.cumsum(np.concatenate([values[:1] * 0, values]), axis=0)
    return np.asarray((sums[steps:] - sums[:-steps]) / steps)


def usual_look(course: Course) -> Floats:
    """Give the median row of the darker half, since the rest may lie in a dashed line's gaps."""
    return np.asarray(np.median(course[course[:, DARKNESS] >= np.median(course[:, DARKNESS])], axis=0))


def turns_solid(course: Course) -> bool:
    """Test whether a course starts dashed and ends solid."""
    if len(course) < 3 * DASHED_STEPS:
        return False
    start, end = (
        stretch[stretch[:, TEXT] < 0.5, DARKNESS] for stretch in (course[:DASHED_STEPS], course[-DASHED_STEPS:])
    )
    if min(len(start), len(end)) < DASHED_STEPS / 2:
        return False
    first, last = ((darkness > 0.6 * np.quantile(darkness, 0.8)).mean() for darkness in (start, end))
    return bool(first < MAX_DASHED_DUTY and last > MIN_SOLID_DUTY)
