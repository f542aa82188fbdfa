"""What is drawn over the scan, with the lines that are slow to build kept between frames."""

from collections.abc import Callable, Sequence
from dataclasses import replace

from PySide6.QtCore import QPointF, QRectF, Qt
from PySide6.QtGui import QPainter, QPainterPath, QPen, QPolygonF

from chartfit.chart.chart import Chart
from chartfit.chart.check.ticks import predicted_ticks
from chartfit.chart.coordinates import Coordinates
from chartfit.chart.curve import Curve, pixels_of
from chartfit.chart.doubt import Doubt
from chartfit.core.arrays import Floats
from chartfit.fitting.result import FitResult
from chartfit.gui.canvas import overlay
from chartfit.gui.canvas.picture import VeilPicture
from chartfit.gui.canvas.tags import Tags, is_in_view
from chartfit.project.edits import points_at
from chartfit.workflows.editing.session import Session
from chartfit.workflows.functions.present import (
    accuracy,
    between,
    draw_map,
    region_patches,
    sample_curves,
    warnings_of_values,
)

Strokes = list[tuple[QPen, list[QPolygonF]]]
_MOST_TAGS = 28
"""With more curves in view, only the chosen one and that under the mouse are tagged."""


def _curves_in_view(painter: QPainter, chart: Chart) -> list[Curve]:
    return [curve for curve in chart.curves if is_in_view(painter, curve.pixels).any()]


class Scene:
    def __init__(self, session: Session) -> None:
        self._session = session
        self.on_axes = False
        """The proof grid and the marks' values are shown."""
        self.on_curves = False
        """Every curve has its tag, and not only the doubtful ones."""
        self.show_fit = self.show_tags = self.show_check = True
        self._veil = VeilPicture()
        self.previewed: dict[int, str] = {}
        """By curve, what its tag would say if the values that are being typed were taken."""
        self.tag_boxes: dict[int, QRectF] = {}
        self.mark_boxes: dict[tuple[str, int], QRectF] = {}
        self.doubt: Doubt | None = None
        """The one that the panel shows."""
        self.hovered_id: int | None = None
        self._in_view: list[Curve] = []
        self.between: float | None = None
        self.proposal: Chart | None = None
        self.compared: Sequence[tuple[str, str, Floats]] = ()
        self._kept: dict[str, tuple[tuple[object, ...], Strokes]] = {}
        self._region: tuple[FitResult | None, QPainterPath] = None, QPainterPath()

    def _cached(self, name: str, sources: tuple[object, ...], build: Callable[[], Strokes]) -> Strokes:
        old = self._kept.get(name)
        if old is None or any(a is not b for a, b in zip(old[0], sources, strict=True)):
            self._kept[name] = sources, build()
        return self._kept[name][1]

    @property
    def is_checking(self) -> bool:
        """Whether the check picture is shown: of a proposal, and while what was read is corrected."""
        chart = self._session.chart
        is_read = chart is not None and chart.reading is not None and (self.on_axes or self.on_curves)
        return bool(self.show_check and chart and chart.scan and (self.proposal or is_read))

    def _draw_veil(self, painter: QPainter, chart: Chart) -> None:
        session = self._session
        if not session.dragging:  # making it anew would slow a drag
            charts = [
                other for other in (*session.document.charts, self.proposal) if other and other.scan is chart.scan
            ]
            self._veil.follow(self.proposal or chart, tuple(curve for other in charts for curve in other.curves))
        self._veil.draw(painter)

    def paint(self, painter: QPainter, whole: QRectF, *, tags: bool) -> None:
        session, chart = self._session, self._session.chart
        if chart is None:
            return
        if self.is_checking:
            self._draw_veil(painter, chart)
        overlay.draw_hidden(painter, self.proposal or chart, whole)
        shown = self.proposal if self.proposal and not chart.calibration else chart
        strokes: Strokes = []
        calibration = shown.calibration
        if calibration and self.on_axes:
            look = overlay.pen("#00a060", 1, alpha=200)
            strokes += self._cached(
                "grid", (shown.x, shown.y, shown.mesh), lambda: [(look, overlay.grid_lines(calibration, shown))]
            )
        fit = session.result
        if fit and self.show_fit and fit.dataset.is_on_scan and not self.is_checking:
            if not session.dragging:
                overlay.draw_region(painter, self._region_of(fit))
            strokes += self._cached("fit", (fit, self.between), lambda: self._fitted(fit))
        if fit and self.show_fit and fit.dataset.roles.is_map and not (self.is_checking or session.dragging):
            strokes += self._cached("map", (fit,), lambda: self._contours(fit))
            overlay.draw_region(painter, self._region[1])
        accepted = chart.calibration
        if accepted and self.compared:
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
        self._draw_reading(painter, chart, tags=tags)
        if accepted and tags:
            self._label_compared(painter, accepted)

    def _draw_reading(self, painter: QPainter, chart: Chart, *, tags: bool) -> None:
        session = self._session
        shown = replace(self.proposal, curves=chart.curves + self.proposal.curves) if self.proposal else chart
        if tags:  # the magnifier draws as the main view does
            self._in_view = _curves_in_view(painter, shown)
        stressed = {session.curve_id, self.hovered_id}
        frame = Tags(painter, shown) if tags and self.show_tags and not session.dragging else None
        if frame and (self.on_axes or self.proposal or self.is_checking):  # first, so that they hide no trace
            frame.draw_axes(predicted_ticks(shown))
        overlay.draw_marks(painter, shown)
        overlay.draw_changed(painter, (change.after for change in session.changes if change.after))
        overlay.draw_dots(painter, pixels_of(points_at(chart, session.selection)), "#ffe000", 15, 230)
        overlay.draw_curves(painter, shown.curves, stressed, as_lines=self.is_crowded or self.is_checking)
        overlay.draw_doubts(painter, [self.doubt.place] if self.doubt else [])
        current = session.current_fit if self.show_fit and not self.is_checking else None
        if current:
            overlay.draw_doubts(
                painter, (warning.place for warning in warnings_of_values(current) if not warning.doubt)
            )
            is_drawn = current.dataset.is_on_scan or current.dataset.roles.is_map
            if is_drawn and self.show_tags and not (self.on_axes or self.on_curves or self.proposal):
                self._mark_largest_error(painter, current)
        if frame:
            self._draw_curve_tags(frame, stressed | {self.doubt.curve_id if self.doubt else None})
        if tags:
            self.tag_boxes, self.mark_boxes = (frame.of_curves, frame.of_marks) if frame else ({}, {})

    @property
    def is_crowded(self) -> bool:
        return len(self._in_view) > _MOST_TAGS

    def _draw_curve_tags(self, frame: Tags, stressed: set[int | None]) -> None:
        every = self.previewed or ((self.on_curves or self.proposal) and not self.is_crowded)
        tagged = [curve for curve in self._in_view if every or curve.id in stressed]
        changed = [change.after.id for change in self._session.changes if change.after]
        frame.draw_curves(tagged, self.previewed, self._session.curve_id, changed)

    def _label_compared(self, painter: QPainter, calibration: Coordinates) -> None:
        for at, (name, colour, values) in enumerate(self.compared):
            pixels = calibration.to_pixels(values)
            visible = pixels[is_in_view(painter, pixels)]
            if len(visible):
                overlay.draw_tag(
                    painter, QPointF(*visible[len(visible) * (at + 1) // (len(self.compared) + 1)]), name, colour
                )

    def _fitted(self, fit: FitResult) -> Strokes:
        lines = [(overlay.pen(curve.colour, 1), curve.x, curve.y) for curve in sample_curves(fit) if curve.inputs]
        if self.between is not None and fit.dataset.roles.across:
            lines.append((overlay.pen("#e000e0", 2, Qt.PenStyle.DashLine), *between(fit, self.between)))
        return [(look, overlay.polylines(fit.dataset.to_plane(x, y))) for look, x, y in lines]

    def _contours(self, fit: FitResult) -> Strokes:
        """Draw a map's own contours, and keep its region."""
        drawing = draw_map(fit)
        self._region = fit, overlay.area_of(drawing.region)
        return [(overlay.pen(colour, 1.5), overlay.polylines(line)) for colour, line in drawing.contours]

    def _region_of(self, fit: FitResult) -> QPainterPath:
        if self._region[0] is not fit:
            self._region = fit, overlay.area_of(fit.dataset.to_plane(x, y) for x, y in region_patches(fit))
        return self._region[1]

    def _mark_largest_error(self, painter: QPainter, fit: FitResult) -> None:
        if largest := accuracy.largest_error(fit):
            subject = "Largest miss if left out" if fit.is_interpolation else "Largest error"
            overlay.draw_largest_error(painter, QPointF(*fit.dataset.places[largest.row]), f"{subject}: {largest.size}")
