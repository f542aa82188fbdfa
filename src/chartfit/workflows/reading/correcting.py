"""Corrects a project's reading from a clicks.json, and writes a chart as one."""

from collections.abc import Collection, Mapping
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

from chartfit.chart.assembly import AssembledTable
from chartfit.chart.chart import Chart
from chartfit.chart.curve import Curve
from chartfit.core import limits
from chartfit.core.errors import InputError
from chartfit.core.wording import listing, quoted
from chartfit.data.quantity import Quantity
from chartfit.export.clicks import chain_to_clicks, clicks_text, to_clicks
from chartfit.project import curve_edits, edits
from chartfit.project.symbols import follow_symbols
from chartfit.readers.clicks import AxisClicks, Corrections, CurveClicks, QuantityClicks, read_clicks
from chartfit.workflows.files.opening import OpenProject
from chartfit.workflows.reading import axes, clicked, curves
from chartfit.workflows.reading.alike import with_names_of
from chartfit.workflows.reading.revising import Change, list_changes, revised

__all__ = ["clicks_text"]


@dataclass(frozen=True)
class Corrected:
    project: OpenProject
    chart: Chart
    changes: list[Change]
    """What followed from the corrections."""


def chart_of(project: OpenProject, names: Collection[str] = ()) -> Chart:
    """Give the chart that is meant: the one that was asked for, that has these curves, or that of the chosen fit."""
    having = [chart for chart in project.charts if names and all(_find(project, chart, name) for name in names)]
    if len(having) > 1:
        raise InputError(f"{len(having)} charts have curves of these names. Say which one is meant (--chart 1).")
    source = having[0] if having else project.source
    if isinstance(source, AssembledTable):
        raise InputError(f"{source.name} has {len(source.charts)} charts. Say which one is meant (--chart 1).")
    if not isinstance(source, Chart):
        raise InputError(f"{source.name} is a table, so it has no clicks.")
    return source


def clicks_of(project: OpenProject) -> dict[str, Any]:
    """Describe the project's chart as a clicks.json that gives the same points again."""
    source = project.source
    if isinstance(source, AssembledTable) and source.assembly.is_chain:
        return chain_to_clicks(source.charts)
    return to_clicks(chart_of(project))


def correct(project: OpenProject, given: Path | Mapping[str, Any], *, names_alike: bool = False) -> Corrected:
    """Apply corrections to the project's chart, and decide the rest of its reading again.

    With `names_alike`, its names and units go to the charts that are like it too.
    """
    corrections = read_clicks(given, Corrections)
    before = chart_of(project, [*corrections.values, *corrections.delete])
    corrections = corrections.model_copy(
        update={
            "values": {_exact_name(project, before, name): value for name, value in corrections.values.items()},
            "delete": [_exact_name(project, before, name) for name in corrections.delete],
        }
    )
    corrected = apply_corrections(before, corrections)
    decided = clicked.cited(revised(before, corrected), corrections)
    document = project.document.with_chart(decided)
    document = follow_symbols(project.document, with_names_of(document, decided, before) if names_alike else document)
    return Corrected(replace(project, document=document), decided, list_changes(corrected, decided))


def apply_corrections(chart: Chart, corrections: Corrections) -> Chart:
    """Make just the changes that the user asks for. Curves are named exactly."""
    if corrections.chain:
        raise InputError("A chain is corrected panel by panel. Name one (--chart 2), and give its x, y or curves.")
    chart = clicked.with_kind(chart, corrections)
    ids = {curve.name: curve.id for curve in chart.curves}
    deleted = [ids[name] for name in corrections.delete]
    values = {ids[name]: value for name, value in corrections.values.items()}
    for curve in chart.curves:
        if curve.id in values and curve.id in deleted:
            raise InputError(f"{quoted(curve.name)} is both given a value and deleted. Do one or the other.")
    chart = _with_axes(replace(chart, region=corrections.region or chart.region), corrections)
    if corrections.parameter:
        chart = edits.set_quantity(chart, "parameter", _renamed(chart.parameter, corrections.parameter, "p"))
    chart = curve_edits.remove_curves(chart, deleted)
    for curve_id, value in values.items():
        chart = curves.set_value(chart, curve_id, value)
    for number, entry in enumerate(corrections.curves or (), 1):
        chart = _with_curve(chart, entry, number)
    limits.check_chart(len(chart.curves), sum(len(curve.points) for curve in chart.curves), 0)
    return chart


def _find(project: OpenProject, chart: Chart, name: str) -> list[Curve]:
    """List the curves of this name, also as `points` prints it, and in any letter case and spacing."""

    def plain(text: str) -> str:
        return "".join(text.split()).casefold().removeprefix("'")

    prefix = f"{project.document.charts.index(chart) + 1}:"
    exact = [curve for curve in chart.curves if curve.name == name]
    return exact or [curve for curve in chart.curves if plain(name) in (plain(curve.name), prefix + plain(curve.name))]


def _exact_name(project: OpenProject, chart: Chart, name: str) -> str:
    found = _find(project, chart, name)
    if len(found) != 1:
        names = listing((quoted(curve.name) for curve in chart.curves), most=30) or "none"
        raise InputError(f"{chart.name} has no curve {quoted(name)}. It has {names}.")
    return found[0].name


def _renamed(old: Quantity, given: QuantityClicks, fallback: str) -> Quantity:
    """Keep what is not given: new marks alone do not make an axis lose its name."""
    new = given.quantity(fallback)
    if not given.name:
        new = replace(old, unit=given.unit or old.unit, symbol=new.symbol if given.symbol else old.symbol)
    return new.on_scale(given.quantity(fallback).scale if "scale" in given.model_fields_set else old.scale)


def _with_axis(chart: Chart, letter: str, given: AxisClicks) -> Chart:
    quantity = _renamed(chart.axis(letter).quantity, given, letter)
    if given.marks:
        chart = clicked.with_axis(chart.without_doubts(lambda doubt: doubt.subject == letter), letter, given)
    elif "scale" in given.model_fields_set:
        chart = axes.choose_scale(chart, letter, quantity.scale)
        chart.axis(letter).require_usable(letter)
    return edits.set_quantity(chart, letter, quantity.on_scale(chart.axis(letter).scale))


def _with_axes(before: Chart, corrections: Corrections) -> Chart:
    chart = before
    for letter, given in (("x", corrections.x), ("y", corrections.y)):
        chart = _with_axis(chart, letter, given) if given else chart
    if not (chart.x.fault or chart.y.fault):
        chart.calibrated()
    is_marked_anew = all(given and given.marks for given in (corrections.x, corrections.y))
    if corrections.straighten is False or is_marked_anew:
        chart = replace(chart, mesh=None)
    elif before.mesh and not chart.mesh:
        chart = axes.straightened_again(chart)
    return clicked.straightened(chart, corrections, finds_grid=bool(corrections.straighten))


def _with_curve(chart: Chart, entry: CurveClicks, number: int) -> Chart:
    """Add a curve. Without a word on its value, its label is looked for."""
    curve = chart.new_unlabelled_curve()
    try:
        if not (entry.points or entry.follow or entry.like):
            raise InputError('It needs "points", "follow" or "like".')
        chart = chart.with_curve(clicked.mark_curve(chart, replace(curve, name=entry.name or curve.name), entry))
    except InputError as error:
        raise InputError(f"Curve {quoted(entry.name) if entry.name else number} of the clicks: {error}") from None
    return curves.set_value(chart, curve.id, entry.parameter) if entry.says_value else chart
