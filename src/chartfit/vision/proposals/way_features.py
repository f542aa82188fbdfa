"""Describes the ways on from a seed, each by itself and beside the others."""

from collections.abc import Sequence

import numpy as np

from chartfit.core.arrays import Floats, Indices, Mask
from chartfit.vision.learned.features import longest_run, over_least_rival, stack_rows
from chartfit.vision.proposals.course import (
    CENTRE,
    COLOUR,
    DARKNESS,
    GRID,
    INK,
    LEADER,
    PLACE,
    STEP_PX,
    TEXT,
    Course,
    bends_of,
    heading_at_end,
    running_mean,
    usual_look,
)
from chartfit.vision.proposals.ways import Way
from chartfit.vision.segment.maps import Kind, Maps

TRACERS = ("both", "strokes", "steered")
NEAR_SEED_STEPS, TIP_STEPS, TAIL_STEPS, WINDOW_STEPS = 25, 6, 24, 20
OWNED_PX = 3
_COMPARED = (
    "length", "own_ink", "lack", "blank", "leader", "ruled", "kink", "wide_kink", "roughness", "wide_roughness",
    "colour_change", "ink_change", "duty_change", "shared", "contacts", "backward", "free_ahead", "to_frame",
    "to_other_end", "level_with_end", "merit",
)  # fmt: skip
_DISC = np.mgrid[-OWNED_PX : OWNED_PX + 1, -OWNED_PX : OWNED_PX + 1].reshape(2, -1).T
_DISC = _DISC[np.hypot(*_DISC.T) <= OWNED_PX]
_CONE = np.arange(7, 36, 4)[:, None] * np.exp(1j * np.linspace(-0.8, 0.8, 17))
MIN_LACK = 0.75
"""The segmenter's chance of no curve, for a step to lack one."""


class Surroundings:
    """The other lines of a chart, as the tracers found them. All is in the maps' coordinates."""

    def __init__(self, maps: Maps, bounds: Floats, lines: Sequence[Floats]) -> None:
        self.maps, self.bounds = maps, bounds
        self._ends = np.array([line[[0, -1]] for line in lines])
        self._owners = np.zeros(maps.size[::-1], dtype=np.int64)
        for number, line in enumerate(lines):
            self._owners[self._pixels(line[::2, None] + _DISC)] |= 1 << number

    def _pixels(self, points: Floats) -> tuple[Indices, Indices]:
        height, width = self._owners.shape
        return points[..., 1].clip(0, height - 1).astype(int), points[..., 0].clip(0, width - 1).astype(int)

    def is_taken(self, points: Floats, seed: int) -> Mask:
        """Test whether places lie on the line of another seed."""
        return np.asarray(self._owners[self._pixels(points)] & ~(1 << seed) != 0)

    def other_ends(self, seed: int) -> Floats:
        """List the ends of the other seeds' lines, as (n, 2)."""
        return np.delete(self._ends, seed, axis=0).reshape(-1, 2)


def describe_ways(ways: Sequence[Way], behind: Course, around: Surroundings, seed: int) -> dict[str, Floats]:
    """Make the features of one seed's ways to one side. `behind` leads up to the seed from the other side."""
    near_seed = np.vstack([behind[-NEAR_SEED_STEPS:], ways[0].course[:NEAR_SEED_STEPS]])
    look = usual_look(near_seed)
    duty = float((near_seed[:, DARKNESS] > look[DARKNESS] / 2).mean())
    rows = [
        _origin(way)
        | _ink(way.course, look, duty)
        | _shape(np.vstack([behind[-2 * TAIL_STEPS : -1], way.course]))
        | _company(way.course, around, seed)
        | _end(way.course, look, around, seed)
        for way in ways
    ]
    columns = stack_rows(rows)
    columns["merit"] = columns["lack"] + 2 * columns["blank"] + 10 * columns["roughness"] - columns["own_ink"]
    for name in _COMPARED:
        columns[f"{name}_over_first"] = columns[name].clip(max=1e4) - min(columns[name][0], 1e4)
        columns[f"{name}_over_least"] = over_least_rival(columns[name], most=1e4)
    columns["own_ink_under_most"] = over_least_rival(-columns["own_ink"], most=1e4)
    columns["share_of_line"] = columns["length"] / (columns["length"][0] + STEP_PX * len(behind))
    columns["usual_roughness"] = np.full(len(ways), _shape(behind)["roughness"] / len(behind))
    columns["ways"] = np.full(len(ways), len(ways))
    return columns


def _origin(way: Way) -> dict[str, float]:
    return {f"by_{name}": name in way.tracers for name in TRACERS} | {
        "length": STEP_PX * len(way.course),
        "joints": way.joints,
        "joint_cost": way.joint_cost,
        "gap": way.gap_px,
        "cut": way.cut_px,
        "run_on": way.run_on_px,
    }


def _ink(course: Course, look: Floats, duty: float) -> dict[str, float]:
    is_inked, is_clear = course[:, DARKNESS] > look[DARKNESS] / 2, course[:, TEXT] < 0.5
    unseen = (1 - course[:, CENTRE]) * is_clear
    colour_gaps = np.linalg.norm(course[:, COLOUR] - look[COLOUR], axis=1) * is_inked
    ink_ratios = np.log((course[:, INK] + 0.2) / (look[INK] + 0.2)).clip(-1, 0.3) * is_inked
    changes = running_mean(
        np.column_stack([colour_gaps, ink_ratios, is_inked | ~is_clear, course[:, CENTRE]]), WINDOW_STEPS
    )
    tip, tail = course[-TIP_STEPS:].mean(axis=0), course[-TAIL_STEPS:].mean(axis=0)
    return {
        "centre": course[:, CENTRE].mean(),
        "lack": STEP_PX * (unseen**2).sum(),
        "longest_lack": STEP_PX * longest_run(unseen > MIN_LACK),
        "blank": STEP_PX * (unseen * ~is_inked).sum(),
        "under_text": STEP_PX * (~is_clear).sum(),
        "leader": STEP_PX * course[:, LEADER].sum(),
        "ruled": STEP_PX * (course[:, GRID] * unseen).sum(),
        "colour_change": changes[:, 0].max(),
        "ink_change": -changes[:, 1].min(),
        "duty_change": abs(changes[:, 2] - duty).max(),
        "faintest": changes[:, 3].min(),
        "tail_colour": changes[-1, 0],
        "tail_ink": changes[-1, 1],
        "tip_centre": tip[CENTRE],
        "tip_text": tip[TEXT],
        "tip_leader": tip[LEADER],
        "tip_grid": tip[GRID],
        "tip_darkness": tip[DARKNESS] / (look[DARKNESS] + 0.01),
        "tail_centre": tail[CENTRE] - look[CENTRE],
        "tail_leader": tail[LEADER],
        "tail_text": tail[TEXT],
    }


def _shape(course: Course) -> dict[str, float]:
    bends, wide_bends = bends_of(course, 4), bends_of(course, 14)
    jerks, wide_jerks = bends[4:] - bends[:-4], wide_bends[14:] - wide_bends[:-14]
    steps = np.diff(course[::3, PLACE], axis=0)
    there_and_back = (abs(steps).sum(axis=0) - abs(steps.sum(axis=0))) / 2
    return {
        "kink": abs(bends).max(),
        "wide_kink": abs(wide_jerks).max(initial=0),
        "kink_to_end": STEP_PX * (len(course) - abs(bends).argmax()),
        "tail_kink": abs(bends[-TAIL_STEPS:]).max(),
        "roughness": np.log1p((jerks / 0.15) ** 2).sum() / 4,
        "wide_roughness": np.log1p((wide_jerks / 0.08) ** 2).sum() / 14,
        "backward": there_and_back[0],
        "up_and_down": there_and_back[1],
    }


def _company(course: Course, around: Surroundings, seed: int) -> dict[str, float]:
    is_taken = around.is_taken(course[:, PLACE], seed)
    is_inside = ((course[:, PLACE] > around.bounds[0]) & (course[:, PLACE] < around.bounds[1])).all(axis=1)
    return {
        "own_ink": STEP_PX * (course[:, CENTRE] * ~is_taken).sum(),
        "shared": STEP_PX * is_taken.sum(),
        "shared_tail": STEP_PX * np.append(is_taken[::-1], False).argmin(),
        "contacts": (is_taken[:-1] & ~is_taken[1:]).sum(),
        "outside": STEP_PX * (~is_inside).sum(),
    }


def _end(course: Course, look: Floats, around: Surroundings, seed: int) -> dict[str, float]:
    maps, end, heading = around.maps, course[-1, PLACE], heading_at_end(course)
    cone = complex(*end) + heading * _CONE
    ahead = np.stack([cone.real, cone.imag], axis=-1)
    centres, straight = maps.centre_chance(ahead), ahead[:, len(ahead[0]) // 2]
    to_ends, to_sides = abs(around.other_ends(seed) - end), abs(around.bounds - end).min(axis=0)
    return {
        "ahead": centres.max(axis=1).mean(),
        "free_ahead": (centres * ~around.is_taken(ahead, seed)).max(axis=1).mean(),
        "darkness_ahead": maps.absorbed(straight).max(axis=1).mean() / (look[DARKNESS] + 0.01),
        "text_ahead": maps.chance_of(Kind.TEXT, ahead).mean(),
        "leader_ahead": maps.chance_of(Kind.LEADER, ahead).max(axis=1).mean(),
        "squareness": min(abs(heading.real), abs(heading.imag)),
        "steepness": abs(heading.imag),
        "to_frame": to_sides.min(),
        "to_side": to_sides[0],
        "to_other_end": np.hypot(*to_ends.T).min(initial=np.inf),
        "level_with_end": to_ends.min(initial=np.inf),
        "ends_in_line": (to_ends[:, 0] < 3 * OWNED_PX).sum() / (len(to_ends) / 2 + 1),
    }
