"""A project, as `digitize` and `load` return it."""

from __future__ import annotations

import os
from collections.abc import Iterable, Mapping
from dataclasses import replace
from functools import cached_property
from math import nan
from pathlib import Path
from typing import Any, cast
from warnings import warn

from chartfit.api.evaluable import Evaluable, FilePath
from chartfit.api.results import Fit, WarningEntry
from chartfit.core.errors import InputError
from chartfit.core.wording import listing
from chartfit.project.document import Document
from chartfit.workflows.exporting import export
from chartfit.workflows.files.opening import OpenProject
from chartfit.workflows.functions.fit import saved_fit
from chartfit.workflows.reading import doubts


class Project(Evaluable):
    """A loaded or digitized project. Calling or exporting it uses its chosen fit.

    `notes` tells how a table was read, what its file held that was not taken over, which pages failed,
    or what an edit changed.

    Examples
    --------
    >>> round(project(Re=1000, Pr=20), 1)
    0.6
    """

    def __init__(self, project: OpenProject) -> None:
        self._project, self.notes = project, (*project.notes, *project.table_notes)

    @property
    def _document(self) -> Document:
        return self._project.document

    @cached_property
    def fit(self) -> Fit:
        """The chosen fit as it was saved, or the default model's if the project has none.

        Examples
        --------
        >>> len(project.fit.coefficients)
        16
        """
        return Fit(saved_fit(self._project))

    @property
    def fits(self) -> list[Fit]:
        """Every saved fit.

        Examples
        --------
        >>> len(project.fits)
        1
        """
        return [Fit(saved_fit(self._project, entry)) for entry in self._document.fits]

    @property
    def warnings(self) -> list[WarningEntry]:
        """The open doubts about how its charts were read, as in `chartfit digitize --json`.

        Examples
        --------
        >>> [warning["message"] for warning in project.warnings]
        []
        """
        return [cast("WarningEntry", warning.to_dict()) for warning in doubts.list_warnings(self._project)]

    def settle(self, numbers: Iterable[int] | None = None) -> Project:
        """Give the project without the `warnings` that you have checked.

        Parameters
        ----------
        numbers
            Their places in `warnings`, from 1. By default all.

        Examples
        --------
        >>> project.settle().warnings
        []
        """
        return Project(doubts.settle(self._project, None if numbers is None else list(numbers)))

    def edit(self, clicks: FilePath | Mapping[str, Any], *, chart: str | int | None = None) -> Project:
        """Correct the reading, and return the new project. What you have not touched is decided again.

        Parameters
        ----------
        clicks
            A clicks.json or its content. `x` and `y` replace an axis, `curves` are added, `values` are set and
            `delete` removes curves, both by the curves' names.
        chart
            Which of several charts, by name or by number from 1.

        Examples
        --------
        >>> mended = project.edit({"delete": ["Pr = 5"]})
        >>> len(project.clicks()["curves"]) - len(mended.clicks()["curves"])
        1
        """
        from chartfit.workflows.reading.correcting import correct

        if not isinstance(clicks, str | os.PathLike | Mapping):
            raise InputError("The clicks must be a path or a dictionary.")
        corrected = correct(self._with_chart(chart), clicks if isinstance(clicks, Mapping) else Path(clicks))
        notes = tuple(f"{change.words}." for change in corrected.changes)
        return Project(replace(corrected.project, chart=self._project.chart, notes=notes))

    def clicks(self, *, chart: str | int | None = None) -> dict[str, Any]:
        """Give the content of a clicks.json with which `digitize` gives the same points again.

        Parameters
        ----------
        chart
            Which of several charts, by name or by number from 1.

        Examples
        --------
        >>> project.clicks()["x"]["scale"]
        'log'
        """
        from chartfit.workflows.reading.correcting import clicks_of

        return clicks_of(self._with_chart(chart))

    def _with_chart(self, chart: str | int | None) -> OpenProject:
        return self._project if chart is None else replace(self._project, chart=str(chart))

    def _repr_png_(self) -> bytes | None:
        """Show the check picture in a notebook."""
        has_scan = any(chart.scan for chart in self._project.charts)
        return export.render_check_picture(self._project, "png") if has_scan else None

    def __repr__(self) -> str:
        return f"<Project {listing(source.name for source in self._document.sources.values())}>"

    @property
    def _content(self) -> export.Content:
        return self.fit._content

    def to_dict(self) -> dict[str, Any]:
        """Give what `chartfit fit --json` prints of the chosen fit.

        Examples
        --------
        >>> project.to_dict()["model"]
        'arctan-blend'
        """
        return self.fit.to_dict()

    def points(
        self, *, pixels: bool = False, at: str | Iterable[float] | None = None, wide: bool = False,
        chart: str | int | None = None,
    ) -> list[list[str | float | None]]:  # fmt: skip
        """List what `chartfit points` prints: a header, then a row for each point.

        Parameters
        ----------
        pixels
            Add each point's place on the scan.
        at
            Values of x to take in place of the curves' own points: numbers, or a range such as "10:1e4:7".
        wide
            Give one column of x, and a column for each curve.
        chart
            Which of several charts, by name or by number from 1. By default all.

        Examples
        --------
        >>> project.points()[0]
        ['curve', 'Pr', 'Re', 'h_plus']
        """
        text = at if at is None or isinstance(at, str) else "; ".join(map(str, at))
        return export.list_points(self._with_chart(chart), pixels=pixels, at=text, wide=wide)

    def to_frame(
        self, *, pixels: bool = False, at: str | Iterable[float] | None = None, wide: bool = False,
        chart: str | int | None = None,
    ) -> Any:  # fmt: skip
        """Give the points as a DataFrame. It needs pandas.

        Parameters
        ----------
        pixels, at, wide, chart
            As for `points`. Charts of different quantities each have their own columns.

        Examples
        --------
        >>> project.to_frame(at=[100, 1000], wide=True)["Re"].tolist()
        [100.0, 1000.0]
        """
        try:
            import pandas as pd
        except ImportError:
            raise ImportError("to_frame needs pandas: pip install pandas") from None

        at = at if at is None or isinstance(at, str) else list(at)
        charts = self._with_chart(chart).charts
        if not wide and len({tuple(quantity.title for quantity in listed.quantities) for listed in charts}) > 1:
            numbers = [list(self._document.sources).index(listed.id) + 1 for listed in charts]
            frames = {number: self.to_frame(pixels=pixels, at=at, chart=number) for number in numbers}
            return pd.concat(frames, names=["chart", "point"])
        header, *rows = self.points(pixels=pixels, at=at, wide=wide, chart=chart)
        return pd.DataFrame([[nan if cell is None else cell for cell in row] for row in rows], columns=header)

    def save(self, path: FilePath) -> None:
        """Write the project, its points or its check picture.

        Parameters
        ----------
        path
            A .chartfit project, .csv points, a .png check picture, or WebPlotDigitizer's .json or .tar.

        Examples
        --------
        >>> project.save("film.chartfit")
        """
        export.save_project(self._project, Path(path))

    def export(self, path: FilePath, *, all: bool = False) -> None:
        """Write the chosen fit as a workbook, source code, a figure or a report; or write the project.

        Parameters
        ----------
        path
            Its extension chooses the format.
        all
            Write every chart into one .xlsx, .py or .html. A chart with no saved fit gets `auto`, and one that
            cannot be fitted is named in the file and in a `UserWarning`.

        Examples
        --------
        >>> project.export("handbook.xlsx", all=True)
        """
        if not all:
            export.export(self._content if export.needs_fit(Path(path)) else self._project, Path(path))
            return
        from chartfit.workflows.handbooks import handbook

        handbook.check_suffix(Path(path))
        outcomes = list(handbook.fit_all(self._project, None))
        handbook.require_any(outcomes)
        handbook.write_all(self._project, outcomes, Path(path))
        for outcome in outcomes:
            if outcome.failure:
                warn(f"{outcome.name} is not fitted. {outcome.failure}", stacklevel=2)
