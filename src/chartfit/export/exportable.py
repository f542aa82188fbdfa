"""What gets exported."""

from __future__ import annotations

from dataclasses import dataclass

from chartfit.data.equation import Equation
from chartfit.fitting.diagnostics.summary import describe_equation
from chartfit.fitting.result import FitResult


@dataclass(frozen=True)
class Exportable:
    """An equation and, unless it comes from the library, the fit that made it."""

    equation: Equation
    fit: FitResult | None = None

    @classmethod
    def of(cls, fit: FitResult) -> Exportable:
        return cls(describe_equation(fit), fit)
