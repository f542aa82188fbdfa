"""A small chart with a known truth, quick to trace and to fit."""

from functools import cache
from pathlib import Path

import numpy as np
from drawing import Scale, Sketch

import chartfit

VALUES = (1, 2, 3, 4, 5)
U = np.linspace(0.05, 0.95, 100)


@cache
def drawn():
    curves = {k: np.column_stack([U, 0.1 + 0.15 * k + 0.2 * U**2]) for k in VALUES}
    return Sketch(Scale("x", 0, 1), Scale("y", 0, 1.2), curves, labels="none", grid="none", dpi=80).draw()


def project(curves=(), **clicks):
    """Its axes marked, and these entries of a clicks.json."""
    Path("small.png").write_bytes(drawn().png())
    return chartfit.digitize("small.png", drawn().axes_clicks() | {"curves": list(curves)} | clicks)


def by_hand(index):
    return {"parameter": VALUES[index], "points": drawn().lines[index][::11].tolist()}


def traced(index):
    return {"parameter": VALUES[index], "follow": drawn().lines[index][[0, -1]].tolist()}


def two_charts_pdf(path):
    """Two charts with different axes, side by side."""
    from matplotlib.figure import Figure

    figure = Figure((12, 5))
    for box, top, name in (((0.07, 0.15, 0.42, 0.75), 10, "first"), ((0.62, 0.2, 0.33, 0.6), 400, "second")):
        axes = figure.add_axes(box, xlim=(0, 1), ylim=(0, top), xlabel="x", ylabel=name)
        axes.plot(U, top * U**2)
    figure.savefig(path)
