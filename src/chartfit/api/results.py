"""What the public functions return. Attributes that start with an underscore are the program's own."""

from __future__ import annotations

import os
from collections.abc import Iterable
from functools import cached_property
from pathlib import Path
from typing import Any, NotRequired, TypedDict, cast, overload
from warnings import warn

from numpy.typing import ArrayLike

from chartfit.core.arrays import Floats
from chartfit.core.wording import counted
from chartfit.data.equation import Equation
from chartfit.data.inversion import solve_for
from chartfit.fitting.result import FitResult
from chartfit.project.document import Document
from chartfit.workflows import doubts, export
from chartfit.workflows.fit import Fitted, fit_entry, fit_project
from chartfit.workflows.opening import OpenProject
from chartfit.workflows.present import summary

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
        """The response: a float for scalars, an array for arrays. An input out of range gives a warning."""
        values = self._equation.bind(inputs)
        result = self._equation.evaluate(values)
        for message in self._equation.range_warnings(values):
            warn(message, stacklevel=2)
        return result if result.ndim else float(result)

    def solve(self, unknown: str, response: float, /, **inputs: float | str | None) -> list[float]:
        """Every value of one input, within its range, that gives this response."""
        return solve_for(self._equation, unknown, response, inputs)


class Correlation(_Callable):
    """A published formula from the library."""

    def __init__(self, name: str, equation: Equation) -> None:
        self.name, self._published = name, equation

    @property
    def _equation(self) -> Equation:
        return self._published

    def export(self, path: FilePath) -> None:
        """Write a workbook, source code, a figure or a report, by extension."""
        export.export(self._published, Path(path))

    def __repr__(self) -> str:
        return f"<Correlation {self.name}>"


class Fit(_Callable):
    """A fitted formula. Call it with its inputs by name."""

    def __init__(self, fitted: Fitted) -> None:
        self._fitted = fitted

    @property
    def _result(self) -> FitResult:
        return self._fitted.result

    @property
    def _equation(self) -> Equation:
        return self._result.equation

    def to_dict(self) -> dict[str, Any]:
        """What `chartfit fit --json` prints."""
        return summary.to_dict(self._result)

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

    def __repr__(self) -> str:
        fit = self._result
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
        """The chosen fit, or the default model's if the project has none."""
        return Fit(fit_project(self._project))

    @property
    def fits(self) -> list[Fit]:
        return [Fit(fit_entry(self._document, entry)) for entry in self._document.fits]

    @property
    def warnings(self) -> list[WarningEntry]:
        """The open doubts about how its charts were read, as in `chartfit digitize --json`."""
        return [cast("WarningEntry", warning.to_dict()) for warning in doubts.list_warnings(self._project)]

    def settle(self, numbers: Iterable[int] | None = None) -> Project:
        """The project without the `warnings` that you have checked: those with these numbers, from 1, or all."""
        return Project(doubts.settle(self._project, None if numbers is None else list(numbers)))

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
        """Write the project as .chartfit, its points as .csv, or a WebPlotDigitizer .json or .tar."""
        export.save_project(self._project, Path(path))

    def export(self, path: FilePath) -> None:
        export.export(self.fit._fitted if export.needs_fit(Path(path)) else self._project, Path(path))
