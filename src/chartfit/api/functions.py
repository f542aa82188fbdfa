"""The public functions: digitize, load, fit, find, transition and correlation."""

import os
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any, Protocol, TypeVar, overload
from warnings import warn

from chartfit.api.evaluable import FilePath
from chartfit.api.project import Project
from chartfit.api.results import Correlation, Fit
from chartfit.core.errors import InputError
from chartfit.correlations.library import entry_named
from chartfit.data.choices import TableChoices, row_numbers
from chartfit.fitting.recipe import MOST_COEFFICIENTS, REGIMES
from chartfit.workflows.files import opening
from chartfit.workflows.files.opening import OpenProject
from chartfit.workflows.files.protection import SourceFile
from chartfit.workflows.functions.find import find_in_project
from chartfit.workflows.functions.fit import Options, fit_project, for_each_group
from chartfit.workflows.functions.options import whole

Outcome = TypeVar("Outcome")


class Columns(Protocol):
    """Arrays by name, as in a dictionary or a DataFrame."""

    def keys(self) -> Any: ...
    def __getitem__(self, name: Any, /) -> Any: ...


Data = FilePath | Project | Columns


def digitize(
    image: FilePath | Sequence[FilePath] | Any,
    clicks: FilePath | Mapping[str, Any] | None = None,
    page: int | None = None,
    all: bool = False,
    *,
    pages: str | int | Iterable[int] | None = None,
) -> Project:
    """Read charts from scans or PDF pages into one project. See its `warnings` before you use it.

    Parameters
    ----------
    image
        A file, a folder, a list of files, an array of grey, RGB or RGBA pixels, or a Pillow image.
    clicks
        A clicks.json or its content. What it lacks is read from the chart.
    page
        Of a PDF or TIFF, from 1. By default the first with a chart.
    all
        Read every chart on the page, not only the largest.
    pages
        Read every chart on these pages: "all", "3-12,15" or numbers. Pages that fail are named in the project's
        `notes`, and each gives a `UserWarning`.

    Examples
    --------
    >>> read = chartfit.digitize(samples / "kunz_yerazunis.png", {"curves": []})
    >>> read.clicks()["x"]["scale"]
    'log'
    """
    from chartfit.workflows.handbooks import batch
    from chartfit.workflows.reading import digitize as workflow

    if not isinstance(clicks, str | os.PathLike | Mapping | None):
        raise InputError("The clicks must be a path or a dictionary.")
    if page is not None:
        page = whole(page, "page")
        if not page:
            raise InputError("Pages count from 1.")
    given = workflow.to_clicks(Path(clicks) if isinstance(clicks, str | os.PathLike) else clicks)
    paths = _paths_of(image)
    if paths is None:
        if pages is not None or page not in (None, 1):
            raise InputError("An array or a Pillow image has no pages. Give the file's path instead.")
        project = workflow.digitize(opening.open_pixels(image), given, every_chart=all)
    elif len(paths) == 1 and pages is None:
        opened = opening.open_scan(paths[0], page)
        project = workflow.digitize(opened, given, every_chart=all)
        note = workflow.more_pages_note(opened, paths[0].name) if page is None else ""
        if note:
            project = replace(project, notes=(*project.notes, note))
    else:
        sheets = batch.list_sheets(paths, pages, page, every_chart=all)
        outcomes = list(batch.read_sheets(sheets, given))
        project = batch.project_of(sheets, outcomes)
        batch.require_charts(project)
        for outcome in outcomes:
            if outcome.failure:
                warn(f"{outcome.sheet.name} failed: {outcome.failure}", stacklevel=2)
    files = [SourceFile.of(Path(clicks))] if isinstance(clicks, str | os.PathLike) else []
    return Project(replace(project, files=(*project.files, *files)))


def _paths_of(image: Any) -> list[Path] | None:
    """List the files that are meant, or give None for pixels."""
    from chartfit.workflows.handbooks import batch

    names = image if isinstance(image, list | tuple) else [image]
    if names and all(isinstance(name, str | os.PathLike) for name in names):
        return batch.scans_in(map(Path, names))
    return None


def load(
    path: FilePath,
    *,
    chart: str | int | None = None,
    sheet: str | None = None,
    image: FilePath | None = None,
    layout: str | None = None,
    dates: str | None = None,
    part: int | None = None,
    keep_rows: Iterable[int] | str = (),
) -> Project:
    """Open a .chartfit, WebPlotDigitizer or Engauge project, or a table.

    Parameters
    ----------
    path
        The file.
    chart
        Which of several charts or tables, by name or by number from 1.
    image
        The scan of a project that has none.
    sheet, layout, dates
        How a table is read: the workbook's sheet; "columns", "cross", "rows" or "pairs"; "day-first" or "month-first".
    part, keep_rows
        Which of several tables on the sheet, from 1; and rows that are data, though taken for a summary or filtered.

    Examples
    --------
    >>> chartfit.load(samples / "moody.chartfit").covers(1e5, 1e-3)
    True
    """
    scan = None if image is None else Path(image)
    return Project(
        opening.open_project(
            Path(path),
            chart=None if chart is None else str(chart),
            choices=TableChoices(sheet, layout, dates, part, row_numbers(keep_rows)),
            image=scan,
        )
    )


def correlation(name: str) -> Correlation:
    """Take a published formula from the library.

    Parameters
    ----------
    name
        As `chartfit correlations` lists it, or the path of a TOML entry.

    Examples
    --------
    >>> round(chartfit.correlation("kunz-yerazunis")(Re=1000, Pr=20), 1)
    0.6
    """
    entry = entry_named(os.fspath(name))
    return Correlation(entry.name, entry.equation, (SourceFile.of(Path(name)),))


@overload
def fit(data: Data, model: str | None = None, *, by: None = None, **options: Any) -> Fit: ...
@overload
def fit(data: Data, model: str | None = None, *, by: str, **options: Any) -> dict[str, Fit | InputError]: ...
def fit(
    data: Data, model: str | None = None, *, by: str | None = None, **options: Any
) -> Fit | dict[str, Fit | InputError]:
    """Fit one formula, or interpolate.

    Parameters
    ----------
    data
        A path, a project, or a mapping of column names to arrays, such as a DataFrame.
    model
        A model of `chartfit models`, a library entry, "auto" or "interpolation". By default the project's own.
    by
        A column, "curve" or "branch". The result is then a dictionary by group, in which a group that cannot be
        fitted has its `InputError`.
    formula
        In place of a model, text such as "a * Re^b". Unknown names are coefficients.
    inputs, response
        The input columns, and the one to explain; by default the last column of numbers.
    log
        The quantities that are on log scales.
    objective
        What is minimised: "absolute", "relative", "log", "scaled", "perpendicular", "minimax" or "robust".
    start, fix, bounds
        By coefficient: a start value, a value to hold, and a pair of limits.
    degree, vary
        The degree of a polynomial or rational form, and that of each coefficient in the curve parameter.
    shared, separate, group
        Coefficients with one value for all groups, or with one for each; and the column that tells groups apart.
    match
        The column for each input of a library entry, where the names differ.
    compute
        Columns to add first, as formulas by name.
    weights, sigma
        A column of weights, or of standard deviations.
    through
        Points that the formula must pass, each a dictionary.
    monotonic
        Inputs in which the formula may not turn.
    side
        "above" or "below": no point lies on the other side of the fit.
    map
        The chart's curves are contours: the inputs are x and y, and the response is their value.
    limits
        The response's low and high limit. There is a warning if the formula can leave them.
    chart, sheet, layout, dates, part, keep_rows
        As for `load`.

    Examples
    --------
    >>> chartfit.fit({"x": [1, 2, 3, 4], "y": [2.0, 4.1, 5.9, 8.0]}, formula="a * x", side="above")(2) >= 4.1
    True
    """
    return _run(data, by, {"model": model, **options}, lambda project, given: Fit(fit_project(project, given)))


@overload
def transition(data: Data, regimes: int | None = None, *, by: None = None, **options: Any) -> Fit: ...
@overload
def transition(data: Data, regimes: int | None = None, *, by: str, **options: Any) -> dict[str, Fit | InputError]: ...
def transition(
    data: Data, regimes: int | None = None, *, by: str | None = None, **options: Any
) -> Fit | dict[str, Fit | InputError]:
    """Split the data into one, two or three regimes, with the places where it changes.

    Parameters
    ----------
    data, by, **options
        As for `fit`.
    regimes
        How many. By default as many as the data justifies.

    Examples
    --------
    >>> x = np.geomspace(1, 1e4, 40)
    >>> bent = chartfit.transition({"x": x, "y": np.maximum(x**0.2, x / 40)}, 2)
    >>> round(bent(4000))
    100
    """
    options |= {"model": REGIMES, "regimes": regimes}
    return _run(data, by, options, lambda project, given: Fit(fit_project(project, given)))


@overload
def find(data: Data, max_coefficients: int = ..., *, by: None = None, **options: Any) -> list[Fit]: ...
@overload
def find(data: Data, max_coefficients: int = ..., *, by: str, **options: Any) -> dict[str, list[Fit] | InputError]: ...
def find(
    data: Data, max_coefficients: int = MOST_COEFFICIENTS, *, by: str | None = None, **options: Any
) -> list[Fit] | dict[str, list[Fit] | InputError]:
    """Search for a formula, and list the fits with the recommended one first.

    Parameters
    ----------
    data, by, **options
        As for `fit`.
    max_coefficients
        The most that a formula may have.

    Examples
    --------
    >>> x = np.linspace(1, 9, 20)
    >>> round(chartfit.find({"x": x, "y": 3 * x**1.5}, 2)[0](4), 3)
    24.0
    """

    def search(project: OpenProject, given: Options) -> list[Fit]:
        return [Fit(fitted) for fitted in find_in_project(project, given, max_coefficients)]

    return _run(data, by, options, search)


def _run(
    data: Any, by: str | None, options: dict[str, Any], work: Callable[[OpenProject, Options], Outcome]
) -> Outcome | dict[str, Outcome | InputError]:
    chart = options.pop("chart", None)
    choices = TableChoices.taken_from(options)
    if isinstance(data, str | os.PathLike):
        project = opening.open_project(Path(data), choices=choices.naming(options))
    elif isinstance(data, Project):
        project = data._project
    elif hasattr(data, "keys"):
        project = opening.open_columns(data)
    else:
        raise InputError("The data must be a path, a project, or a mapping of column names to arrays.")
    project = project if chart is None else replace(project, chart=str(chart))
    return work(project, options) if by is None else for_each_group(project, str(by), options, work)
