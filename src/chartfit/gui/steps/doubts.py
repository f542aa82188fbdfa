"""The chart's open doubts, one at a time, each with its likely answers."""

from __future__ import annotations

from collections.abc import Callable
from functools import partial, reduce

import numpy as np
from PySide6.QtCore import Signal
from PySide6.QtWidgets import QFrame, QGridLayout

from chartfit.chart.chart import Chart
from chartfit.chart.doubt import Doubt, DoubtKind, Subject
from chartfit.gui.canvas.view import Canvas
from chartfit.gui.widgets import Note, button, clear, column, panel, row, stretched
from chartfit.workflows import marking
from chartfit.workflows.answers import Answer, likely_answers
from chartfit.workflows.session import Session

_LONGEST_ANSWER = 22
_OF_MISSING_CURVES = (DoubtKind.UNUSED_LINE, DoubtKind.UNTRACED_CURVE, DoubtKind.SECOND_FAMILY)


class DoubtBox(QFrame):
    value_wanted = Signal(int)
    trace_wanted = Signal(object)
    """With the id of the curve to mend, or None for a new one."""
    values_wanted = Signal()
    chart_wanted = Signal()
    mark_wanted = Signal(str, int)

    def __init__(self, session: Session, canvas: Canvas) -> None:
        super().__init__()
        self.setProperty("look", "warning")
        self._session, self._canvas = session, canvas
        self.title, self.text = Note(" ", "heading"), Note(" ")
        self._shown: Doubt | None = None
        self._visited: Doubt | None = None
        self._curve_id: int | None = None
        self._answered_for: tuple[Chart, Doubt] | None = None
        self._actions: dict[str, Callable[[], object]] = {}
        self.go = button("Show", self.visit_next, "Zoom to this doubt, and then to the next (F8)")
        self._answers = QGridLayout()
        self._answers.setContentsMargins(0, 0, 0, 0)
        self._answers.setSpacing(3)
        heading = stretched(row(self.title, self.go), 1, 0)
        self.setLayout(column(heading, self.text, panel(self._answers), margin=4))

    @property
    def _doubts(self) -> tuple[Doubt, ...]:
        chart = self._session.shown_chart
        return chart.open_doubts if chart else ()

    def refresh(self) -> None:
        chart, doubts, curve_id = self._session.shown_chart, self._doubts, self._session.curve_id
        self.setVisible(bool(doubts))
        if chart is None or not doubts:
            self._canvas.scene.doubt = None
            return
        if curve_id != self._curve_id and not (self._shown and self._shown.curve_id == curve_id):
            self._shown = next((doubt for doubt in doubts if curve_id and doubt.curve_id == curve_id), self._shown)
        self._curve_id = curve_id
        self._canvas.scene.doubt = self._shown = doubt = (
            self._shown if self._shown and self._shown in doubts else doubts[0]
        )
        self.title.say(f"Doubt {doubts.index(doubt) + 1} of {len(doubts)}")
        chance = "" if doubt.chance is None else f" (Chance of a fault: {100 * doubt.chance:.0f} %.)"
        self.text.say(chart.describe(doubt) + chance)
        self.go.setText("Next doubt (F8)" if doubt == self._visited else "Show where (F8)")
        if self._answered_for != (chart, doubt):
            self._answered_for = chart, doubt
            self._offer(self._answers_to(chart, doubt))

    def _answers_to(self, chart: Chart, doubt: Doubt) -> dict[str, Callable[[], object]]:
        curve, by_hand = chart.curve(doubt.curve_id), dict[str, Callable[[], object]]()
        if curve and doubt.subject == Subject.VALUE:
            by_hand["Type its value"] = partial(self.value_wanted.emit, curve.id)
            by_hand["Type all values"] = self.values_wanted.emit
        elif curve:
            by_hand["Mend it by a click"] = partial(self.trace_wanted.emit, curve.id)
        elif doubt.kind == DoubtKind.SEVERAL_CHARTS:
            by_hand["Choose another"] = self.chart_wanted.emit
        elif doubt.kind == DoubtKind.UNUSED_LINE:
            by_hand["Trace it"] = partial(self._trace, doubt)
        elif doubt.kind in (DoubtKind.UNTRACED_CURVE, DoubtKind.NO_CURVES):
            by_hand["Click it on the scan"] = partial(self.trace_wanted.emit, None)
        elif doubt.is_of_an_axis and (axis := chart.axis(doubt.subject)).marks:
            by_hand["Type its marks"] = partial(
                self.mark_wanted.emit, doubt.subject.value, next(iter(axis.suspects), 0)
            )
        is_missing = curve and doubt.subject == Subject.VALUE and curve.parameter is None
        is_missing = is_missing or doubt.kind in _OF_MISSING_CURVES
        settle = Answer("Leave it out" if is_missing else "It is right", lambda own: own.settling(doubt))
        likely = likely_answers(chart, doubt)
        answers = [*likely, settle] if is_missing else [settle, *likely]
        actions: dict[str, Callable[[], object]] = {
            answer.text: partial(self._apply, answer) for answer in answers
        } | by_hand
        if len(doubts := chart.open_doubts) > 2:
            every = Answer(f"I checked all {len(doubts)}", lambda own: reduce(Chart.settling, own.open_doubts, own))
            actions[every.text] = partial(self._apply, every)
        return actions

    def _offer(self, actions: dict[str, Callable[[], object]]) -> None:
        is_same, self._actions = list(actions) == list(self._actions), actions
        if is_same:  # new buttons would swallow a click that is half made
            return
        clear(self._answers)
        for at, text in enumerate(actions):
            answer = button(text[:_LONGEST_ANSWER].replace("&", "&&"), partial(self._answer, text))
            self._answers.addWidget(answer, *divmod(at, 2))

    def _answer(self, text: str) -> None:
        self._actions[text]()

    def _apply(self, answer: Answer) -> None:
        """Whoever is going through the doubts is taken on to the next, and at last back to the whole scan."""
        is_touring = self._shown == self._visited
        self._session.edit_shown("Answer doubt", answer.edit)
        if is_touring and self._doubts:
            self.visit_next()
        elif is_touring:
            self._session.choose_curve(None)
            self._canvas.fit_to_window()

    def _trace(self, doubt: Doubt) -> None:
        self.trace_wanted.emit(None)
        marking.trace(self._session, np.array(doubt.place))
        if self._session.curve_id:
            self.value_wanted.emit(self._session.curve_id)

    def visit_next(self) -> None:
        """Zooms to the doubt that is shown or, if that has been visited, to the next."""
        doubts = self._doubts
        if self._shown not in doubts:
            self._session.tell("Nothing is in doubt.")
            return
        self._visited = self._shown = doubt = doubts[
            (doubts.index(self._shown) + (self._shown == self._visited)) % len(doubts)
        ]
        self._session.choose_curve(doubt.curve_id)
        if doubt.place:
            self._session.revealed.emit(doubt.place, True)
