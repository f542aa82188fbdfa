"""The start page: open something, a sample or recent work."""

from collections.abc import Callable
from functools import partial
from html import escape
from pathlib import Path

from PySide6.QtCore import Qt
from PySide6.QtGui import QIcon
from PySide6.QtWidgets import QFrame, QLabel, QScrollArea, QToolButton

from chartfit.core.folders import samples_folder
from chartfit.gui.files import Files
from chartfit.gui.icons import application_icon
from chartfit.gui.recent import THUMBNAIL, recent_files, thumbnail_path
from chartfit.gui.widgets import Note, button, column, label, panel, row, stretched

SAMPLES = {
    "kunz_yerazunis.png": "Falling-film chart:\nstart from the scan",
    "kunz_yerazunis.chartfit": "Falling-film chart:\nfinished",
    "moody.png": "Moody chart:\nstart from the scan",
    "moody.chartfit": "Moody chart:\nfinished",
    "prost_2006.chartfit": "Evaporator runs:\na table of measurements",
    "motor_map.chartfit": "A motor's efficiency:\na contour map",
    "transistor_panels.chartfit": "Three temperatures:\na set of panels",
    "take_off_chain.chartfit": "Take-off distance:\na chain of panels",
}
_CARDS_A_ROW = 5
_LOGO_PX, _CARD_MARGIN_PX = 64, 20


class Welcome(QScrollArea):
    def __init__(self, files: Files, library: Callable[[], object]) -> None:
        super().__init__(widgetResizable=True)
        self._files, logo = files, QLabel()
        logo.setPixmap(application_icon().pixmap(_LOGO_PX))
        words = column(
            Note("Turn a printed chart into a formula", "title"),
            Note("Open a file, drop one here, or paste an image or a table.", "aside"),
        )
        actions = row(
            button("&Open a scan, PDF, table or project…", files.ask_open, look="primary"),
            button("Published correlations", library),
            None,
        )
        samples = [self._card(samples_folder() / name, text) for name, text in SAMPLES.items()]
        recent = [self._card(path, self._shortened(path.name)) for path in recent_files()[:_CARDS_A_ROW]]
        content = column(
            None, stretched(row(logo, words), 0, 1), label(""), actions, label(""),
            Note("Recent work" if recent else "", "heading"), row(*recent, None),
            Note("Try a sample", "heading"), row(*samples[:_CARDS_A_ROW]), row(*samples[_CARDS_A_ROW:], None), None,
        )  # fmt: skip
        self.setFrameShape(QFrame.Shape.NoFrame)
        self.setWidget(panel(stretched(row(None, panel(content), None), 1, 0, 1)))

    def _shortened(self, name: str) -> str:
        return self.fontMetrics().elidedText(name, Qt.TextElideMode.ElideMiddle, THUMBNAIL.width()).replace("&", "&&")

    def _card(self, path: Path, text: str) -> QToolButton:
        card, picture = QToolButton(), thumbnail_path(path)
        card.setProperty("look", "card")
        card.setText(text)
        card.setToolTip(f"<p>{escape(str(path))}</p>")
        card.setIcon(QIcon(str(picture)) if picture.is_file() else application_icon())
        card.setIconSize(THUMBNAIL)
        card.setMinimumWidth(THUMBNAIL.width() + _CARD_MARGIN_PX)
        card.setToolButtonStyle(Qt.ToolButtonStyle.ToolButtonTextUnderIcon)
        card.clicked.connect(partial(self._open, path))
        return card

    def _open(self, path: Path) -> None:
        self._files.open(path)
