"""Renews docs/images, the samples' thumbnails and the icon from the real window. It needs a display, or xvfb-run."""

import contextlib
import os
import sys
import tempfile
from pathlib import Path

from draw_kinds import draw_bars, draw_error_bars, draw_polar, draw_ternary
from draw_samples import PRANDTL, film_scan
from PIL import Image
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QApplication

import chartfit
from chartfit.cli.root import root
from chartfit.core.folders import samples_folder
from chartfit.gui.look import LIGHT, choose_appearance
from chartfit.gui.recent import save_thumbnail, thumbnail_path
from chartfit.gui.welcome import SAMPLES
from chartfit.gui.window import Window

ROOT = Path(__file__).resolve().parent.parent
IMAGES = ROOT / "docs" / "images"


def shrink(path):
    Image.open(path).convert("RGB").quantize(256, Image.Quantize.FASTOCTREE).save(path, optimize=True)


def draw_thumbnails(user):
    for name in SAMPLES:
        user.session.saved = user.session.document
        user.open(path := samples_folder() / name)
        user.window.proposer.proposals.dismiss()
        user.window.results.hide()
        QTest.qWait(300)
        save_thumbnail(user.window.thumbnail(), thumbnail_path(path))
        shrink(thumbnail_path(path))


def other_kinds():
    return {
        "polar": chartfit.digitize("polar.png", draw_polar("polar.png")),
        "ternary": chartfit.digitize("ternary.png", draw_ternary("ternary.png")),
        "bars": chartfit.digitize(draw_bars(7)[0]),
        "error_bars": chartfit.digitize(draw_error_bars(502)[0]),
    }


def main():
    sys.path.append(str(ROOT / "tests"))
    from datasheet import write_datasheet
    from user import CTRL, User

    _ = QApplication([])
    choose_appearance(LIGHT)
    user, lines = User(window := Window()), film_scan().lines
    window.resize(1366, 700)
    window.show()
    window.activateWindow()
    window.gallery.checker.setText("QA")

    def shoot(name):
        QTest.qWait(600)
        window.grab().save(str(IMAGES / name))
        shrink(IMAGES / name)

    user.press("Falling-film chart: start")
    shoot("proposal.png")
    user.press("Accept")
    user.type("30", window.fit_step.between)
    shoot("fit.png")
    chart = user.session.chart
    user.session.load(
        user.session.document.with_chart(
            type(chart)(chart.id, chart.name, chart.scan, chart.x, chart.y, chart.parameter)
        )
    )
    for value, line in zip(PRANDTL[:4], lines, strict=False):
        user.click(line[300])
        user.type(str(value))
    user.hover(lines[6][200])
    shoot("curves.png")
    user.session.saved = user.session.document
    user.open(write_datasheet(Path(os.environ["CHARTFIT_HOME"]) / "sheet.pdf", repeats=2))
    user.press("Read all", QApplication.activeModalWidget())
    user.key("A")
    QTest.qWait(3000)
    shoot("gallery.png")
    for name in ("motor_map", "transistor_panels", "take_off_chain"):
        user.session.saved = user.session.document
        user.open(samples_folder() / f"{name}.chartfit")
        shoot(f"{name}.png")
    with contextlib.chdir(os.environ["CHARTFIT_HOME"]):
        for name, project in other_kinds().items():
            project.save(path := Path(f"{name}.chartfit").resolve())
            user.session.saved = user.session.document
            user.open(path)
            user.key("3", CTRL)
            shoot(f"{name}.png")
    draw_thumbnails(user)
    window.windowIcon().pixmap(256).save(str(ROOT / "packaging" / "icon.png"))
    user.session.saved = user.session.document
    window.close()
    words = ["compare", "prost", "mcadams", "wilke", "chun-seban", "Pr=4", "Re=10:1e5"]
    root([*words, "-o", str(IMAGES / "comparison.png")], standalone_mode=False)
    shrink(IMAGES / "comparison.png")


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as os.environ["CHARTFIT_HOME"]:
        main()
