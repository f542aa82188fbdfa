"""What gets exported."""

from __future__ import annotations

from dataclasses import dataclass

from chartfit.chart.chart import Chart
from chartfit.data.equation import Equation
from chartfit.fitting.diagnostics.summary import describe_equation
from chartfit.fitting.result import FitResult


@dataclass(frozen=True)
class Exportable:
    """An equation and, unless it comes from the library, the fit that made it."""

    equation: Equation
    fit: FitResult | None = None
    is_derived: bool = False
    """The equation is not the fit's own, but in other units, solved for an input, or the like."""

    @classmethod
    def of(cls, fit: FitResult) -> Exportable:
        return cls(describe_equation(fit), fit)

    @property
    def chart(self) -> Chart | None:
        return self.fit.dataset.chart if self.fit else None


@dataclass(frozen=True)
class Entry:
    """One of a handbook's charts or tables."""

    number: int
    """Its place in the project, from 1."""
    name: str
    chart: Chart | None
    exportable: Exportable | None
    failure: str = ""
    """Why it has no function."""

    @property
    def caption(self) -> str:
        return (self.chart and self.chart.citation.caption) or self.name
