"""The empty window: open something, a sample or a recent file."""

from collections.abc import Callable
from functools import partial
from html import escape

from PySide6.QtWidgets import QWidget

from chartfit.core.folders import samples_folder
from chartfit.gui.files import Files
from chartfit.gui.widgets import Note, button, column, panel, row

SAMPLES = {
    "Falling-film chart: start from the scan": "kunz_yerazunis.png",
    "Falling-film chart: finished": "kunz_yerazunis.chartfit",
    "Moody chart: start from the scan": "moody.png",
    "Moody chart: finished": "moody.chartfit",
    "Evaporator runs: a table of measurements": "prost_2006.chartfit",
}


class Welcome(QWidget):
    def __init__(self, files: Files, library: Callable[[], object]) -> None:
        super().__init__()
        title = Note("Turn a printed chart into a formula", "heading")
        title.setStyleSheet("font-size: 17pt")
        opener = button("&Open a scan, PDF, table or project…", files.ask_open)
        opener.setStyleSheet("font-weight: bold; padding: 12px")
        self.samples = {
            name: button(text, partial(files.open, samples_folder() / name)) for text, name in SAMPLES.items()
        }
        recent = [
            button(path.name.replace("&", "&&"), partial(files.open, path), f"<p>{escape(str(path))}</p>")
            for path in files.recent[:5]
        ]
        content = panel(
            column(
                None, title, opener, Note("You can also drop a file here, or paste an image or a table."), " ",
                Note("Try a sample", "heading"), *self.samples.values(), " ",
                Note("Recent" if recent else "", "heading"), *recent, " ",
                button("Library of published correlations", library), None,
            )
        )  # fmt: skip
        content.setFixedWidth(72 * self.fontMetrics().averageCharWidth())
        self.setLayout(row(None, content, None))
