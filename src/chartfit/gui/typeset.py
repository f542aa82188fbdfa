"""A formula as it would be printed, in a strip under the scan. It is never shrunk: what does not fit scrolls."""

from PySide6.QtCore import QSize, Qt
from PySide6.QtGui import QPixmap, QResizeEvent
from PySide6.QtWidgets import QBoxLayout, QFrame, QLabel, QScrollArea

from chartfit.data.equation import Equation
from chartfit.gui.widgets import panel, row
from chartfit.workflows.editing.jobs import one_off
from chartfit.workflows.editing.session import Session
from chartfit.workflows.exporting.export import typeset

DPI, GAP_PX = 90, 16
MAX_HEIGHT_SHARE = 0.3
"""Of the window."""
_KIND = "typeset fit"


class TypesetFormula(QScrollArea):
    def __init__(self, session: Session) -> None:
        super().__init__()
        self._session = session
        self._shown: object = None
        self.blocks = [QLabel(), QLabel()]
        """The formula, and the values of its coefficients."""
        self._row = row(*self.blocks, None)
        self._row.setContentsMargins(GAP_PX // 2, 2, 0, 2)
        self.setWidget(panel(self._row))
        self.setWidgetResizable(True)
        self.setFrameShape(QFrame.Shape.NoFrame)
        self.setFocusPolicy(Qt.FocusPolicy.NoFocus)
        self.hide()

    def show_equation(self, equation: Equation | None) -> None:
        colour, ratio = self.palette().text().color().name(), self.devicePixelRatioF()
        shown = equation and (equation.lines, equation.coefficients), colour, ratio
        if shown == self._shown:
            return
        self._shown = shown
        self.setAccessibleName("\n".join(equation.lines) if equation else "")
        if equation is None:
            self._session.jobs.forget(_KIND)
            self.hide()
        else:
            self._session.jobs.start(one_off(_KIND, "", lambda _: typeset(equation, colour, DPI * ratio), self._take))

    def _take(self, images: list[bytes]) -> None:
        for block, image in zip(self.blocks, [*images, b"", b""], strict=False):
            picture = QPixmap()
            picture.loadFromData(image)
            picture.setDevicePixelRatio(self.devicePixelRatioF())
            block.setPixmap(picture)
        self.show()
        self._arrange()

    def _arrange(self) -> None:
        """Set the blocks side by side where there is room, and take the height that they need."""
        sizes = [block.pixmap().deviceIndependentSize().toSize() for block in self.blocks]
        widths, heights = [size.width() for size in sizes], [size.height() for size in sizes]
        is_wide = sum(widths) + 2 * GAP_PX < self.width()
        self._row.setDirection(QBoxLayout.Direction.LeftToRight if is_wide else QBoxLayout.Direction.TopToBottom)
        self._row.setSpacing(GAP_PX if is_wide else 0)
        self.blocks[1].setVisible(bool(widths[1]))
        bar = self.horizontalScrollBar().sizeHint().height() if max(widths) + GAP_PX > self.width() else 0
        needed = (max(heights) if is_wide else sum(heights)) + bar + 6
        self.setMaximumHeight(min(needed, round(MAX_HEIGHT_SHARE * self.window().height())))
        self.updateGeometry()

    def sizeHint(self) -> QSize:
        return QSize(0, self.maximumHeight())

    def minimumSizeHint(self) -> QSize:
        return QSize(0, 0)

    def resizeEvent(self, event: QResizeEvent) -> None:
        super().resizeEvent(event)
        self._arrange()
