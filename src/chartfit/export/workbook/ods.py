"""OpenDocument spreadsheets. The XML is written directly, as building a tree takes minutes for a large table."""

import re
from collections.abc import Iterable
from xml.sax.saxutils import escape, quoteattr

from chartfit.core.archives import zipped
from chartfit.export.workbook.cells import STYLES, Book, Cell, Sheet, Style, address

_MIMETYPE = "application/vnd.oasis.opendocument.spreadsheet"
_URN = "urn:oasis:names:tc:opendocument:xmlns"
_NAMESPACES = {name: f"{_URN}:{name}:1.0" for name in ("office", "table", "text", "style")}
_NAMESPACES |= {"fo": f"{_URN}:xsl-fo-compatible:1.0", "number": f"{_URN}:datastyle:1.0", "of": f"{_URN}:of:1.2"}
_NAMESPACES |= {
    "draw": f"{_URN}:drawing:1.0",
    "svg": f"{_URN}:svg-compatible:1.0",
    "xlink": "http://www.w3.org/1999/xlink",
}
_PROLOGUE = '<?xml version="1.0" encoding="UTF-8"?>\n'
_PAGE_STYLES = (
    '<office:styles><style:style style:name="Default" style:family="table-cell"/></office:styles>'
    '<office:automatic-styles><style:page-layout style:name="wide"><style:page-layout-properties '
    'fo:page-width="297mm" fo:page-height="210mm" fo:margin="15mm" style:print-orientation="landscape" '
    'style:scale-to="65%"/></style:page-layout></office:automatic-styles>'
    '<office:master-styles><style:master-page style:name="Default" style:page-layout-name="wide"/>'
    "</office:master-styles>"
)
"""The calculator and its picture print side by side."""
_MM_A_CHARACTER, _MM_A_PIXEL = 2, 25.4 / 96
_PART = re.compile(r'"[^"]*"|,|(?<![\w.])(?:(\w+)!)?(\$?[A-Z]{1,3}\$?\d+)(?::(\$?[A-Z]{1,3}\$?\d+))?(?![\w(])')


def write(book: Book) -> bytes:
    looks = {look: f"{look[0]}-{number}" for number, look in enumerate(book.looks)}
    styles = [_style(name, STYLES[look[0]], look[1]) for look, name in looks.items()]
    styles.append('<style:style style:name="sheet" style:family="table" style:master-page-name="Default"/>')
    styles += [
        f'<style:style style:name="w{width}" style:family="table-column">'
        f'<style:table-column-properties style:column-width="{_MM_A_CHARACTER * width}mm"/></style:style>'
        for width in sorted({width for sheet in book.sheets for width in sheet.widths})
    ]
    styles += [
        f'<style:style style:name="h{height}" style:family="table-row">'
        f'<style:table-row-properties style:row-height="{height}pt" style:use-optimal-row-height="false"/>'
        "</style:style>"
        for height in sorted(
            {round(sheet.height(row) or 0) for sheet in book.sheets for row in range(len(sheet.rows))} - {0}
        )
    ]
    names = "".join(
        f"<table:named-range table:name={quoteattr(name)} "
        f'table:base-cell-address="${place.sheet}.$A$1" '
        f'table:cell-range-address="${place.sheet}.{address(place.row, 1, fixed=True)}"/>'
        for name, place in book.names.items()
    )
    content = (
        f"<office:automatic-styles>{''.join(styles)}</office:automatic-styles>"
        f"<office:body><office:spreadsheet>{''.join(_table(sheet, looks) for sheet in book.sheets)}"
        f"<table:named-expressions>{names}</table:named-expressions></office:spreadsheet></office:body>"
    )
    members = {"content.xml": _document("content", content), "styles.xml": _document("styles", _PAGE_STYLES)}
    members |= {_member_of(sheet): sheet.picture.png for sheet in book.sheets if sheet.picture}
    whole = {"mimetype": _MIMETYPE.encode(), **members, "META-INF/manifest.xml": _manifest(members)}
    return zipped(whole, stored=["mimetype"])


def _document(kind: str, inner: str) -> bytes:
    declared = " ".join(f'xmlns:{prefix}="{urn}"' for prefix, urn in _NAMESPACES.items())
    return (
        f'{_PROLOGUE}<office:document-{kind} {declared} office:version="1.2">{inner}</office:document-{kind}>'.encode()
    )


def _manifest(members: Iterable[str]) -> bytes:
    kinds = {"/": _MIMETYPE} | {name: "image/png" if name.endswith(".png") else "text/xml" for name in members}
    entries = "".join(
        f'<manifest:file-entry manifest:full-path="{name}" manifest:media-type="{kind}"/>'
        for name, kind in kinds.items()
    )
    head = f'<manifest:manifest xmlns:manifest="{_URN}:manifest:1.0" manifest:version="1.2">'
    return f"{_PROLOGUE}{head}{entries}</manifest:manifest>".encode()


def _style(name: str, style: Style, number_format: str) -> str:
    number = data_style = ""
    if number_format:
        mantissa, is_scientific, _ = number_format.partition("E")
        digits = f'number:decimal-places="{len(mantissa.partition(".")[2])}" number:min-integer-digits="1"'
        element = 'scientific-number number:min-exponent-digits="2"' if is_scientific else "number"
        data_style = f' style:data-style-name="{name}-number"'
        number = f'<number:number-style style:name="{name}-number"><number:{element} {digits}/></number:number-style>'
    right = '<style:paragraph-properties fo:text-align="end"/>' if style.right else ""
    indent = '<style:paragraph-properties fo:text-align="start" fo:margin-left="3mm"/>' if style.indented else ""
    return (
        f'{number}<style:style style:name="{name}" style:family="table-cell"{data_style}>'
        f'<style:table-cell-properties fo:background-color="{style.fill or "transparent"}" '
        f'style:vertical-align="top" fo:wrap-option="{"wrap" if style.wraps or style.folds else "no-wrap"}"/>'
        f'{right}{indent}<style:text-properties fo:color="{style.colour}" fo:font-size="{style.size}pt" '
        f'fo:font-weight="{"bold" if style.bold else "normal"}"/></style:style>'
    )


def _table(sheet: Sheet, looks: dict[tuple[str, str], str]) -> str:
    columns = "".join(f'<table:table-column table:style-name="w{width}"/>' for width in sheet.widths)
    rows = []
    for row, cells in enumerate(sheet.rows):
        height = round(sheet.height(row) or 0)
        spans = [sheet.span(row, column) if height else 1 for column in range(len(cells))]
        inner = "".join(_cell(cell, looks[cell.look], span) for cell, span in zip(cells, spans, strict=True))
        style = f' table:style-name="h{height}"' if height else ""
        rows.append(f"<table:table-row{style}>{inner or '<table:table-cell/>'}</table:table-row>")
    inner = f"{_shapes(sheet)}{columns}{''.join(rows)}"
    return f'<table:table table:name="{sheet.name}" table:style-name="sheet">{inner}</table:table>'


def _member_of(sheet: Sheet) -> str:
    return f"Pictures/{sheet.name}.png"


def _shapes(sheet: Sheet) -> str:
    picture = sheet.picture
    if picture is None:
        return ""
    width, height = (side * picture.scale * _MM_A_PIXEL for side in picture.size)
    return (
        f'<table:shapes><draw:frame svg:x="{_MM_A_CHARACTER * sum(sheet.widths) + 3}mm" svg:y="7mm" '
        f'svg:width="{width:.1f}mm" svg:height="{height:.1f}mm">'
        f'<draw:image xlink:href="{_member_of(sheet)}" xlink:type="simple" xlink:show="embed" xlink:actuate="onLoad"/>'
        f"<svg:desc>{picture.description}</svg:desc></draw:frame></table:shapes>"
    )


def _cell(cell: Cell, style: str, span: int) -> str:
    value = cell.stored
    head = f'<table:table-cell table:style-name="{style}"'
    inner = ""
    if cell.formula:
        head += " table:formula=" + quoteattr("of:=" + _PART.sub(_open_formula, cell.formula))
    if span > 1:
        head += f' table:number-columns-spanned="{span}" table:number-rows-spanned="1"'
    if isinstance(value, str) and (value or cell.formula):
        head += ' office:value-type="string"'
        inner = "".join(f"<text:p>{escape(line)}</text:p>" for line in value.split("\n"))
    elif isinstance(value, float | int):
        head += f' office:value-type="float" office:value="{float(value)!r}"'
        inner = f"<text:p>{value:.10g}</text:p>"
    return f"{head}>{inner}</table:table-cell>" + "<table:covered-table-cell/>" * (span - 1)


def _open_formula(part: re.Match[str]) -> str:
    if part[2] is None:
        return ";" if part[0] == "," else part[0]
    return f"[{'$' + part[1] if part[1] else ''}.{part[2]}{':.' + part[3] if part[3] else ''}]"
