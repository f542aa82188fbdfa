"""Decides what an axis's labels mean, by finding the scale on which most of them agree."""

import re
import unicodedata
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import combinations

import numpy as np

from chartfit.core.arrays import Floats
from chartfit.data.numbers import read_number

_TOLERANCE = 0.018
_GUESS = 0.45
"""The weight of a reading that supposes a lost point or sign."""
_RUN_TOGETHER = (56, 67, 78, 89)
_SUFFIXES = {"k": 1e3, "K": 1e3, "M": 1e6, "%": 1}


@dataclass(frozen=True)
class Scale:
    log: bool
    places: Floats
    values: Floats
    sizes: Floats
    """Of the labels that agree."""
    support: float
    doubt: str

    @property
    def scaled(self) -> Floats:
        return np.log10(self.values) if self.log else self.values


def readings(text: str, *, exact: bool) -> dict[float, float]:
    """What a label may say, each with its weight. Text from a PDF is `exact`."""
    text = re.sub(r"\s+", " ", text.strip().rstrip("-.,"))
    text = re.sub(
        "[⁻⁰¹²³⁴⁵⁶⁷⁸⁹]+", lambda raised: "^" + unicodedata.normalize("NFKC", raised[0]).replace("−", "-"), text
    )
    factor = _SUFFIXES.get(text[-1:], 1)
    text = text.rstrip("kKM% ")
    found: dict[float, float] = {}
    digits = re.sub(r"\D", "", text)
    if not exact and "^" not in text and 0 < len(digits) < 6:
        sign = -1 if text.startswith("-") else 1
        found |= {sign * int(digits) / 10**places: _GUESS for places in range(len(digits) + (digits[0] != "0"))}
        if power := re.fullmatch(r"10(-?\d\d?)", text):
            found |= {10.0 ** -int(power[1]): _GUESS, 10.0 ** int(power[1]): 1.05}
    for mark, weight in ((",", 0.9), (".", 1.0)):
        if (value := read_number(text, mark)) is not None and not re.match(r"-?0\d", text):
            if not exact:
                found.setdefault(-value if "^" not in text else 1 / (value or 1), _GUESS)
            found[value] = weight * (2 if "^" in text else 1)
    return {value * factor: weight for value, weight in found.items() if abs(value) < 1e100}


def consensus(
    labels: Sequence[tuple[float, float, dict[float, float]]], span: float, rising: int, ticks: Floats
) -> Scale | None:
    """`labels` are each a place along the axis, a size and readings. Values usually grow in the sense `rising`."""
    labels = sorted((label for label in labels if label[2]), key=lambda label: label[0])[:80]
    if len(labels) < 2:
        return None
    owner = np.array([index for index, (_, _, own) in enumerate(labels) for _ in own])
    values, weights = np.array([pair for _, _, own in labels for pair in own.items()]).T
    places, sizes = np.array([label[:2] for label in labels]).T
    firsts = np.flatnonzero(np.r_[True, np.diff(owner) > 0])
    seeds = [
        (i, j)
        for i, j in combinations(np.flatnonzero(weights > 0.8), 2)
        if places[owner[j]] - places[owner[i]] > 0.12 * span
    ]
    trials, log_ticks = [], spaced_logarithmically(ticks)
    # Every pair of decades is tried, however many small digits stand between them.
    seeds = [pair for pair in seeds if weights[list(pair)].min() > 1] + seeds[:: len(seeds) // 500 + 1]
    for log in (False, True):
        with np.errstate(all="ignore"):
            scaled = np.where(values > 0, np.log10(values), np.nan) if log else values
        digit = (values == values.round()) & (values >= 1) & (values <= 9) & (weights > 0.8) & log
        repeats = len(set(values[digit])) < digit.sum() - 1
        for i, j in seeds:
            rate = (scaled[j] - scaled[i]) / (places[owner[j]] - places[owner[i]])
            if not abs(rate) > 0:
                continue
            offsets = scaled[i] + rate * (places[owner] - places[owner[i]]) - scaled
            # The "2 4 6 8" between decades are right in any decade.
            decades = np.where(digit, offsets.round(), 0)
            misses = abs((offsets - decades) / rate) / (_TOLERANCE * span + 0.15 * sizes[owner])
            merit = np.where(
                misses < 1, np.where(digit & ((decades != 0) | repeats), 0.6, weights) * (1 - 0.5 * misses), 0
            )
            support = np.maximum.reduceat(merit, firsts).sum() * (1 if rate * rising > 0 else 0.8)
            support += 0.3 * (log and log_ticks)
            trials.append((support, log, merit, decades, scaled[i] + rate * (places[[0, -1]] - places[owner[i]])))
    if not trials:
        return None
    support, log, merit, decades, ends = max(trials, key=lambda trial: trial[0])
    best = [
        start + int(own.argmax())
        for start, own in zip(firsts, np.split(merit, firsts[1:]), strict=True)
        if own.max() > 0
    ]
    rival = max(
        (own[0] for own in trials if own[1] == log and abs(own[4] - ends).max() > 0.1 * np.ptp(ends)), default=0
    )
    # "8 9 1.0" is either a speck in a 10, or .8 and .9 that have lost their points.
    ten_from_one = any(values[index] == 10 and labels[owner[index]][2].get(1.0) == 1 for index in best)
    doubt = ""
    confirmed = log and len(best) > 1 and weights[best].min() > 0.8 and _on_log_ticks(places[[0, -1]], ends, ticks)
    if (len(best) < 3 and not confirmed) or len(best) < (0.5 if len(best) > 3 else 0.61) * len(labels):
        doubt = f"only {len(best)} of its {len(labels)} labels agree"
    elif np.ptp(places[owner[best]]) < 0.35 * span and not confirmed:
        doubt = "its labels cover too little of it"
    elif decades[best].any() and all(1 <= values[index] <= 9 for index in best):
        doubt = "its decades are not labelled"
    elif rival > support - 0.3 or (ten_from_one and (values[best] <= 10).all()):
        doubt = "its labels can be read in two ways"
    # A value with far more digits than the others has picked up a speck.
    digits = np.array([len(f"{value:.6e}".partition("e")[0].strip("-0").rstrip(".")) for value in values])
    best = [index for index in best if digits[index] < max(np.quantile(digits[best], 0.75), 1) + 2.5]
    firm = [
        index
        for index in best
        if weights[index] > 0.8
        and not decades[index]
        and (
            weights[index] > 1
            or not decades[best].any()
            or (values[index] not in range(2, 10) and values[index] not in _RUN_TOGETHER)
        )
    ]
    kept = firm if len(firm) > 2 and np.ptp(places[owner[firm]]) > 0.6 * span else best
    kept = [kept[i] for i in np.sort(np.unique(values[kept] * 10 ** decades[kept], return_index=True)[1])]
    exact = np.array([float(f"{value:.12g}") for value in values[kept] * 10 ** decades[kept]])
    return Scale(log, places[owner[kept]], exact, sizes[owner[kept]], float(support), doubt)


def _on_log_ticks(places: Floats, scaled: Floats, ticks: Floats) -> bool:
    """Whether the ticks stand at 1, 2 … 9 of each decade of this scale, which bears out even two labels."""
    if len(ticks) < 7:
        return False
    rate = (scaled[1] - scaled[0]) / (places[1] - places[0])
    for shift in np.arange(-8, 8.1):
        own = scaled[0] + rate * (ticks - places[0] - shift)
        misses = abs(own % 1 - np.log10(np.arange(1, 11))[:, None]).min(axis=0)
        if (misses < 0.006 + abs(rate)).mean() > 0.8 and len(ticks) > 6 * np.ptp(own):
            return True
    return False


def on_ticks(scale: Scale, ticks: Floats, major: Floats, span: float) -> tuple[Floats, Floats]:
    """Places and values, each label moved to its tick. Labels sit beside their ticks by much the same amount."""
    if not len(ticks):
        return scale.places, scale.values
    reach = min(0.6 * float(np.median(scale.sizes)) + 2, 0.03 * span)
    shifts = np.arange(-reach, reach + 0.1, 0.5)
    gaps = abs(ticks - (scale.places[:, None] + shifts[:, None, None]))
    merit = ((0.4 + 0.6 * major) / (1 + (gaps / 2.5) ** 2)).max(axis=2).sum(axis=1) / (1 + 0.6 * (shifts / reach) ** 2)
    gaps = gaps[merit.argmax()]
    chosen = ((0.4 + 0.6 * major) / (1 + (gaps / 3) ** 2)).argmax(axis=1)
    own = gaps[np.arange(len(gaps)), chosen]
    alone = np.sort(gaps, axis=1)[:, min(1, len(ticks) - 1)] > 2.5 * own
    near = (own < 0.3 * reach + 2) | (alone & (own < 0.7 * scale.sizes + 4))
    if near.sum() < max(2, 0.5 * len(near)) or len(set(chosen[near])) < near.sum():
        return scale.places, scale.values
    return ticks[chosen[near]], scale.values[near]


def spaced_logarithmically(ticks: Floats) -> bool:
    """Whether the gaps between ticks shrink and start over, as between decades."""
    steps = np.diff(ticks)
    ratios = steps[1:] / steps[:-1]
    return len(ticks) > 7 and bool(
        (abs(np.log(ratios)) > 0.09).mean() > 0.6 and max((ratios < 1).mean(), (ratios > 1).mean()) > 0.7
    )
