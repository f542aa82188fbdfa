"""A chain's scan, with the path that the typed inputs take across it."""

from __future__ import annotations

import numpy as np
from PySide6.QtCore import QPointF, Qt
from PySide6.QtGui import QPainter, QPaintEvent, QPixmap
from PySide6.QtWidgets import QGridLayout, QLineEdit, QSizePolicy, QWidget

from chartfit.chart.scan import Scan
from chartfit.core.errors import InputError
from chartfit.data.numbers import readable
from chartfit.gui.canvas import overlay
from chartfit.gui.canvas.picture import to_image
from chartfit.gui.widgets import Note, clear, column, label, panel
from chartfit.workflows.editing.session import Session
from chartfit.workflows.functions.present import WorkedPath, is_of_chain, worked_path

PATH_COLOUR, FIELDS_A_ROW, MAX_LABEL_CHARACTERS = "#d0006f", 3, 28


class _Sheet(QWidget):
    def __init__(self) -> None:
        super().__init__()
        self.setSizePolicy(QSizePolicy.Policy.Expanding, QSizePolicy.Policy.Expanding)
        self.path: WorkedPath | None = None
        self._scan: Scan | None = None
        self._picture = QPixmap()

    def show_scan(self, scan: Scan | None) -> None:
        if scan is not self._scan:
            self._scan = scan
            self._picture = QPixmap.fromImage(to_image(scan.pixels)) if scan else QPixmap()

    def paintEvent(self, event: QPaintEvent) -> None:
        if self._picture.isNull():
            return
        with QPainter(self) as painter:
            painter.setRenderHints(QPainter.RenderHint.Antialiasing | QPainter.RenderHint.SmoothPixmapTransform)
            zoom = min(self.width() / self._picture.width(), self.height() / self._picture.height())
            painter.scale(zoom, zoom)
            painter.drawPixmap(0, 0, self._picture)
            if self.path:
                overlay.draw_lines(painter, overlay.polylines(self.path.line), overlay.pen(PATH_COLOUR, 3))
                for riser in self.path.risers:
                    dashed = overlay.pen(PATH_COLOUR, 2, Qt.PenStyle.DashLine)
                    overlay.draw_lines(painter, overlay.polylines(riser), dashed)
                for place, text in self.path.tags:
                    overlay.draw_tag(painter, QPointF(*place), text, PATH_COLOUR, (-16, -26))


class ChainView(QWidget):
    def __init__(self, session: Session) -> None:
        super().__init__()
        self._session = session
        self._grid = QGridLayout()
        self.sheet = _Sheet()
        self.fields: dict[str, QLineEdit] = {}
        self.answer, self.warning = Note(" ", "heading"), Note(look="warning")
        self._grid.setContentsMargins(0, 0, 0, 0)
        self.setLayout(column(panel(self._grid), self.answer, self.sheet, self.warning, margin=6))
        session.fitted.connect(self.refresh)

    def refresh(self) -> None:
        fit = self._session.result
        inputs = fit.equation.inputs if fit and is_of_chain(fit) else ()
        if inputs and [entry.symbol for entry in inputs] != list(self.fields):
            clear(self._grid)
            self.fields = {}
            for at, entry in enumerate(inputs):
                self.fields[entry.symbol] = field = QLineEdit(f"{entry.example:.6g}")
                field.setAccessibleName(entry.quantity.title)
                field.textEdited.connect(self._follow)
                line, place = divmod(at, FIELDS_A_ROW)
                self._grid.addWidget(label(entry.quantity.title[:MAX_LABEL_CHARACTERS]), 2 * line, place)
                self._grid.addWidget(field, 2 * line + 1, place)
        self._follow()

    def _follow(self) -> None:
        fit = self._session.result
        self.sheet.path = None
        messages = [self._session.fit_error]
        self.answer.say(" ")
        if fit and is_of_chain(fit):
            self.sheet.show_scan(fit.dataset.charts[0].scan)
            equation = fit.equation
            try:
                values = equation.bind({name: field.text() for name, field in self.fields.items()})
                result, response = float(equation.evaluate(values)), equation.response
            except InputError as error:
                messages = [str(error)]
            else:
                with np.errstate(all="ignore"):
                    self.sheet.path = worked_path(fit, {name: float(value) for name, value in values.items()})
                self.answer.say(f"{response.name} = {readable(result, 4)} {response.unit}")
                messages = equation.range_warnings(values)
        self.warning.say(" ".join(messages))
        self.sheet.update()
