"""The stretch of a curve on which a fit deviates most."""

from typing import NamedTuple

import numpy as np

from chartfit.core.arrays import Indices
from chartfit.data.numbers import readable
from chartfit.fitting.dataset.dataset import Dataset
from chartfit.fitting.diagnostics.statistics import Misses

RUN_SHARE = 0.4
"""Of a curve's largest deviation, from which a point belongs to a stretch."""
ROUNDING_PERCENT = 1e-7


class Stretch(NamedTuple):
    words: str
    rows: Indices


def worst_stretch(data: Dataset, misses: Misses) -> Stretch | None:
    """Find the run of neighbouring points that deviates most; a long one counts for a little more."""
    deviations = misses.percent if data.keeps_clear_of_zero else 100 * misses.share
    x = data.of(data.abscissa)
    best, worst = 0.0, None
    for name, curve in data.curves.items():
        rows = curve[np.argsort(x[curve], kind="stable")]
        percent = np.nan_to_num(deviations[rows], posinf=0, neginf=0)
        sides = np.sign(percent) * (abs(percent) >= RUN_SHARE * abs(percent).max())
        starts = np.flatnonzero(np.r_[True, np.diff(sides) != 0])
        counts = np.diff(np.r_[starts, len(rows)])
        means = np.add.reduceat(percent, starts) / counts
        scores = abs(means * sides[starts]) * counts**0.25
        if scores.max() > best:
            at, best = scores.argmax(), scores.max()
            worst = name, rows[starts[at] : starts[at] + counts[at]], means[at]
    if worst is None or best < ROUNDING_PERCENT:
        return None
    name, rows, mean = worst
    ends = dict.fromkeys(data.abscissa.scale.in_words(value, 3) for value in (x[rows[0]], x[rows[-1]]))
    place = ", ".join(filter(None, [name, f"{data.abscissa.name} {' to '.join(ends)}"]))
    unit = "%" if data.keeps_clear_of_zero else "% of the range"
    return Stretch(f"{place}: {readable(abs(mean), 2)} {unit} {'high' if mean > 0 else 'low'}", rows)
