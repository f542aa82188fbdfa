"""The row of tabs. Only the one in front is kept up to date."""

from importlib import import_module
from typing import Any

from PySide6.QtCore import QTimer
from PySide6.QtWidgets import QTabWidget, QToolButton

from chartfit.fitting.regimes.result import RegimeFit
from chartfit.gui.widgets import column, panel
from chartfit.workflows.editing.session import Session
from chartfit.workflows.functions import groups

_TABS = ("Deviations", "Plot", "Points", "Coefficients", "Calculator", "Compare", "Find", "Regimes", "Groups")
_DRAG_PAUSE_MS, _LEAST_WIDTH = 150, 445


class ResultTabs(QTabWidget):
    def __init__(self, session: Session) -> None:
        super().__init__()
        self._session = session
        self._built: dict[str, Any] = {}
        self.setDocumentMode(True)
        for title in _TABS:
            self.addTab(panel(column(margin=3)), title)
        self.enlarge = QToolButton(autoRaise=True)
        self.enlarge.setCheckable(True)
        self.enlarge.setToolTip("Enlarge the results, or shrink them (F9)")
        self.enlarge.setAccessibleName("Enlarge the results")
        self.setCornerWidget(self.enlarge)
        self.tabBar().setExpanding(False)
        self.setMinimumWidth(_LEAST_WIDTH)
        self._soon = QTimer(self, singleShot=True)
        self._soon.timeout.connect(self.refresh)
        self.currentChanged.connect(self.refresh)
        for signal in (session.changed, session.fitted):
            signal.connect(lambda: self._soon.start(_DRAG_PAUSE_MS if session.dragging else 0))
        self._had_regimes = self._wanted = False
        session.loaded.connect(self._offer_groups)
        self.hide()

    def tab(self, title: str) -> Any:
        """Bring a tab to the front, and return it."""
        self.setCurrentIndex(_TABS.index(title))
        self.reveal()
        return self._build(title)

    def reveal(self) -> None:
        """Show the tabs from now on. Until the fit is looked at, the scan has all the room for clicking."""
        if not self._wanted:
            self._wanted = True
            self.refresh()

    def withdraw(self) -> None:
        self._wanted = False
        self.setVisible(self._session.table is not None)

    def _offer_groups(self) -> None:
        self.setCurrentIndex(0)
        if self._session.table is not None and groups.usual_column(self._session.table):
            self.setTabVisible(_TABS.index("Groups"), True)
            self.setCurrentIndex(_TABS.index("Groups"))

    def _build(self, title: str) -> Any:
        if title not in self._built:
            self._built[title] = getattr(import_module(f"chartfit.gui.results.{title.lower()}"), f"{title}Tab")(
                self._session
            )
            page = self.widget(_TABS.index(title))
            if layout := page and page.layout():
                layout.addWidget(self._built[title])
        return self._built[title]

    def refresh(self) -> None:
        session = self._session
        regimes = isinstance(session.result, RegimeFit)
        self.setTabVisible(_TABS.index("Regimes"), regimes)
        self.setTabVisible(_TABS.index("Plot"), session.table is None)  # a table's plot has the scan's place
        self.setTabVisible(_TABS.index("Groups"), session.table is not None and bool(groups.columns_of(session.table)))
        tabs_width = self.tabBar().sizeHint().width() + self.enlarge.sizeHint().width()
        self.setMinimumWidth(max(tabs_width, _LEAST_WIDTH))
        arrived = regimes and not self._had_regimes
        self._had_regimes = regimes
        if arrived:
            self.setCurrentIndex(_TABS.index("Regimes"))
        self.setVisible(session.table is not None or bool(self._wanted and session.chart))
        if not self.isHidden():
            self._build(_TABS[self.currentIndex()]).refresh()
