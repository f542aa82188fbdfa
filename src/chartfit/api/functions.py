"""digitize, load, fit, find, transition and correlation."""

import os
from collections.abc import Callable, Mapping
from dataclasses import replace
from pathlib import Path
from typing import Any, Protocol, TypeVar, overload

from chartfit.api.results import Correlation, FilePath, Fit, Project
from chartfit.core.errors import InputError
from chartfit.correlations.library import entry_named
from chartfit.data.choices import TableChoices
from chartfit.fitting.recipe import MOST_COEFFICIENTS, REGIMES
from chartfit.workflows import opening
from chartfit.workflows.files import SourceFile
from chartfit.workflows.find import find_in_project
from chartfit.workflows.fit import Options, fit_project, for_each_group
from chartfit.workflows.opening import OpenProject
from chartfit.workflows.options import whole

Outcome = TypeVar("Outcome")


class Columns(Protocol):
    """Arrays by name, as in a dictionary or a DataFrame."""

    def keys(self) -> Any: ...
    def __getitem__(self, name: Any, /) -> Any: ...


Data = FilePath | Project | Columns


def digitize(
    image: FilePath, clicks: FilePath | Mapping[str, Any] | None = None, page: int | None = None, all: bool = False
) -> Project:
    """Read a scan or a PDF's page. `clicks` is a clicks.json or its content; what it lacks is read from the chart.

    With `all`, every chart on the page is read. See the project's `warnings` before using it.
    """
    from chartfit.workflows import digitize as workflow

    if not isinstance(image, str | os.PathLike) or not isinstance(clicks, str | os.PathLike | Mapping | None):
        raise InputError("The image must be a path, and the clicks a path or a dictionary.")
    if page is not None and not (page := whole(page, "page")):
        raise InputError("Pages count from 1.")
    given = workflow.to_clicks(Path(clicks) if isinstance(clicks, str | os.PathLike) else clicks)
    project = workflow.digitize(opening.open_scan(Path(image), page), given, every_chart=all)
    files = [SourceFile.of(Path(clicks))] if isinstance(clicks, str | os.PathLike) else []
    return Project(replace(project, files=(*project.files, *files)))


def load(
    path: FilePath,
    *,
    chart: str | int | None = None,
    sheet: str | None = None,
    image: FilePath | None = None,
    layout: str | None = None,
    dates: str | None = None,
) -> Project:
    """Open a .chartfit, WebPlotDigitizer or Engauge project, or a table.

    `chart` chooses among several by name or number, and `image` is the scan of a project that has none.
    `sheet`, `layout` and `dates` say how a table is read.
    """
    scan = None if image is None else Path(image)
    return Project(
        opening.open_project(
            Path(path),
            chart=None if chart is None else str(chart),
            choices=TableChoices(sheet, layout, dates),
            image=scan,
        )
    )


def correlation(name: str) -> Correlation:
    """A library entry by its name, or from its TOML file."""
    entry = entry_named(os.fspath(name))
    return Correlation(entry.name, entry.equation, (SourceFile.of(Path(name)),))


@overload
def fit(data: Data, model: str | None = None, *, by: None = None, **options: Any) -> Fit: ...
@overload
def fit(data: Data, model: str | None = None, *, by: str, **options: Any) -> dict[str, Fit | InputError]: ...
def fit(
    data: Data, model: str | None = None, *, by: str | None = None, **options: Any
) -> Fit | dict[str, Fit | InputError]:
    """Fit one formula. `data` is a path, a project, or a mapping of column names to arrays.

    Keywords mirror the command line's options. With `by`, the result is a dictionary by group, in which a
    group that cannot be fitted has its `InputError`.
    """
    return _run(data, by, {"model": model, **options}, lambda project, given: Fit(fit_project(project, given)))


@overload
def transition(data: Data, regimes: int | None = None, *, by: None = None, **options: Any) -> Fit: ...
@overload
def transition(data: Data, regimes: int | None = None, *, by: str, **options: Any) -> dict[str, Fit | InputError]: ...
def transition(
    data: Data, regimes: int | None = None, *, by: str | None = None, **options: Any
) -> Fit | dict[str, Fit | InputError]:
    """Split the data into one, two or three regimes; by default as many as it justifies."""
    options |= {"model": REGIMES, "regimes": regimes}
    return _run(data, by, options, lambda project, given: Fit(fit_project(project, given)))


@overload
def find(data: Data, max_coefficients: int = ..., *, by: None = None, **options: Any) -> list[Fit]: ...
@overload
def find(data: Data, max_coefficients: int = ..., *, by: str, **options: Any) -> dict[str, list[Fit] | InputError]: ...
def find(
    data: Data, max_coefficients: int = MOST_COEFFICIENTS, *, by: str | None = None, **options: Any
) -> list[Fit] | dict[str, list[Fit] | InputError]:
    """Search for a formula. The result is a list of fits, the recommended one first."""

    def search(project: OpenProject, given: Options) -> list[Fit]:
        return [Fit(fitted) for fitted in find_in_project(project, given, max_coefficients)]

    return _run(data, by, options, search)


def _run(
    data: Any, by: str | None, options: dict[str, Any], work: Callable[[OpenProject, Options], Outcome]
) -> Outcome | dict[str, Outcome | InputError]:
    chart, choices = (
        options.pop("chart", None),
        TableChoices(*(options.pop(key, None) for key in ("sheet", "layout", "dates"))),
    )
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
