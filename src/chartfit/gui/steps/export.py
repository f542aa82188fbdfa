"""Step 5: the fit as a workbook, a cell formula, code or a report."""

from __future__ import annotations

from dataclasses import replace
from typing import TYPE_CHECKING

from PySide6.QtCore import QLocale
from PySide6.QtGui import QGuiApplication

from chartfit.chart.kind import Kind
from chartfit.core.errors import InputError
from chartfit.core.progress import Progress, part_of
from chartfit.core.wording import counted
from chartfit.gui.steps.function_form import FunctionForm
from chartfit.gui.steps.step import Step
from chartfit.gui.unfinished_text import commit_typing
from chartfit.gui.widgets import Choice, Field, Note, button, check_box, column, row, stretched
from chartfit.workflows.editing.jobs import State
from chartfit.workflows.editing.session import Session
from chartfit.workflows.editing.writing import write_later
from chartfit.workflows.exporting import export, lookup
from chartfit.workflows.exporting.export import FORMATS
from chartfit.workflows.files.opening import OpenProject
from chartfit.workflows.functions.fit import FitRequest, Fitted, fit_project
from chartfit.workflows.functions.options import pairs
from chartfit.workflows.functions.present import warnings_of_values
from chartfit.workflows.handbooks import handbook

if TYPE_CHECKING:
    from chartfit.gui.files import Files

_POINTS, _WPD = "points", "wpd"
_SEPARATORS = {".,": "0.5 and f(a,b)", ",;": "0,5 and f(a;b)", ".;": "0.5 and f(a;b)"}


class ExportStep(Step):
    title = "Export"

    def __init__(self, session: Session, files: Files) -> None:
        super().__init__(session)
        self._files = files
        self._exported: FitRequest | None = None
        self.workbook = button("Save as &Excel workbook…", lambda: self.save(".xlsx"), look="primary")
        kinds = {suffix: f"{kind.title} ({suffix})" for suffix, kind in FORMATS.items() if suffix != ".xlsx"}
        self.kind = Choice(
            lambda _: None, kinds | {_POINTS: "Points as CSV (.csv)", _WPD: "WebPlotDigitizer project (.tar)"}
        )
        self.separators = Choice(lambda _: None, _SEPARATORS)
        self.separators.choose(",;" if QLocale.system().decimalPoint() == "," else ".,")
        self.language = Choice(lambda _: None, {key: language.title for key, language in export.LANGUAGES.items()})
        spoken = QLocale.system().uiLanguages()[0][:2]
        self.language.choose(spoken if spoken in export.LANGUAGES else "en")
        self.rounding = check_box("&Round to the fewest digits", lambda _: None)
        self.outcome = Note(look="good")
        complaint = Note(look="error")
        self.entry_name = Field(self._add_to_library, complaint, "a name, then Enter")
        self.copy = button("&Copy as spreadsheet formula", lambda: self._copy(as_lambda=False))
        self.every_chart = check_box(" ", lambda _: self.refresh(), checked=True)
        session.loaded.connect(lambda: self.every_chart.setChecked(not session.document.assembly_of(session.source_id)))
        self.form = FunctionForm(session)
        self._tolerance = lookup.TOLERANCE
        self.table_kind = Choice(
            lambda _: None,
            {suffix: f"{table_format[0]} ({suffix})" for suffix, table_format in lookup.TABLE_FORMATS.items()},
        )
        table_complaint = Note(look="error")
        self.tolerance = Field(self._set_tolerance, table_complaint, f"within {100 * lookup.TOLERANCE:g} %")
        self._breakpoints = dict[str, str]()
        self.breakpoints = Field(self._set_breakpoints, table_complaint, "breakpoints: chosen, or x=1,2,5")
        table = stretched(row(self.table_kind, button("Save &table…", self.save_table)), 1)
        other = row(self.kind, button("&Save…", lambda: self.save(self.kind.currentData())))
        other.setStretch(0, 1)
        self.setLayout(
            column(
                self.workbook, self.every_chart, self.outcome, Note("Other formats", "heading"), other,
                Note("The function", "heading"), self.form, self.rounding,
                Note("As a lookup table", "heading"), stretched(row(self.tolerance, self.breakpoints), 2, 5),
                table_complaint, table,
                Note("Into a sheet of your own", "heading"), self.copy,
                button("Copy as Excel &LAMBDA", lambda: self._copy(as_lambda=True)),
                row("Excel's language", self.language), row("Formulas and CSV like", self.separators),
                Note("Keep in my library as", "heading"), self.entry_name, complaint, None,
            )
        )  # fmt: skip

    @property
    def done(self) -> bool:
        return self._exported is not None and self._exported == self.session.fit_request

    @property
    def hint(self) -> str:
        if len(self.session.document.sources) > 1 and self.every_chart.isChecked():
            return "Save all charts as one workbook, module or report. One that has no fit yet gets the automatic one."
        if self.session.result is None:
            return "There is no fit to export yet, but the points can be saved."
        return "Save a workbook with a live calculator, or choose code, a report or a figure."

    def refresh(self) -> None:
        if not self.done:
            self.outcome.say("")
        count = len(self.session.document.sources)
        self.every_chart.setText(f"All {count} charts in one file")
        self.every_chart.setVisible(count > 1)
        self.form.refresh()

    def _set_tolerance(self, text: str) -> None:
        self._tolerance = lookup.parse_tolerance(text) if text else lookup.TOLERANCE

    def _set_breakpoints(self, text: str) -> None:
        self._breakpoints = pairs(text, "Breakpoints")

    def _finish(self, request: FitRequest | None, fitted: Fitted | None, message: str) -> None:
        count = len(warnings_of_values(fitted.result)) if fitted else 0
        if count:
            message += f" The fit has {counted(count, 'warning')}; see step 4."
        self._exported = request
        self.session.selected.emit()
        self.outcome.say(message)
        if not self.isVisible():  # it was asked for from the toolbar
            self.session.tell(message)

    def _is_ready(self, *, needs_fit: bool) -> bool:
        session = self.session
        if not commit_typing(self.window()):
            session.tell("Correct the text that is marked in red first.")
            return False
        session.take_offer()
        if needs_fit and session.fit_state in (None, State.FAILED):
            session.tell(f"There is no fit to export yet. {session.fit_error}".strip())
            return False
        return True

    def _show_whole(self) -> None:
        """Go from a guide panel, which is no use alone, to its chain."""
        session = self.session
        if not (session.chart and session.chart.kind == Kind.GUIDE):
            return
        if whole := session.document.assembly_of(session.source_id):
            session.show_source(whole.id)

    def _project_now(self) -> OpenProject:
        assert self.session.project
        return replace(self.session.project, document=self.session.to_store())

    def save(self, kind: str) -> None:
        """Export the document as it is now, even if its fit is still on its way."""
        session = self.session
        if kind not in (_POINTS, _WPD) and not self.every_chart.isChecked():
            self._show_whole()
        if len(session.document.sources) > 1 and self.every_chart.isChecked() and kind in handbook.HANDBOOK_SUFFIXES:
            self._save_all(kind)
            return
        needs_fit = session.chart is None or kind not in (_POINTS, _WPD)
        suffix = {_POINTS: ".csv", _WPD: ".tar"}.get(kind, kind)
        ending = "_points" if kind == _POINTS else ""
        if not self._is_ready(needs_fit=needs_fit):
            return
        path = self._files.ask_target(suffix, ending)
        if not path:
            return
        project, request, derivation = self._project_now(), session.fit_request, self.form.derivation
        rounding = self.rounding.isChecked()
        made = list[Fitted]()
        decimal = self.separators.currentData()[0]

        def render(progress: Progress) -> bytes:
            if not needs_fit:
                return export.render_project(project, path, decimal)
            fitted = fit_project(project, progress=progress)
            fitted = export.round_fit(fitted) if rounding else fitted
            made.append(fitted)
            if kind == _POINTS:
                return export.csv_bytes(export.fitted_rows(fitted.result), decimal)
            return export.render(export.in_form(fitted, derivation), path, decimal)

        def report() -> None:
            fitted = next(iter(made), None)
            rounded = fitted.result.notes[-1:] if fitted and rounding else ()
            self._finish(request, fitted, " ".join([f"Saved {path.name}.", *rounded]))

        write_later(session, path, render, report)

    def _save_all(self, suffix: str) -> None:
        if not self._is_ready(needs_fit=False):
            return
        path = self._files.ask_target(suffix)
        if not path:
            return
        project, request, derivation = self._project_now(), self.session.fit_request, self.form.derivation
        rounding = self.rounding.isChecked()
        outcomes = list[handbook.Outcome]()

        def render(progress: Progress) -> bytes:
            outcomes.extend(handbook.fit_all(project, None, part_of(progress, 0, 0.8), rounding=rounding))
            handbook.require_any(outcomes)
            return handbook.render_all(project, outcomes, path, derivation, part_of(progress, 0.8, 1))

        def report() -> None:
            self._finish(request, None, f"Saved {path.name}. {handbook.summarise(outcomes)}")

        write_later(self.session, path, render, report)

    def save_table(self) -> None:
        suffix = self.table_kind.currentData()
        if not self._is_ready(needs_fit=True):
            return
        path = self._files.ask_target(suffix, "_table")
        if not path:
            return
        project, request, derivation = self._project_now(), self.session.fit_request, self.form.derivation
        given = self._breakpoints
        tolerance = self._tolerance
        decimal = self.separators.currentData()[0]
        words = [f"Saved {path.name}."]

        def render(progress: Progress) -> bytes:
            table = lookup.tabulate(
                export.in_form(fit_project(project, progress=progress), derivation), given, tolerance
            )
            words.extend(filter(None, [table.summary, table.outside_words]))
            return lookup.render_table(table, path, decimal)

        write_later(self.session, path, render, lambda: self._finish(request, None, " ".join(words)))

    def _require_fit(self) -> Fitted:
        session = self.session
        fit = session.current_fit
        if fit is None:
            running = session.fit_state is State.RUNNING
            raise InputError("The fit is not finished yet." if running else "There is no fit to export yet.")
        return Fitted(fit, session.document, session.entry.source)

    def _copy(self, *, as_lambda: bool) -> None:
        decimal, separator = self.separators.currentData()
        spelling = export.Spelling(decimal, separator, self.language.currentData())
        try:
            fitted = self._require_fit()
            rounded = export.round_fit(fitted) if self.rounding.isChecked() else fitted
            equation = export.equation_of(export.in_form(rounded, self.form.derivation))
            formula = export.to_sheet_formula(equation, spelling, as_lambda=as_lambda)
        except InputError as error:
            self.session.tell(str(error))
            return
        QGuiApplication.clipboard().setText(formula.text)
        self._finish(self.session.fit_request, fitted, f"Copied. {formula.usage}")

    def _add_to_library(self, name: str) -> None:
        if name:
            fitted = self._require_fit()
            path = export.keep_in_library(name, fitted)
            self._finish(self.session.fit_request, fitted, f"Kept as {path}. That file can be shared.")
