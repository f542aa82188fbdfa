"""The manual, the shortcuts and the version."""

from collections.abc import Sequence
from importlib.metadata import version

from PySide6.QtCore import Qt, QUrl, qVersion
from PySide6.QtGui import QAction, QImage, QKeySequence, QTextCursor, QTextDocument
from PySide6.QtWidgets import QDialog, QListWidget, QTextBrowser, QWidget

from chartfit.core.folders import manual_folder, user_folder
from chartfit.gui.widgets import column, row

_PAGES = {
    "A first chart": "first-chart.md",
    "Tracing": "tracing.md",
    "Fitting": "fitting.md",
    "Maps, panels and chains": "maps.md",
    "Polar, ternary and bars": "kinds.md",
    "Exporting": "exporting.md",
    "The library": "library.md",
    "Prost's study": "prost.md",
    "Formats and limits": "formats.md",
    "Command line and API": "reference.md",
}
_ON_THE_SCAN = (
    ("Zoom at the cursor", "Wheel"),
    ("Pan", "Drag, with any button"),
    ("Select with a box, or add to the selection", "Shift + drag or click"),
    ("Type a curve's or a mark's value", "Click its tag"),
    ("Trim, split, join or delete a curve", "Right-click it"),
    ("Click without snapping, or under a tag", "Alt + click"),
    ("Nudge the selection by ¼ px, or by 2 px", "Arrows, Shift + arrows"),
    ("With nothing selected: move a cursor, and click", "Arrows, Space"),
    ("Finish the curve and clear the selection", "Enter or Esc"),
    ("Go to the next field or button", "Tab"),
)
_PICTURE_WIDTH, _PARAGRAPH_GAP = 720, 8


class Help(QDialog):
    def __init__(self, parent: QWidget, actions: Sequence[QAction], page: str) -> None:
        super().__init__(parent)
        self._actions = actions
        self.pages = QListWidget()
        self.text = QTextBrowser(openLinks=False)
        self.setWindowTitle("chartfit help")
        self.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        titles = [*_PAGES, "Shortcuts", "About"]
        self.pages.addItems(titles)
        self.pages.setFixedWidth(self.pages.sizeHintForColumn(0) + 20)
        self.pages.currentTextChanged.connect(self._show)
        self.pages.setCurrentRow(titles.index(page))
        self.text.anchorClicked.connect(self._follow)
        self.setLayout(column(row(self.pages, self.text), margin=6))
        self.resize(980, 600)

    def _markdown(self, title: str) -> str:
        if title in _PAGES:
            return (manual_folder() / _PAGES[title]).read_text(encoding="utf-8")
        if title == "About":
            return (
                f"# chartfit {version('chartfit')}\n\nTurns a printed chart into a formula. "
                f"It is under the MIT licence, and runs on Qt {qVersion()} (LGPL).\n\n"
                f"Your library, settings and log are in `{user_folder()}`."
            )
        native = QKeySequence.SequenceFormat.NativeText
        rows = [
            *_ON_THE_SCAN,
            *((action.text().replace("&", ""), action.shortcut().toString(native)) for action in self._actions),
        ]
        return "\n".join(
            ["# Shortcuts", "", "| Action | Keys |", "|---|---|", *(f"| {what} | {keys} |" for what, keys in rows)]
        )

    def _show(self, title: str) -> None:
        markdown, document = self._markdown(title), self.text.document()
        document.setMarkdown(markdown)
        document.setDocumentMargin(14)
        for path in (manual_folder() / "images").glob("*.png"):
            name = f"images/{path.name}"
            if name in markdown:
                picture = QImage(str(path))
                picture.setDevicePixelRatio(max(picture.width() / _PICTURE_WIDTH, 1))
                document.addResource(QTextDocument.ResourceType.ImageResource, QUrl(name), picture)
        block = document.begin()
        while block.isValid():  # Qt sets Markdown's headings and paragraphs with no room between them
            spacing = block.blockFormat()
            if spacing.headingLevel():
                spacing.setTopMargin(2 * _PARAGRAPH_GAP)
                spacing.setBottomMargin(_PARAGRAPH_GAP)
                QTextCursor(block).setBlockFormat(spacing)
            block = block.next()
        self.text.moveCursor(QTextCursor.MoveOperation.Start)

    def _follow(self, link: QUrl) -> None:
        files = list(_PAGES.values())
        if link.fileName() in files:
            self.pages.setCurrentRow(files.index(link.fileName()))
