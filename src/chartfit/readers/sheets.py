"""XLSX, XLS and ODS workbooks as grids of cells."""

import io
import re

from chartfit.core import limits
from chartfit.core.archives import Zip
from chartfit.core.errors import InputError
from chartfit.core.wording import listing, quoted
from chartfit.data.table import Table
from chartfit.readers.delimited import Cells
from chartfit.readers.tables import table_from_grid

OLE_MAGIC = b"\xd0\xcf\x11\xe0"
_UNCALCULATED = re.compile(rb'<c r="([A-Z]+\d+)"[^>]*><f[^>]*>[^<]*</f>(?:<v\s*/>|<v></v>)?</c>')


def read_sheets(content: bytes, name: str) -> dict[str, Cells]:
    """The sheets that hold anything, by name."""
    from python_calamine import CalamineWorkbook

    if not content.startswith(OLE_MAGIC):
        _inspect(Zip(content, name), name)
    try:
        book = CalamineWorkbook.from_filelike(io.BytesIO(content))
        grids = {}
        for title in book.sheet_names:
            sheet = book.get_sheet_by_name(title)
            if sheet.end:
                limits.check_table(name, sheet.end[0], sheet.end[1])
                grids[title] = [[_text(cell) for cell in row] for row in sheet.to_python(skip_empty_area=False)]
    except (InputError, KeyboardInterrupt):
        raise
    except BaseException as error:  # a panic in the reader's Rust code is no Exception
        raise InputError(
            f"{name} cannot be read as a workbook ({error}). It may be damaged or have a password."
        ) from None
    if not grids:
        raise InputError(f"{name} is empty.")
    return grids


def _inspect(archive: Zip, name: str) -> None:
    """Refuse what would read as blank though it is not, and what would fill memory."""
    for member in archive.sizes:
        if not (member.startswith("xl/worksheets/sheet") or member == "content.xml"):
            continue
        xml = archive.read(member, 2 * limits.TEXT_BYTES)
        if b"<!ENTITY" in xml:
            raise InputError(f"{name} defines XML entities, which no spreadsheet does.")
        if b"<f" in xml and (uncalculated := _UNCALCULATED.search(xml)):
            raise InputError(
                f"{name}, cell {uncalculated[1].decode()}: its formula has never been calculated. "
                "Open the workbook in a spreadsheet and save it again."
            )
        letters = set(re.findall(rb'<c r="([A-Z]+)\d+"[^>/]*>', xml))
        if letters and (last := re.match(rb'<c r="[A-Z]+(\d+)', xml[xml.rfind(b'<c r="', 0, xml.rfind(b"<v>")) :])):
            widest = max(sum((c - 64) * 26**i for i, c in enumerate(reversed(word))) for word in letters)
            limits.check_table(name, int(last[1]) - 10, widest)
        for row in re.finditer(rb'(?s)<table:table-row[^>]*rows-repeated="(\d{4,})"[^>]*>(.*?)</table:table-row>', xml):
            if b"office:value" in row[2]:
                repeats = re.findall(rb'columns-repeated="(\d+)"[^>]*office:value', row[2])
                limits.check_table(name, int(row[1]), sum(map(int, repeats)) + 1)


def _text(cell: object) -> str:
    if isinstance(cell, float):
        text = repr(cell).removesuffix(".0")
        # A fourth decimal keeps 1.234 from being taken for a grouped thousand.
        return text + "0" if text[-4:-3] == "." and "e" not in text else text
    return str(cell).strip()


def table_from_sheets(grids: dict[str, Cells], name: str, sheet: str | None) -> Table:
    """The named sheet's table, or the first that there is."""
    if sheet is not None:
        numbered = {str(number): title for number, title in enumerate(grids, 1)}
        title = (numbered | {title.casefold(): title for title in grids}).get(sheet.strip().casefold())
        if title is None:
            raise InputError(f"{name} has no sheet {quoted(sheet)} with data. It has {listing(grids)}.")
        return table_from_grid(grids[title], name)
    return choose_sheet(grids, name)[1]


def choose_sheet(grids: dict[str, Cells], name: str) -> tuple[str, Table]:
    """The title and the table of the first sheet that holds one."""
    tables, errors = {}, []
    for title, grid in grids.items():
        try:
            tables[title] = table_from_grid(grid, name)
        except InputError as error:
            errors.append(error)
    if not tables:
        raise errors[0]
    title = next((t for t in tables if len(tables[t]) > 2 and len(tables[t].columns) > 1), next(iter(tables)))
    if len(grids) == 1:
        return title, tables[title]
    table = tables[title]
    note = f"Read the sheet {quoted(title)}, of {listing(grids)}. You can choose another (--sheet)."
    return title, Table(table.name, table.columns, table.rows, table.weights, (note, *table.notes))
