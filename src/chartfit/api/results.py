"""What the public functions return. Attributes that start with an underscore are the program's own."""

from __future__ import annotations

import os
from collections.abc import Iterable, Mapping
from dataclasses import replace
from functools import cached_property
from pathlib import Path
from typing import Any, NotRequired, TypedDict, cast, overload
from warnings import warn

import numpy as np
from numpy.typing import ArrayLike

from chartfit.core.arrays import Floats, Mask
from chartfit.core.errors import InputError, RangeWarning
from chartfit.core.wording import counted, listing
from chartfit.data.equation import Equation
from chartfit.data.inversion import solve_for
from chartfit.project.document import Document
from chartfit.workflows import doubts, export
from chartfit.workflows.files import SourceFile, require_no_input
from chartfit.workflows.fit import DetachedFit, Fitted, saved_fit
from chartfit.workflows.opening import OpenProject

FilePath = str | os.PathLike[str]


class Coefficient(TypedDict):
    value: float
    stderr: float | None
    low: float | None
    high: float | None
    fixed: NotRequired[bool]


class WarningEntry(TypedDict):
    kind: str
    message: str
    curve: NotRequired[str | None]
    cause: NotRequired[str]
    place: NotRequired[list[float] | None]


class _Callable:
    """Anything that stands for one equation."""

    @property
    def _equation(self) -> Equation:
        raise NotImplementedError

    @overload
    def __call__(self, /, **inputs: float | str | None) -> float: ...  # type: ignore[overload-overlap]
    @overload
    def __call__(self, /, **inputs: ArrayLike | None) -> Floats: ...
    def __call__(self, /, **inputs: ArrayLike | None) -> float | Floats:
        """Evaluate the response: a float for scalars, an array for arrays, and masked where an input is.

        A point outside the data's region gives a `RangeWarning`, and each of a fit's own warnings a `UserWarning`.
        """
        values = self._equation.bind(inputs)
        result = self._equation.evaluate(values)
        self._warn(values)
        if any(map(np.ma.isMaskedArray, inputs.values())):
            return cast("Floats", np.ma.masked_invalid(result))
        return result if result.ndim else float(result)

    def _warn(self, values: dict[str, Floats]) -> None:
        for message in self._equation.range_warnings(values):
            warn(message, RangeWarning, stacklevel=3)
        for message in self._equation.caveats_at(values):
            warn(message, stacklevel=3)

    def covers(self, /, **inputs: ArrayLike | None) -> bool | Mask:
        """Test whether points lie in the region that the data covers.

        Parameters
        ----------
        **inputs
            Each input by its symbol, as scalars or arrays that broadcast together.

        Returns
        -------
        bool or array of bool

        Examples
        --------
        >>> chartfit.correlation("kunz-yerazunis").covers(Re=[1e3, 1e9], Pr=20)
        array([ True, False])
        """
        is_covered = self._equation.covers(self._equation.bind(inputs, must_be_possible=False))
        return is_covered if is_covered.ndim else bool(is_covered)

    def solve(self, unknown: str, response: float, /, **inputs: float | str | None) -> list[float]:
        """Find every value of one input, within its range, that gives this response."""
        solutions = solve_for(self._equation, unknown, response, inputs)
        if self._equation.region.outline or self._equation.caveats:
            self._warn(self._equation.bind({**inputs, unknown: solutions}))
        return solutions


class Correlation(_Callable):
    """A published formula from the library."""

    def __init__(self, name: str, equation: Equation, files: tuple[SourceFile, ...] = ()) -> None:
        self.name, self._published, self._files = name, equation, files

    @property
    def _equation(self) -> Equation:
        return self._published

    def export(self, path: FilePath) -> None:
        """Write a workbook, source code, a figure or a report, by extension."""
        require_no_input(Path(path), self._files)
        export.export(self._published, Path(path))

    def _repr_latex_(self) -> str | None:
        """Show the formula in a notebook."""
        return export.to_notebook(self._equation)

    def __repr__(self) -> str:
        return f"<Correlation {self.name}>"


class Fit(_Callable):
    """A fitted formula. Call it with its inputs by name."""

    def __init__(self, fitted: Fitted | DetachedFit) -> None:
        self._fitted = fitted

    @property
    def _equation(self) -> Equation:
        return self._fitted.equation

    def to_dict(self) -> dict[str, Any]:
        """Give what `chartfit fit --json` prints."""
        return self._fitted.to_dict()

    @property
    def coefficients(self) -> dict[str, Coefficient]:
        return cast("dict[str, Coefficient]", self.to_dict()["coefficients"])

    @property
    def formula(self) -> str | None:
        """A Python expression for the response, in the inputs and the coefficients. An interpolation has none."""
        return cast("str | None", self.to_dict()["formula"])

    @property
    def statistics(self) -> dict[str, float | None]:
        return cast("dict[str, float | None]", self.to_dict()["statistics"])

    @property
    def warnings(self) -> list[WarningEntry]:
        return cast("list[WarningEntry]", self.to_dict()["warnings"])

    def rounded(self) -> Fit:
        """This fit with the fewest digits in each coefficient that keep its accuracy."""
        return Fit(export.round_fit(self._fitted))

    def export(self, path: FilePath) -> None:
        """Write a project, a workbook, source code, a figure or a report, by extension."""
        export.export(self._fitted, Path(path))

    def _repr_latex_(self) -> str | None:
        """Show the formula in a notebook."""
        return export.to_notebook(self._equation)

    def __repr__(self) -> str:
        if isinstance(self._fitted, DetachedFit):
            return f"<Fit {self._fitted.solution.model}, without its points>"
        fit = self._fitted.result
        return f"<Fit {fit.model}, {counted(len(fit.free), 'coefficient')}, {fit.deviations.mean_percent:.3g} %>"


class Project(_Callable):
    """A loaded or digitized project. Calling or exporting it uses its chosen fit."""

    def __init__(self, project: OpenProject) -> None:
        self._project, self.notes = project, project.notes

    @property
    def _document(self) -> Document:
        return self._project.document

    @cached_property
    def fit(self) -> Fit:
        """The chosen fit as it was saved, or the default model's if the project has none."""
        return Fit(saved_fit(self._project))

    @property
    def fits(self) -> list[Fit]:
        return [Fit(saved_fit(self._project, entry)) for entry in self._document.fits]

    @property
    def warnings(self) -> list[WarningEntry]:
        """The open doubts about how its charts were read, as in `chartfit digitize --json`."""
        return [cast("WarningEntry", warning.to_dict()) for warning in doubts.list_warnings(self._project)]

    def settle(self, numbers: Iterable[int] | None = None) -> Project:
        """The project without the `warnings` that you have checked: those with these numbers, from 1, or all."""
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
        >>> project = chartfit.load(samples / "kunz_yerazunis.chartfit")
        >>> project.edit({"values": {"Pr = 5": 5.5}}).notes
        ()
        """
        from chartfit.workflows.correcting import correct

        if not isinstance(clicks, str | os.PathLike | Mapping):
            raise InputError("The clicks must be a path or a dictionary.")
        corrected = correct(self._with_chart(chart), clicks if isinstance(clicks, Mapping) else Path(clicks))
        notes = tuple(f"{change.words}." for change in corrected.changes)
        return Project(replace(corrected.project, chart=self._project.chart, notes=notes))

    def clicks(self, *, chart: str | int | None = None) -> dict[str, Any]:
        """Give the content of a clicks.json with which `digitize` gives the same points again."""
        from chartfit.workflows.correcting import clicks_of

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
    def _equation(self) -> Equation:
        return self.fit._equation

    def to_dict(self) -> dict[str, Any]:
        return self.fit.to_dict()

    def points(
        self, *, pixels: bool = False, at: str | Iterable[float] | None = None
    ) -> list[list[str | float | None]]:
        """What `chartfit points` prints: a header, then a row for each point."""
        text = at if at is None or isinstance(at, str) else "; ".join(map(str, at))
        return export.list_points(self._project, pixels=pixels, at=text)

    def save(self, path: FilePath) -> None:
        """Write the project as .chartfit, its points as .csv, its check picture as .png, or a .json or .tar.

        The last two are WebPlotDigitizer's.
        """
        export.save_project(self._project, Path(path))

    def export(self, path: FilePath) -> None:
        export.export(self.fit._fitted if export.needs_fit(Path(path)) else self._project, Path(path))
