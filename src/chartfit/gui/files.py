"""Opening, pasting and saving. A file that cannot be opened leaves the open work alone."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING

from PySide6.QtCore import QBuffer, QMimeData, QSettings, Qt
from PySide6.QtGui import QImage
from PySide6.QtWidgets import QFileDialog, QMessageBox, QWidget

from chartfit.chart.scan import IMAGE_SUFFIXES, Scan
from chartfit.core.errors import InputError
from chartfit.core.files import read_bytes
from chartfit.core.folders import samples_folder, user_folder
from chartfit.core.progress import Progress
from chartfit.gui.proposer import Proposer
from chartfit.gui.session import Session
from chartfit.project.document import Document
from chartfit.readers import opening
from chartfit.readers.delimited import Cells
from chartfit.readers.imported import Opened
from chartfit.readers.sheets import read_sheets, table_from_sheets
from chartfit.readers.tables import table_from_text

if TYPE_CHECKING:
    from chartfit.readers.pdf import Pdf
    from chartfit.vision.pdf_page import PdfPage

_MOST_RECENT = 8
_OPENED = (*IMAGE_SUFFIXES, ".pdf", *opening.PROJECT_SUFFIXES, *opening.TABLE_SUFFIXES)


class Files:
    def __init__(self, parent: QWidget, session: Session, proposer: Proposer) -> None:
        self._parent, self._session, self._proposer = parent, session, proposer
        self._settings = QSettings(str(user_folder() / "settings.ini"), QSettings.Format.IniFormat)
        self.sheets: dict[str, Cells] = {}

    @property
    def recent(self) -> list[Path]:
        return [
            Path(name) for name in str(self._settings.value("recent", "")).split("\n") if name and Path(name).is_file()
        ]

    def _remember(self, path: Path) -> None:
        if samples_folder() not in path.resolve().parents:
            self._settings.setValue(
                "recent", "\n".join(map(str, list(dict.fromkeys([path.resolve(), *self.recent]))[:_MOST_RECENT]))
            )

    @property
    def _folder(self) -> Path:
        return next((path.parent for path in self.recent), Path.home())

    def ask_source(self, title: str, suffixes: tuple[str, ...]) -> Path | None:
        kinds = f"Supported files ({' '.join('*' + suffix for suffix in suffixes)});;All files (*)"
        name = QFileDialog.getOpenFileName(self._parent, title, str(self._folder), kinds)[0]
        return Path(name) if name else None

    def ask_target(self, suffix: str, ending: str = "", stem: str = "") -> Path | None:
        session = self._session
        stem = stem or (
            session.path.stem
            if session.path
            else Path(session.source.name).stem
            if session.source is not None
            else "chart"
        )
        dialog = QFileDialog(self._parent, "Save", str(self._folder / f"{stem}{ending}{suffix}"), f"*{suffix}")
        dialog.setAcceptMode(QFileDialog.AcceptMode.AcceptSave)
        dialog.setDefaultSuffix(suffix[1:])
        path = Path(dialog.selectedFiles()[0]) if dialog.exec() else None
        dialog.deleteLater()
        return path

    def ask_open(self, *, same_axes: bool = False) -> None:
        if path := self.ask_source(
            "Open a scan, PDF, table or project", (*IMAGE_SUFFIXES, ".pdf") if same_axes else _OPENED
        ):
            self.open(path, same_axes=same_axes)

    def ask_image(self) -> None:
        if path := self.ask_source("Choose the project's image", IMAGE_SUFFIXES):
            session = self._session
            session.jobs.start(
                "open", "Opening", lambda _: Scan.decoded(path.name, read_bytes(path)),
                lambda scan: session.edit("Add image", opening.with_scan(session.document, scan)),
            )  # fmt: skip

    def open(self, path: Path, *, same_axes: bool = False) -> None:
        def work(_: Progress) -> Callable[[], object]:
            """Reads the file, and returns what the window must then do."""
            content = read_bytes(path)
            kind = opening.kind_of(content, path.name)
            if kind == "image":
                scan = Scan.decoded(path.name, content)
                return lambda: self._take_scan(scan, None, same_axes)
            if kind == "pdf":
                from chartfit.readers.pdf import Pdf

                pdf = Pdf(content, path.name)
                return lambda: self._choose_page(pdf, same_axes)
            opened, sheets = (
                opening.open_document(path),
                read_sheets(content, path.name) if kind == "workbook" else {},
            )
            keeps_path = kind == "project" and samples_folder() not in path.resolve().parents
            return lambda: self._take(opened, path if keeps_path else None, sheets)

        def done(action: Callable[[], object]) -> None:
            self._remember(path)
            action()

        self._session.jobs.start("open", f"Opening {path.name}", work, done)

    def _choose_page(self, pdf: Pdf, same_axes: bool) -> None:
        from chartfit.gui.page_picker import PagePicker
        from chartfit.readers.scans import scan_of_page

        def read(number: int) -> None:
            def work(_: Progress) -> tuple[Scan, PdfPage]:
                return scan_of_page(pdf, number, figure := pdf.page(number)), figure

            self._session.jobs.start(
                "open", f"Opening page {number}", work, lambda found: self._take_scan(*found, same_axes)
            )

        if pdf.pages == 1:
            read(1)
        else:
            PagePicker(self._parent, self._session.jobs, pdf, read).open()

    def _take_scan(self, scan: Scan, figure: PdfPage | None, same_axes: bool) -> None:
        session, old = self._session, self._session.chart
        if same_axes and old:
            chart = replace(
                opening.chart_of(scan, session.document.next_id),
                x=old.x,
                y=old.y,
                parameter=old.parameter,
                region=old.region,
            )
            session.edit_chart("Add chart", chart)
            session.show_source(chart.id)
        elif not self._take(Opened(Document((opening.chart_of(scan),)))):
            return
        self._proposer.figure = (scan, figure) if figure else None
        self._proposer.start()

    def _take(self, opened: Opened, path: Path | None = None, sheets: dict[str, Cells] | None = None) -> bool:
        if not self.may_discard():
            return False
        self.sheets = sheets or {}
        self._session.load(opened.document, path)
        missing = any(chart.scan is None for chart in opened.document.charts)
        if opened.notes or missing:
            self._session.tell(" ".join([*opened.notes, *["The file holds no image. Choose it in step 1."] * missing]))
        return True

    def show_sheet(self, title: str) -> None:
        session = self._session
        if session.table:
            try:
                table = table_from_sheets(self.sheets, session.table.name, title)
            except InputError as error:
                session.tell(str(error))
                return
            session.edit(
                "Choose sheet", session.document.without(session.source_id or 0).with_table(table, session.source_id)
            )

    def take_mime(self, data: QMimeData) -> None:
        """Something dropped or pasted. A spreadsheet offers its cells as a picture too, so text comes first."""
        if files := [Path(url.toLocalFile()) for url in data.urls() if url.isLocalFile()]:
            self.open(files[0])
        elif "\n" in (text := data.text().strip("\r\n").replace("\r\n", "\n")):
            self._session.jobs.start(
                "open", "Reading the table", lambda _: Document().with_table(table_from_text(text, "Pasted table")),
                lambda document: self._take(Opened(document)),
            )  # fmt: skip
        elif data.hasImage():
            buffer = QBuffer()
            buffer.open(QBuffer.OpenModeFlag.WriteOnly)
            QImage(data.imageData()).save(buffer, "PNG")  # type: ignore[call-overload]
            content = bytes(buffer.data().data())
            self._session.jobs.start(
                "open",
                "Opening",
                lambda _: Scan.decoded("Pasted.png", content),
                lambda scan: self._take_scan(scan, None, False),
            )
        else:
            self._session.tell("The clipboard holds no image, file or table.")

    def save(self, *, choose: bool = False) -> bool:
        from chartfit.project import storage

        session = self._session
        path = self.ask_target(storage.SUFFIX) if choose or session.path is None else session.path
        if path is None:
            return False
        try:
            storage.save(session.to_store(), path)
        except InputError as error:
            session.tell(str(error))
            return False
        session.path, session.saved = path, session.document
        self._remember(path)
        session.changed.emit()
        return True

    def may_discard(self) -> bool:
        if not self._session.modified:
            return True
        answers = QMessageBox.StandardButton
        box = QMessageBox(
            QMessageBox.Icon.Question,
            "chartfit",
            "Save the changes to this project?",
            answers.Save | answers.Discard | answers.Cancel,
            self._parent,
        )
        box.setTextFormat(Qt.TextFormat.PlainText)
        answer = box.exec()
        box.deleteLater()
        return self.save() if answer == answers.Save else bool(answer == answers.Discard)
