"""Small figures with a known truth, as a scan or a vector PDF, and what chartfit makes of them."""

from pathlib import Path

import matplotlib as mpl
import numpy as np
import pytest
from matplotlib.figure import Figure

import chartfit
from chartfit.vision.text import ocr

needs_ocr = pytest.mark.skipif(not ocr.available(), reason="the ocr extra is not installed")
SCAN, VECTOR = pytest.param("png", marks=needs_ocr), "pdf"
U = np.linspace(0, 1, 120)
WHITE_BOX = {"facecolor": "white", "edgecolor": "none", "pad": 1}


def saved(kind, draw, *, frame=(0.15, 0.17, 0.68, 0.73), inches=(6.4, 4.8), style=None):
    """`draw` is given the axes."""
    with mpl.rc_context({"pdf.fonttype": 42, "mathtext.default": "regular"} | (style or {})):
        figure = Figure(inches, dpi=120)
        draw(figure.add_axes(frame))
        figure.savefig(path := Path(f"figure.{kind}"))
    return path


def read(path, **options):
    return chartfit.digitize(path, **options)._document.charts


def doubts_of(chart):
    return [doubt.kind.value for doubt in chart.open_doubts]


def values_of(chart, curve):
    return chart.calibrated().to_values(curve.pixels)


def member(rank, x=U):
    """Of a family in the unit square, from 0 for the lowest to 1 for the highest."""
    return 0.08 + 0.5 * rank + (0.1 + 0.25 * rank) * x**1.6


def draw_family(axes, count, reach=1.0, **looks):
    """From the lowest up. Each look is a list, with an entry for each curve."""
    axes.set(xlim=(0, 1), ylim=(0, 1), xlabel="Flow", ylabel="Head")
    for index, rank in enumerate(np.linspace(0, 1, count)):
        axes.plot(
            reach * U, member(rank, reach * U), **{"color": "k"} | {key: own[index] for key, own in looks.items()}
        )
    return np.linspace(0, 1, count)


def from_lowest(chart):
    return sorted(chart.curves, key=lambda curve: -curve.pixels[0, 1])
