"""Gives each curve the value that is printed on it, beside it or in the legend."""

import re
from collections import Counter
from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np
from scipy.optimize import linear_sum_assignment
from scipy.spatial import KDTree

from chartfit.data.labels import read_label, spaced_logarithmically
from chartfit.data.quantity import Quantity
from chartfit.formula.evaluate import Floats
from chartfit.tracing.page import Page
from chartfit.tracing.pen import look_up
from chartfit.tracing.reading import ocr
from chartfit.tracing.reading.words import Word

_FAR = 1e6


@dataclass(frozen=True)
class Labelled:
    parameter: Quantity
    values: list[float | None]
    doubts: list[str]


def assign(
    lines: Sequence[Floats], text: Sequence[Word], likeness: Callable[[Word], Floats | None], *, exact: bool
) -> Labelled:
    """`likeness` gives how unlike each line the legend sample before a word is, or None if it has none."""
    parsed = [
        (word, label) for word in _joined(text) if (label := read_label(word.text.replace("≥", "=").replace("≤", "=")))
    ]
    values: list[float | None] = [None] * len(lines)
    # A lone "Steel: 0.045" or "log10" is no label of a curve; "Pr = 20" is, and so is a name that recurs.
    stated = Counter(label[0] for _, label in parsed)
    parsed = [
        (word, label)
        for word, label in parsed
        if "=" in word.text or (stated[label[0]] > 1 if label[0] else len(label[2]) < 5)
    ]
    names: Counter[str] = Counter()
    unit, used, unsure = "", [], []
    if parsed and lines:
        trees = [KDTree(line) for line in lines]
        costs = np.array(
            [[_distance(word, line, tree) for line, tree in zip(lines, trees, strict=True)] for word, _ in parsed]
        )
        samples = [likeness(word) for word, _ in parsed]
        lefts = np.array(
            [word.box[0] if sample is not None else np.nan for (word, _), sample in zip(parsed, samples, strict=True)]
        )
        for index, sample in enumerate(samples):
            stacked = (abs(lefts - lefts[index]) < 0.5 * parsed[index][0].size[1]).sum() >= max(0.6 * len(lines), 2)
            if sample is not None and stacked:
                # Where the samples look alike, a legend lists the curves from the top down.
                costs[index] = np.where(sample < 1, sample, _FAR)
        costs = np.where(costs < 2.2, costs + np.array([[1 - word.confidence] for word, _ in parsed]), _FAR)
        for row, column in zip(*linear_sum_assignment(np.minimum(costs, 3.5)), strict=True):
            if costs[row, column] < _FAR:
                name, values[column], own = parsed[row][1]
                names[name] += bool(name)
                unit = unit or own * bool(name)
                used.append(parsed[row][0])
                unsure += [column] * (not name and parsed[row][0].confidence < 0.93)
    # Among so few, the order cannot catch a marker or a speck that was read as a digit.
    for column in unsure if len(used) < 4 and not any(names.values()) else ():
        values[column] = None
    name = next(
        (name for name, count in names.most_common(1) if count > 1 or (count and "=" in "".join(w.text for w in used))),
        "",
    ) or _heading(text, used)
    values, doubts = _in_order(lines, values, exact=exact)
    read = sum(value is not None for value in values)
    for index, value in enumerate(values):
        if value is not None and values.count(value) > 1:
            doubts[index] = f"Another curve's label also reads {value:g}."
        elif (
            value is not None
            and not doubts[index]
            and not exact
            and (read < 0.6 * len(values) or (read < 4 and not name))
        ):
            doubts[index] = "Too few labels were read to check this one against the others."
    return Labelled(
        Quantity.named(name or "p", unit=unit, log=spaced_logarithmically(values), fallback="p"), values, doubts
    )


def _joined(text: Sequence[Word]) -> list[Word]:
    """ "Pr", "=" and "20" as one."""
    found: list[Word] = []
    for word in sorted(text, key=lambda word: word.box[0]):
        for index, last in enumerate(found):
            height = max(last.size[1], word.size[1])
            near = abs(last.centre[1] - word.centre[1]) < 0.6 * height and -2 < word.box[0] - last.box[2] < 1.6 * height
            if near and (last.text.endswith("=") or word.text.startswith("=")):
                box = (last.box[0], min(last.box[1], word.box[1]), word.box[2], max(last.box[3], word.box[3]))
                found[index] = Word(f"{last.text} {word.text}", box, min(last.confidence, word.confidence))
                break
        else:
            found.append(word)
    return found


def _distance(word: Word, line: Floats, tree: KDTree) -> float:
    """From a label to a curve, in heights of the text. A label past an end should be level with it."""
    height = word.size[1]
    middle = np.column_stack([np.linspace(word.box[0], word.box[2], 5), np.full(5, word.centre[1])])
    gaps, nearest = tree.query(middle)
    if nearest[gaps.argmin()] in (0, len(line) - 1):
        offset = abs(middle[gaps.argmin()] - line[nearest[gaps.argmin()]])
        return float(np.hypot(0.45 * offset[0], offset[1]) / height)
    below = line[nearest[2], 1] < word.centre[1]
    return float((0.5 * gaps.min() + 0.5 * gaps[2]) / height + 0.15 * below)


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
    if len(order) < 4:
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


def legend_likeness(page: Page, lines: Sequence[Floats]) -> Callable[[Word], Floats | None]:
    """Compares the sample to the left of a word with each line, by colour and by share of ink."""
    rest = page.ink - np.minimum(page.ink, page.layer(None).grid // 2)

    def look(points: Floats) -> Floats:
        ink = look_up(rest, *points.T)
        solid = ink > 0.6 * np.quantile(ink, 0.8)
        colour = np.array([np.median(look_up(channel, *points[solid | ~solid.any()].T)) for channel in page.absorbed])
        return np.asarray(np.r_[2.5 * colour / (np.linalg.norm(colour) + 1), colour.max() / 500, solid.mean()])

    looks, curves = np.array([look(line) for line in lines]), KDTree(np.vstack(lines))
    heights = np.argsort(np.argsort([np.median(line[:, 1]) for line in lines]))

    def likeness(word: Word) -> Floats | None:
        height = word.size[1]
        along = word.box[0] - np.arange(1.2 * height, 3.2 * height)
        rows = word.centre[1] + np.arange(-0.5 * height, 0.5 * height)
        ink = look_up(rest, along[None, :], rows[:, None])
        row = int(ink.mean(axis=1).argmax())
        sample = np.column_stack([along, np.full(len(along), rows[row])])
        if (ink[row] > 40).mean() < 0.35 or np.median(curves.query(sample)[0]) < 0.8 * height:
            return None
        unlike = np.linalg.norm(looks - look(sample), axis=1)
        return np.asarray(unlike + 1e-3 * (heights / len(lines) - word.centre[1] / page.size[1]) ** 2)

    return likeness


def unread(lines: Sequence[Floats]) -> Labelled:
    doubt = "" if len(lines) == 1 else f"Its label was not read. {ocr.HOW_TO_INSTALL}"
    return Labelled(Quantity.named("p"), [None] * len(lines), [doubt] * len(lines))
