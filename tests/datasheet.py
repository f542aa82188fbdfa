"""A datasheet of several pages with a known truth."""

from pathlib import Path

import matplotlib as mpl
import numpy as np
from matplotlib.backends.backend_pdf import PdfPages
from matplotlib.figure import Figure

VOLTS = np.linspace(0.5, 9, 60)
GATES = (2, 3, 4, 5)
GAINS = (1.0, 0.6, 0.3)
"""Of its three charts. The first page is text, the second has two charts, and the third has one."""


def current(gain, volts, gate):
    return gain * gate * (1 + 0.1 * volts)


def _draw(figure, bottom, number):
    gain = GAINS[number - 1]
    axes = figure.add_axes((0.15, bottom, 0.7, 0.3), xlim=(0, 10), ylim=(0, 10 * gain))
    axes.set(xlabel="Voltage (V)", ylabel="Current (A)")
    for gate in GATES:
        axes.plot(VOLTS, current(gain, VOLTS, gate), label=f"VG = {gate} V")
    axes.legend(loc="upper left", ncols=2, fontsize=8)
    axes.text(6, 0.6 * gain, f"Tj = {25 * number} °C")
    figure.text(0.5, bottom - 0.085, f"Figure {number}. Output of type {'ABC'[number - 1]}", ha="center")


def write_datasheet(path="sheet.pdf", repeats=1):
    with mpl.rc_context({"pdf.fonttype": 42}), PdfPages(path) as pages:
        for numbers in ((), (1, 2), (3,)) * repeats:
            figure = Figure((7, 10))
            figure.text(0.1, 0.97, "Typical characteristics" if numbers else "Features and ordering")
            for bottom, number in zip((0.62, 0.14), numbers, strict=False):
                _draw(figure, bottom, number)
            pages.savefig(figure)
    return Path(path)
