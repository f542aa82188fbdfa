"""Scores readings by the rules of score_jobs.py, and prints the figures and the table of faults by cause."""

from collections import Counter
from dataclasses import dataclass

import numpy as np

from chartfit.vision.decision.decide import decide
from chartfit.workflows.reading.doubts import describe_chart
from training.decisions.answers import found_curves
from training.real_charts import RealChart, scorer

CONFIDENCE_BANDS = (0, 0.2, 0.4, 0.6, 0.8, 0.9, 1.001)


@dataclass(frozen=True)
class Scored:
    real: RealChart
    outcome: object
    chart: object
    """The one that the answer is about."""


def score(real, gathered, models):
    jobs = scorer()
    charts = [chart for evidence in gathered for chart in decide(evidence, models=models)]
    doubts = [doubt for chart in charts for doubt in describe_chart(chart)["warnings"]]
    warnings = [doubt["message"] for doubt in doubts]
    if not real.is_page:
        found = [curve for chart in charts for curve in found_curves(chart)]
        return Scored(real, jobs.outcome_on_scan(real.name, found, warnings, doubts, real.case), charts[0])
    tries = [(jobs.corrections_in_pdf(found_curves(chart), real.case), chart) for chart in charts[: jobs.MOST_CHARTS]]
    corrections, chart = min(tries, key=lambda own: sum(own[0].values()))
    return Scored(real, jobs.Outcome(real.name, warnings, corrections), chart)


def _print_row(title, scored):
    outcomes = [own.outcome for own in scored]
    figures = scorer().figures_of(outcomes, 1)
    faults = sum((Counter(outcome.corrections) for outcome in outcomes), Counter())
    shares = " ".join(
        f"{figures[name]:7.0%}" for name in ("right", "within_two", "silent", "needless", "pointed", "false_alarms")
    )
    print(
        f"{title:18}{sum(not own.count for own in outcomes):4} of {len(outcomes):3} {shares} ",
        dict(sorted(faults.items())),
    )


def print_report(scored):
    print(f"{'':30}  right  in two  silent  warned pointed  alarms")
    for name in dict.fromkeys(own.real.set_name for own in scored):
        _print_row(name, [own for own in scored if own.real.set_name == name])
    scans = [own for own in scored if own.real.set_name in ("families", "rendered")]
    _print_row("both sets of scans", scans)
    _print_row("  of those, sealed", [own for own in scans if own.real.is_sealed])
    confidences = np.array([own.chart.confidence for own in scored])
    is_right = np.array([not own.outcome.count for own in scored])
    bands = np.digitize(confidences, CONFIDENCE_BANDS)
    for band in np.unique(bands):
        own = bands == band
        print(f"{own.sum():4} charts of confidence {confidences[own].mean():.2f}: {is_right[own].mean():.0%} right")


def print_faults(scored):
    """List each wrong chart, with its corrections by kind."""
    for own in scored:
        if own.outcome.count and not own.real.is_sealed:
            needs = ", ".join(f"{kind} {count}" for kind, count in own.outcome.corrections.items() if count)
            print(f"{own.real.name:50} {own.outcome.verdict:8} {own.chart.confidence:.2f}  {needs}")
