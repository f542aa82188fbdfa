"""A formula as it would be printed, drawn in the background and shrunk to the width that there is."""

from PySide6.QtCore import QRectF
from PySide6.QtGui import QPainter, QPaintEvent, QPixmap, QResizeEvent
from PySide6.QtWidgets import QSizePolicy, QWidget

from chartfit.data.equation import Equation
from chartfit.workflows.export import typeset
from chartfit.workflows.jobs import one_off
from chartfit.workflows.session import Session

_DPI, _SHARPNESS = 110, 2


class TypesetFormula(QWidget):
    def __init__(self, session: Session) -> None:
        super().__init__()
        self._session, self.picture = session, QPixmap()
        self._shown: object = None
        self.setFixedHeight(0)
        self.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Fixed)

    def show_equation(self, equation: Equation | None) -> None:
        colour = self.palette().text().color().name()
        if (shown := (equation and (equation.lines, equation.coefficients), colour)) == self._shown:
            return
        self._shown = shown
        self.setAccessibleName("\n".join(equation.lines) if equation else "")
        if equation is None:
            self._session.jobs.forget("typeset fit")
            self._take(b"")
        else:
            work = one_off("typeset fit", "", lambda _: typeset(equation, colour, _DPI * _SHARPNESS), self._take)
            self._session.jobs.start(work)

    def _take(self, image: bytes) -> None:
        self.picture = QPixmap()
        self.picture.loadFromData(image)
        self._fit_height()
        self.update()

    @property
    def _scale(self) -> float:
        return min(1 / _SHARPNESS, self.width() / max(self.picture.width(), 1))

    def _fit_height(self) -> None:
        self.setFixedHeight(round(self._scale * self.picture.height()))

    def resizeEvent(self, event: QResizeEvent) -> None:
        self._fit_height()

    def paintEvent(self, event: QPaintEvent) -> None:
        with QPainter(self) as painter:
            painter.setRenderHint(QPainter.RenderHint.SmoothPixmapTransform)
            whole = QRectF(self.picture.rect())
            painter.drawPixmap(
                QRectF(0, 0, self._scale * whole.width(), self._scale * whole.height()), self.picture, whole
            )
