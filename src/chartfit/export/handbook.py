"""Many charts in one file: a workbook, a module or a report."""

from collections.abc import Sequence
from importlib import import_module
from pathlib import Path

from chartfit.core.errors import InputError
from chartfit.core.progress import Progress, no_progress
from chartfit.core.wording import listing, quoted
from chartfit.export.code.listing import comment_lines, identifier
from chartfit.export.excel.limits import EXCEL_97, MODERN
from chartfit.export.exportable import Entry

_WORKBOOKS = {".xlsx": MODERN, ".ods": MODERN, ".xls": EXCEL_97}
_LANGUAGES = {
    ".py": ("scripting", "python", "# "),
    ".c": ("compiled", "c", "// "),
    ".f90": ("compiled", "fortran", "! "),
    ".gp": ("scripting", "gnuplot", "# "),
}
"""Each one's module, its function there, and how a comment starts."""
HANDBOOK_SUFFIXES = (*_WORKBOOKS, *_LANGUAGES, ".html")


def check_handbook_suffix(path: Path, others: Sequence[str] = ()) -> str:
    if path.suffix.lower() not in (*others, *HANDBOOK_SUFFIXES):
        known = listing((*others, *HANDBOOK_SUFFIXES), "or", most=20)
        raise InputError(f"{quoted(path.name)} cannot hold many charts. Use {known}; or name one chart (--chart 1).")
    return path.suffix.lower()


def render_handbook(entries: Sequence[Entry], path: Path, progress: Progress = no_progress) -> bytes:
    suffix = check_handbook_suffix(path)
    if suffix in _WORKBOOKS:
        from chartfit.export.workbook.handbook import lay_out_handbook

        book = lay_out_handbook(entries, path.stem, _WORKBOOKS[suffix], progress)
        return bytes(import_module(f"chartfit.export.workbook.{suffix[1:]}").write(book))
    if suffix == ".html":
        from chartfit.export.report import handbook_report

        return handbook_report(entries, path.stem, progress)
    return "\n".join([*_module(entries, suffix), ""]).encode()


def _module(entries: Sequence[Entry], suffix: str) -> list[str]:
    """Write each chart's function, named by its number and its response, after a list of them all."""
    module, language, comment = _LANGUAGES[suffix]
    write = getattr(import_module(f"chartfit.export.code.{module}"), language)
    contents, functions, lines = [], [], []
    for entry in entries:
        if entry.exportable is None:
            contents.append(f"Chart {entry.number}, {entry.caption}, has no function. {entry.failure}")
            if suffix == ".py":  # so that each chart keeps its place in the list
                name = f"chart_{entry.number}_missing"
                functions.append(name)
                lines += ["", "", f"def {name}(*_, **__):", f"    raise ValueError({contents[-1]!a})"]
            continue
        equation = entry.exportable.equation
        name = identifier(f"chart_{entry.number}_{equation.response.symbol}", longest=40).rstrip("_")
        contents.append(f"{name}: {entry.caption}")
        functions.append(name)
        lines += ["", "", *write(equation, name)]
    imports = sorted({line for line in lines if line.startswith(("import ", "#include "))})
    lines = [*comment_lines(contents, comment), "", *imports, *(line for line in lines if line not in imports)]
    if suffix == ".py":
        lines += ["", "", "FUNCTIONS = [", *(f"    {name}," for name in functions), "]"]
    return lines
