"""Writes projects, fits and library entries. Rendering is apart from writing, so that it can be cancelled."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING

from chartfit.chart.chart import Chart
from chartfit.core.errors import InputError
from chartfit.core.files import write_atomically
from chartfit.core.wording import listing
from chartfit.correlations.library import add_personal
from chartfit.data.derived.derivation import Derivation
from chartfit.data.equation import Equation
from chartfit.data.table import Table
from chartfit.export import cell_formula, formats
from chartfit.export.code.file_names import name_warning, usable_stem
from chartfit.export.delimited import Value, csv_bytes, csv_text, fitted_rows, point_rows, table_rows, to_csv, wide_rows
from chartfit.export.excel.languages import LANGUAGES, Spelling
from chartfit.export.exportable import Exportable
from chartfit.export.formats import FORMATS
from chartfit.export.rounding import round_coefficients
from chartfit.export.wpd import WPD_SUFFIXES, render_wpd
from chartfit.project.document import Document
from chartfit.workflows.files.opening import OpenProject
from chartfit.workflows.files.protection import PROJECT_SUFFIX, SourceFile, require_no_input, write_project
from chartfit.workflows.functions.fit import DetachedFit, Fitted, saved_fit

if TYPE_CHECKING:
    from matplotlib.figure import Figure

__all__ = [
    "FORMATS",
    "LANGUAGES",
    "PROJECT_SUFFIX",
    "Spelling",
    "Value",
    "csv_bytes",
    "csv_text",
    "fitted_rows",
    "name_warning",
    "table_rows",
    "to_csv",
    "usable_stem",
]

_WHOLE_PROJECT = (PROJECT_SUFFIX, *WPD_SUFFIXES)


@dataclass(frozen=True)
class Derived:
    """A function that is made from a fit or a library entry, and is exported with that."""

    equation: Equation
    origin: Fitted | DetachedFit | Equation
    files: tuple[SourceFile, ...] = ()


Content = OpenProject | Fitted | DetachedFit | Equation | Derived
"""A project stands for its chosen fit, except in the formats that hold a whole project."""


def check_suffix(path: Path) -> str:
    return formats.check_suffix(path, _WHOLE_PROJECT)


def needs_fit(path: Path) -> bool:
    return path.suffix.lower() not in _WHOLE_PROJECT


def is_of_reading(path: Path) -> bool:
    """Test whether a file of `digitize` or `edit` holds the project, its points or its check picture."""
    return path.suffix.lower() in (*_WHOLE_PROJECT, ".csv", ".png", ".svg")


def round_fit(fitted: Fitted | DetachedFit) -> Fitted:
    """Keep the fewest digits in each coefficient that keep its accuracy."""
    if isinstance(fitted, DetachedFit):
        raise InputError(f"Rounding needs the fit's points. {fitted.cause}")
    return replace(fitted, result=round_coefficients(fitted.result))


def equation_of(content: Content) -> Equation:
    if isinstance(content, Equation):
        return content
    return (saved_fit(content) if isinstance(content, OpenProject) else content).equation


def derive(content: Content, change: Callable[[Equation], Equation]) -> Derived:
    """Make another function of a fit or an entry, which keeps its deviations and warnings as notes."""
    content = saved_fit(content) if isinstance(content, OpenProject) else content
    equation = change(to_exportable(content).equation)
    if isinstance(content, Derived):
        return replace(content, equation=equation)
    return Derived(equation, content, () if isinstance(content, Equation) else content.files)


def in_form(content: Content, derivation: Derivation) -> Content:
    return content if derivation.changes_nothing else derive(content, derivation.of)


def to_exportable(content: Content) -> Exportable:
    """Give a fit with its deviations and warnings as notes."""
    content = saved_fit(content) if isinstance(content, OpenProject) else content
    if isinstance(content, Derived):
        return Exportable(content.equation, to_exportable(content.origin).fit, is_derived=True)
    return Exportable.of(content.result) if isinstance(content, Fitted) else Exportable(equation_of(content))


def keep_in_library(name: str, content: Content) -> Path:
    return add_personal(name, to_exportable(content).equation)


def render(content: Content, path: Path, decimal: str = ".") -> bytes:
    """Make the file's content, by its extension."""
    if isinstance(content, Derived):
        if check_suffix(path) in (*_WHOLE_PROJECT, ".toml"):
            raise InputError(
                f"{path.name} keeps a fit only as it was made. Export this function as a workbook or code."
            )
    elif not isinstance(content, Equation) and check_suffix(path) in _WHOLE_PROJECT:
        return render_project(content if isinstance(content, OpenProject) else OpenProject(content.stored), path)
    return formats.render(to_exportable(content), path, decimal)


def export(content: Content, path: Path, decimal: str = ".") -> None:
    if isinstance(content, Equation | Derived):
        require_no_input(path, content.files if isinstance(content, Derived) else ())
        write_atomically(path, render(content, path, decimal))
    elif check_suffix(path) != PROJECT_SUFFIX:
        require_no_input(path, content.files, content.document)
        write_atomically(path, render(content, path, decimal))
    elif isinstance(content, Fitted):
        write_project(content.stored, path, content.files, partial(_with_fit_added, content))
    else:
        write_project(content.document if isinstance(content, OpenProject) else content.stored, path, content.files)


def plot(content: Content) -> Figure:
    """Draw a fit's points and deviations, or else the function over its range."""
    from chartfit.export import figures

    return figures.exportable_figure(to_exportable(content))


def _with_fit_added(fitted: Fitted, present: Document) -> Document | None:
    """Add a fit to what its project has become meanwhile, unless its own chart or table has changed."""
    is_same = present.sources.get(fitted.source_id) == fitted.document.sources[fitted.source_id]
    return replace(fitted, document=present).stored if is_same else None


def render_project(project: OpenProject, path: Path, decimal: str = ".") -> bytes:
    """Write a project as .chartfit, as WebPlotDigitizer's .json or .tar, as .csv points, or as a check picture."""
    from chartfit.project import storage

    suffix = path.suffix.lower()
    if suffix in WPD_SUFFIXES:
        return render_wpd(project.document, suffix)
    if suffix == ".csv":
        return csv_bytes(list_points(project), decimal)
    if suffix in (".png", ".svg"):
        return render_check_picture(project, suffix[1:])
    if suffix == PROJECT_SUFFIX:
        return storage.to_bytes(project.document)
    raise InputError(f"{path.name}: a project is saved as .chartfit, .csv, .png, .json or .tar.")


def save_project(project: OpenProject, path: Path) -> None:
    if path.suffix.lower() == PROJECT_SUFFIX:
        write_project(project.document, path, project.files)
    else:
        require_no_input(path, project.files, project.document)
        write_atomically(path, render_project(project, path))


def save_document(document: Document, path: Path) -> None:
    """Save a document in chartfit's own format, whatever the file is called."""
    from chartfit.project import storage

    storage.save(document, path)


def list_points(
    project: OpenProject, *, pixels: bool = False, at: str | None = None, wide: bool = False
) -> list[list[Value]]:
    """List a header, and then a row for each point or, if `wide`, for each value of x."""
    source = project.source  # also refuses a chart that is not there
    if wide and (pixels or len(project.charts) != 1):
        raise InputError("A column for each curve takes one chart (--chart 1), and has no pixels.")
    if wide:
        return wide_rows(project.charts[0], at)
    if charts := _listed_charts(project):
        return point_rows(charts, pixels=pixels, at=at)
    if at is not None:
        raise InputError("This is a table, and has no traced curves. Fit it by interpolation, and evaluate that.")
    if pixels:
        raise InputError("This is a table, so its points have no pixels.")
    assert isinstance(source, Table)
    return table_rows(source)


def _listed_charts(project: OpenProject) -> list[Chart]:
    """Choose the charts that share one table. One of another kind is listed only alone."""
    return [chart for chart in project.charts if not chart.kind.has_own_columns] or project.charts[:1]


def notes_on_points(project: OpenProject, *, are_resampled: bool = False) -> list[str]:
    """Say what the rows of `list_points` do not show: other charts' axes, and points that fits leave out."""
    charts, notes = _listed_charts(project), list(project.table_notes)
    for number, source in enumerate(project.document.sources.values(), 1):
        if isinstance(source, Chart) and source in project.charts and source not in charts:
            notes.append(
                f"{source.name} is of the kind {source.kind}, and has other columns. List it alone (--chart {number})."
            )
    table = None if charts else project.source
    if isinstance(table, Table):
        excluded = table.rows[table.weights == 0]
        if len(excluded):
            notes.append(f"The rows that are excluded from fits are listed too: {listing(map(str, excluded))}.")
    for number, chart in enumerate(charts, 1):
        x, parameter, y = chart.quantities
        if [q.title for q in chart.quantities] != [q.title for q in charts[0].quantities]:
            notes.append(
                f"The header is that of the first chart. The rows of {chart.name} hold {parameter.title}, {x.title} "
                f"and {y.title}. List it alone for its own header (--chart {number})."
            )
        for curve in () if are_resampled else chart.curves:
            if places := [str(index) for index, point in enumerate(curve.points, 1) if not point.weight]:
                notes.append(f"Of {curve.name}, these points are listed but excluded from fits: {listing(places)}.")
    return notes


def render_check_picture(project: OpenProject, kind: str) -> bytes:
    """Draw the check picture of the project's charts: on their scan, or side by side. `kind` is png or svg."""
    from chartfit.export.check_picture import draw_charts, to_png, to_svg

    picture = draw_charts(project.charts)
    return to_svg(picture) if kind == "svg" else to_png(picture)


def render_thumbnail(chart: Chart) -> bytes:
    """Draw a small check picture as a PNG."""
    from chartfit.export.check_picture import THUMBNAIL_SIDE_PX, draw_check_picture, to_png

    return to_png(draw_check_picture([chart], THUMBNAIL_SIDE_PX))


@dataclass(frozen=True)
class SheetFormula:
    text: str
    usage: str


def to_sheet_formula(equation: Equation, spelling: Spelling, *, as_lambda: bool) -> SheetFormula:
    """Write the equation as one spreadsheet cell, or as an Excel LAMBDA."""
    if as_lambda:
        usage = f"In Excel's Name Manager, give it the name {cell_formula.lambda_name(equation, spelling.language)}."
        return SheetFormula(cell_formula.lambda_formula(equation, spelling), usage)
    places = ", ".join(f"{name} from {cell}" for name, cell in cell_formula.input_cells(equation).items())
    return SheetFormula(cell_formula.cell_formula(equation, spelling), f"It reads {places}.")


def typeset(equation: Equation, colour: str, dpi: float, *, in_one: bool = False) -> list[bytes]:
    """Set the formula as a PNG and, if it has many coefficients, their values as another."""
    from chartfit.export import typesetting

    formula, values = typesetting.blocks_of(equation)
    blocks = [formula + values] if in_one else [formula, values]
    return [typesetting.to_picture(rows, colour, "png", dpi) for rows in blocks if rows]


def to_notebook(equation: Equation) -> str | None:
    """Set the formula in LaTeX; or give None for an interpolation, which is mostly tables."""
    from chartfit.export import typesetting

    return None if equation.formula.tables else typesetting.to_latex(equation)
