"""One real chart's evidence beside its answer, and the faults of a reading of it by the scorer's rules."""

from dataclasses import dataclass

import numpy as np

from chartfit.chart.curve import pixels_of
from chartfit.vision.decision.risks import Part
from training.decisions.answers import Truth, truth_of
from training.real_charts import RealChart, scorer


@dataclass(frozen=True)
class Faults:
    traces: set
    values: set
    unjudged: set
    """Each holds the numbers of traces."""
    axes: set
    missed: list
    """True curves that no trace follows, on the page."""
    missed_values: list
    reach: float
    is_right: bool

    def has_come_true(self, risk):
        """Say whether a risk's subject is wrong; None if the answer does not tell."""
        if risk.part == Part.AXIS:
            return risk.subject in self.axes
        if risk.part == Part.SPARE_LABEL:
            return any(scorer().value_fits(risk.likely[0], curve) for curve in self.missed_values)
        if risk.part == Part.UNUSED_INK:
            return any(scorer().distances(risk.place[None], line)[0][0] < self.reach for line in self.missed)
        if risk.subject in self.unjudged:
            return None
        return risk.subject in (self.traces if risk.part == Part.TRACE else self.values)


@dataclass(frozen=True)
class Case:
    real: RealChart
    evidence: object
    truth: Truth

    @classmethod
    def of(cls, real, gathered):
        """Take, of a page's charts, the one that the answer is about. None if there is no such, or it has no curves."""
        cases = [cls(real, evidence, truth_of(real, evidence)) for evidence in gathered if evidence.links]
        best = max(cases, key=lambda case: len(case.truth.curves), default=None)
        is_found = best and (not real.is_page or len(best.truth.curves) > len(real.case["curves"]) / 2)
        return best if is_found else None

    @property
    def fold(self):
        return self.real.fold

    def faults(self, selection):
        jobs, case, evidence = scorer(), self.real.case, self.evidence
        found = {}
        for number, label in zip(selection.curves.tolist(), selection.labelling.curves, strict=True):
            pixels, calibration = pixels_of(evidence.traces[number].points), evidence.chart.calibration
            values = calibration.to_values(pixels) if calibration else np.nan * pixels
            found[number] = jobs.Curve(label.value, values, pixels)
        true = {number: curve for number, curve in self.truth.curves.items() if number in found}
        values = {number for number, curve in true.items() if not jobs.value_fits(found[number].parameter, curve)}
        missed_values = [own for own in case["curves"] if not any(own is curve for curve in true.values())]
        if self.real.is_page:
            is_right = not any(jobs.corrections_in_pdf(list(found.values()), case).values())
            traces = {number for number in found if self.truth.is_false[number]}
            if not is_right and not values:
                traces |= {number for number, curve in true.items() if self._misses(found[number], curve)}
            return Faults(traces, values, set(found) - set(true) - traces, set(), [], missed_values, 0, is_right)
        faults, sound = jobs.faults_on_scan(list(found.values()), case)
        misnamed = [fault.curves[0] for fault in faults if fault.kind == "values"]
        traces = {number for number, curve in found.items() if curve not in sound + misnamed}
        unjudged = {number for number in traces - set(true) if not self.truth.is_false[number]}
        values |= {number for number in unjudged if found[number].parameter is not None}
        missed = [evidence.placement.to_page(np.array(own.truth["pixels"])) for own in faults if own.kind == "traces"]
        errors = [
            jobs.value_errors(found[number], curve, case) for number, curve in true.items() if number not in traces
        ]
        is_off = np.quantile(np.vstack(errors), jobs.SHARE, axis=0) > jobs.AXES_RIGHT if errors else (False, False)
        axes = {letter for letter, own in zip("xy", is_off, strict=True) if own and evidence.chart.calibration}
        reach = jobs.POINTING_SLACK / 2 * evidence.diagonal
        return Faults(traces - unjudged, values, unjudged - values, axes, missed, missed_values, reach, not faults)

    def _misses(self, found, curve):
        jobs, case = scorer(), self.real.case
        gaps = jobs.distances(jobs.scaled(np.array(curve["points"]), case), jobs.scaled(found.values, case))[0]
        return gaps.max() > jobs.READING_SLACK
