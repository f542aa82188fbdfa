"""Start-up beside importing Qt, and frames a second on a 35-megapixel scan. Run it with a display, or Xvfb."""

import os
import sys
import time
from dataclasses import replace

import numpy as np
from measure import python, report, seconds
from PIL import Image
from truth import SAMPLES

OPEN = """
from PySide6.QtWidgets import QApplication
from chartfit.cli import main
import os, sys
QApplication.exec = lambda *_: (QApplication.processEvents(), os._exit(0))
sys.argv = ["chartfit"]
main()
"""


def large_project():
    import chartfit
    from chartfit.chart.scan import Scan

    document = chartfit.load(SAMPLES / "kunz_yerazunis.chartfit")._document
    chart, factor = document.charts[0], 4.02
    image = Image.fromarray(chart.scan.pixels).convert("RGB")
    scan = Scan.from_pixels("large.png", np.asarray(image.resize([round(side * factor) for side in image.size])))
    x, y = (
        replace(a, marks=tuple(replace(m, x=m.x * factor, y=m.y * factor) for m in a.marks)) for a in (chart.x, chart.y)
    )
    curves = tuple(
        replace(c, points=tuple(p._replace(x=p.x * factor, y=p.y * factor) for p in c.points)) for c in chart.curves
    )
    return document.with_chart(replace(chart, scan=scan, x=x, y=y, curves=curves))


def frames_a_second(user, pixel):
    from PySide6.QtCore import QPoint, Qt
    from PySide6.QtTest import QTest
    from PySide6.QtWidgets import QApplication

    canvas = user.window.canvas
    place = QPoint(*canvas.to_screen(pixel).round().astype(int).tolist())
    QTest.mousePress(canvas, Qt.MouseButton.LeftButton, pos=place)
    start = time.perf_counter()
    for frame in range(150):
        QTest.mouseMove(canvas, place + QPoint(5 + frame % 30, frame % 17))
        QApplication.processEvents()
    rate = 150 / (time.perf_counter() - start)
    QTest.mouseRelease(canvas, Qt.MouseButton.LeftButton, pos=place)
    user.settle()
    return rate


def main():
    if sys.platform == "linux" and not os.environ.get("DISPLAY"):
        os.environ["QT_QPA_PLATFORM"] = "offscreen"
    peer, window, bare, help_ = seconds(
        lambda: python("-c", "import os, PySide6.QtWidgets, pyqtgraph; os._exit(0)"),
        lambda: python("-c", OPEN),
        lambda: python("-c", "pass"),
        lambda: python("-m", "chartfit", "--help"),
    )
    report("Window shown", f"{window:.2f} s", f"{window / peer:.2f}× importing PySide6 and pyqtgraph")
    report("chartfit --help", f"{help_:.2f} s", f"{help_ / bare:.1f}× starting Python")

    from PySide6.QtWidgets import QApplication
    from user import User

    from chartfit.gui.window import Window

    _ = QApplication([])
    user = User(Window())
    user.window.resize(1366, 740)
    user.window.show()
    user.session.load(large_project())
    user.settle()
    user.window.steps.go_to(2)
    user.window.curves_step.pick("Points")
    report(
        "Drag a point, refitting meanwhile",
        f"{frames_a_second(user, user.session.chart.curves[3].pixels[20]):.0f} frames/s",
    )
    for zoom in (1, 8):
        user.window.canvas.zoom_by(zoom)
        blank = (np.array([60, 40]) - user.window.canvas.corner) / user.window.canvas.zoom
        report(f"Pan at {zoom}× the whole page", f"{frames_a_second(user, blank):.0f} frames/s")
    user.session.saved = user.session.document
    user.window.close()
