"""The examples of each model that decides from the evidence, and how it is fitted."""

import numpy as np

from chartfit.vision.decision.choice import (
    MIN_CANDIDATE_CHANCE,
    MIN_CURVE_CHANCE,
    Constraints,
    describe_candidates,
    first_chances,
    labelled,
    select,
)
from chartfit.vision.decision.lines import describe_lines, inked_traces
from chartfit.vision.decision.risks import Part, chances_of, describe_chart, list_risks
from chartfit.vision.decision.ties import describe_ties
from chartfit.vision.decision.values import list_choices
from chartfit.vision.labels.order import Order
from chartfit.vision.labels.values import Format
from chartfit.vision.learned.features import stack_rows
from training.decisions.boosting import Examples, Recipe
from training.real_charts import scorer

LINE = Recipe(
    220,
    3,
    8,
    rising=(
        "centre",
        "span",
        "share_of_longest",
        "inside",
        "own_length",
        "way_chance",
        "as_leader",
        "own_over_partner",
        "way_chance_over_partner",
        "centre_over_partner",
    ),
    falling=("on_partner", "most_kink_over_partner", "leader", "beside", "at_end", "pointed", "sampled"),
)
TIE = Recipe(
    300,
    4,
    15,
    rising=("chance", "kin", "kin_of_its_size"),
    falling=(
        "cost",
        "gap",
        "number_gap",
        "beside",
        "at_end",
        "pointed",
        "sampled",
        "cost_over_other_curves",
        "cost_over_kin",
        "gap_over_other_curves",
        "gap_over_kin",
        "number_gap_over_other_curves",
        "number_gap_over_kin",
        "at_end_over_other_curves",
        "at_end_over_kin",
        "pointed_over_other_curves",
        "pointed_over_kin",
        "sampled_over_other_curves",
        "sampled_over_kin",
        "beside_over_other_curves",
        "beside_over_kin",
        "colour_gap_over_other_curves",
    ),
)
VALUE = Recipe(
    250,
    4,
    15,
    rising=(
        "logit",
        "was_first",
        "first_value",
        "reading_chance",
        "in_order",
        "same_habit",
        "same_sign",
        "same_point",
        "sign_as_said",
        "in_step_with_said",
        "unit_as_said",
        "habit_as_said",
    ),
    falling=(
        "decades_from_said",
        "against_said",
        "logit_under_other_labels",
        "logit_under_other_curves",
        "reading_cost",
        "cost_over_first_reading",
        "is_slip",
        "repeats",
        "out_of_order",
        "off_step",
        "leap",
        "height_over_usual",
        "digits_over_usual",
    ),
)
CURVE = Recipe(
    150,
    2,
    8,
    rising=(
        "line_chance",
        "value_chance",
        "tie_logit",
        "has_name",
        "centre",
        "as_leader",
        "own_over_partner",
        "way_chance_over_partner",
    ),
    share_of_features=0.7,
)
RISKS = {
    Part.AXIS: Recipe(
        80,
        2,
        8,
        rising=(
            "is_doubted",
            "misfit",
            "strays",
            "most_off_ticks",
            "usual_off_ticks",
            "labels_uneven",
            "marks_uneven",
            "narrow_log",
            "is_rare",
            "factor",
        ),
        falling=("labels", "share_agreeing", "support", "share_on_ticks", "share_of_marks", "has_line", "covered"),
    ),
    Part.TRACE: Recipe(
        130,
        3,
        12,
        rising=(
            "rival_way",
            "kink_over_usual",
            "shared",
            "ragged_end",
            "most_free_ahead",
            "most_blank",
            "most_wide_kink",
            "most_longest_lack",
            "ends_on_others",
            "longest_merger",
            "unvalued",
            "contacts",
        ),
        falling=(
            "line_chance",
            "way_chance",
            "way_margin",
            "usual_way_chance",
            "value_chance",
            "has_value",
            "to_loose_ink",
        ),
    ),
    Part.VALUE: Recipe(
        110,
        3,
        10,
        rising=(
            "rival_chance",
            "is_slip",
            "out_of_order",
            "off_step",
            "leap",
            "repeats",
            "is_unsure",
            "spare_labels",
            "free_numbers",
            "name_has_digits",
        ),
        falling=(
            "option_chance",
            "margin",
            "usual_value_chance",
            "reading_chance",
            "is_plainly_named",
            "to_free_number",
            "is_drawn",
        ),
    ),
    Part.UNUSED_INK: Recipe(80, 2, 10, rising=("span", "centre", "line_chance", "spare_labels"), falling=("to_end",)),
    Part.SPARE_LABEL: Recipe(
        80,
        2,
        6,
        rising=("reading_chance", "same_legend", "parts", "is_exact"),
        falling=("reading_cost", "height_over_usual", "to_next_label", "in_line", "leap"),
    ),
}
SAID_WEIGHT = 0.3
"""Of the examples with typed values, which repeat a chart."""
CONFIDENCE = Recipe(150, 1, 10, rate=0.08, falling=(*Part, "hazard", "worst"))


def line_examples(case, _):
    inked = inked_traces(case.evidence)
    if not len(inked):
        return None
    answers = np.isin(inked, list(case.truth.curves))
    return Examples(case.fold, describe_lines(case.evidence), answers, 1.0 * (answers | case.truth.is_false[inked]))


def _chosen(case, models):
    """Give the links to the traces that are taken for curves, their true curves, and which of those are known."""
    is_taken = first_chances(case.evidence, Constraints(), models["line"]) > MIN_CURVE_CHANCE
    is_taken[list(case.truth.curves)] = True
    curves = np.flatnonzero(is_taken)
    links = case.evidence.links.of_lines(curves)
    if len(curves) < 2 or not any(label.is_numeric for label in links.labels):
        return None
    true = [case.truth.curves.get(trace) for trace in curves.tolist()]
    return curves, links, true, np.array([own is not None for own in true]) | case.truth.is_false[curves]


def _is_value_of(value, curve):
    return curve is not None and scorer().value_fits(value, curve)


def tie_examples(case, models):
    chosen = _chosen(case, models)
    if chosen is None:
        return None
    _, links, true, is_known = chosen
    units = {label.meanings[0][0].unit for label in links.labels if label.meanings}
    answers = np.zeros(links.pointed.shape)
    for row, label in enumerate(links.labels):
        first = [meaning for meaning, chance in label.meanings if chance > 0.2 * label.word.chance]
        values = {
            own.value
            for meaning in first[:1]
            for unit in units
            for own in Format(meaning.name, unit).choices(label)[:1]
        }
        values |= {meaning.value for meaning in first}
        answers[row] = [any(_is_value_of(value, curve) for value in values) for curve in true]
    # A curve whose label was misread says nothing of how labels are tied.
    is_told = answers.any(axis=0) | np.array([own is None or own["parameter"] is None for own in true])
    is_numeric = np.array([bool(label.meanings) for label in links.labels])
    return Examples(
        case.fold, describe_ties(links, case.evidence.bounds), answers, 1.0 * np.outer(is_numeric, is_known & is_told)
    )


def value_examples(case, models):
    """Make examples of a chart as it is first read, and as it is after one or two of its values have been typed."""
    chosen = _chosen(case, models)
    if chosen is None:
        return []
    curves, links, true, is_known = chosen
    order = Order([case.evidence.traces[trace].line for trace in curves])
    valued = [at for at, curve in enumerate(true) if curve and curve["parameter"] is not None]
    typed = np.random.default_rng(len(links.labels)).permutation(valued).tolist()
    examples = []
    for said in dict.fromkeys([(), tuple(typed[:1]), tuple(typed[-1:]), tuple(typed[1:3])]):
        fixed = {at: true[at]["parameter"] for at in said}
        _, options = list_choices(links, order, case.evidence.bounds, fixed, models["tie"])
        if options is not None:
            answers = np.array([_is_value_of(own.choice.value, true[own.curve]) for own in options.options])
            weights = [is_known[own.curve] and own.curve not in fixed for own in options.options]
            examples.append(
                Examples(case.fold, options.features, answers, np.multiply(weights, SAID_WEIGHT if said else 1))
            )
    return examples


def curve_examples(case, models):
    chances = first_chances(case.evidence, Constraints(), models["line"])
    generous = labelled(case.evidence, Constraints(), chances, MIN_CANDIDATE_CHANCE, models)
    is_inked = np.isin(generous.curves, inked_traces(case.evidence))
    if not is_inked.any():
        return None
    answers = np.isin(generous.curves, list(case.truth.curves))
    is_known = is_inked & (answers | case.truth.is_false[generous.curves])
    return Examples(case.fold, describe_candidates(case.evidence, generous), answers, 1.0 * is_known)


def judged_risks(case, models):
    """List a reading's risks, whether each has come true, and whether all of the reading is right."""
    selection = select(case.evidence, Constraints(), models)
    faults = case.faults(selection)
    risks = list_risks(case.evidence, selection)
    return risks, [faults.has_come_true(risk) for risk in risks], faults.is_right


def risk_examples(part, case, judged):
    risks, answers, _ = judged
    rows = [row for row, risk in enumerate(risks) if risk.part == part and answers[row] is not None]
    if not rows:
        return None
    return Examples(
        case.fold, stack_rows([risks[row].features for row in rows]), np.array([answers[row] for row in rows])
    )


def confidence_examples(case, judged, models):
    risks, _, is_right = judged
    if not case.evidence.chart.calibration:  # it says so itself
        return None
    return Examples(case.fold, stack_rows([describe_chart(risks, chances_of(risks, models))]), np.array([is_right]))
