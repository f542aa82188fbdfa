"""What the public functions return. Attributes that start with an underscore are the program's own."""

from __future__ import annotations

import os
import warnings
from functools import cached_property
from pathlib import Path
from typing import Any

from chartfit.core.errors import InputError
from chartfit.core.files import write_atomically
from chartfit.core.wording import counted
from chartfit.correlations.library import entry_named
from chartfit.data.equation import Equation
from chartfit.data.inversion import solve_for
from chartfit.export import formats
from chartfit.export.delimited import csv_bytes, point_rows, table_rows
from chartfit.export.exportable import Exportable
from chartfit.export.rounding import rounded
from chartfit.export.wpd import WPD_SUFFIXES, write_wpd
from chartfit.fitting.diagnostics import summary
from chartfit.fitting.result import FitResult
from chartfit.project.document import Document
from chartfit.workflows.fit import chosen_result, result_of, with_result

FilePath = str | os.PathLike[str]
PROJECT_SUFFIXES = (".chartfit", *WPD_SUFFIXES)


class _Callable:
    """Anything that stands for one equation."""

    @property
    def _equation(self) -> Equation:
        raise NotImplementedError

    def __call__(self, /, **inputs: Any) -> Any:
        """The response: a float for scalars, an array for arrays. An input out of range gives a warning."""
        values = self._equation.bind(inputs)
        result = self._equation.evaluate(values)
        for message in self._equation.range_warnings(values):
            warnings.warn(message, stacklevel=2)
        return result if result.ndim else float(result)

    def solve(self, unknown: str, response: float, /, **inputs: Any) -> list[float]:
        """Every value of one input, within its range, that gives this response."""
        return solve_for(self._equation, unknown, response, inputs)


class Correlation(_Callable):
    """A published formula from the library."""

    def __init__(self, name: str, equation: Equation) -> None:
        self.name, self._own = name, equation

    @property
    def _equation(self) -> Equation:
        return self._own

    def export(self, path: FilePath) -> None:
        """Write a workbook, source code, a figure or a report, by extension."""
        formats.export(Exportable(self._own), Path(path))

    def __repr__(self) -> str:
        return f"<Correlation {self.name}>"


def correlation(name: str) -> Correlation:
    """A library entry by its name, or from its TOML file."""
    entry = entry_named(os.fspath(name))
    return Correlation(entry.name, entry.equation)


class Fit(_Callable):
    """A fitted formula. Call it with its inputs by name."""

    def __init__(self, result: FitResult, document: Document, source_id: int) -> None:
        self._result, self._document, self._source_id = result, document, source_id

    @property
    def _equation(self) -> Equation:
        return self._result.equation

    def to_dict(self) -> dict[str, Any]:
        """What `chartfit fit --json` prints."""
        return summary.to_dict(self._result)

    def rounded(self) -> Fit:
        """This fit with the fewest digits in each coefficient that keep its accuracy."""
        return Fit(rounded(self._result), self._document, self._source_id)

    def export(self, path: FilePath) -> None:
        """Write a project, a workbook, source code, a figure or a report, by extension."""
        if formats.check_suffix(Path(path), PROJECT_SUFFIXES) in PROJECT_SUFFIXES:
            Project(with_result(self._document, self._source_id, self._result)).save(path)
        else:
            formats.export(Exportable.of(self._result), Path(path))

    def __repr__(self) -> str:
        fit = self._result
        return f"<Fit {fit.model}, {counted(len(fit.free), 'coefficient')}, {fit.deviations.mean_percent:.3g} %>"


class Project(_Callable):
    """A loaded project. Calling or exporting it uses its chosen fit."""

    def __init__(self, document: Document, chart: str | None = None, notes: tuple[str, ...] = ()) -> None:
        self._document, self._chart, self.notes = document, chart, notes

    @cached_property
    def fit(self) -> Fit:
        """The chosen fit, or the default model's if the project has none."""
        source_id = self._document.source_id(self._chart)
        return Fit(chosen_result(self._document, source_id), self._document, source_id)

    @property
    def fits(self) -> list[Fit]:
        document = self._document
        return [
            Fit(result_of(document.sources[entry.source], entry.recipe, entry.solution), document, entry.source)
            for entry in document.fits
        ]

    @property
    def _equation(self) -> Equation:
        return self.fit._equation

    def to_dict(self) -> dict[str, Any]:
        return self.fit.to_dict()

    def points(self, *, pixels: bool = False) -> list[list[Any]]:
        """What `chartfit points` prints: a header, then a row for each point."""
        document = self._document
        source_id = document.source_id(self._chart)
        charts = [chart for chart in document.charts if self._chart is None or chart.id == source_id]
        if charts:
            return point_rows(charts, pixels=pixels)
        if pixels:
            raise InputError("This is a table, so its points have no pixels.")
        return table_rows(next(entry.table for entry in document.tables if entry.id == source_id))

    def save(self, path: FilePath) -> None:
        """Write the project as .chartfit, its points as .csv, or a WebPlotDigitizer .json or .tar."""
        from chartfit.project import storage

        target = Path(path)
        if target.suffix.lower() in WPD_SUFFIXES:
            write_wpd(self._document, target)
        elif target.suffix.lower() == ".csv":
            write_atomically(target, csv_bytes(self.points()))
        elif target.suffix.lower() == storage.SUFFIX:
            storage.save(self._document, target)
        else:
            raise InputError(f"{target.name}: a project is saved as .chartfit, .csv, .json or .tar.")

    def export(self, path: FilePath) -> None:
        if Path(path).suffix.lower() in PROJECT_SUFFIXES:
            self.save(path)
        else:
            self.fit.export(path)
