"""Adiutori's aids: expanding groups, the experiment plan, the separability test and a generic law."""

from collections.abc import Callable
from functools import partial

from PySide6.QtWidgets import QLineEdit, QWidget

from chartfit.core.errors import InputError
from chartfit.core.files import write_atomically
from chartfit.correlations.entry import Entry
from chartfit.correlations.expansion import expand
from chartfit.correlations.library import add_personal
from chartfit.correlations.plan import plan
from chartfit.data.equation import Equation
from chartfit.fitting.result import FitResult
from chartfit.gui.files import Files
from chartfit.gui.widgets import Note, button, check_box, column, read_only_text, row
from chartfit.workflows.editing.session import Session
from chartfit.workflows.exporting.export import csv_bytes, table_rows
from chartfit.workflows.files.opening import TABLE_SUFFIXES, open_project
from chartfit.workflows.functions import aids
from chartfit.workflows.functions.options import pairs


class AidsPage(QWidget):
    def __init__(self, session: Session, files: Files, entry: Callable[[], Entry | None]) -> None:
        super().__init__()
        self._session, self._files, self._entry = session, files, entry
        self.own_fit = check_box("Work on my fit instead of the chosen entry", lambda _: None)
        self.groups = QLineEdit(placeholderText="Re=D*G/mu (usual groups are known)")
        self.settings = QLineEdit("G=1:10 T=20:100 D=10,20,30")
        self.variable, self.name = QLineEdit("T"), QLineEdit(placeholderText="name to keep it under")
        self.answer = read_only_text()
        actions = {
            "Expand": self._expand,
            "Save plan…": self._plan,
            "Test my data": self._test,
            "Choose properties…": self._generic,
        }
        self.buttons = {text: button(text, partial(self._run, action)) for text, action in actions.items()}
        expanding, planning, testing, generic = self.buttons.values()
        self.setLayout(
            column(
                self.own_fit,
                Note("What does a law in groups really depend on?", "heading"),
                row(self.groups, expanding),
                Note("Plan runs that show whether each input's effect can be found alone", "heading"),
                row(self.settings, planning, testing),
                Note("Make a law for one fluid generic, from a table of its properties", "heading"),
                row("They depend on", self.variable, self.name, generic),
                self.answer,
                margin=6,
            )
        )

    def _run(self, action: Callable[[], list[str]]) -> None:
        try:
            self.answer.setPlainText("\n".join(action()))
        except InputError as error:
            self.answer.setPlainText(str(error))

    def _fit(self) -> FitResult:
        fit = self._session.current_fit
        if fit is None:
            raise InputError("Open a chart or a table and fit it first.")
        return fit

    def _subject(self) -> tuple[Equation, dict[str, str]]:
        entry = self._entry()
        return (entry.equation, entry.groups) if entry and not self.own_fit.isChecked() else (self._fit().equation, {})

    def _expand(self) -> list[str]:
        equation, groups = self._subject()
        return expand(equation, groups | pairs(self.groups.text(), "Groups")).lines

    def _plan(self) -> list[str]:
        table = plan(pairs(self.settings.text(), "Plan"), "h")
        path = self._files.ask_target(".csv", stem="plan")
        if path is None:
            return []
        write_atomically(path, csv_bytes(table_rows(table)))
        return [f"Saved {len(table)} runs to {path.name}. Fill in the last column, open the file, and test it here."]

    def _test(self) -> list[str]:
        project = self._session.project
        if project is None:
            raise InputError("Open a chart or a table first.")
        return [pair.words for pair in aids.check_separability(project)]

    def _generic(self) -> list[str]:
        path = self._files.ask_source("Choose a table of properties", TABLE_SUFFIXES)
        if path is None:
            return []
        law = aids.make_generic(self._subject()[0], open_project(path), self.variable.text())
        kept = [f"Kept as {add_personal(self.name.text(), law)}."] if self.name.text().strip() else []
        return [*aids.describe_law(law), *kept]
