"""Leaves out what a PDF holds but does not show: hidden layers, and what was painted over."""

import numpy as np

from chartfit.core.arrays import Floats, Mask, Pixels
from chartfit.core.polylines import arc_lengths, points_at
from chartfit.vision.curves.polyline import normals_of
from chartfit.vision.drawn.figure import PdfPage
from chartfit.vision.drawn.path import Path
from chartfit.vision.sampling import sample_grey
from chartfit.vision.text.word import Word

MIN_CONTRAST = 8.0
"""Grey levels."""
MIN_SHOWN, MIN_SHOWN_IF_DASHED = 0.5, 0.15
"""Shares of a path's length."""
MIN_JUDGED_PX, MIN_HIDDEN_END_PX, MIN_SHOWN_RUN_PX = 25.0, 40.0, 16.0
STEP_PX, MAX_SAMPLES = 2.0, 600
MAX_GREY_RANGE = 40
"""Of 255, between the channels of a grey pen."""
MIN_LIGHT_GROUND = 100
"""Grey levels."""


def visible_part(figure: PdfPage) -> PdfPage:
    """Keep the paths and words that show on the page.

    Short strokes and rulings stay as they are: they make no curve by themselves.
    """
    paths = [
        path
        if path.length < MIN_JUDGED_PX or (path.is_square and np.ptp(path.style.colour) < MAX_GREY_RANGE)
        else _shown_part(figure.pixels, path)
        for path in figure.paths
    ]
    words = [word for word in figure.words if _is_shown(figure.pixels, word)]
    return PdfPage(figure.pixels, [path for path in paths if path], words)


def _is_shown(pixels: Pixels, word: Word) -> bool:
    left, top, right, bottom = np.maximum(word.box, 0).astype(int)
    under = pixels[top : bottom + 1, left : right + 1]
    return bool(under.size and np.ptp(under.reshape(under.shape[0] * under.shape[1], -1), axis=0).max() > MIN_CONTRAST)


def _shown_part(pixels: Pixels, path: Path) -> Path | None:
    """Cut off a path's hidden ends; None if too little of it shows.

    A stretch in the middle that a label hides is kept.
    """
    along = arc_lengths(path.points)
    places = np.linspace(0, along[-1], min(int(along[-1] / STEP_PX), MAX_SAMPLES))
    is_shown = _is_inked(pixels, points_at(path.points, along, places), path.style.width)
    if is_shown.mean() < (MIN_SHOWN_IF_DASHED if path.style.dashes else MIN_SHOWN):
        return None
    # Grid lines that cross a hidden stretch show as short runs.
    run = 1 if path.style.dashes else max(round(MIN_SHOWN_RUN_PX / places[1]), 1)
    starts = np.flatnonzero(np.convolve(is_shown, np.ones(run), "valid") == run)
    if not len(starts):
        return None
    start, end = places[starts[0]], places[starts[-1] + run - 1]
    start = start if start > MIN_HIDDEN_END_PX else 0.0
    end = end if along[-1] - end > MIN_HIDDEN_END_PX else along[-1]
    kept = np.unique(np.r_[start, along[(along > start) & (along < end)], end])
    return Path(points_at(path.points, along, kept), path.style)


def _is_inked(pixels: Pixels, line: Floats, width: float) -> Mask:
    """Mark where a line differs from the ground, which is what most of its surroundings look like."""
    beside = line[:, None] + (width + 4) * np.array([-4, -3, -2, -1, 1, 2, 3, 4])[:, None] * normals_of(line)[:, None]
    around = sample_grey(pixels, beside)
    ground = np.quantile(around, 0.8 if np.median(around) > MIN_LIGHT_GROUND else 0.2, axis=1)
    return np.asarray(abs(sample_grey(pixels, line) - ground) > MIN_CONTRAST)
