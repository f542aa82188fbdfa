"""Puts the panels together."""

from __future__ import annotations

from typing import TYPE_CHECKING

from PySide6.QtCore import QEvent, QSize, Qt, QTimer
from PySide6.QtGui import QCloseEvent, QDragEnterEvent, QDropEvent, QPixmap
from PySide6.QtWidgets import QMainWindow, QSplitter, QStackedWidget

from chartfit.gui import look
from chartfit.gui.alerts import Alerts
from chartfit.gui.canvas.view import Canvas
from chartfit.gui.chain_view import ChainView
from chartfit.gui.curve_menu import CurveMenu
from chartfit.gui.files import Files
from chartfit.gui.gallery import Gallery
from chartfit.gui.icons import application_icon, icon
from chartfit.gui.menus import Menus
from chartfit.gui.panels import Panels
from chartfit.gui.proposer import Proposer
from chartfit.gui.recent import is_sample, save_thumbnail, thumbnail_path
from chartfit.gui.recovery import Recovery
from chartfit.gui.results.tabs import ResultTabs
from chartfit.gui.status import StatusBar
from chartfit.gui.steps.axes import AxesStep
from chartfit.gui.steps.curves import CurvesStep
from chartfit.gui.steps.export import ExportStep
from chartfit.gui.steps.fit import FitStep
from chartfit.gui.steps.panel import StepPanel
from chartfit.gui.steps.source import SourceStep
from chartfit.gui.threads import ThreadExecutor
from chartfit.gui.toolbar import ToolBar
from chartfit.gui.welcome import Welcome
from chartfit.gui.widgets import Banner, column, panel, row, stretched
from chartfit.workflows.editing.jobs import Executor
from chartfit.workflows.editing.session import Session
from chartfit.workflows.editing.straightening import straighten_again

if TYPE_CHECKING:
    from chartfit.gui.library.window import Library
    from chartfit.gui.results.plot import PlotTab


class Window(QMainWindow):
    def __init__(self, executor: Executor | None = None) -> None:
        super().__init__()
        self.session = session = Session(executor or ThreadExecutor(self))
        self.setWindowIcon(application_icon())
        self.setStyleSheet(look.style_sheet())
        self.alerts = Alerts()
        self.canvas = Canvas(session)
        self.results = ResultTabs(session)
        self.banner = Banner()
        self.proposer = Proposer(session, self.canvas)
        self.files = Files(self, session, self.proposer.proposals)
        self.recovery = Recovery(self, session)
        self.source_step = SourceStep(session, self.files, self.proposer.proposals)
        self.axes_step = AxesStep(session)
        self.curves_step = CurvesStep(session, self.canvas, self.proposer.proposals)
        self.fit_step = FitStep(session, self.canvas, lambda: self.results.tab("Find").search())
        self.export_step = ExportStep(session, self.files)
        self.steps = StepPanel(
            session,
            self.canvas,
            [self.source_step, self.axes_step, self.curves_step, self.fit_step, self.export_step],
            self.proposer.banner,
        )
        self.welcome = Welcome(self.files, self.show_library)
        self.status = StatusBar(session)
        self.gallery = Gallery(session, self._go_to_export)
        self.chain_view = ChainView(session)
        self.plot: PlotTab | None = None
        self.library: Library | None = None
        self._lay_out()
        panels = Panels(
            session, self.files, self.canvas, self.results, self.gallery,
            self.steps, self.source_step, self.axes_step, self.curves_step, self.export_step,
        )  # fmt: skip
        self.menus = Menus(self, panels, self.enlarge_results, self.show_library)
        self.curve_menu = CurveMenu(self, panels)
        self.toolbar = ToolBar(panels, self.menus.by_icon)
        self.addToolBar(self.toolbar)
        self._draw_icons()
        self.results.enlarge.clicked.connect(self.enlarge_results)
        session.unloaded.connect(self._keep_thumbnail)
        self.canvas.hovered.connect(self.status.show_place)
        self.steps.reached_fit.connect(self.results.reveal)
        self.steps.left_fit.connect(self._make_room_for_scan)
        self.steps.reached_fit.connect(self.fit_step.show_formula)
        self.proposer.proposals.arrived.connect(self._show_proposal)
        session.unstraightened.connect(lambda before: straighten_again(session, before))
        self.files.many_read.connect(lambda: session.show_source(self.gallery.review.charts[0].id))
        session.loaded.connect(self._keep_checking)
        session.told.connect(self.banner.say)
        session.alerted.connect(self.alerts.say)
        session.unloaded.connect(self.banner.hide)
        session.unloaded.connect(self._make_room_for_scan)
        session.changed.connect(self._follow_document)
        session.fitted.connect(self._refresh_plot)
        self._follow_document()
        self._offer_recovery()

    def _lay_out(self) -> None:
        self._middle = QStackedWidget()
        for widget in (self.welcome, self.canvas, self.chain_view):
            self._middle.addWidget(widget)
        splitter = QSplitter(Qt.Orientation.Horizontal, childrenCollapsible=False)
        self._left = panel(stretched(column(self._middle, self.fit_step.typeset), 1, 0))
        splitter.addWidget(self._left)
        splitter.addWidget(self.results)
        splitter.setSizes([540, 460])
        # Messages float over the scan, so that it does not jump under the cursor.
        self.banner.float_over(self._middle)
        work = column(self.alerts, splitter, self.gallery)
        work.setSpacing(0)
        work.setStretchFactor(splitter, 1)
        self.setCentralWidget(panel(row(self.steps, stretched(work, 0, 1))))
        self.setStatusBar(self.status)
        self.setAcceptDrops(True)
        self.resize(self.screen().availableSize().boundedTo(QSize(1680, 1050)) * 0.94)

    def _show_proposal(self) -> None:
        """Go to the chart and its curves, unless the user has begun to mark it meanwhile."""
        chart, offered = self.session.chart, self.session.offered
        if chart and offered and not (chart.x.marks or chart.y.marks or chart.curves):
            self.canvas.keep_fitted()
            if offered.calibration and self.steps.step is self.axes_step:
                self.steps.show_step(self.curves_step)

    def _keep_checking(self) -> None:
        """Show one of many charts as its check picture until it is checked, though its fit could be shown."""
        chart = self.session.chart
        is_one_of_many = len(self.session.document.charts) > 1
        if chart and chart.reading and chart.calibration and is_one_of_many and not chart.is_checked:
            self.steps.show_step(self.curves_step)

    def _go_to_export(self) -> None:
        self.steps.show_step(self.export_step)
        self.session.tell("Every chart is checked." if len(self.session.document.charts) > 1 else "It is checked.")

    def enlarge_results(self) -> None:
        """Give the results the scan's room too, or give it back."""
        self.results.reveal()
        self._show_middle(self._left.isHidden())

    def _make_room_for_scan(self) -> None:
        self._show_middle(True)
        self.results.withdraw()
        self.fit_step.typeset.show_equation(None)

    def _show_middle(self, is_shown: bool) -> None:
        self._left.setVisible(is_shown)
        self.banner.float_over(self._middle if is_shown else self.results)
        self.results.enlarge.setChecked(not is_shown)

    def event(self, event: QEvent) -> bool:
        if event.type() == QEvent.Type.ApplicationPaletteChange:
            QTimer.singleShot(0, self, self._follow_palette)
        return super().event(event)

    def _follow_palette(self) -> None:
        self.setStyleSheet(look.style_sheet())
        self._draw_icons()
        self.session.fitted.emit()

    def _draw_icons(self) -> None:
        self.toolbar.draw_icons()
        self.results.enlarge.setIcon(icon("whole"))

    def thumbnail(self) -> QPixmap:
        return self.canvas.grab_scan() if self.session.chart else self._middle.grab()

    def _keep_thumbnail(self) -> None:
        path = self.files.shown_path
        if path and self.session.source is not None and not is_sample(path):
            save_thumbnail(self.thumbnail(), thumbnail_path(path))

    def _follow_document(self) -> None:
        session = self.session
        if session.table is not None and self.plot is None:
            from chartfit.gui.results.plot import PlotTab

            self.plot = PlotTab(session)
            self._middle.addWidget(self.plot)
        whole = session.document.assembly_of(session.source_id)
        of_table = self.chain_view if whole and whole.is_chain else self.plot
        if session.chart:
            self._middle.setCurrentWidget(self.canvas)
        elif of_table and session.table is not None:
            self._middle.setCurrentWidget(of_table)
        else:
            self._middle.setCurrentWidget(self.welcome)
        self.steps.setVisible(session.source is not None)
        if not session.jobs.is_delivering:  # a job that ends must not wipe a message before it has been read
            self.banner.hide()
        if session.path:
            name = session.path.name
        elif session.source is not None:
            name = session.source.name
        else:
            name = ""
        self.setWindowTitle(f"{name.replace('[*]', '')}[*] – chartfit" if name else "chartfit[*]")
        self.setWindowModified(session.modified)

    def _refresh_plot(self) -> None:
        if self.plot and self.session.table:
            self.plot.refresh()

    def _offer_recovery(self) -> None:
        if path := self.recovery.abandoned():

            def answer(recover: bool) -> None:
                if not recover:
                    path.unlink(missing_ok=True)
                elif self.files.may_discard():
                    self.recovery.restore(path)
                self._offer_recovery()

            choices = {"&Recover it": lambda: answer(True), "Discard it": lambda: answer(False)}
            self.alerts.say(
                "recovery", "chartfit was not closed properly last time, and unsaved work was found.", choices
            )

    def show_library(self) -> None:
        from chartfit.gui.library.window import Library

        self.library = self.library or Library(self, self.session, self.files, self.canvas)
        self.library.show()
        self.library.raise_()

    def dragEnterEvent(self, event: QDragEnterEvent) -> None:
        event.acceptProposedAction()

    def dropEvent(self, event: QDropEvent) -> None:
        self.files.take_mime(event.mimeData())

    def closeEvent(self, event: QCloseEvent) -> None:
        earlier = self.alerts.messages
        self.session.jobs.finish_lasting()
        an_export_failed = not set(self.alerts.messages) <= set(earlier)
        if an_export_failed or not self.files.may_discard():
            event.ignore()
            return
        self.canvas.tool.leave()
        self._keep_thumbnail()
        self.session.jobs.shut_down()
        self.recovery.close()
