"""Preparing, tracing and reading scans, beside plain decoding and blurring of the same image."""

from pathlib import Path

import numpy as np
from draw_samples import film_sketch
from measure import python, report, seconds
from scipy import ndimage

from chartfit.chart.chart import Chart
from chartfit.chart.scan import Scan
from chartfit.vision.curves.follow import follow
from chartfit.vision.curves.linework import Linework
from chartfit.vision.page import Page
from chartfit.vision.segment.maps import Maps

PEAK = """
import re, sys
from chartfit.cli.root import root
root(["digitize", sys.argv[1], "-o", "out.chartfit"], standalone_mode=False)
# getrusage would report the parent's peak, which a child inherits.
print(int(re.search(r"VmHWM:\\s*(\\d+)", open("/proc/self/status").read())[1]) / 1e3 if sys.platform == "linux" else 0)
"""


def prepare(scan):
    Linework(Maps(scan, None, ()), Page(scan, None, ())).page.layer(None)


def one_size(megapixels):
    drawn = film_sketch(dpi=round((megapixels * 1e6 / 75) ** 0.5)).draw().warped(rotation=0.7)
    Path("scan.png").write_bytes(drawn.png())
    scan = Scan.decoded("scan.png", drawn.png())
    blur, once = seconds(lambda: ndimage.gaussian_filter(scan.pixels, 2), lambda: prepare(scan), repeats=3)
    report(f"Prepare {megapixels} megapixels", f"{once:.2f} s", f"{once / blur:.1f}× one Gaussian blur")
    chart = Chart(1, "scan", scan)
    follow(chart, drawn.lines[0][[300]])
    for name, places in (("three clicks", [0, 200, -1]), ("one click", [300])):
        times = seconds(
            *(lambda line=line, places=places: follow(chart, line[places]) for line in drawn.lines), repeats=3
        )
        report(f"Trace by {name}", f"{1e3 * np.median(times):.0f} ms", f"slowest curve {1e3 * max(times):.0f} ms")
    peaks = []
    (whole,) = seconds(lambda: peaks.append(float(python("-c", PEAK, "scan.png"))), repeats=1)
    report("Digitize with no clicks, as a process", f"{whole:.1f} s", f"{max(peaks):.0f} MB at most")


def main():
    for megapixels in (4, 35):
        one_size(megapixels)
