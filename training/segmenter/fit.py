"""Trains the segmenter on drawn charts, and then tunes it on each half of the real ones."""

from multiprocessing import get_context

import numpy as np

from training.real_charts import CACHE, real_charts
from training.segmenter.halves import save_halves
from training.segmenter.real import real_stack
from training.segmenter.train import draw_stack, train

DRAWN_CHARTS, DRAWN_STEPS, REAL_STEPS = 2600, 32000, 3000
DRAWN_STEP_SHARE, REAL_STEP_SHARE = 0.015, 0.008
"""The largest step of a weight, as a share of the usual one in its layer."""


def _draw(seed):
    path = CACHE / "drawn" / f"{seed}.npy"
    if not path.exists():
        path.parent.mkdir(parents=True, exist_ok=True)
        np.save(path, draw_stack(seed))
    return path


def _train(start, paths, half, steps):
    drawn = [np.load(path, mmap_mode="r") for path in paths]
    if half is None:
        return train(start, drawn, [], steps, DRAWN_STEP_SHARE)
    stacks = (real_stack(real) for real in real_charts("families", "rendered") if real.fold % 2 == half)
    return train(start, drawn, [stack for stack in stacks if stack is not None], steps, REAL_STEP_SHARE)


def fit_segmenter(effort):
    """Write new weights. `effort` scales the charts drawn and the steps taken."""
    drawn_charts, drawn_steps, real_steps = (round(effort * own) for own in (DRAWN_CHARTS, DRAWN_STEPS, REAL_STEPS))
    with get_context("spawn").Pool(2) as pool:
        paths = pool.map(_draw, range(drawn_charts), 10)
        start = pool.apply(_train, (None, paths, None, drawn_steps))
        save_halves(pool.starmap(_train, [(start, paths, half, real_steps) for half in (0, 1)]))
