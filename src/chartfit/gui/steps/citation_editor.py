"""Where a chart comes from, as every export names it."""

from dataclasses import replace
from functools import partial

from PySide6.QtWidgets import QFormLayout, QWidget

from chartfit.chart.chart import Chart
from chartfit.gui.widgets import Field, Note
from chartfit.workflows.editing.session import Session

_LABELS = {
    "title": ("Title", "the caption, or the book"),
    "figure": ("Figure", "its number"),
    "page": ("Page", ""),
    "conditions": ("Conditions", "such as Tj = 25 °C"),
    "checked_by": ("Checked by", "who has checked the points"),
}


class CitationEditor(QWidget):
    def __init__(self, session: Session) -> None:
        super().__init__()
        self._session, self._changed = session, Note(look="aside")
        self.fields = {name: Field(partial(self._set, name), hint=hint) for name, (_, hint) in _LABELS.items()}
        form = QFormLayout(self)
        form.setContentsMargins(0, 0, 0, 0)
        form.addRow(Note("Source", "heading"))
        for name, (title, _) in _LABELS.items():
            form.addRow(title, self.fields[name])
        form.addRow(self._changed)

    def _set(self, name: str, text: str) -> None:
        def cite(chart: Chart) -> Chart:
            if name == "checked_by":
                return chart.checked_by(text)
            return replace(chart, citation=replace(chart.citation, **{name: text}))

        self._session.edit_shown("Name the source", cite)

    def refresh(self) -> None:
        if chart := self._session.shown_chart:
            for name, field in self.fields.items():
                field.show_text(getattr(chart.citation, name))
            is_outdated = chart.citation.checked_by and not chart.is_checked
            self._changed.say("The points have changed since. Press A to accept them again." if is_outdated else "")
