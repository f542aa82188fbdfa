"""OpenDocument spreadsheets. The XML is written directly, as building a tree takes minutes for a large table."""

import re
from xml.sax.saxutils import escape, quoteattr

from chartfit.core.archives import zipped
from chartfit.export.workbook.cells import CALCULATOR, STYLES, Book, Cell, Sheet, Style, address

_MIMETYPE = "application/vnd.oasis.opendocument.spreadsheet"
_URN = "urn:oasis:names:tc:opendocument:xmlns"
_NAMESPACES = {name: f"{_URN}:{name}:1.0" for name in ("office", "table", "text", "style")}
_NAMESPACES |= {"fo": f"{_URN}:xsl-fo-compatible:1.0", "number": f"{_URN}:datastyle:1.0", "of": f"{_URN}:of:1.2"}
_PROLOGUE = '<?xml version="1.0" encoding="UTF-8"?>\n'
_MANIFEST = (
    f'{_PROLOGUE}<manifest:manifest xmlns:manifest="{_URN}:manifest:1.0" manifest:version="1.2">'
    f'<manifest:file-entry manifest:full-path="/" manifest:media-type="{_MIMETYPE}"/>'
    '<manifest:file-entry manifest:full-path="content.xml" manifest:media-type="text/xml"/></manifest:manifest>'
)
_PART = re.compile(r'"[^"]*"|,|(?<![\w.])(?:(\w+)!)?(\$?[A-Z]{1,3}\$?\d+)(?::(\$?[A-Z]{1,3}\$?\d+))?(?![\w(])')


def write(book: Book) -> bytes:
    widths = sorted({width for sheet in book.sheets for width in sheet.widths})
    styles = [_style(name, style) for name, style in STYLES.items()]
    styles += [
        f'<style:style style:name="w{width}" style:family="table-column">'
        f'<style:table-column-properties style:column-width="{2 * width}mm"/></style:style>'
        for width in widths
    ]
    names = "".join(
        f"<table:named-range table:name={quoteattr(name)} "
        f'table:base-cell-address="${CALCULATOR}.$A$1" '
        f'table:cell-range-address="${CALCULATOR}.{address(row, 1, fixed=True)}"/>'
        for name, row in book.names.items()
    )
    declared = " ".join(f'xmlns:{prefix}="{urn}"' for prefix, urn in _NAMESPACES.items())
    content = (
        f'{_PROLOGUE}<office:document-content {declared} office:version="1.2">'
        f"<office:automatic-styles>{''.join(styles)}</office:automatic-styles>"
        f"<office:body><office:spreadsheet>{''.join(map(_table, book.sheets))}"
        f"<table:named-expressions>{names}</table:named-expressions>"
        "</office:spreadsheet></office:body></office:document-content>"
    )
    members = {"mimetype": _MIMETYPE, "content.xml": content, "META-INF/manifest.xml": _MANIFEST}
    return zipped({name: text.encode() for name, text in members.items()}, stored=["mimetype"])


def _style(name: str, style: Style) -> str:
    number = data_style = ""
    if style.decimals:
        data_style = f' style:data-style-name="{name}-number"'
        number = (
            f'<number:number-style style:name="{name}-number"><number:number '
            f'number:decimal-places="{style.decimals}" number:min-integer-digits="1"/></number:number-style>'
        )
    return (
        f'{number}<style:style style:name="{name}" style:family="table-cell"{data_style}>'
        f'<style:table-cell-properties fo:background-color="{style.fill or "transparent"}"/>'
        + '<style:paragraph-properties fo:text-align="end"/>' * style.right
        + '<style:paragraph-properties fo:text-align="start" fo:margin-left="3mm"/>' * style.indented
        + f'<style:text-properties fo:color="{style.colour}" fo:font-size="{style.size}pt" '
        f'fo:font-weight="{"bold" if style.bold else "normal"}"/></style:style>'
    )


def _table(sheet: Sheet) -> str:
    columns = "".join(f'<table:table-column table:style-name="w{width}"/>' for width in sheet.widths)
    rows = (f"<table:table-row>{''.join(map(_cell, row or [Cell(None)]))}</table:table-row>" for row in sheet.rows)
    return f'<table:table table:name="{sheet.name}">{columns}{"".join(rows)}</table:table>'


def _cell(cell: Cell) -> str:
    value, head = cell.stored, f'<table:table-cell table:style-name="{cell.style}"'
    if cell.formula:
        head += " table:formula=" + quoteattr("of:=" + _PART.sub(_open_formula, cell.formula))
    if value is None or (value == "" and not cell.formula):
        return head + "/>"
    if isinstance(value, str):
        return f'{head} office:value-type="string"><text:p>{escape(value)}</text:p></table:table-cell>'
    head += f' office:value-type="float" office:value="{float(value)!r}"'
    return f"{head}><text:p>{value:.10g}</text:p></table:table-cell>"


def _open_formula(part: re.Match[str]) -> str:
    if part[2] is None:
        return ";" if part[0] == "," else part[0]
    return f"[{'$' + part[1] if part[1] else ''}.{part[2]}{':.' + part[3] if part[3] else ''}]"
