"""Step 1: the scan and what of it to trace, or the table and its columns."""

from __future__ import annotations

from dataclasses import replace
from functools import partial
from typing import TYPE_CHECKING

from PySide6.QtWidgets import QPushButton

from chartfit.chart.assembly import AssembledTable
from chartfit.chart.doubt import DoubtKind
from chartfit.chart.kind import Kind
from chartfit.core.wording import counted
from chartfit.data.choices import COLUMNS, CROSS, DAY_FIRST, MONTH_FIRST, PAIRS, ROWS, TableChoices, row_numbers
from chartfit.data.table import has_ambiguous_dates
from chartfit.gui.steps.citation_editor import CitationEditor
from chartfit.gui.steps.columns import ColumnChooser
from chartfit.gui.steps.step import Step
from chartfit.gui.tools.masking import EraseTool, RegionTool
from chartfit.gui.tools.tool import Tool
from chartfit.gui.widgets import Choice, Field, Note, button, column, panel, row, stretched
from chartfit.workflows.editing import joining, kinds
from chartfit.workflows.editing.session import Session
from chartfit.workflows.functions import combining

if TYPE_CHECKING:
    from chartfit.gui.files import Files
    from chartfit.workflows.editing.proposal import Proposals

_LAYOUTS = {
    "": "Layout: as it was recognised",
    COLUMNS: "Layout: a column for each quantity",
    CROSS: "Layout: a cross table",
    ROWS: "Layout: a row for each quantity",
    PAIRS: "Layout: an x and a y for each curve",
}
_DATE_ORDERS = {"": "Dates: choose their order", DAY_FIRST: "Dates: day first", MONTH_FIRST: "Dates: month first"}


class SourceStep(Step):
    title = "Chart"

    def __init__(self, session: Session, files: Files, proposals: Proposals) -> None:
        super().__init__(session)
        self._files = files
        self._proposals = proposals
        self._plain = self.tool
        self.sources = Choice(lambda key: session.show_source(int(key)))
        self.facts = Note()
        self.columns = ColumnChooser(session)
        self.sheets = Choice(files.sheets.show)
        self.boxes = Choice(lambda key: proposals.choose_box(int(key)) if key else None)
        self.layouts = Choice(lambda key: files.sheets.read_again(layout=key or None), _LAYOUTS)
        self.dates = Choice(lambda key: files.sheets.read_again(dates=key or None), _DATE_ORDERS)
        self.parts = Choice(lambda key: files.sheets.read_again(part=int(key) if key else None))
        self.kept_rows = Field(lambda text: files.sheets.read_again(keep_rows=row_numbers(text)), hint="such as 7, 9")
        self._kept_row = panel(row("Keep rows", self.kept_rows))
        self.masks: dict[QPushButton, Tool] = {}
        for name, tool, tip in (
            ("Drag a &region", RegionTool(session), "Only this part of the page is read and traced"),
            ("Erase &brush", EraseTool(session), "Hide a legend or lettering from tracing. The scan is not changed"),
        ):
            toggle = button(name, partial(self._toggle, tool), tip)
            toggle.setCheckable(True)
            self.masks[toggle] = tool
        self.kind = Choice(lambda key: kinds.choose_kind(session, proposals, Kind(key)), kinds.KINDS)
        self._kind_row = panel(stretched(row("It shows", self.kind), 0, 1))
        self.citation = CitationEditor(session)
        self._missing = button("Choose its &image…", files.ask_image)
        self._scan_parts = panel(
            column(
                self._missing,
                self._kind_row,
                self.boxes,
                row(*self.masks),
                button("Show the whole scan again", self._unmask),
                button(
                    "Read the chart &automatically",
                    proposals.start,
                    "Propose the axes and curves that are still missing",
                ),
                button(
                    "Next image, same axes…",
                    files.ask_with_same_axes,
                    "Add a scan to this project and reuse the calibration",
                ),
                button(
                    "Add a &guide panel",
                    partial(joining.add_guide_panel, session),
                    "For a chain: the next panel, whose guide lines carry the value of y on",
                ),
                self.citation,
            )
        )
        self.setLayout(
            column(
                self.sources,
                self.facts,
                self.sheets,
                self.parts,
                self.layouts,
                self.dates,
                self._kept_row,
                self._scan_parts,
                self.columns,
                None,
            )
        )

    @property
    def done(self) -> bool:
        chart = self.session.chart
        if chart is None:
            return self.session.table is not None
        return chart.scan is not None and not any(d.kind == DoubtKind.SEVERAL_CHARTS for d in chart.open_doubts)

    @property
    def hint(self) -> str:
        if isinstance(self.session.table, AssembledTable):
            return "This function follows its charts. To correct one, choose it in the strip below."
        if self.session.table:
            return "Say what each column is. The Points tab sorts, filters and edits the rows."
        if isinstance(self.tool, RegionTool):
            return "Drag a box around the chart and its labels."
        if isinstance(self.tool, EraseTool):
            return "Brush over what tracing should not see."
        if self.tool.chart.scan is None:
            return "This project came without its image. Choose it to see the points on their scan."
        return "Zoom with the wheel and drag to pan. If the page holds more than the chart, drag a region around it."

    def _toggle(self, tool: Tool) -> None:
        self.tool = self._plain if self.tool is tool else tool
        self.session.selected.emit()

    def _unmask(self) -> None:
        self.session.edit_chart("Show whole scan", lambda chart: replace(chart, region=None, erased=()))

    def _show_choices(self, choices: TableChoices | None) -> None:
        table = self.session.table
        self.layouts.setVisible(choices is not None)
        self.dates.setVisible(
            bool(choices and table and (choices.dates or any(map(has_ambiguous_dates, table.columns))))
        )
        self.parts.setVisible(bool(choices and table and table.part_count > 1))
        self._kept_row.setVisible(bool(choices and table and (choices.keep_rows or table.rows_left_out)))
        if choices and table:
            numbered = {str(at): f"Table {at} of {table.part_count}" for at in range(1, table.part_count + 1)}
            self.parts.offer({"": f"{table.part_count} tables: choose one"} | numbered, str(choices.part or ""))
            self.kept_rows.show_text(", ".join(map(str, choices.keep_rows)))
            self.layouts.choose(choices.layout or "")
            self.dates.choose(choices.dates or "")

    def refresh(self) -> None:
        session, chart, table = self.session, self.session.chart, self.session.table
        self.sources.offer(
            {str(key): source.name for key, source in session.document.sources.items()}, str(session.source_id)
        )
        self.sources.setVisible(self.sources.count() > 1)
        self._scan_parts.setVisible(chart is not None)
        self._missing.setVisible(chart is not None and chart.scan is None)
        self.columns.setVisible(table is not None and not isinstance(table, AssembledTable))
        self.sheets.offer({name: f"Sheet: {name}" for name in self._files.sheets.titles}, self._files.sheets.shown)
        self.sheets.setVisible(table is not None and len(self._files.sheets.titles) > 1)
        self._show_choices(self._files.sheets.choices)
        boxes = self._proposals.boxes
        self.boxes.offer(
            {"": f"{len(boxes)} charts on this page: choose one"}
            | {str(i): f"Chart {i + 1}" for i in range(len(boxes))},
            "",
        )
        self.boxes.setVisible(len(boxes) > 1)
        for toggle, tool in self.masks.items():
            toggle.setChecked(tool is self.tool)
        if isinstance(table, AssembledTable):
            self.facts.say(table.fault or combining.describe(table).replace(". ", ".\n"))
        elif table:
            notes = session.result.dataset.notes if session.result else table.notes
            self.facts.say("\n".join([f"{table.name}: {counted(len(table), 'row')}.", *notes]))
            self.columns.refresh()
        elif chart:
            self.facts.say(chart.scan.name if chart.scan else chart.name)
            self.citation.refresh()
            self._kind_row.setVisible(chart.kind != Kind.GUIDE)
            self.kind.choose((session.shown_chart or chart).kind)
