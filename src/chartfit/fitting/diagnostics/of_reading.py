"""Warnings from the scan: doubts about how it was read, and a fit that leaves its printed lines."""

from collections.abc import Iterator

from chartfit.chart.doubt import DoubtKind
from chartfit.core.wording import counted
from chartfit.data.numbers import readable
from chartfit.fitting.diagnostics.following import departures
from chartfit.fitting.diagnostics.warning import FitWarning, reading_warnings
from chartfit.fitting.result import FitResult


def open_doubts(fit: FitResult) -> Iterator[FitWarning]:
    for warning in (of_chart for chart in fit.dataset.charts for of_chart in reading_warnings(chart)):
        yield warning
        if warning.doubt and warning.doubt.kind == DoubtKind.SUSPECT_MARK:  # programs rely on this kind too
            yield FitWarning("suspect-mark", warning.message)


def off_the_line(fit: FitResult) -> Iterator[FitWarning]:
    data, chart = fit.dataset, fit.dataset.chart
    is_drawn = data.is_on_scan or data.roles.is_map
    if not (chart and is_drawn):
        return
    misses = [departure for departure in departures(fit) if departure.is_too_far]
    if not misses:
        return
    worst = max(misses, key=lambda miss: miss.distance)
    curve = chart.curves[data.origins[worst.row, 0]]
    line = f", whose line is {curve.line_width:.1f} px thick" if curve.line_width else ""
    others = f" It also leaves {counted(len(misses) - 1, 'other curve')}." if len(misses) > 1 else ""
    x = data.abscissa.scale.in_words(data.of(data.abscissa)[worst.row], 3)
    message = (
        f"The fit leaves the printed line: at {data.abscissa.name} = {x} it is {readable(worst.distance, 2)} px "
        f"from {curve.name}{line}.{others} Check the trace there, or search for a better formula."
    )
    yield FitWarning("poor-fit", message, place=curve.points[data.origins[worst.row, 1]][:2])
