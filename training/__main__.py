"""Fits chartfit's models, and prints their cross-validated figures. README.md says more."""

import argparse
import shutil
from multiprocessing import Pool

from threadpoolctl import threadpool_limits

from chartfit.vision.learned.trees import MODELS, save_models
from training.decisions import ways
from training.decisions.boosting import fit_folds
from training.decisions.case import Case
from training.decisions.evidence import cached, drawn_ways, evidence_of, ways_of
from training.decisions.fit import fit_decisions
from training.decisions.report import print_faults, print_report, score
from training.real_charts import CACHE, CHARTS, models_without, real_charts
from training.segmenter.halves import see_as_new

STAGES = ("segmenter", "ways", "evidence")
DRAWN_SEEDS = range(50000, 50450)
"""Of charts that the segmenter was not trained on."""


def _drawn_ways(seed):
    return cached("ways", f"drawn-{seed}", lambda: drawn_ways(seed))


def _ways(real):
    see_as_new(real)
    return cached("ways", real.name, lambda: ways_of(real))


def _fit_ways(pool, charts):
    examples = pool.map(_ways, [real for real in charts if not real.is_page], 1)
    examples += pool.map(_drawn_ways, DRAWN_SEEDS, 5)
    return fit_folds(ways.weighted([own for of_chart in examples for own in of_chart]), ways.RECIPE)


def _evidence(real, way_model):
    see_as_new(real)
    return cached("evidence", real.name, lambda: evidence_of(real, way_model))


def main():
    parser = argparse.ArgumentParser(prog="python -m training", description=__doc__)
    parser.add_argument("--from", dest="first", choices=STAGES, help="do this stage and the later ones again")
    parser.add_argument("--effort", type=float, default=1.0, help="scales the segmenter's training")
    parser.add_argument("--faults", action="store_true", help="list the faults of each chart that is not sealed")
    arguments = parser.parse_args()
    if not CHARTS.is_dir():
        raise SystemExit(f"The real charts are not in {CHARTS}.")
    for stage in STAGES[STAGES.index(arguments.first) :] if arguments.first else ():
        shutil.rmtree(CACHE / stage, ignore_errors=True)
    if arguments.first == "segmenter":
        from training.segmenter.fit import fit_segmenter

        fit_segmenter(arguments.effort)
    charts = [real for real in real_charts() if not real.clicks.curves]
    with Pool(2, threadpool_limits, (1,)) as pool:
        way_models = cached("ways", "models", lambda: _fit_ways(pool, charts))
        gathered = pool.starmap(_evidence, [(real, way_models[real.fold]) for real in charts], 1)
    cases = [Case.of(real, own) for real, own in zip(charts, gathered, strict=True)]
    folds = fit_decisions([case for case in cases if case], way_models)
    save_models(folds[-1], MODELS)
    for fold, models in enumerate(folds[:-1]):
        save_models(models, models_without(fold))
    scored = [score(real, own, folds[real.fold]) for real, own in zip(charts, gathered, strict=True)]
    if arguments.faults:
        print_faults(scored)
    print_report(scored)


if __name__ == "__main__":
    main()
