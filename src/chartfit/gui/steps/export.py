"""Step 5: the fit as a workbook, a cell formula, code or a report."""

from __future__ import annotations

from collections.abc import Callable
from pathlib import Path
from typing import TYPE_CHECKING

from PySide6.QtCore import QLocale
from PySide6.QtGui import QGuiApplication

from chartfit.core.errors import InputError
from chartfit.core.files import write_atomically
from chartfit.core.wording import listing
from chartfit.export import cell_formula
from chartfit.export.delimited import csv_bytes, fitted_rows, point_rows
from chartfit.export.exportable import Exportable
from chartfit.export.formats import FORMATS, export
from chartfit.export.rounding import rounded
from chartfit.fitting.result import FitResult
from chartfit.gui.session import Session
from chartfit.gui.steps.step import Step
from chartfit.gui.widgets import Choice, Field, Note, button, check_box, column, row

if TYPE_CHECKING:
    from chartfit.gui.files import Files

_POINTS, _WPD = "points", "wpd"
_SEPARATORS = {".,": "0.5 and f(a,b)", ",;": "0,5 and f(a;b)", ".;": "0.5 and f(a;b)"}


class ExportStep(Step):
    title = "Export"

    def __init__(self, session: Session, files: Files) -> None:
        super().__init__(session)
        self._files = files
        self._exported: FitResult | None = None
        self.workbook = button("Save as &Excel workbook…", lambda: self.save(".xlsx"))
        self.workbook.setStyleSheet("font-weight: bold; padding: 8px")
        kinds = {suffix: f"{own.title} ({suffix})" for suffix, own in FORMATS.items() if suffix != ".xlsx"}
        self.kind = Choice(
            lambda _: None, kinds | {_POINTS: "Points as CSV (.csv)", _WPD: "WebPlotDigitizer project (.tar)"}
        )
        self.separators = Choice(lambda _: None, _SEPARATORS)
        self.separators.choose(",;" if QLocale.system().decimalPoint() == "," else ".,")
        self.rounding, self.outcome, complaint = (
            check_box("&Round to the fewest digits", lambda _: None),
            Note(look="hint"),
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
                button("Copy as Excel &LAMBDA", lambda: self._copy(as_lambda=True)), row("It writes", self.separators),
                Note("Keep in my library as", "heading"), self.entry_name, complaint, self.outcome, None,
            )
        )  # fmt: skip

    @property
    def done(self) -> bool:
        return self._exported is not None and self._exported is self.session.result

    @property
    def hint(self) -> str:
        if self.session.result is None:
            return "There is no fit to export yet, but the points can be saved."
        return "Save a workbook with a live calculator, or choose code, a report or a figure."

    def refresh(self) -> None:
        if not self.done:
            self.outcome.say("")

    def _when_fitted(self, action: Callable[[FitResult], object]) -> None:
        if self.session.result and self.session.is_fitted:
            action(self.session.result)
        else:
            self.session.tell(
                "The fit is not finished yet." if self.session.jobs.busy("fit") else "There is no fit to export yet."
            )

    def _finish(self, fit: FitResult | None, message: str) -> None:
        self._exported = fit
        self.session.selected.emit()
        self.outcome.say(message)

    def save(self, kind: str) -> None:
        session, rounding = self.session, self.rounding.isChecked()
        document, fit = session.document, session.result

        def write(path: Path) -> str:
            from chartfit.export.wpd import write_wpd

            if kind == _WPD:
                write_wpd(document, path)
            elif kind == _POINTS:
                write_atomically(path, csv_bytes(point_rows([chart]) if chart else fitted_rows(fit) if fit else []))
            elif fit:
                own = rounded(fit) if rounding else fit
                export(Exportable.of(own), path)
                return f"Saved {path.name}. {own.notes[-1] if own is not fit else ''}"
            return f"Saved {path.name}."

        def ask(_: object = None) -> None:
            if path := self._files.ask_target(
                {_POINTS: ".csv", _WPD: ".tar"}.get(kind, kind), "_points" * (kind == _POINTS)
            ):
                session.jobs.start(
                    f"write {path}", "Exporting", lambda _: write(path), lambda message: self._finish(fit, message)
                )

        chart = session.chart
        if chart and kind in (_POINTS, _WPD):
            ask()
        else:
            self._when_fitted(ask)

    def _copy(self, *, as_lambda: bool) -> None:
        def copy(fit: FitResult) -> None:
            equation = (rounded(fit) if self.rounding.isChecked() else fit).equation
            decimal, separator = self.separators.currentData()
            try:
                text = (cell_formula.lambda_formula if as_lambda else cell_formula.cell_formula)(
                    equation, decimal, separator
                )
            except InputError as error:
                self.session.tell(str(error))
                return
            QGuiApplication.clipboard().setText(text)
            places = listing(f"{name} from {cell}" for name, cell in cell_formula.input_cells(equation).items())
            name = cell_formula.lambda_name(equation)
            self._finish(
                fit,
                f"Copied. Paste it into Excel's Name Manager as {name}."
                if as_lambda
                else f"Copied. It reads {places}.",
            )

        self._when_fitted(copy)

    def _add_to_library(self, name: str) -> None:
        from chartfit.correlations.library import add_personal

        if name:
            self._when_fitted(
                lambda fit: self._finish(
                    fit, f"Kept as {add_personal(name, Exportable.of(fit).equation)}. That file can be shared."
                )
            )
