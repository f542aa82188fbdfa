"""What digitize, fit and export do with many charts."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from pathlib import Path
from time import monotonic
from typing import Any

from chartfit.cli import STOPPED_STATUS
from chartfit.cli.output import progress_bar, say, say_json, warn
from chartfit.core.wording import counted
from chartfit.data.derived.derivation import Derivation
from chartfit.workflows.exporting import export
from chartfit.workflows.files.opening import OpenProject
from chartfit.workflows.functions.fit import Fitted, Options
from chartfit.workflows.functions.present import accuracy, judge, summary, warnings_of_values
from chartfit.workflows.handbooks import batch, handbook
from chartfit.workflows.reading.digitize import Clicks
from chartfit.workflows.reading.doubts import describe_chart

SAVING_PAUSES = 10
"""A growing project is saved again after so many times as long as saving it took."""


def _read(
    sheets: Sequence[batch.Sheet], clicks: Clicks, keep: Callable[[list[batch.Outcome]], object]
) -> list[batch.Outcome]:
    """Read until all is done or Ctrl-C is pressed, and tell of each sheet."""
    outcomes: list[batch.Outcome] = []
    try:
        with progress_bar("Digitizing") as progress:
            for outcome in batch.read_sheets(sheets, clicks):
                outcomes.append(outcome)
                progress(len(outcomes) / len(sheets))
                name = outcome.sheet.name
                warn(
                    f"[{len(outcomes)}/{len(sheets)}] {name}{' failed' if outcome.failure else ''}: {outcome.summary}",
                    "",
                )
                for chart in outcome.charts:
                    for warning in describe_chart(chart)["warnings"]:
                        warn(f"{name if len(outcome.charts) == 1 else chart.name}: {warning['message']}")
                if outcome.note:
                    warn(outcome.note, "Note")
                keep(outcomes)
    except KeyboardInterrupt:
        warn(f"What was read is kept. Not read: {batch.describe_unread(sheets, outcomes)}.", "Stopped")
    return sorted(outcomes, key=lambda outcome: sheets.index(outcome.sheet))


def _finish(sheets: Sequence[batch.Sheet], outcomes: list[batch.Outcome], words: str, as_json: bool) -> None:
    """Sum up, and exit with status 2 if any sheet failed."""
    failed = [outcome for outcome in outcomes if outcome.failure]
    if as_json:
        charts = [
            describe_chart(chart) | {"image": str(outcome.sheet.path)}
            for outcome in outcomes
            for chart in outcome.charts
        ]
        errors = [
            {"image": str(outcome.sheet.path), "error": outcome.failure}
            | ({"page": outcome.sheet.page} if outcome.sheet.may_be_blank else {})
            for outcome in failed
        ]
        say_json({"charts": charts, "failed": errors})
    else:
        say(words)
        if failed:
            say(f"{len(failed)} failed: {', '.join(sorted(outcome.sheet.name for outcome in failed))}")
    if failed or len(outcomes) < len(sheets):
        raise SystemExit(STOPPED_STATUS if len(outcomes) < len(sheets) else 2)


def read_into_folder(sheets: Sequence[batch.Sheet], clicks: Clicks, folder: Path, as_json: bool) -> None:
    sheets = batch.with_own_files(sheets, folder)
    outcomes = _read(sheets, clicks, lambda _: None)
    good = [outcome for outcome in outcomes if outcome.charts and not outcome.failure]
    doubtful = sum(any(chart.open_doubts for chart in outcome.charts) for outcome in good)
    words = f"{len(good)} of {counted(len(sheets), 'image')} digitized into {folder}, {doubtful} with warnings."
    _finish(sheets, outcomes, words, as_json)


def read_into_project(sheets: Sequence[batch.Sheet], clicks: Clicks, targets: Sequence[Path], as_json: bool) -> None:
    """Read into one project, which is saved as it grows, so that a stop or a crash loses little."""
    projects = [target for target in targets if target.suffix.lower() == export.PROJECT_SUFFIX]
    exports = [target for target in targets if not export.is_of_reading(target)]
    for target in exports:
        handbook.check_suffix(target)
    due = 0.0

    def keep(outcomes: list[batch.Outcome]) -> None:
        nonlocal due
        if projects and outcomes[-1].charts and monotonic() > due:
            start = monotonic()
            export.save_project(batch.project_of(sheets, outcomes), projects[0])
            due = monotonic() + SAVING_PAUSES * (monotonic() - start)

    outcomes = _read(sheets, clicks, keep)
    project = batch.project_of(sheets, outcomes)
    is_stopped = len(outcomes) < len(sheets)
    if not is_stopped:
        batch.require_charts(project)
    for target in targets:
        if project.document.charts and target in (projects if is_stopped else set(targets) - set(exports)):
            export.save_project(project, target)
    if exports and not is_stopped:
        export_all(project, exports, Derivation())
    charts = project.document.charts
    doubtful = sum(bool(chart.open_doubts) for chart in charts)
    _finish(sheets, outcomes, f"{counted(len(charts), 'chart')} in {targets[0]}, {doubtful} with warnings.", as_json)


def _fit_each(project: OpenProject, options: Options | None, *, rounding: bool) -> list[handbook.Outcome]:
    outcomes = []
    with progress_bar("Fitting") as progress:
        for outcome in handbook.fit_all(project, options, progress, rounding=rounding):
            if isinstance(outcome.fitted, Fitted):
                for warning in warnings_of_values(outcome.fitted.result):
                    warn(f"{outcome.name}: {warning.message}")
                for note in outcome.fitted.result.dataset.notes:
                    warn(f"{outcome.name}: {note}", "Note")
            elif outcome.fitted:
                warn(f"{outcome.name}: {outcome.fitted.cause}")
            else:
                warn(f"{outcome.name} is not fitted. {outcome.failure}")
            outcomes.append(outcome)
    handbook.require_any(outcomes)
    return outcomes


def _write_all(
    project: OpenProject, outcomes: list[handbook.Outcome], targets: Sequence[Path], derivation: Derivation
) -> None:
    for target in targets:
        with progress_bar(f"Writing {target.name}") as progress:
            handbook.write_all(project, outcomes, target, derivation, progress)


def export_all(
    project: OpenProject, targets: Sequence[Path], derivation: Derivation, *, rounding: bool = False
) -> None:
    for target in targets:
        handbook.check_suffix(target)
    outcomes = _fit_each(project, None, rounding=rounding)
    handbook.require_known_units(outcomes, derivation)
    _write_all(project, outcomes, targets, derivation)


def fit_all(project: OpenProject, options: Options, targets: Sequence[Path], *, rounding: bool, as_json: bool) -> None:
    for target in targets:
        handbook.check_suffix(target)
    outcomes = _fit_each(project, options, rounding=rounding)
    _write_all(project, outcomes, targets, Derivation())
    printed: list[dict[str, Any]] = []
    for outcome in outcomes:
        fit = outcome.fitted.result if isinstance(outcome.fitted, Fitted) else None
        if as_json:
            printed.append(
                {"chart": outcome.number, "name": outcome.name}
                | (summary.to_dict(fit) if fit else {"error": outcome.failure})
            )
        elif fit:
            say(f"{outcome.number}. {outcome.name}: {summary.model_words(fit)}")
            say(f"   {accuracy.accuracy_words(fit)}\n   Verdict: {judge(fit).text}")
        else:
            say(f"{outcome.number}. {outcome.name}: not fitted.")
    if as_json:
        say_json(printed)
    else:
        say(handbook.summarise(outcomes))
