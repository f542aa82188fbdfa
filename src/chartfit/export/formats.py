"""Every export, by file extension. To add one, write a function from an exportable to bytes and list it here."""

from collections.abc import Callable
from dataclasses import dataclass
from importlib import import_module
from pathlib import Path

from chartfit.core.errors import InputError
from chartfit.core.wording import listing, quoted
from chartfit.export.delimited import coefficient_rows, csv_bytes
from chartfit.export.excel.limits import EXCEL_97, MODERN, Limits
from chartfit.export.exportable import Exportable
from chartfit.export.workbook.layout import lay_out


@dataclass(frozen=True)
class Format:
    title: str
    render: Callable[[Exportable, str], bytes]
    """Given the exportable and the file's name without its extension."""


def _workbook(module: str, limits: Limits = MODERN) -> Callable[[Exportable, str], bytes]:
    return lambda exportable, _: import_module(f"chartfit.export.workbook.{module}").write(lay_out(exportable, limits))


def _code(module: str, language: str, line_end: str = "\n") -> Callable[[Exportable, str], bytes]:
    def render(exportable: Exportable, stem: str) -> bytes:
        lines = getattr(import_module(f"chartfit.export.code.{module}"), language)(exportable.equation, stem)
        return line_end.join([*lines, ""]).encode()

    return render


def _figure(kind: str) -> Callable[[Exportable, str], bytes]:
    def render(exportable: Exportable, _: str) -> bytes:
        from chartfit.export import figures

        return figures.to_bytes(figures.exportable_figure(exportable), kind)

    return render


def _report(exportable: Exportable, _: str) -> bytes:
    from chartfit.export.report import report

    return report(exportable)


def _entry(exportable: Exportable, _: str) -> bytes:
    from chartfit.correlations.entry import to_toml

    return to_toml(exportable.equation)


FORMATS = {
    ".xlsx": Format("Excel workbook", _workbook("xlsx")),
    ".ods": Format("LibreOffice workbook", _workbook("ods")),
    ".xls": Format("Excel 97 workbook", _workbook("xls", EXCEL_97)),
    ".csv": Format("Coefficients as CSV", lambda exportable, _: csv_bytes(coefficient_rows(exportable))),
    ".html": Format("Report", _report),
    ".py": Format("Python function", _code("scripting", "python")),
    ".c": Format("C function", _code("compiled", "c")),
    ".f90": Format("Fortran function", _code("compiled", "fortran")),
    ".m": Format("MATLAB or Octave function", _code("scripting", "matlab")),
    ".bas": Format("VBA function", _code("basic", "basic", "\r\n")),
    ".gp": Format("gnuplot function", _code("scripting", "gnuplot")),
    ".tex": Format("LaTeX", _code("tex", "tex")),
    ".png": Format("Figure as PNG", _figure("png")),
    ".svg": Format("Figure as SVG", _figure("svg")),
    ".toml": Format("Library entry", _entry),
}


def check_suffix(path: Path, others: tuple[str, ...] = ()) -> str:
    suffix = path.suffix.lower()
    if suffix not in (*others, *FORMATS):
        known = listing((*others, *FORMATS), "or", most=30)
        raise InputError(f"{quoted(path.name)} has no extension that can be written here. Use {known}.")
    return suffix


def render(exportable: Exportable, path: Path, decimal: str = ".") -> bytes:
    """Make the content of the file that the path's extension asks for. Only CSV has a `decimal` mark to choose."""
    if check_suffix(path) == ".csv":
        return csv_bytes(coefficient_rows(exportable), decimal)
    return FORMATS[check_suffix(path)].render(exportable, path.stem)
