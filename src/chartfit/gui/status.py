"""The status bar: the value under the cursor, and running work with its Cancel."""

from PySide6.QtCore import QTimer
from PySide6.QtWidgets import QProgressBar, QStatusBar

from chartfit.core.arrays import Floats
from chartfit.data.numbers import readable
from chartfit.gui.widgets import button, label, panel, row
from chartfit.workflows.editing.session import Session

_TICK_MS = 200


class StatusBar(QStatusBar):
    def __init__(self, session: Session) -> None:
        super().__init__()
        self._session = session
        self.place = label("")
        self._title = label("")
        self._bar = QProgressBar(textVisible=False)
        self._bar.setFixedSize(140, 12)
        self.cancel = button("Cancel", session.jobs.cancel_shown)
        self._work = panel(row(self._title, self._bar, self.cancel))
        self.addWidget(self.place, 1)
        self.addPermanentWidget(self._work)
        self.setFixedHeight(self.cancel.sizeHint().height() + 6)
        self._work.hide()
        session.loaded.connect(self.place.clear)
        # Work that ends before the first tick is never shown, so the bar does not flicker.
        self._timer = QTimer(self, interval=_TICK_MS)
        self._timer.timeout.connect(self._show_work)
        session.jobs.changed.connect(lambda: self._timer.isActive() or self._timer.start())

    def _show_work(self) -> None:
        jobs = self._session.jobs.shown
        self._work.setVisible(bool(jobs))
        if jobs:
            self._title.setText(jobs[-1].task.title)
            self._bar.setMaximum(100 if jobs[-1].share else 0)
            self._bar.setValue(int(100 * jobs[-1].share))
        else:
            self._timer.stop()

    def show_place(self, pixel: Floats) -> None:
        chart, text = self._session.chart, f"pixel {pixel[0]:.1f}, {pixel[1]:.1f}"
        if chart and chart.calibration:
            values = zip((chart.x, chart.y), chart.calibration.to_values(pixel)[0], strict=True)
            text = "     ".join(
                [*(f"{axis.quantity.name[:40]} = {readable(v)} {axis.quantity.unit}" for axis, v in values), text]
            )
        self.place.setText(text)
