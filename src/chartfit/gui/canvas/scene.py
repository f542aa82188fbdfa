"""What is drawn over the scan, with the lines that are slow to build kept between frames."""

from collections.abc import Callable, Sequence
from dataclasses import replace

import numpy as np
from PySide6.QtCore import QRectF, Qt
from PySide6.QtGui import QPainter, QPen, QPolygonF

from chartfit.chart.chart import Chart
from chartfit.core.arrays import Floats
from chartfit.fitting.result import FitResult
from chartfit.gui.canvas import overlay
from chartfit.gui.canvas.tags import draw_curve_tags
from chartfit.workflows.present import between, distinct_warnings, sample_curves
from chartfit.workflows.session import Session

Strokes = list[tuple[QPen, list[QPolygonF]]]


class Scene:
    def __init__(self, session: Session) -> None:
        self._session = session
        self.on_axes = False
        """The proof grid and the marks' values are shown."""
        self.on_curves = False
        """Every curve has its tag, and not only the doubtful ones."""
        self.show_fit = self.show_tags = True
        self.previewed: dict[int, str] = {}
        """By curve, what its tag would say if the values that are being typed were taken."""
        self.tag_boxes: dict[int, QRectF] = {}
        self.between: float | None = None
        self.proposal: Chart | None = None
        self.compared: Sequence[tuple[str, str, Floats]] = ()
        self._kept: dict[str, tuple[tuple[object, ...], Strokes]] = {}

    def _cached(self, name: str, sources: tuple[object, ...], build: Callable[[], Strokes]) -> Strokes:
        old = self._kept.get(name)
        if old is None or any(a is not b for a, b in zip(old[0], sources, strict=True)):
            self._kept[name] = sources, build()
        return self._kept[name][1]

    def paint(self, painter: QPainter, whole: QRectF, *, tags: bool) -> None:
        session, chart = self._session, self._session.chart
        if chart is None:
            return
        overlay.draw_hidden(painter, chart, whole)
        shown = self.proposal if self.proposal and not chart.calibration else chart
        strokes: Strokes = []
        if (calibration := shown.calibration) and self.on_axes:
            look = overlay.pen("#00a060", 1, alpha=200)
            strokes += self._cached(
                "grid", (shown.x, shown.y, shown.mesh), lambda: [(look, overlay.grid_lines(calibration, shown))]
            )
        if (fit := session.result) and self.show_fit and fit.dataset.is_on_scan:
            strokes += self._cached("fit", (fit, self.between), lambda: self._fitted(fit))
        if (accepted := chart.calibration) and self.compared:
            dashed = Qt.PenStyle.DashLine
            strokes += self._cached(
                "compared",
                (self.compared, chart.x, chart.y),
                lambda: [
                    (overlay.pen(colour, 1.5, dashed), overlay.polylines(accepted.to_pixels(v)))
                    for _, colour, v in self.compared
                ],
            )
        for look, lines in strokes:
            overlay.draw_lines(painter, lines, look)
        if self.proposal:
            overlay.draw_marks(painter, self.proposal, tags=tags)
            overlay.draw_curves(painter, self.proposal, None, ())
        overlay.draw_marks(painter, chart, tags=tags and self.on_axes)
        overlay.draw_curves(painter, chart, session.curve_id, session.selection)
        doubts = (*chart.open_doubts, *(self.proposal.open_doubts if self.proposal else ()))
        overlay.draw_doubts(painter, (doubt.place for doubt in doubts))
        if self.show_fit and (current := session.current_fit):
            overlay.draw_doubts(painter, (warning.place for warning in distinct_warnings(current) if not warning.doubt))
        if tags:
            self.tag_boxes = self._draw_tags(painter, chart) if self.show_tags else {}

    def _draw_tags(self, painter: QPainter, chart: Chart) -> dict[int, QRectF]:
        shown = replace(self.proposal, curves=chart.curves + self.proposal.curves) if self.proposal else chart
        is_proposal = self.proposal is not None
        every = self.on_curves or is_proposal
        return draw_curve_tags(
            painter, shown, self._session.curve_id, self.previewed, every=every, is_proposal=is_proposal
        )

    def _fitted(self, fit: FitResult) -> Strokes:
        assert fit.dataset.chart
        calibration = fit.dataset.chart.calibrated()
        lines = [(overlay.pen(curve.colour, 1), curve.x, curve.y) for curve in sample_curves(fit) if curve.inputs]
        if self.between is not None and fit.dataset.parameter:
            lines.append((overlay.pen("#e000e0", 2, Qt.PenStyle.DashLine), *between(fit, self.between)))
        return [(look, overlay.polylines(calibration.to_pixels(np.column_stack([x, y])))) for look, x, y in lines]
