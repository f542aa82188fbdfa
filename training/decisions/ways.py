"""Examples of right and wrong ways on from a seed."""

from dataclasses import replace

import numpy as np
from scipy.spatial import KDTree

from chartfit.vision.curves.polyline import resample
from chartfit.vision.proposals.course import PLACE
from training.decisions.boosting import Examples, Recipe

RECIPE = Recipe(
    400,
    6,
    25,
    rising=("by_both", "by_strokes", "by_steered"),
    falling=("lack_over_least", "blank_over_least", "leader_over_least", "free_ahead"),
)
OFF_LINE_SHARE, END_SLACK, NEAR_END_TOLERANCES = 0.06, 0.04, 1.0
DRAWN_WEIGHT, MENDED_WEIGHT = 0.5, 2.5
SLACK_ANSWER, HIDDEN_ANSWER = 0.75, 0.5
"""For a way that is right but ends a little off, and for one that stops where it merges with another curve."""


def way_examples(fold, case, true_lines, sides, to_scan):
    """Judge every way of the seeds that lie on a true curve, against the half of it on that side."""
    tolerance = case["tolerance_px"]
    lines = [resample(line, 1) for line in true_lines]
    trees = [KDTree(line) for line in lines]
    examples = []
    for pair in sides:
        courses = [[to_scan(way.course[:, PLACE]) for way in side.ways] for side in pair]
        backward, forward = (own[0][:10] for own in courses)
        answers = []
        for line, tree in zip(lines, trees, strict=True):
            gap, at = tree.query(forward[0])
            if gap > tolerance or np.median(tree.query(np.vstack([backward, forward]))[0]) > tolerance:
                continue
            halves = line[at::-1], line[at:]
            is_alike = (halves[1][:20][-1] - halves[0][:20][-1]) @ (forward[-1] - backward[-1]) > 0
            others = [other for other in trees if other is not tree]
            pairs = zip(courses, halves if is_alike else halves[::-1], strict=True)
            answers.append([_judge(ways, half, others, len(line), case) for ways, half in pairs])
        for number, side in enumerate(pair if answers else ()):
            best = np.max([own[number] for own in answers], axis=0)
            examples.append(Examples(fold, side.features, best))
    return examples


def _judge(ways, half, others, whole_length, case):
    tolerance, on_half = case["tolerance_px"], KDTree(half)
    is_hidden = np.min([np.full(len(half), np.inf), *(other.query(half)[0] for other in others)], axis=0) < tolerance
    hidden_tail = np.append(is_hidden[::-1], False).argmin()
    slack, most_off = (max(3 * tolerance, share * whole_length) for share in (END_SLACK, OFF_LINE_SHARE))
    unknown_end = case.get("end_slack", 0) * whole_length
    answers = []
    for way in ways:
        points = resample(way, 1) if len(way) > 1 else way
        is_missed = KDTree(points).query(half)[0] > tolerance
        is_astray = on_half.query(points)[0] > tolerance
        short, overrun = (np.append(own[::-1], False).argmin() for own in (is_missed, is_astray))
        off = max(is_missed.sum() - short, is_astray.sum() - overrun)
        overrun = max(overrun - unknown_end, 0)
        if off > most_off or overrun > slack or short > max(slack, hidden_tail):
            answers.append(0.0)
        elif short > slack:
            answers.append(HIDDEN_ANSWER)
        else:
            answers.append(1.0 if max(off, short, overrun) < NEAR_END_TOLERANCES * tolerance else SLACK_ANSWER)
    return answers


def weighted(examples):
    """Stress the seeds whose tracers went wrong, and drop those that have no right way."""
    return [
        replace(own, weights=(DRAWN_WEIGHT if own.fold is None else 1) * (1 if own.answers[0] else MENDED_WEIGHT))
        for own in examples
        if own.answers.any()
    ]
