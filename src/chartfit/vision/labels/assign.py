"""Gives each curve the value that is printed on it, beside it or in the legend."""

import re
from collections import Counter
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace

import numpy as np
from scipy.optimize import linear_sum_assignment
from scipy.spatial import KDTree

from chartfit.core.arrays import Floats
from chartfit.data.labels import read_label, spaced_logarithmically
from chartfit.data.quantity import Quantity
from chartfit.vision.text import ocr
from chartfit.vision.text.words import Word

_FAR, _UNLABELLED = 1e6, 3.5

Likeness = Callable[[Word], Floats | None]
"""How unlike each line the legend sample before a word is, or None if the word has none."""


@dataclass(frozen=True)
class Labelled:
    parameter: Quantity
    values: list[float | None]
    doubts: list[str]


def assign(lines: Sequence[Floats], text: Sequence[Word], likeness: Likeness, *, exact: bool) -> Labelled:
    labels = _labels(text, len(lines))
    chosen = _matched(lines, [word for word, _ in labels], likeness) if labels and lines else {}
    names = Counter(labels[row][1][0] for row in chosen.values() if labels[row][1][0])
    used = [labels[row][0] for row in chosen.values()]
    stated = any("=" in word.text for word in used)
    name = next((own for own, count in names.most_common(1) if count > 1 or stated), "")
    # Among so few, the order cannot catch a marker or a speck that was read as a digit.
    least = 0.93 if len(used) < 4 and not names else 0
    values = [
        labels[chosen[index]][1][1] if index in chosen and labels[chosen[index]][0].confidence >= least else None
        for index in range(len(lines))
    ]
    unit = next((labels[row][1][2] for row in chosen.values() if labels[row][1][0] and labels[row][1][2]), "")
    name = name or _heading(text, used)
    values, doubts = _in_order(lines, values, exact=exact)
    read = sum(value is not None for value in values)
    unchecked = not exact and (read < 0.6 * len(values) or (read < 4 and not name))
    for index, value in enumerate(list(values)):
        if value is not None and values.count(value) > 1:
            doubts[index] = f"Another curve's label also reads {value:g}."
        elif value is not None and unchecked and not name and read < len(values):
            values[index], doubts[index] = None, f"Its label may be {value:g}, but too few were read to be sure."
        elif value is not None and unchecked and not doubts[index]:
            doubts[index] = "Too few labels were read to check this one against the others."
    parameter = Quantity.named(name or "p", unit=unit, log=spaced_logarithmically(values), fallback="p")
    return Labelled(parameter, values, doubts)


def _labels(text: Sequence[Word], curves: int) -> list[tuple[Word, tuple[str, float, str]]]:
    """The words that may label a curve, each with its name, value and unit."""
    texts = [(word, re.sub("[=≥≤]+", "=", word.text)) for word in _joined(text)]
    stated = Counter(label[0] for _, own in texts if "=" in own and (label := read_label(own)))
    # A faint equals sign reads as a minus.
    for name, _ in stated.most_common(1):
        texts = [
            (word, re.sub(rf"(?i)^{re.escape(name)}\s*[-=]", name.replace("\\", "") + "=", own)) for word, own in texts
        ]
    parsed = [(replace(word, text=own), label) for word, own in texts if (label := read_label(own))]
    named = Counter(label[0] for _, label in parsed if label[0])
    if named and max(named.values()) >= curves > 1:
        return [(word, label) for word, label in parsed if named[label[0]] >= curves]
    # A lone "Steel: 0.045" or "log10" is no label of a curve; "Pr = 20" is, and so is a name that recurs.
    return [
        (w, label) for w, label in parsed if "=" in w.text or (named[label[0]] > 1 if label[0] else len(label[2]) < 5)
    ]


def _matched(lines: Sequence[Floats], labels: list[Word], likeness: Likeness) -> dict[int, int]:
    """Each line's label, by index. Labels keep much the same height above their curves, whatever that is."""
    trees, samples = [KDTree(line) for line in lines], [likeness(word) for word in labels]
    lefts = np.array([np.nan if sample is None else word.box[0] for word, sample in zip(labels, samples, strict=True)])
    best: tuple[float, dict[int, int]] = (np.inf, {})
    for lift in (0, 0.6, 1.2, -0.9):
        costs = np.array([[_distance(word, lift, *own) for own in zip(lines, trees, strict=True)] for word in labels])
        for index, sample in enumerate(samples):
            stacked = (abs(lefts - lefts[index]) < 0.5 * labels[index].size[1]).sum() >= max(0.6 * len(lines), 2)
            if sample is not None and stacked:
                costs[index] = np.where(sample < 1, sample, _FAR)
        costs = np.where(costs < 2, costs + 0.15 * abs(lift) + [[1 - word.confidence] for word in labels], _UNLABELLED)
        rows, columns = linear_sum_assignment(costs)
        pairs = {
            int(column): int(row) for row, column in zip(rows, columns, strict=True) if costs[row, column] < _UNLABELLED
        }
        best = min(best, (float(costs[rows, columns].sum()), pairs), key=lambda trial: trial[0])
    return best[1]


def _joined(text: Sequence[Word]) -> list[Word]:
    """ "Pr", "=" and "20" as one."""
    found: list[Word] = []
    for word in sorted(text, key=lambda word: word.box[0]):
        for index, last in enumerate(found):
            height = max(last.size[1], word.size[1])
            near = abs(last.centre[1] - word.centre[1]) < 0.6 * height and -2 < word.box[0] - last.box[2] < 1.6 * height
            if near and (last.text.endswith(("=", "×")) or word.text.startswith(("=", "×"))):
                box = (last.box[0], min(last.box[1], word.box[1]), word.box[2], max(last.box[3], word.box[3]))
                found[index] = Word(f"{last.text} {word.text}", box, min(last.confidence, word.confidence))
                break
        else:
            found.append(word)
    return found


def _distance(word: Word, lift: float, line: Floats, tree: KDTree) -> float:
    """From a label to a curve, in heights of the text. A label past an end should be level with it."""
    height = word.size[1]
    middle = np.column_stack([np.linspace(word.box[0], word.box[2], 5), np.full(5, word.centre[1] + lift * height)])
    gaps, nearest = tree.query(middle)
    if nearest[gaps.argmin()] in (0, len(line) - 1):
        offset = abs(middle[gaps.argmin()] - line[nearest[gaps.argmin()]])
        return float(np.hypot(0.45 * offset[0], offset[1]) / height)
    return float((0.5 * gaps.min() + 0.5 * gaps[2]) / height)


def _heading(text: Sequence[Word], used: list[Word]) -> str:
    """A short name printed above a column of labels."""
    if len(used) < 2:
        return ""
    top = min(used, key=lambda word: word.box[1])
    above = [
        w
        for w in text
        if 0 < top.centre[1] - w.centre[1] < 4 * top.size[1] and abs(w.box[0] - top.box[0]) < 3 * top.size[1]
    ]
    return next(
        (
            w.text.rstrip("=: ")
            for w in above
            if len(w.text) < 16 and re.match(r"[^\W\d]", w.text) and not read_label(w.text)
        ),
        "",
    )


def ranks(lines: Sequence[Floats]) -> Floats:
    """Each line's place across the family, at the end where the lines stand furthest apart."""
    spots = [
        np.array([line[int(share * (len(line) - 1))] for line in lines]) for share in (0.02, 0.25, 0.5, 0.75, 0.98)
    ]
    across = [own @ np.linalg.svd(own - own.mean(axis=0))[2][0] for own in spots]
    return np.asarray(
        np.argsort(np.argsort(max(across, key=lambda own: np.diff(np.sort(own)).min(initial=_FAR)))), dtype=float
    )


def _in_order(
    lines: Sequence[Floats], values: list[float | None], *, exact: bool
) -> tuple[list[float | None], list[str]]:
    """A value out of the family's order is a misreading. A lost point or zero is put back; others are dropped."""
    doubts = ["" if value is not None or len(lines) == 1 else "Its label was not read." for value in values]
    order = [int(i) for i in np.argsort(ranks(lines)) if values[i] is not None] if len(lines) > 2 else []
    if len(order) < (3 if exact else 4):
        return values, doubts
    options = [
        [(v, 1.0)] + ([] if exact else [(v / 10, 0.4), (v * 10, 0.35), (v / 100, 0.3)])
        for v in (values[i] or 0.0 for i in order)
    ]
    best: tuple[float, dict[int, float]] = (0, {})
    for sense in (1, -1):
        chains: list[tuple[float, float, dict[int, float]]] = [(0, -np.inf, {})]
        for index, own in zip(order, options, strict=True):
            chains += [
                max(
                    ((t + w, sense * v, c | {index: v}) for t, last, c in chains if last < sense * v),
                    key=lambda c: c[0],
                )
                for v, w in own
            ]
        best = max([best, *((total, chain) for total, _, chain in chains)], key=lambda found: found[0])
    if best[0] < 0.6 * len(order):
        return values, [doubt or "The labels are in no order; check this one." * (not exact) for doubt in doubts]
    values = list(values)
    for index in order:
        if best[1].get(index) != values[index]:
            doubts[index] = f"Its label reads {values[index]:g}, which is out of order with its neighbours."
            values[index] = values[index] if exact else float(f"{best[1][index]:.10g}") if index in best[1] else None
    return values, doubts


def unread(lines: Sequence[Floats]) -> Labelled:
    doubt = "" if len(lines) == 1 else f"Its label was not read. {ocr.HOW_TO_INSTALL}"
    return Labelled(Quantity.named("p"), [None] * len(lines), [doubt] * len(lines))
