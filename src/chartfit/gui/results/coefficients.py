"""The formula, its coefficients with their errors, and the analysis of variance."""

from PySide6.QtWidgets import QWidget

from chartfit.formula.printing import as_people_write
from chartfit.gui.text_table import TextTable
from chartfit.gui.widgets import column, read_only_text, stretched
from chartfit.workflows.editing.session import Session
from chartfit.workflows.functions.present import accuracy, summary


class CoefficientsTab(QWidget):
    def __init__(self, session: Session) -> None:
        super().__init__()
        self._session = session
        self.formula, self.table, self.anova = read_only_text(), TextTable(), TextTable()
        self.anova.shrink_to_rows(3)
        self.setLayout(stretched(column(self.formula, self.table, self.anova), 2, 3, 0))

    def refresh(self) -> None:
        fit = self._session.result
        lines = [summary.model_words(fit), "", *map(as_people_write, summary.formula_lines(fit))] if fit else []
        if fit and fit.published:
            lines += [
                "",
                *(
                    f"{word}: {accuracy.points_words(version)}"
                    for word, version in (("Published", fit.as_published), ("Refitted", fit))
                ),
            ]
        self.formula.setPlainText("\n".join(lines))
        self.table.fill(summary.COEFFICIENTS_HEADER, summary.coefficient_rows(fit) if fit else [])
        self.anova.setVisible(bool(fit and fit.anova))
        self.anova.fill(summary.ANOVA_HEADER, summary.anova_rows(fit) if fit else [])
