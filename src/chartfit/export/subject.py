"""What gets exported."""

from __future__ import annotations

from dataclasses import dataclass

from chartfit.data.equation import Equation
from chartfit.fitting.result import FitResult
from chartfit.fitting.summary import described


@dataclass(frozen=True)
class Subject:
    """An equation and, unless it comes from the library, the fit that made it."""

    equation: Equation
    fit: FitResult | None = None

    @classmethod
    def of(cls, fit: FitResult) -> Subject:
        return cls(described(fit), fit)
