"""Step 4: the model, its options, and what is doubtful about the result."""

from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np
from PySide6.QtCore import QSignalBlocker, Qt, QTimer
from PySide6.QtWidgets import QFormLayout, QSlider

from chartfit.chart.kind import Kind
from chartfit.core.arrays import Floats
from chartfit.data.numbers import compact, parse_number
from chartfit.fitting.recipe import AUTO, INTERPOLATION, JOINS, OBJECTIVES, REGIMES, TYPED
from chartfit.gui.canvas.view import Canvas
from chartfit.gui.look import set_look
from chartfit.gui.steps.formula_edit import FormulaEdit
from chartfit.gui.steps.step import Step
from chartfit.gui.typeset import TypesetFormula
from chartfit.gui.widgets import Choice, Field, Note, button, check_box, column, label, panel, row
from chartfit.workflows.editing import branches, joining
from chartfit.workflows.editing.jobs import State
from chartfit.workflows.editing.session import Session
from chartfit.workflows.functions import options
from chartfit.workflows.functions.present import SUMMARIES, accuracy, judge, notes_on, summary, warnings_of_values

_OPTIONS = {
    "start": ("Start values", "a=1, b=2 (none needed)"),
    "fix": ("Hold fixed", "b=0.8"),
    "bounds": ("Bounds", "a=0:1"),
    "limits": ("Response limits", "0:1"),
    "through": ("Pass through", "x=0, y=1 | x=1, y=0"),
    "monotonic": ("Monotonic in", "an input in which it may not turn"),
    "sigma": ("Error bars are", "sd, se or ci95; or a column"),
    "side": ("Safe side", "above or below all points"),
    "shared": ("Shared by groups", "n; the others get a value each"),
    "separate": ("Separate by group", "a; the others are shared"),
    "group": ("Groups by", "a column; else the curve parameter"),
    "degree": ("Degree", "of a polynomial or rational form"),
    "vary": ("Vary by curve", "degree in the curve parameter"),
    "match": ("Match names", "Re=x, for a library entry"),
}

_SWEEP_STEPS, _WATCH_MS = 200, 150
_HINTS = {
    None: "Set the axes and mark a curve first; the fit then follows by itself.",
    State.RUNNING: "Fitting…",
    State.DONE: "The fit is drawn over the points. Find formula lists shorter and more accurate ones.",
    State.FAILED: "This model cannot be fitted, for the reason below.",
    State.CANCELLED: "The fit was cancelled. Press Fit again, or choose another model.",
}


def _spelled(value: Any) -> str:
    if isinstance(value, dict):
        return ", ".join(f"{name}={_spelled(part)}" for name, part in value.items())
    if isinstance(value, tuple) and all(isinstance(part, str | dict) for part in value):
        return (" | " if any(isinstance(part, dict) for part in value) else ", ").join(map(_spelled, value))
    if isinstance(value, tuple):
        return "" if value == (None, None) else ":".join(map(_spelled, value))
    if isinstance(value, float):
        return compact(value)
    return "" if value is None else str(value)


class FitStep(Step):
    title = "Fit"

    def __init__(self, session: Session, canvas: Canvas, find: Callable[[], object]) -> None:
        super().__init__(session)
        self._canvas = canvas
        self.model = Choice(self.choose_model)
        self.about = Note(look="aside")
        self.formula = FormulaEdit(self._typed)
        self.summary = Note()
        self.failure = Note(look="error")
        self.warnings = Note(look="warning")
        self.chosen = Note()
        self.verdict = Note(look="good")
        self.typeset = TypesetFormula(session)
        self.verdict.setObjectName("verdict")
        self.remarks = Note(look="aside")
        self.find_button = button("Find for&mula", find, "Search many forms for the simplest one that fits")
        self.again = button("Fit &again", session.fit_again)
        self.split = button(
            "Split into &branches", lambda: branches.split(session), "Make each branch a fit of its own"
        )
        self.swap = button("S&wap the axes", lambda: branches.swap_axes(session), "Fit x as a function of y")
        self._ways_out = panel(row(self.split, self.swap))
        self.as_map = check_box("The curves are the &contours of a map", partial(joining.set_map, session))
        self._watch = QTimer(self, interval=_WATCH_MS)
        self._watch.timeout.connect(self._show_best_so_far)
        session.jobs.changed.connect(self._watch_while_fitting)
        self.regimes = Choice(
            partial(self._set, "regimes"), {"": "as many as justified", "1": "one", "2": "two", "3": "three"}
        )
        self.join = Choice(partial(self._set, "join"), {join: join.replace("-", " ") for join in JOINS})
        self._regime_row = panel(column(row("Regimes", self.regimes), row("Joined", self.join)))
        session.loaded.connect(self._forget_between)
        complaint = Note(look="error")
        form = QFormLayout()
        self.between = Field(self._type_between, complaint, "any value")
        self._between_label = label("")
        self.sweep = QSlider(Qt.Orientation.Horizontal)
        self.sweep.setMaximum(_SWEEP_STEPS)
        self.sweep.setAccessibleName("Curve parameter")
        self.sweep.valueChanged.connect(self._sweep_to)
        self.between.setMaximumWidth(80)
        self._between_row = panel(row(self._between_label, self.between, self.sweep))
        self.objective = Choice(
            partial(self._set, "objective"), {"": "automatic"} | {name: name for name in OBJECTIVES}
        )
        self.fields = {name: Field(partial(self._set, name), complaint, hint) for name, (_, hint) in _OPTIONS.items()}
        form.setContentsMargins(0, 0, 0, 0)
        form.addRow("Minimise", self.objective)
        for name, (title, _) in _OPTIONS.items():
            form.addRow(title, self.fields[name])
        extras = panel(form)
        extras.hide()
        self.more = check_box("More &options", extras.setVisible)
        transitions = button(
            "Find &transition",
            lambda: self.choose_model(REGIMES),
            "Split the data where one law gives way to another",
        )
        self.setLayout(
            column(
                row("Model", self.model), self.as_map, self.formula, self.formula.complaint, self._regime_row,
                row(self.find_button, transitions), self.again, self.failure, self.verdict, self._ways_out,
                self.warnings, self.summary, self._between_row, self.chosen, self.about, self.remarks,
                self.more, extras, complaint, None,
            )
        )  # fmt: skip

    @property
    def done(self) -> bool:
        fit = self.session.current_fit
        return fit is not None and judge(fit).is_good

    @property
    def hint(self) -> str:
        is_choosing = self.session.fit_state is State.RUNNING and self.session.entry.recipe.model == AUTO
        if self.session.fit_state is State.FAILED and self.session.entry.solution:
            return "The saved fit is kept as it is. Press Fit again to fit the present points."
        if not is_choosing:
            return _HINTS[self.session.fit_state]
        if self.session.result and self.session.result is self.session.interim_fit:
            return "The best so far, an interpolation, is shown. Looking for a formula that does as well."
        return "Looking for the simplest formula that fits. That takes some seconds."

    def _watch_while_fitting(self) -> None:
        if self.session.jobs.live and not self._watch.isActive():
            self._watch.start()

    def _show_best_so_far(self) -> None:
        self.session.show_best_so_far()
        if not self.session.jobs.live:
            self._watch.stop()

    def choose_model(self, name: str) -> None:
        fit = self.session.result
        self.session.edit_recipe("Choose model", lambda recipe: options.choose_model(recipe, name, fit))

    def _typed(self, text: str) -> None:
        self.session.edit_recipe("Type formula", lambda recipe: options.type_formula(recipe, text), gesture="formula")

    def _set(self, name: str, text: str) -> None:
        self.session.edit_recipe("Change fit option", lambda recipe: options.set_option(recipe, name, text))

    def _forget_between(self) -> None:
        self.between.clear()
        with QSignalBlocker(self.sweep):
            self.sweep.setValue(0)
        self._draw_between("")

    def _swept_values(self) -> Floats:
        fit = self.session.result
        parameter = fit.dataset.roles.across if fit else None
        if fit and parameter:
            levels = fit.dataset.levels(parameter)
            return parameter.scale.spread(levels[0], levels[-1], _SWEEP_STEPS + 1)
        return np.empty(0)

    def _sweep_to(self, step: int) -> None:
        values = self._swept_values()
        if len(values):
            text = compact(values[step], 3)
            self.between.show_text(text)
            self._draw_between(text)

    def _type_between(self, text: str) -> None:
        self._draw_between(text)
        value = self._canvas.scene.between
        if value is None:
            return
        values = self._swept_values()
        if len(values):
            with QSignalBlocker(self.sweep):
                self.sweep.setValue(int(abs(values - value).argmin()))

    def _draw_between(self, text: str) -> None:
        self._canvas.scene.between = parse_number(text) if text else None
        self._canvas.update()

    def refresh(self) -> None:
        recipe, fit = self.session.entry.recipe, self.session.result
        if recipe.model:
            name = recipe.model
        elif recipe.formula is not None:
            name = TYPED
        else:
            name = fit.model if fit else "arctan-blend"
        names = {model: model for model in ("arctan-blend", AUTO, INTERPOLATION, *SUMMARIES)} | {
            TYPED: "type a formula…",
            REGIMES: "regimes",
        }
        self.model.offer(names | ({} if name in names else {name: name}), name)
        typed = "Names that are not inputs become coefficients." if name == TYPED else ""
        self.about.say(SUMMARIES.get(name, typed))
        chart = self.session.chart
        self.as_map.setVisible(bool(chart and chart.kind != Kind.GUIDE and len(chart.curves) > 1))
        self.as_map.setChecked(recipe.map or bool(chart and chart.kind == Kind.CONTOURS))
        self.formula.setVisible(recipe.formula is not None)
        self.formula.show_text(recipe.formula or "")
        self._regime_row.setVisible(name == REGIMES)
        self.regimes.choose(str(recipe.regimes or ""))
        self.join.choose(recipe.join)
        self.objective.choose(recipe.objective or "")
        for option, field in self.fields.items():
            field.show_text(_spelled(options.option_value(recipe, option)))
        self.failure.say(self.session.fit_error)
        self.chosen.say(summary.model_words(fit) if fit else "")
        if not self.session.dragging:  # judging takes refits, which would slow a drag
            self._show_judgement()
        parameter = fit.dataset.roles.across if fit and fit.dataset.is_on_scan else None
        self._between_row.setVisible(parameter is not None)
        self._between_label.setText(f"Draw {parameter.name[:12]} =" if parameter else "")
        self.find_button.setEnabled(self.session.fit_state is not None)
        self.again.setVisible(self.session.fit_state in (State.CANCELLED, State.FAILED))

    def show_formula(self) -> None:
        fit = self.session.result
        self.typeset.show_equation(fit.equation if fit and not fit.formula.tables else None)

    def _show_judgement(self) -> None:
        fit, finished = self.session.result, self.session.current_fit
        verdict = judge(finished) if finished else None
        self.verdict.say(verdict.text if verdict else "")
        set_look(self.verdict, "good" if verdict and verdict.is_good else "warning")
        self.summary.say(accuracy.accuracy_words(fit) if fit else "")
        self.warnings.say(
            "\n\n".join(warning.message for warning in warnings_of_values(fit) if not warning.doubt) if fit else ""
        )
        self.remarks.say("\n\n".join(notes_on(fit)) if fit else "")
        self._ways_out.setVisible(bool(finished and branches.can_split(finished)))
        self.swap.setVisible(bool(finished and branches.can_swap(finished)))
