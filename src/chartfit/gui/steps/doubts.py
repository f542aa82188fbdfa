"""The chart's open doubts, one at a time and the likeliest first, each with its answers."""

from __future__ import annotations

from collections.abc import Callable
from functools import partial, reduce
from typing import NamedTuple

import numpy as np
from PySide6.QtCore import Signal
from PySide6.QtWidgets import QFrame, QGridLayout, QPushButton

from chartfit.chart.chart import Chart
from chartfit.chart.doubt import Doubt, DoubtKind, Subject
from chartfit.gui.canvas.view import Canvas
from chartfit.gui.widgets import Note, button, column, panel, row, stretched
from chartfit.workflows.editing import marking
from chartfit.workflows.editing.session import Session
from chartfit.workflows.reading.answers import Answer, deleting_answer, likely_answers

_LONGEST_ANSWER, _LIKELY_SLOTS = 22, 3
_OF_MISSING_CURVES = (DoubtKind.UNUSED_LINE, DoubtKind.UNTRACED_CURVE, DoubtKind.SECOND_FAMILY)


class _Action(NamedTuple):
    text: str
    run: Callable[[], object]


class DoubtBox(QFrame):
    """Each kind of answer has a place of its own: settling, by hand, three likely ones, and deleting."""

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
        self._visited: str | None = None
        """The id of the doubt that was last zoomed to."""
        self._curve_id: int | None = None
        self._answered_for: tuple[Chart, Doubt] | None = None
        self._actions: list[_Action | None] = []
        self.go = button("Show", self.visit_next, "Zoom to this doubt, and then to the next (F8)")
        self.settle_all = button("All checked", self._settle_all, "I have looked at every doubt, and all is right")
        grid = QGridLayout()
        grid.setContentsMargins(0, 0, 0, 0)
        grid.setSpacing(3)
        self.answers = [self._slot(grid, index) for index in range(_LIKELY_SLOTS + 3)]
        for index in (0, 1):
            grid.setColumnStretch(index, 1)
        self.setLayout(
            column(self.text, stretched(row(self.title, self.settle_all, self.go), 1), panel(grid), margin=4)
        )
        session.loaded.connect(self._forget)

    def _slot(self, grid: QGridLayout, index: int) -> QPushButton:
        answer = button("", partial(self._answer, index))
        policy = answer.sizePolicy()
        policy.setRetainSizeWhenHidden(True)
        policy.setHorizontalPolicy(policy.Policy.Ignored)
        answer.setSizePolicy(policy)
        grid.addWidget(answer, *divmod(index, 2))
        return answer

    def _forget(self) -> None:
        self._shown = self._visited = None

    @property
    def _doubts(self) -> list[Doubt]:
        """Which chart is meant comes first, since all else follows from it."""
        chart = self._session.shown_chart
        doubts = chart.open_doubts if chart else ()
        return sorted(doubts, key=lambda doubt: (doubt.kind != DoubtKind.SEVERAL_CHARTS, -doubt.likelihood))

    def refresh(self) -> None:
        chart, doubts, curve_id = self._session.shown_chart, self._doubts, self._session.curve_id
        self.setVisible(bool(doubts))
        if chart is None or not doubts:
            self._canvas.scene.doubt = self._shown = None
            return
        doubt = next((other for other in doubts if self._shown and other.id == self._shown.id), doubts[0])
        if curve_id and curve_id not in (self._curve_id, doubt.curve_id):
            doubt = next((other for other in doubts if other.curve_id == curve_id), doubt)
        self._curve_id = curve_id
        self._canvas.scene.doubt = self._shown = doubt
        self.title.say(f"Doubt {doubts.index(doubt) + 1} of {len(doubts)}")
        chance = "" if doubt.chance is None else f" (Chance of a fault: {100 * doubt.chance:.0f} %.)"
        self.text.say(chart.describe(doubt) + chance)
        self.go.setText("Next (F8)" if doubt.id == self._visited else "Show (F8)")
        self.settle_all.setVisible(len(doubts) > 1 and doubts[0].kind != DoubtKind.SEVERAL_CHARTS)
        if self._answered_for != (chart, doubt):
            self._answered_for, self._actions = (chart, doubt), self._actions_for(chart, doubt)
            for answer, action in zip(self.answers, self._actions, strict=True):
                answer.setText(action.text[:_LONGEST_ANSWER].replace("&", "&&") if action else "")
                answer.setVisible(action is not None)

    def _actions_for(self, chart: Chart, doubt: Doubt) -> list[_Action | None]:
        likely: list[_Action | None] = [self._to_action(answer) for answer in likely_answers(chart, doubt)]
        if doubt.subject == Subject.VALUE:
            likely.append(_Action("Type all values", self.values_wanted.emit))
        delete = deleting_answer(chart, doubt)
        slots = [*likely, *[None] * _LIKELY_SLOTS][:_LIKELY_SLOTS]
        return [self._settling(chart, doubt), self._by_hand(chart, doubt), *slots, delete and self._to_action(delete)]

    def _to_action(self, answer: Answer) -> _Action:
        return _Action(answer.text, partial(self._apply, answer))

    def _settling(self, chart: Chart, doubt: Doubt) -> _Action:
        if doubt.kind == DoubtKind.SEVERAL_CHARTS:
            return _Action("I want this one", partial(self._keep_chart, doubt))
        curve = chart.curve(doubt.curve_id)
        lacks_value = curve is not None and doubt.subject == Subject.VALUE and curve.parameter is None
        text = "Leave it out" if lacks_value or doubt.kind in _OF_MISSING_CURVES else "It is right"
        return self._to_action(Answer(text, lambda current: current.settling(doubt)))

    def _by_hand(self, chart: Chart, doubt: Doubt) -> _Action | None:
        curve = chart.curve(doubt.curve_id)
        if curve and doubt.subject == Subject.VALUE:
            return _Action("Type its value", partial(self.value_wanted.emit, curve.id))
        if curve:
            return _Action("Mend it by a click", partial(self.trace_wanted.emit, curve.id))
        if doubt.kind == DoubtKind.SEVERAL_CHARTS:
            return _Action("Choose another", self.chart_wanted.emit)
        if doubt.kind == DoubtKind.UNUSED_LINE:
            return _Action("Trace it", partial(self._trace, doubt))
        if doubt.kind in (DoubtKind.UNTRACED_CURVE, DoubtKind.NO_CURVES):
            return _Action("Click it on the scan", partial(self.trace_wanted.emit, None))
        axis = chart.axis(doubt.subject) if doubt.is_of_an_axis else None
        if axis is not None and axis.marks:
            first = next(iter(axis.suspects), 0)
            return _Action("Type its marks", partial(self.mark_wanted.emit, doubt.subject.value, first))
        return None

    def _answer(self, index: int) -> None:
        if action := self._actions[index]:
            action.run()

    def _keep_chart(self, doubt: Doubt) -> None:
        """Settle which chart is meant. That says nothing of its reading, so a proposal stays open."""
        self._session.edit_chart("Choose chart", lambda chart: chart.settling(doubt))

    def _settle_all(self) -> None:
        self._apply(Answer("", lambda chart: reduce(Chart.settling, chart.open_doubts, chart)))

    def _apply(self, answer: Answer) -> None:
        """Take whoever is going through the doubts on to the next, and at last back to the whole chart."""
        is_touring = self._shown is not None and self._shown.id == self._visited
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
        """Zoom to the doubt that is shown or, if that has been visited, to the next."""
        doubts = self._doubts
        if self._shown is None or self._shown not in doubts:
            self._session.tell("Nothing is in doubt.")
            return
        step = 1 if self._shown.id == self._visited else 0
        self._shown = doubt = doubts[(doubts.index(self._shown) + step) % len(doubts)]
        self._visited = doubt.id
        self._session.choose_curve(doubt.curve_id)
        if doubt.place:
            self._session.revealed.emit(doubt.place, True)
