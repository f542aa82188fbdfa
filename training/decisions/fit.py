"""Fits the deciding models in turn. Each learns from what the earlier ones gave for charts that they had not seen."""

from training.decisions import stages
from training.decisions.boosting import fit_folds


def fit_decisions(cases, way_models):
    """Return the models without each fold, and last those fitted on all."""
    folds = [{"way": model} for model in way_models]

    def add(name, recipe, examples):
        for models, fitted in zip(folds, fit_folds([own for own in examples if own], recipe), strict=True):
            models[str(name)] = fitted

    add("line", stages.LINE, [stages.line_examples(case, folds[case.fold]) for case in cases])
    add("tie", stages.TIE, [stages.tie_examples(case, folds[case.fold]) for case in cases])
    add("value", stages.VALUE, [own for case in cases for own in stages.value_examples(case, folds[case.fold])])
    add("curve", stages.CURVE, [stages.curve_examples(case, folds[case.fold]) for case in cases])
    judged = [(case, stages.judged_risks(case, folds[case.fold])) for case in cases]
    for part, recipe in stages.RISKS.items():
        add(part, recipe, [stages.risk_examples(part, case, own) for case, own in judged])
    add(
        "confidence",
        stages.CONFIDENCE,
        [stages.confidence_examples(case, own, folds[case.fold]) for case, own in judged],
    )
    return folds
