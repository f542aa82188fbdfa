"""Step 5: the fit as a workbook, a cell formula, code or a report."""

from __future__ import annotations

from dataclasses import replace
from typing import TYPE_CHECKING

from PySide6.QtCore import QLocale
from PySide6.QtGui import QGuiApplication

from chartfit.core.errors import InputError
from chartfit.core.progress import Progress
from chartfit.core.wording import counted
from chartfit.gui.steps.step import Step
from chartfit.gui.unfinished_text import commit_typing
from chartfit.gui.widgets import Choice, Field, Note, button, check_box, column, row
from chartfit.workflows import export
from chartfit.workflows.export import FORMATS
from chartfit.workflows.fit import FitRequest, Fitted, fit_project
from chartfit.workflows.jobs import State
from chartfit.workflows.present import warnings_of_values
from chartfit.workflows.session import Session
from chartfit.workflows.writing import write_later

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
        self.language = Choice(lambda _: None, {key: own.title for key, own in export.LANGUAGES.items()})
        spoken = QLocale.system().uiLanguages()[0][:2]
        self.language.choose(spoken if spoken in export.LANGUAGES else "en")
        self.rounding, self.outcome, complaint = (
            check_box("&Round to the fewest digits", lambda _: None),
            Note(look="good"),
            Note(look="error"),
        )
        self.entry_name = Field(self._add_to_library, complaint, "a name, then Enter")
        self.copy = button("&Copy as spreadsheet formula", lambda: self._copy(as_lambda=False))
        other = row(self.kind, button("&Save…", lambda: self.save(self.kind.currentData())))
        other.setStretch(0, 1)
        self.setLayout(
            column(
                self.workbook, Note("Other formats", "heading"), other, self.rounding,
                Note("Into a sheet of your own", "heading"), self.copy,
                button("Copy as Excel &LAMBDA", lambda: self._copy(as_lambda=True)),
                row("Excel's language", self.language), row("Formulas and CSV like", self.separators),
                Note("Keep in my library as", "heading"), self.entry_name, complaint, self.outcome, None,
            )
        )  # fmt: skip

    @property
    def done(self) -> bool:
        return self._exported is not None and self._exported == self.session.fit_request

    @property
    def hint(self) -> str:
        if self.session.result is None:
            return "There is no fit to export yet, but the points can be saved."
        return "Save a workbook with a live calculator, or choose code, a report or a figure."

    def refresh(self) -> None:
        if not self.done:
            self.outcome.say("")

    def _finish(self, request: FitRequest | None, fitted: Fitted | None, message: str) -> None:
        if fitted and (count := len(warnings_of_values(fitted.result))):
            message += f" The fit has {counted(count, 'warning')}; see step 4."
        self._exported = request
        self.session.selected.emit()
        self.outcome.say(message)
        if not self.isVisible():  # it was asked for from the toolbar
            self.session.tell(message)

    def save(self, kind: str) -> None:
        """Exports the document as it is now, even if its fit is still on its way."""
        session = self.session
        if not commit_typing(self.window()):
            session.tell("Correct the text that is marked in red first.")
            return
        session.take_offer()
        needs_fit = session.chart is None or kind not in (_POINTS, _WPD)
        if needs_fit and session.fit_state in (None, State.FAILED):
            session.tell(f"There is no fit to export yet. {session.fit_error}".strip())
            return
        path = self._files.ask_target(
            {_POINTS: ".csv", _WPD: ".tar"}.get(kind, kind), "_points" if kind == _POINTS else ""
        )
        if path is None:
            return
        assert session.project
        project, request = replace(session.project, document=session.to_store()), session.fit_request
        rounding, made = self.rounding.isChecked(), list[Fitted]()
        decimal = self.separators.currentData()[0]

        def render(progress: Progress) -> bytes:
            if not needs_fit:
                return export.render_project(project, path, decimal)
            fitted = fit_project(project, progress=progress)
            made.append(fitted := export.round_fit(fitted) if rounding else fitted)
            return (
                export.csv_bytes(export.fitted_rows(fitted.result), decimal)
                if kind == _POINTS
                else export.render(fitted, path, decimal)
            )

        def report() -> None:
            fitted = next(iter(made), None)
            rounded = fitted.result.notes[-1:] if fitted and rounding else ()
            self._finish(request, fitted, " ".join([f"Saved {path.name}.", *rounded]))

        write_later(session, path, render, report)

    def _require_fit(self) -> Fitted:
        session = self.session
        if (fit := session.current_fit) is None:
            running = session.fit_state is State.RUNNING
            raise InputError("The fit is not finished yet." if running else "There is no fit to export yet.")
        return Fitted(fit, session.document, session.entry.source)

    def _copy(self, *, as_lambda: bool) -> None:
        decimal, separator = self.separators.currentData()
        spelling = export.Spelling(decimal, separator, self.language.currentData())
        try:
            fitted = self._require_fit()
            equation = export.equation_of(export.round_fit(fitted) if self.rounding.isChecked() else fitted)
            formula = export.to_sheet_formula(equation, spelling, as_lambda=as_lambda)
        except InputError as error:
            self.session.tell(str(error))
            return
        QGuiApplication.clipboard().setText(formula.text)
        self._finish(self.session.fit_request, fitted, f"Copied. {formula.usage}")

    def _add_to_library(self, name: str) -> None:
        if name:
            path = export.keep_in_library(name, fitted := self._require_fit())
            self._finish(self.session.fit_request, fitted, f"Kept as {path}. That file can be shared.")
