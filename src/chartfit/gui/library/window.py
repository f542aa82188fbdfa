"""Search the library; calculate with an entry, export it, refit it or compare several."""

from PySide6.QtGui import QPixmap
from PySide6.QtWidgets import QDialog, QLabel, QLineEdit, QScrollArea, QTabWidget, QWidget

from chartfit.core.errors import InputError
from chartfit.correlations import library
from chartfit.correlations.entry import Entry
from chartfit.gui.calculator import Calculator
from chartfit.gui.canvas.view import Canvas
from chartfit.gui.files import Files
from chartfit.gui.library.aids import AidsPage
from chartfit.gui.library.comparison import ComparisonPage
from chartfit.gui.library.entries import EntryList
from chartfit.gui.widgets import Choice, Note, button, column, panel, row
from chartfit.workflows.editing.jobs import one_off
from chartfit.workflows.editing.session import Session
from chartfit.workflows.editing.writing import write_later
from chartfit.workflows.exporting.export import FORMATS, render, typeset
from chartfit.workflows.functions.options import choose_model


class Library(QDialog):
    def __init__(self, parent: QWidget, session: Session, files: Files, canvas: Canvas) -> None:
        super().__init__(parent)
        self._session, self._files = session, files
        self.setWindowTitle("Correlation library")
        self.search = QLineEdit(placeholderText="Search", clearButtonEnabled=True)
        self.list = EntryList()
        self.title = Note(look="heading")
        self.about = Note()
        self.picture = QLabel()
        self.calculator = Calculator()
        self.message = Note(look="warning")
        self.kind = Choice(lambda _: None, {key: f"{kind.title} ({key})" for key, kind in FORMATS.items()})
        self.refit = button(
            "&Refit to my data", self._refit, "Start from the published coefficients, and show both side by side"
        )
        page = QScrollArea(widgetResizable=True)
        page.setWidget(panel(column(self.title, self.picture, self.calculator, self.about, None, margin=8)))
        actions = row(self.kind, button("&Export…", self._export), self.refit)
        actions.setStretch(0, 1)
        self.comparison = ComparisonPage(session, files, canvas, self.list.ticked)
        self.aids = AidsPage(session, files, lambda: self.entry)
        self.tabs = QTabWidget(documentMode=True)
        for title, widget in (
            ("Calculate", panel(column(page, actions, margin=4))),
            ("Compare", self.comparison),
            ("Design aids", self.aids),
        ):
            self.tabs.addTab(widget, title)
        side = panel(
            column(
                self.search,
                self.list,
                Note("Tick entries to compare them."),
                button("Add a shared entry…", self._import),
            )
        )
        side.setFixedWidth(320)
        self.setLayout(column(row(side, self.tabs), self.message, margin=8))
        self.resize(1060, 600)
        self.search.textChanged.connect(self.list.filter)
        self.list.currentItemChanged.connect(self._show)
        self.list.itemChanged.connect(self.comparison.refresh)
        self.tabs.currentChanged.connect(self.comparison.refresh)

    def show(self) -> None:
        self._load()
        super().show()

    def _load(self) -> None:
        entries, faults = library.search()
        self.list.fill(entries)
        self.message.say("\n".join(faults))

    @property
    def entry(self) -> Entry | None:
        return self.list.entry

    def _show(self) -> None:
        entry = self.entry
        if entry is None:
            return
        equation = entry.equation
        colour = self.palette().text().color().name()
        ratio = self.devicePixelRatioF()
        self.title.say(equation.title)
        self.about.say("\n\n".join([*equation.notes, f"Source: {equation.source}", f"Its short name is {entry.name}."]))
        self.calculator.show_equation(equation)
        self.picture.clear()

        def draw(content: bytes) -> None:
            picture = QPixmap()
            picture.loadFromData(content)
            picture.setDevicePixelRatio(ratio)
            self.picture.setPixmap(picture)

        self._session.jobs.start(
            one_off("typeset", "", lambda _: typeset(equation, colour, 85 * ratio, in_one=True)[0], draw)
        )

    def _export(self) -> None:
        entry = self.entry
        if not entry:
            return
        if path := self._files.ask_target(self.kind.currentData(), stem=entry.name.replace("-", "_")):
            write_later(
                self._session, path, lambda _: render(entry.equation, path),
                lambda: self.message.say(f"Saved {path.name}."),
            )  # fmt: skip

    def _refit(self) -> None:
        if self._session.source is None:
            self.message.say("Open a chart or a table first.")
        elif entry := self.entry:
            self._session.edit_recipe("Refit correlation", lambda recipe: choose_model(recipe, entry.name, None))
            self._session.advanced.emit()
            self.hide()

    def _import(self) -> None:
        if path := self._files.ask_source("Add a library entry", (".toml",)):
            try:
                library.add_personal(path.stem, library.entry_named(str(path)).equation)
                self._load()
            except InputError as error:
                self.message.say(str(error))
