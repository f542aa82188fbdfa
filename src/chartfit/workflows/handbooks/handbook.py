"""Fits and exports every chart of a project. One that fails spoils no other."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path

from chartfit.chart.chart import Chart
from chartfit.chart.kind import Kind
from chartfit.core.errors import InputError
from chartfit.core.files import write_atomically
from chartfit.core.progress import Progress, no_progress, part_of
from chartfit.core.wording import counted, listing
from chartfit.data.derived.derivation import Derivation
from chartfit.data.quantity import Quantity, match
from chartfit.export.exportable import Entry
from chartfit.export.handbook import HANDBOOK_SUFFIXES, check_handbook_suffix, render_handbook
from chartfit.fitting.recipe import AUTO, INTERPOLATION
from chartfit.formula.names import unused
from chartfit.project.document import Document
from chartfit.workflows.exporting import export
from chartfit.workflows.files.opening import OpenProject
from chartfit.workflows.files.protection import PROJECT_SUFFIX, require_no_input, write_project
from chartfit.workflows.functions.fit import DetachedFit, Fitted, Options, fit_project, saved_fit

__all__ = ["HANDBOOK_SUFFIXES"]

_AS_FITTED = Derivation()


@dataclass(frozen=True)
class Outcome:
    number: int
    name: str
    source_id: int
    fitted: Fitted | DetachedFit | None
    failure: str = ""


def check_suffix(path: Path) -> None:
    check_handbook_suffix(path, [PROJECT_SUFFIX])


def fit_all(
    project: OpenProject, options: Options | None, progress: Progress = no_progress, *, rounding: bool = False
) -> Iterator[Outcome]:
    """Fit each chart or table in turn; or, with no options at all, take its saved fit. One that has none gets auto."""
    sources = project.document.sources
    for number, (source_id, source) in enumerate(sources.items(), 1):
        chart_project = _with_numbered_curves(replace(project, chart=None, known_id=source_id, first_model=AUTO))
        asked = options if chart_project.first_model == AUTO else None
        share = part_of(progress, (number - 1) / len(sources), number / len(sources))
        try:
            share(0)
            fitted = (
                saved_fit(chart_project, progress=share) if asked is None else fit_project(chart_project, asked, share)
            )
            fitted = export.round_fit(fitted) if rounding and isinstance(fitted, Fitted) else fitted
        except InputError as error:
            yield Outcome(number, source.name, source_id, None, str(error))
        else:
            yield Outcome(number, source.name, source_id, fitted)


def _with_numbered_curves(project: OpenProject) -> OpenProject:
    """Let a number choose among curves that have names but no values, such as “typical” and “maximum”."""
    chart = project.source
    curves = [curve for curve in chart.curves if curve.points] if isinstance(chart, Chart) else []
    if not isinstance(chart, Chart) or chart.kind in (Kind.CONTOURS, Kind.GUIDE):
        return project
    if len(curves) < 2 or any(curve.parameter is not None for curve in curves):
        return project
    key = ", ".join(f"{number} is {curve.name}" for number, curve in enumerate(curves, 1))
    symbol = unused("curve", [chart.x.quantity.symbol, chart.y.quantity.symbol])
    numbered = replace(
        chart,
        parameter=Quantity(symbol, symbol),
        citation=replace(
            chart.citation, conditions="; ".join(filter(None, [f"{symbol} {key}", chart.citation.conditions]))
        ),
        curves=tuple(replace(curve, parameter=float(number)) for number, curve in enumerate(curves, 1)),
    )
    numbered = numbered.checked_by(chart.citation.checked_by) if chart.is_checked else numbered
    return replace(project, document=Document((numbered,)), first_model=INTERPOLATION)


def require_any(outcomes: Sequence[Outcome]) -> None:
    if not any(outcome.fitted for outcome in outcomes):
        raise InputError(f"No chart could be fitted. {outcomes[0].failure if outcomes else ''}".strip())


def summarise(outcomes: Sequence[Outcome]) -> str:
    """Say how many charts were fitted, and name by number those that were not, or that have warnings."""
    failed = [str(outcome.number) for outcome in outcomes if not outcome.fitted]
    warned = [
        str(outcome.number)
        for outcome in outcomes
        if outcome.fitted and export.to_exportable(outcome.fitted).equation.caveats
    ]
    parts = [f"{len(outcomes) - len(failed)} of {counted(len(outcomes), 'chart')} fitted."]
    parts += [f"Not fitted: {listing(failed)}."] if failed else []
    parts += [f"With warnings: {listing(warned)}."] if warned else []
    return " ".join(parts)


def with_fits(document: Document, outcomes: Sequence[Outcome]) -> Document:
    """Store each fit whose chart is still as it was fitted. The chart that the project stands for stays the same."""
    source_id = document.source_id()
    for outcome in outcomes:
        fitted = outcome.fitted
        if (
            isinstance(fitted, Fitted)
            and document.sources.get(outcome.source_id) is fitted.document.sources[outcome.source_id]
        ):
            stored = replace(fitted, document=document).stored
            # Of a chart's fits that are not the chosen one, the last counts.
            fits = sorted(stored.fits, key=lambda entry: entry.id == stored.chosen)
            document = replace(stored, fits=tuple(fits))
    first = replace(document, chosen=None).fit_of(source_id)
    return replace(document, chosen=first.id) if first else document


def render_all(
    project: OpenProject, outcomes: Sequence[Outcome], path: Path, derivation: Derivation = _AS_FITTED,
    progress: Progress = no_progress,
) -> bytes:  # fmt: skip
    """Make one workbook, module or report. Each unit is given to the charts that have its quantity."""
    entries = [_entry_of(project, outcome, derivation) for outcome in outcomes]
    if not any(entry.exportable for entry in entries):
        raise InputError(f"No chart has such a function. {entries[0].failure}")
    return render_handbook(entries, path, progress)


def write_all(
    project: OpenProject, outcomes: Sequence[Outcome], path: Path, derivation: Derivation = _AS_FITTED,
    progress: Progress = no_progress,
) -> None:  # fmt: skip
    if path.suffix.lower() != PROJECT_SUFFIX:
        require_no_input(path, project.files, project.document)
        write_atomically(path, render_all(project, outcomes, path, derivation, progress))
    elif derivation.changes_nothing:
        write_project(with_fits(project.document, outcomes), path, project.files)
    else:
        raise InputError(f"{path.name} keeps a fit only as it was made. Export these functions as a workbook or code.")


def require_known_units(outcomes: Sequence[Outcome], derivation: Derivation) -> None:
    known = {
        name for outcome in outcomes if outcome.fitted for name in _derivation_for(outcome.fitted, derivation).units
    }
    if unknown := [name for name in derivation.units if name not in known]:
        raise InputError(f"No chart has a quantity {unknown[0]}.")


def _derivation_for(fitted: Fitted | DetachedFit, derivation: Derivation) -> Derivation:
    equation = fitted.equation
    quantities = [*(entry.quantity for entry in equation.inputs), equation.response]
    return replace(derivation, units={name: unit for name, unit in derivation.units.items() if match(name, quantities)})


def _entry_of(project: OpenProject, outcome: Outcome, derivation: Derivation) -> Entry:
    source, fitted = project.document.sources[outcome.source_id], outcome.fitted
    entry = partial(Entry, outcome.number, outcome.name, source if isinstance(source, Chart) else None)
    if fitted is None:
        return entry(None, outcome.failure)
    try:
        return entry(export.to_exportable(export.in_form(fitted, _derivation_for(fitted, derivation))))
    except InputError as error:
        return entry(None, str(error))
