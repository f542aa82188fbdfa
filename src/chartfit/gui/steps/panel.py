"""Leads through the steps: which are done, and what to do next."""

from collections.abc import Sequence

from PySide6.QtCore import Qt, Signal
from PySide6.QtWidgets import QButtonGroup, QFrame, QScrollArea, QSizePolicy, QStackedWidget, QToolButton, QWidget

from chartfit.gui.canvas.view import Canvas
from chartfit.gui.steps.doubts import DoubtBox
from chartfit.gui.steps.step import Step
from chartfit.gui.widgets import Banner, Note, button, column, panel, row
from chartfit.workflows.editing.session import Session

_FIT = 3


class StepPanel(QWidget):
    reached_fit = Signal()
    left_fit = Signal()
    refreshed = Signal()

    def __init__(self, session: Session, canvas: Canvas, steps: Sequence[Step], proposal: Banner) -> None:
        super().__init__()
        self.session, self.canvas, self.steps = session, canvas, steps
        self.tabs = QButtonGroup(self)
        self._pages = QStackedWidget()
        self.hint = Note(" ", "hint")
        # The proposal's buttons take the hint's place, which has one height, so that the form under it never moves.
        self._proposal = proposal
        lead = panel(column(proposal, self.hint))
        lead.setFixedHeight(
            3 * self.fontMetrics().lineSpacing() + button("Accept", self.refresh).sizeHint().height() + 22
        )
        self.hint.setAlignment(Qt.AlignmentFlag.AlignTop)
        self.next = button("Next", lambda: self.go_to(self._following), look="primary")
        self.doubts = DoubtBox(session, canvas)
        tabs = row()
        tabs.setSpacing(2)
        for index, step in enumerate(steps):
            tab = QToolButton()
            tab.setProperty("look", "step")
            tab.setCheckable(True)
            tab.setToolTip(f"Ctrl+{index + 1}")
            tab.setSizePolicy(QSizePolicy.Policy.Expanding, QSizePolicy.Policy.Fixed)
            self.tabs.addButton(tab, index)
            tabs.addWidget(tab)
            page = QScrollArea()
            page.setWidgetResizable(True)
            page.setFrameShape(QFrame.Shape.NoFrame)
            page.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
            page.setFocusPolicy(Qt.FocusPolicy.NoFocus)
            page.setWidget(step)
            self._pages.addWidget(page)
        layout = column(tabs, lead, self._pages, self.doubts, self.next, margin=6)
        self.setLayout(layout)
        layout.setStretchFactor(self._pages, 1)
        self.setFixedWidth(max(340, 50 * self.fontMetrics().averageCharWidth()))
        self.tabs.idClicked.connect(self.go_to)
        for signal in (session.changed, session.selected, session.fitted):
            signal.connect(self.refresh)
        session.loaded.connect(
            lambda: (
                self.go_to_open_step()
                if session.chart or session.document.assembly_of(session.source_id)
                else self.go_to(0)
            )
        )
        session.advanced.connect(self.go_to_open_step)

    @property
    def step(self) -> Step:
        return self.steps[self._pages.currentIndex()]

    @property
    def _following(self) -> int:
        return next((i for i, step in enumerate(self.steps) if i > self._pages.currentIndex() and step.applies), 0)

    def go_to(self, index: int) -> None:
        if self.steps[index].applies or not index:
            if index < _FIT <= self._pages.currentIndex():
                self.left_fit.emit()
            if self.session.chart and self._pages.isAncestorOf(self.window().focusWidget()):
                self.canvas.setFocus()  # else a field of the new step would take the keys of the tools
            self._pages.setCurrentIndex(index)
            self.refresh()

    def show_step(self, step: Step) -> None:
        self.go_to(self.steps.index(step))

    def go_to_open_step(self) -> None:
        """Go to the first step that still needs work; at most to the fit, which is worth a look before exporting."""
        self.go_to(next((i for i, step in enumerate(self.steps[:_FIT]) if step.applies and not step.done), _FIT))

    def refresh(self) -> None:
        if not self.step.applies:
            self._pages.setCurrentIndex(0)
        if self.session.dragging or self.session.source is None:
            return
        is_table = self.session.table and not self.session.document.assembly_of(self.session.source_id)
        for index, step in enumerate(self.steps):
            tab = self.tabs.button(index)
            name = "Table" if is_table and not index else step.title
            tab.setText(f"{'✓' if step.applies and step.done else index + 1}\n{name}")
            tab.setEnabled(step.applies)
        self.tabs.button(self._pages.currentIndex()).setChecked(True)
        self.step.refresh()
        self.doubts.refresh()
        self.hint.say(self.step.hint if self._proposal.isHidden() else "")
        self.next.setText(f"&Next: {self.steps[self._following].title}")
        self.next.setVisible(bool(self._following))
        self.canvas.scene.on_axes = self.step.title == "Axes"
        self.canvas.scene.on_curves = self.step.title == "Curves"
        self.canvas.aiming = self.step.title in ("Axes", "Curves")
        if self.step.title in ("Fit", "Export"):
            self.reached_fit.emit()
        self.canvas.scene.show_fit = self.step.title != "Axes"
        if self.canvas.tool is not self.step.tool:
            self.canvas.use(self.step.tool)
        self.canvas.update()
        self.refreshed.emit()
