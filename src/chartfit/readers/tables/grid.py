"""From a grid of cells to a table, with a note of all that was left out or rearranged."""

from collections import Counter
from collections.abc import Iterable, Sequence
from contextlib import suppress
from dataclasses import dataclass, field, replace

from chartfit.core import limits
from chartfit.core.errors import InputError
from chartfit.core.wording import counted, listing
from chartfit.data.choices import AS_FOUND, COLUMNS, CROSS, PAIRS, ROWS, TableChoices
from chartfit.data.quantity import Quantity, match, with_distinct_symbols
from chartfit.data.table import Table
from chartfit.readers.tables import block, layouts, parts
from chartfit.readers.tables.cells import MISSING, is_value
from chartfit.readers.tables.columns import ColumnReader
from chartfit.readers.tables.curve_tables import family_table, with_curve_columns
from chartfit.readers.tables.delimited import BLANKS, Cells, split_text
from chartfit.readers.tables.dialects import as_plain_text
from chartfit.readers.tables.header import Row, find_header, relabelled
from chartfit.readers.tables.latex import is_latex, split_latex
from chartfit.readers.tables.pairs import Repeats, find_repeats
from chartfit.readers.tables.sections import Sections, find_sections
from chartfit.readers.tables.summaries import fill_groups, find_summaries

_RULE_SIGNS = "-=_"
_HEAD_CHARACTERS = 20_000
_OVERRULE = "If that is wrong, choose another layout (--layout columns)."


def table_from_text(text: str, name: str, choices: TableChoices = AS_FOUND) -> Table:
    if is_latex(text[:_HEAD_CHARACTERS]):
        limits.check_table(name, text.count("\\\\"), 1)
        return table_from_grid(split_latex(text), name, choices)
    text = as_plain_text(text)
    grid, separator = split_text(text, name)
    return table_from_grid(
        grid, name, choices, separator, text.split("\n", 2 * block.HEAD_ROWS) if separator == BLANKS else []
    )


def table_from_grid(
    grid: Cells, name: str, choices: TableChoices = AS_FOUND, separator: str = "", lines: Sequence[str] = ()
) -> Table:
    """Find the table in a grid. `lines` are the unsplit first lines, for a header whose labels hold blanks."""
    rows = [(number, row) for number, row in enumerate(grid, 1) if any(row) and not _is_rule(row)]
    limits.check_table(name, len(rows) - 10, max((len(row) for _, row in rows), default=0))
    family = family_table(grid, name, separator) if choices.layout is None else None
    if family:
        return family
    rows, notes, part_count = _chosen_part(rows, name, choices)
    reader = _Reader(name, separator, choices, lines, list(notes))
    table = reader.read(rows)
    lacking = set(choices.mentioned) - {quantity.symbol for quantity in table.quantities}
    if choices.layout is None and reader.is_rearranged and (lacking or not _has(table, choices.named)):
        with suppress(InputError):
            plain = _Reader(name, separator, replace(choices, layout=COLUMNS), lines, notes).read(rows)
            has_more = not _has(table, choices.named) or not {q.symbol for q in plain.quantities}.isdisjoint(lacking)
            table = plain if has_more and _has(plain, choices.named) else table
    return replace(table, part_count=part_count)


def _chosen_part(rows: list[Row], name: str, choices: TableChoices) -> tuple[list[Row], list[str], int]:
    """Take one of the tables on a sheet. Give its rows, a note on the others, and how many there are."""
    start = block.end_of_preamble(rows)
    stacked = parts.one_below_another(rows[start:])
    stacked[0] = rows[:start] + stacked[0]
    beside = [
        [band] if find_repeats(band, is_forced=choices.layout == PAIRS) else parts.side_by_side(band)
        for band in stacked
    ]
    tables = [part for neighbours in beside for part in neighbours]
    if (choices.part or 1) > len(tables):
        raise InputError(f"{name} has {counted(len(tables), 'table')}, so no part {choices.part}.")
    if len(tables) == 1:
        return rows, [], 1
    is_asked_across = choices.layout == COLUMNS or parts.have_the_same_rows(beside[0])
    if choices.part is None and len(beside[0]) > 1 and is_asked_across:
        note = f"It may hold {len(tables)} tables. Those side by side are read as one; you can choose one (--part 1)."
        return stacked[0], [note], len(tables)
    chosen = tables[(choices.part or 1) - 1]
    note = (
        f"It holds {len(tables)} tables. Read number {choices.part or 1}, in rows {chosen[0][0]} to {chosen[-1][0]}. "
        f"You can choose another (--part {1 if choices.part == 2 else 2})."
    )
    return chosen, [note], len(tables)


def _is_rule(row: list[str]) -> bool:
    return row[0][:1] in _RULE_SIGNS and all(len(cell) > 2 and not cell.strip(_RULE_SIGNS) for cell in row if cell)


def _has(table: Table, names: Iterable[str]) -> bool:
    return all(match(name, table.quantities) for name in names)


@dataclass
class _Reader:
    name: str
    separator: str
    choices: TableChoices
    lines: Sequence[str]
    notes: list[str] = field(default_factory=list)
    noun: str = "row"
    """What the numbers of its rows count in the file."""
    summaries: set[int] = field(default_factory=set)
    is_rearranged: bool = False

    def read(self, rows: list[Row]) -> Table:
        layout = self.choices.layout
        repeats = find_repeats(rows, is_forced=layout == PAIRS) if layout in (None, PAIRS) else None
        if repeats:
            return self._stacked(repeats)
        if layout == PAIRS:
            raise InputError(
                f"{self.name} has no pairs of columns: that takes an x and a y for each of several curves."
            )
        is_split = self.separator == BLANKS and len(rows) <= block.HEAD_ROWS
        named = layouts.with_whole_names(rows) if is_split else rows
        if layout == ROWS or (layout is None and layouts.lies_on_its_side(named)):
            self._leave_out(
                {number for number, _ in rows} - {number for number, _ in layouts.body_of_sideways(named)}, "a remark"
            )
            rows = layouts.turned(named)
            self.lines = ()
            self.noun = "column"
            self._note_layout("The table lies on its side, so each row is read as a quantity.")
        sections = None if layout == CROSS else find_sections(rows)
        rows = self._without_panel([row for row in rows if row[0] not in sections.levels] if sections else rows)
        start = block.end_of_preamble(rows)
        body = self._relabelled(rows[start:])
        if layout != COLUMNS:
            # The top of a cross table holds numbers, and may have passed for the last of the settings.
            candidates = [body, rows[start - 1 :]] if start else [body]
            for candidate in candidates:
                cross = layouts.find_cross(candidate, is_forced=layout == CROSS)
                if cross and sections:
                    raise InputError(f"{self.name} has a cross table for each {sections.label}. Open one at a time.")
                if cross:
                    return self._unfolded(cross)
        if layout == CROSS:
            raise InputError(f"{self.name} is no cross table: that has numbers across its top and down its side.")
        return self._in_columns(body, [number for number, _ in rows[:start]], sections)

    def _leave_out(self, numbers: Iterable[int], why: str, noun: str = "") -> None:
        if ordered := sorted(numbers):
            ending = "s" if len(ordered) > 1 else ""
            self.notes.append(f"Left out {noun or self.noun}{ending} {listing(map(str, ordered))}: {why}.")

    def _without_panel(self, rows: list[Row]) -> list[Row]:
        if self.separator == BLANKS:
            return rows
        panel = set(block.side_panel(rows))
        if not panel:
            return rows
        self._leave_out((at + 1 for at in panel), "settings or remarks beside the table", "column")
        cleared = ((number, ["" if at in panel else cell for at, cell in enumerate(row)]) for number, row in rows)
        return [(number, row) for number, row in cleared if any(row)]

    def _relabelled(self, rows: list[Row]) -> list[Row]:
        if not self.lines:
            return rows
        numeric = block.numeric_columns(rows)
        if not numeric:
            return rows
        start = block.first_data_row(rows, numeric)
        width = _usual_width(rows[start:])
        if len(rows[start][1]) == width - 1 and not start and len(rows) > 2:
            start = 1  # a cross table with an empty corner
        if rows[start][0] >= len(self.lines):
            return rows
        first = self.lines[rows[start][0] - 1]
        return [*((n, relabelled(row, self.lines[n - 1], first, width)) for n, row in rows[:start]), *rows[start:]]

    def _body(self, rows: list[Row], header: list[list[str]], numeric: list[int]) -> list[Row]:
        self.summaries = find_summaries(rows, numeric) - set(self.choices.keep_rows)
        if self.summaries:
            way_out = f"If it is data, keep it (--keep-rows {min(self.summaries)})"
            self._leave_out(self.summaries, f"a total or another summary. {way_out}")
        kept = [entry for entry in rows if entry[0] not in self.summaries]
        body, asides = block.without_asides(kept, header, numeric)
        self._leave_out(asides, "a remark or a repeated header")
        return body

    def _in_columns(self, rows: list[Row], titles: list[int], sections: Sections | None) -> Table:
        numeric = block.numeric_columns(rows)
        if not numeric:
            raise InputError(f"{self.name} holds no columns of numbers. A table needs a row for each point.")
        start = block.first_data_row(rows, numeric)
        header = find_header(rows[:start], numeric)
        used = {number for number, _ in header.rows}
        self._leave_out(
            [*titles, *(number for number, _ in rows[:start] if number not in used)], "text above the table"
        )
        body = self._body(rows[start:], [row for _, row in header.rows], numeric)
        _check_widths(body, header.width or _usual_width(body), self.name, self.separator)
        width = max(header.width, *(len(row) for _, row in body))
        cells = list(map(list, zip(*(row + [""] * (width - len(row)) for _, row in body), strict=True)))
        lowest = header.tiers[-1] if header.tiers else []
        kept = [at for at in range(width) if any(cells[at]) or (at < len(lowest) and lowest[at])]
        if header.has_row_names and 0 in kept:
            kept.remove(0)
        quantities = header.quantities(kept)
        cells = [cells[at] for at in kept]
        repeated = [label for label, count in Counter(quantity.label for quantity in quantities).items() if count > 1]
        if repeated and not self.choices.layout:
            self.notes.append(
                f"Several columns are headed {listing(repeated)}, and each is read apart. If they are an x and a y for "
                "each curve, choose that layout (--layout pairs)."
            )
        if filled := [quantities[at].name for at in fill_groups(cells)]:
            self.notes.append(f"Each value of {listing(filled)} is taken for the empty cells under it too.")
        numbers = [number for number, _ in body]
        if sections:
            self.notes.append(f"{sections.label} is taken from the heading of each block of rows.")
            response = max(at for at, column in enumerate(kept) if column in numeric)
            quantities.insert(response, Quantity.named(sections.label))
            cells.insert(response, sections.level_of(numbers))
        return self._table(quantities, cells, numbers)

    def _unfolded(self, cross: layouts.Cross) -> Table:
        body = self._body(cross.body, [], [cross.side, *cross.levels])
        if self.separator == BLANKS:
            width = _usual_width(body)
        else:
            width = max(len(cross.body[0][1]), max(*cross.levels, *cross.others) + 1)
        _check_widths(body, width, self.name, self.separator)
        self._leave_out(
            (at + 1 for at in cross.others), "its heading is no value", {"row": "column", "column": "row"}[self.noun]
        )
        points = [
            (number, row[cross.side], level, row[at])
            for at, level in cross.levels.items()
            for number, row in body
            if at < len(row) and row[at].casefold() not in MISSING
        ]
        if not points:
            raise InputError(f"{self.name} has no numbers under its top row.")
        numbers, *cells = zip(*points, strict=True)
        x, parameter, response = quantities = [Quantity.named(label) for label in cross.labels]
        self._note_layout(
            f"It is read as a cross table of {response.name}, with {x.name} down the side and {parameter.name} "
            "across the top."
        )
        return self._table(quantities, cells, numbers)

    def _stacked(self, repeats: Repeats) -> Table:
        """Put groups of columns below each other, with each one's name and the value in it."""
        body = self._body(repeats.body, [], [at for group in repeats.groups for at in group])
        width = max(repeats.groups[-1]) + 1
        remarks = {at + 1 for _, row in body for at in range(width, len(row)) if row[at] and not is_value(row[at])}
        self._leave_out(remarks, "remarks beside the table", "column")
        if repeats.names or self.separator != BLANKS:  # a folded list may end early
            _check_widths(body, max([width, *remarks]), self.name, self.separator)
        points = [
            (number, owner, *(row[at] if at < len(row) else "" for at in group))
            for owner, group in enumerate(repeats.groups)
            for number, row in body
            if any(cell.casefold() not in MISSING for cell in row[group[0] : group[-1] + 1])
        ]
        numbers, owners, *cells = zip(*points, strict=True)
        quantities = [Quantity.named(label) for label in repeats.labels]
        if [quantity.name.lower() for quantity in quantities] == ["y", "x"]:
            quantities, cells = quantities[::-1], cells[::-1]
        table = self._table(quantities, cells, numbers)
        labels = listing(quantity.name for quantity in table.quantities)
        count = len(repeats.groups)
        if not repeats.names:
            self._note_layout(f"{labels} are repeated side by side, and are read as one list.")
            return replace(table, notes=tuple(self.notes))
        self._note_layout(f"{labels} are repeated side by side, and are read as {count} curves.")
        return with_curve_columns(replace(table, notes=tuple(self.notes)), repeats.names, owners)

    def _note_layout(self, note: str) -> None:
        self.is_rearranged = True
        self.notes.append(note if self.choices.layout else f"{note} {_OVERRULE}")

    def _table(self, quantities: list[Quantity], cells: Sequence[Sequence[str]], numbers: Sequence[int]) -> Table:
        reader = ColumnReader(self.name, self.separator, self.choices.dates, self.notes)
        columns = reader.read(with_distinct_symbols(quantities), cells)
        distinct = with_distinct_symbols(column.quantity for column in columns)
        columns = [replace(column, quantity=quantity) for column, quantity in zip(columns, distinct, strict=True)]
        return replace(
            Table.of(self.name, columns, numbers),
            notes=tuple(note.strip() for note in self.notes),
            rows_left_out=tuple(sorted(self.summaries)),
        )


def _usual_width(rows: list[Row]) -> int:
    return Counter(len(row) for _, row in rows[: block.HEAD_ROWS]).most_common(1)[0][0]


def _check_widths(body: list[Row], width: int, name: str, separator: str) -> None:
    """Refuse a row with a cell too many or too few, which would put its numbers under the wrong labels."""
    for number, row in body:
        if any(row[width:]):
            hint = " If its numbers have decimal commas, save it with semicolons." if separator == "," else ""
            raise InputError(
                f"{name}, row {number} has {len(row)} cells, but the table has {width} columns. "
                f"Give each column a label, and each row one cell for it.{hint}"
            )
        if separator == BLANKS and len(row) < width:
            raise InputError(
                f"{name}, row {number} has {len(row)} cells, but the table has {width} columns, and blanks "
                "do not show which is missing. Write NA for a missing value."
            )
