"""A project's open doubts: as warnings, and settling them."""

from collections.abc import Collection
from dataclasses import replace
from typing import Any

from chartfit.chart.chart import Chart
from chartfit.chart.citation import FIELDS
from chartfit.core.errors import InputError
from chartfit.core.wording import counted
from chartfit.fitting.diagnostics.warning import FitWarning, reading_warnings
from chartfit.workflows.files.opening import OpenProject


def describe_chart(chart: Chart) -> dict[str, Any]:
    """Describe a chart as `digitize --json` prints it."""
    warnings = [warning.to_dict() for warning in reading_warnings(chart)]
    source = {name: getattr(chart.citation, name) for name in FIELDS}
    return {
        "name": chart.name,
        "curves": len(chart.curves),
        "confidence": chart.confidence,
        "warnings": warnings,
        "source": source,
    }


def list_warnings(project: OpenProject) -> list[FitWarning]:
    """List the open doubts as warnings. Where there are several charts, each message starts with its chart's name."""
    charts = project.charts
    return [
        replace(warning, message=f"{chart.name}: {warning.message}") if len(charts) > 1 else warning
        for chart in charts
        for warning in reading_warnings(chart)
    ]


def settle(project: OpenProject, numbers: Collection[int] | None) -> OpenProject:
    """Settle the doubts with these places in `list_warnings`, counted from 1; or all."""
    doubts = [(chart.id, doubt) for chart in project.charts for doubt in chart.open_doubts]
    if unknown := [number for number in numbers or () if not 1 <= number <= len(doubts)]:
        raise InputError(f"There is no doubt {unknown[0]}: the project has {counted(len(doubts), 'open doubt')}.")
    charts = {chart.id: chart for chart in project.document.charts}
    for number, (chart_id, doubt) in enumerate(doubts, 1):
        if numbers is None or number in numbers:
            charts[chart_id] = charts[chart_id].settling(doubt)
    return replace(project, document=replace(project.document, charts=tuple(charts.values())))
