"""Opening, pasting and saving. A file that cannot be opened leaves the open work alone."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from pathlib import Path
from typing import TYPE_CHECKING

from PySide6.QtCore import QBuffer, QMimeData, Qt
from PySide6.QtGui import QImage
from PySide6.QtWidgets import QFileDialog, QMessageBox, QWidget

from chartfit.chart.scan import IMAGE_SUFFIXES, Scan
from chartfit.core.errors import InputError
from chartfit.core.events import Event
from chartfit.gui.recent import is_sample, recent_files, remember
from chartfit.gui.unfinished_text import commit_typing
from chartfit.workflows.editing.first_inputs import with_first_inputs
from chartfit.workflows.editing.gallery import read_many
from chartfit.workflows.editing.jobs import one_off
from chartfit.workflows.editing.proposal import Proposals
from chartfit.workflows.editing.session import Session
from chartfit.workflows.editing.sheets import Sheets
from chartfit.workflows.exporting.export import PROJECT_SUFFIX, name_warning, usable_stem
from chartfit.workflows.files import opening
from chartfit.workflows.files.opening import OpenFile, OpenProject, OpenScan
from chartfit.workflows.files.protection import SourceFile, require_no_input, write_project

if TYPE_CHECKING:
    from chartfit.workflows.files.opening import Pages


def _filter_of(suffixes: tuple[str, ...]) -> str:
    return f"Supported files ({' '.join('*' + suffix for suffix in suffixes)});;All files (*)"


class Files:
    def __init__(self, window: QWidget, session: Session, proposals: Proposals) -> None:
        self._window, self._session, self._proposals = window, session, proposals
        self.shown_path: Path | None = None
        """The file that the document came from, or was last saved to."""
        self.sheets = Sheets(session)
        self.many_read: Event[[]] = Event()
        self._inputs: list[SourceFile] = []
        """Every file that was opened, which no export may replace."""
        self._project_file: tuple[SourceFile, ...] = ()
        """As it was read or last saved."""

    @property
    def _folder(self) -> Path:
        return next((path.parent for path in recent_files()), Path.home())

    def ask_source(self, title: str, suffixes: tuple[str, ...]) -> Path | None:
        name = QFileDialog.getOpenFileName(self._window, title, str(self._folder), _filter_of(suffixes))[0]
        return Path(name) if name else None

    def ask_target(self, suffix: str, ending: str = "", stem: str = "") -> Path | None:
        session = self._session
        stem = stem or (session.path or Path("chart" if session.source is None else session.source.name)).stem
        stem = usable_stem(stem, suffix)
        dialog = QFileDialog(self._window, "Save", str(self._folder / f"{stem}{ending}{suffix}"), f"*{suffix}")
        dialog.setAcceptMode(QFileDialog.AcceptMode.AcceptSave)
        dialog.setDefaultSuffix(suffix[1:])
        path = Path(dialog.selectedFiles()[0]) if dialog.exec() else None
        dialog.deleteLater()
        if path is None:
            return None
        try:
            require_no_input(path, self._inputs, session.document)
        except InputError as error:
            session.alerted.emit("file name", str(error))
            return None
        session.alerted.emit("file name", name_warning(path))
        return path

    def ask_open(self) -> None:
        title = "Open a scan, PDF, table or project; or several scans"
        names = QFileDialog.getOpenFileNames(self._window, title, str(self._folder), _filter_of(opening.ALL_SUFFIXES))
        self.open_several([Path(name) for name in names[0]])

    def ask_with_same_axes(self) -> None:
        if path := self.ask_source("Open a scan or a PDF", opening.SCAN_SUFFIXES):
            self.open(path, same_axes=True)

    def ask_folder(self) -> None:
        if name := QFileDialog.getExistingDirectory(self._window, "Read every chart in a folder", str(self._folder)):
            self.open(Path(name))

    def open_several(self, paths: Sequence[Path]) -> None:
        if len(paths) == 1:
            self.open(paths[0])
        elif paths:
            read_many(self._session, paths, "all", self._take_many)

    def _take_many(self, project: OpenProject) -> None:
        if self.may_discard():
            self._inputs += project.files
            self._session.load(project.document, unsaved=True)
            self.shown_path, self._project_file = None, ()
            self.many_read.emit()
            self._session.alerted.emit("pages", " ".join(project.notes))

    def ask_image(self) -> None:
        def add(scan: Scan) -> None:
            self._session.edit("Add image", lambda document: opening.with_scan(document, scan))

        if path := self.ask_source("Choose the project's image", IMAGE_SUFFIXES):
            self._session.jobs.start(one_off("open", "Opening", lambda _: opening.open_image(path), add, edits=True))

    def open(self, path: Path, *, same_axes: bool = False) -> None:
        if path.is_dir():
            read_many(self._session, [path], "all", self._take_many)
            return
        self._open_later(f"Opening {path.name}", lambda: opening.open_anything(path), path, same_axes)

    def _open_later(
        self,
        title: str,
        read: Callable[[], OpenScan | OpenFile | Pages],
        path: Path | None = None,
        same_axes: bool = False,
    ) -> None:
        def take(opened: OpenScan | OpenFile | Pages) -> None:
            if path:
                remember(path)
                self._inputs.append(SourceFile.of(path))
            if isinstance(opened, OpenScan):
                self._take_scan(opened, path, same_axes)
            elif isinstance(opened, OpenFile):
                self._take_file(opened, path)
            else:
                self._choose_page(opened, path, same_axes)

        self._session.jobs.start(one_off("open", title, lambda _: read(), take, edits=True))

    def _choose_page(self, pages: Pages, path: Path | None, same_axes: bool) -> None:
        from chartfit.gui.page_picker import PagePicker

        def read(number: int) -> None:
            self._open_later(f"Opening page {number}", lambda: opening.open_page(pages, number), None, same_axes)

        def read_all(numbers: str) -> None:
            assert path
            read_many(self._session, [path], numbers, self._take_many)

        PagePicker(self._window, self._session.jobs, pages, read, None if same_axes else read_all).open()

    def _take_scan(self, opened: OpenScan, path: Path | None, same_axes: bool) -> None:
        if same_axes and self._session.chart:
            self._proposals.add_with_same_axes(opened)
        elif self.may_discard():
            self._session.load(opened.new_document())
            self.shown_path, self._project_file = path, ()
            self._proposals.start(opened)

    def _take_file(self, opened: OpenFile, path: Path | None) -> None:
        if not self.may_discard():
            return
        project = opened.project
        document = project.document if opened.is_own_format else with_first_inputs(project.document)
        self._session.load(document, path if path and opened.is_own_format and not is_sample(path) else None)
        self.shown_path, self._project_file = path, project.files
        self.sheets.take(opened)
        notes = list(project.notes)
        if any(chart.scan is None for chart in project.document.charts):
            notes.append("The file holds no image. Choose it in step 1.")
        if notes:
            self._session.tell(" ".join(notes))

    def take_mime(self, data: QMimeData) -> None:
        """Open what was dropped or pasted. A spreadsheet offers its cells as a picture too, so text comes first."""
        if files := [Path(url.toLocalFile()) for url in data.urls() if url.isLocalFile()]:
            self.open_several(files)
            return
        text = data.text().strip("\r\n").replace("\r\n", "\n")
        if "\n" in text:
            self._open_later("Reading the table", lambda: opening.open_text(text))
        elif data.hasImage():
            buffer = QBuffer()
            buffer.open(QBuffer.OpenModeFlag.WriteOnly)
            QImage(data.imageData()).save(buffer, "PNG")  # type: ignore[call-overload]
            content = bytes(buffer.data().data())
            self._open_later("Opening", lambda: OpenScan(Scan.decoded("Pasted.png", content)))
        else:
            self._session.tell("The clipboard holds no image, file or table.")

    def save(self, *, choose: bool = False) -> bool:
        """Save the project, and say whether all of the user's work is now on disk."""
        session = self._session
        all_taken = commit_typing(self._window)
        session.take_offer()  # what is on the screen is what is saved
        path = self.ask_target(PROJECT_SUFFIX) if choose or session.path is None else session.path
        if path is None:
            return False
        try:
            # A file that the user has just chosen to replace need not be as it was.
            self._project_file = (write_project(session.to_store(), path, () if choose else self._project_file),)
        except InputError as error:
            session.alerted.emit("save", str(error))
            return False
        session.path, session.saved = path, session.document
        remember(path)
        self.shown_path = path
        session.alerted.emit("save", "")
        session.changed.emit()
        if not all_taken:
            session.tell("Saved, but without the text that is marked in red. Correct it and save again.")
        return all_taken

    def may_discard(self) -> bool:
        if commit_typing(self._window) and not self._session.modified:
            return True
        answers = QMessageBox.StandardButton
        box = QMessageBox(
            QMessageBox.Icon.Question,
            "chartfit",
            "Save the changes to this project?",
            answers.Save | answers.Discard | answers.Cancel,
            self._window,
        )
        box.setTextFormat(Qt.TextFormat.PlainText)
        answer = box.exec()
        box.deleteLater()
        return self.save() if answer == answers.Save else bool(answer == answers.Discard)
