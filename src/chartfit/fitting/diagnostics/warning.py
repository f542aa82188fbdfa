"""One warning."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

from chartfit.chart.chart import Chart
from chartfit.chart.doubt import Doubt

DOUBTFUL_READING = "doubtful-reading"
UNSTABLE = "unstable-between-curves"


@dataclass(frozen=True)
class FitWarning:
    kind: str
    message: str
    span: tuple[str, float, float] | None = None
    """Where it applies: an input's symbol, from and to."""
    place: tuple[float, float] | None = None
    """The pixel of the scan to look at."""
    doubt: Doubt | None = None
    curve: str | None = None

    @classmethod
    def of_doubt(cls, chart: Chart, doubt: Doubt) -> FitWarning:
        curve = chart.curve(doubt.curve_id)
        return cls(DOUBTFUL_READING, chart.describe(doubt), None, doubt.place, doubt, curve.name if curve else None)

    def to_dict(self) -> dict[str, Any]:
        plain: dict[str, Any] = {"kind": self.kind, "message": self.message}
        if self.doubt:
            plain |= {"curve": self.curve, "cause": self.doubt.kind.value, "place": self.place and list(self.place)}
            plain["chance"] = self.doubt.likelihood
        return plain


def reading_warnings(chart: Chart) -> list[FitWarning]:
    return [FitWarning.of_doubt(chart, doubt) for doubt in chart.open_doubts]
