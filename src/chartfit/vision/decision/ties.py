"""The first round of the labels: how well each suits each curve, before anything is known of the family."""

import numpy as np

from chartfit.core.arrays import Floats, Mask
from chartfit.vision.labels.links import Links
from chartfit.vision.labels.meaning import Label, Meaning, are_alike, unit_factor
from chartfit.vision.learned.features import least_of_others, over_least_rival, stack_rows

_NO_MEANING = Meaning(np.nan)
MAX_LINE_PITCH = 2.2
"""In text heights, between two lines of one note."""
MAX_LOG_HEIGHT_RATIO = 0.25
"""Between two labels of like size."""
MIN_STACKED_GAP = -0.3
"""In text heights, between the boxes of two lines of one note."""


def describe_ties(links: Links, bounds: Floats) -> dict[str, Floats]:
    """Make features as (labels, curves), or (labels, 1) for those of the label alone."""
    labels, near = links.labels, links.near
    is_numeric = np.array([label.is_numeric for label in labels])
    is_kin = _kinship(labels) & is_numeric
    columns = {name: column[:, None] for name, column in _describe_labels(links, is_kin, bounds).items()}
    costs = {
        "cost": links.least_cost,
        "gap": near.gap,
        "number_gap": near.number_gap,
        "end_gap": near.end_gap,
        "beside": near.beside,
        "at_end": near.at_end,
        "pointed": links.pointed,
        "sampled": links.sampled,
        "colour_gap": np.nan_to_num(links.colour_gap, nan=np.inf),
        "under": np.where(near.drop > -0.3, near.drop, np.inf),
        "over": np.where(near.drop < 0.3, -near.drop, np.inf),
        "aside": abs(near.shift),
    }
    is_rival = is_kin & ~np.eye(len(labels), dtype=bool)
    for name, cost in costs.items():
        columns[name] = cost
        columns[f"{name}_over_other_curves"] = over_least_rival(cost, axis=1)
        of_kin = np.where(is_rival[:, :, None], cost, np.inf).min(axis=1)
        columns[f"{name}_over_kin"] = np.minimum(cost, 20) - np.minimum(of_kin, 20)
    columns["cost_of_other_numbers"] = least_of_others(np.where(is_numeric[:, None], costs["cost"], np.inf))
    columns["least_pointed"] = links.pointed.min(axis=1, keepdims=True)
    columns["least_gap"] = near.gap.min(axis=1, keepdims=True)
    columns["nearer_curves"] = np.argsort(np.argsort(near.number_gap, axis=1), axis=1).astype(float)
    return columns | {"side": near.side, "leader_chance": links.leader_chance}


def _first_meaning(label: Label) -> Meaning:
    return label.meanings[0][0] if label.meanings else _NO_MEANING


def _kinship(labels: tuple[Label, ...]) -> Mask:
    """Test, for each pair of labels, whether they could be of one family by their names and units."""
    formats = [(meaning.name, meaning.unit) for meaning in map(_first_meaning, labels)]
    distinct = sorted(set(formats))
    is_alike = np.array([[_are_kin(first, second) for second in distinct] for first in distinct])
    numbers = [distinct.index(format_) for format_ in formats]
    return np.asarray(is_alike[np.ix_(numbers, numbers)])


def _are_kin(first: tuple[str, str], second: tuple[str, str]) -> bool:
    if first[0] and second[0]:
        return are_alike(first[0], second[0])
    if first[1] and second[1]:
        return unit_factor(first[1], second[1]) is not None
    return not (first[1] or second[1])


def _describe_labels(links: Links, is_kin: Mask, bounds: Floats) -> dict[str, Floats]:
    labels, curve_count = links.labels, links.pointed.shape[1]
    columns = stack_rows([_describe_label(label, bounds) for label in labels])
    heights, boxes = np.array([label.word.height for label in labels]), np.array([label.word.box for label in labels])
    apart = np.maximum(boxes[:, None, :2] - boxes[:, 2:], boxes[:, :2] - boxes[:, None, 2:]) / heights[:, None, None]
    is_stacked = (apart[..., 0] < 0) & (apart[..., 1] > MIN_STACKED_GAP) & (apart[..., 1] < MAX_LINE_PITCH - 1)
    is_like_sized = abs(np.log(heights / heights[:, None])) < MAX_LOG_HEIGHT_RATIO
    return columns | {
        "height_over_ticks": heights / (links.tick_height or np.median(heights)),
        "kin": is_kin.sum(axis=1) / curve_count,
        "kin_of_its_size": (is_kin & is_like_sized).sum(axis=1) / curve_count,
        "stacked_with_kin": (is_stacked & is_kin).sum(axis=1),
        "stacked_with_others": (is_stacked & ~is_kin).sum(axis=1),
        "in_legend": links.in_legend.astype(float),
        "legend_entries": np.full(len(labels), links.in_legend.sum() / curve_count),
        "curves": np.full(len(labels), curve_count),
    }


def _describe_label(label: Label, bounds: Floats) -> dict[str, float]:
    word, meaning = label.word, _first_meaning(label)
    return {
        "chance": label.meanings[0][1] if label.meanings else 0,
        "characters": len(word.text),
        "numbers": sum(chance == word.chance for _, chance in label.meanings),
        "has_name": bool(meaning.name),
        "has_unit": bool(meaning.unit),
        "is_stated": meaning.is_stated,
        "other_words": meaning.other_words,
        "is_stroke": word.text.strip("-.") in ("0", "1", "7", "8"),
        "is_key": label.is_key,
        "is_exact": word.is_exact,
        "slant": abs(np.sin(word.angle)),
        "beyond_frame": (abs(word.centre - bounds.mean(axis=0)) - np.ptp(bounds, axis=0) / 2).max() / word.height,
    }
