"""Counts the corrections that make each real chart right, by score_edits.py's rules and without its own fold.

Run `python -m training` first, which caches the evidence and each fold's models.
"""

import sys
from multiprocessing import Pool
from time import perf_counter

import numpy as np
from threadpoolctl import threadpool_limits

from chartfit import InputError
from chartfit.readers.clicks import Corrections, read_clicks
from chartfit.vision.decision.decide import decide
from chartfit.vision.decision.revise import revise
from chartfit.vision.learned.trees import load_models
from chartfit.workflows.reading.correcting import apply_corrections
from training.decisions.answers import found_curves
from training.decisions.evidence import cached
from training.real_charts import models_without, real_charts, scorer
from training.segmenter.halves import see_as_new


def _not_cached():
    raise SystemExit("Run python -m training first.")


def correct(real):
    """Give the number of faults at first, the kind of each edit made, what is left, and the slowest decision."""
    see_as_new(real)
    rules, models = scorer("score_edits"), load_models(models_without(real.fold))
    (evidence,) = cached("evidence", real.name, _not_cached)
    chart, *others = decide(evidence, models=models)

    def faults_of(own):
        return scorer().faults_on_scan([curve for part in (own, *others) for curve in found_curves(part)], real.case)[0]

    faults = first_faults = faults_of(chart)
    kinds, seconds = [], 0.0
    while faults and len(kinds) < rules.MOST_EDITS:
        fault = min(faults, key=lambda own: rules.ORDER.index(own.kind))
        try:
            chart = apply_corrections(chart, read_clicks(rules.edit_for(fault, real.case), Corrections))
        except InputError as error:
            kinds.append(str(error))
            break
        start = perf_counter()
        chart = revise(chart, models)
        seconds = max(seconds, perf_counter() - start)
        faults = faults_of(chart)
        kinds.append(f"{fault.kind}>{len(faults)}")
    return len(first_faults), kinds, len(faults), seconds


def main():
    charts = real_charts(*(sys.argv[1:] or ["families"]))
    with Pool(2, threadpool_limits, (1,)) as pool:
        outcomes = pool.map(correct, charts, 1)
    for real, (faults, kinds, left, _) in zip(charts, outcomes, strict=True):
        if faults and not real.is_sealed:
            print(f"{real.name:45} {faults:2} faults  {'NOT MENDED ' if left else ''}{' '.join(kinds)}")
    counts = np.array([np.inf if left else len(kinds) for _, kinds, left, _ in outcomes])
    is_sealed, seconds = np.array([real.is_sealed for real in charts]), [own[3] for own in outcomes if own[1]]
    for title, own in (("all", counts), ("sealed", counts[is_sealed])):
        print(f"{title}: {np.mean(own <= 2):.0%} right within two edits, {np.mean(own <= 8):.0%} within 8 ({len(own)})")
    print(f"Deciding again: {np.median(seconds):.2f} s on the median chart, {max(seconds):.2f} s on the slowest")


if __name__ == "__main__":
    main()
