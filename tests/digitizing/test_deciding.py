"""The reading is a pure function of the evidence and of what the user said, and its doubts have chances."""

import json
import pickle
from dataclasses import replace

import numpy as np
import pytest
from figures import VECTOR, U, doubts_of, draw_family, from_lowest, member, needs_ocr, saved

import chartfit
from chartfit.chart.author import Author
from chartfit.vision.decision.choice import Constraints
from chartfit.vision.decision.decide import decide
from chartfit.vision.evidence import Blot
from chartfit.vision.gather import gather
from chartfit.vision.learned.trees import MODELS, Trees, load_models, save_models, shipped_models
from chartfit.vision.segment.network import WEIGHTS
from chartfit.workflows.files.opening import open_scan


def labelled(texts):
    def draw(axes):
        for rank, text in zip(draw_family(axes, len(texts), 0.75), texts, strict=True):
            axes.text(0.765, member(rank, 0.75), text, va="center")

    return draw


def evidence_of(kind, draw):
    opened = open_scan(saved(kind, draw), None)
    return gather(opened.new_chart(), opened.figure, shipped_models()["way"], straighten=True)


def from_bottom(evidence):
    return sorted(range(len(evidence.traces)), key=lambda number: -evidence.traces[number].line[0, 1])


def parameters_of(charts):
    return [curve.parameter for curve in from_lowest(*charts)]


def test_deciding_again_or_from_stored_evidence_gives_the_same():
    evidence = evidence_of(VECTOR, labelled(["k = 1", "2", "5"]))
    first = decide(evidence)
    decide(evidence, Constraints(values={0: 9}, deleted=frozenset([1])))
    assert decide(evidence) == first == decide(pickle.loads(pickle.dumps(evidence)))
    assert parameters_of(first) == [1, 2, 5] and first[0].confidence > 0.7


def test_one_typed_value_mends_its_neighbours():
    def draw(axes):  # each label stands midway between two curves, and the outermost are missing
        ranks = draw_family(axes, 5)
        for rank, text in zip(ranks[:-1] + 0.125, ("10", "20", "30", "40"), strict=True):
            axes.text(0.2, member(rank, 0.2), text, va="center", ha="center")

    evidence = evidence_of(VECTOR, draw)
    lowest, second, *_ = from_bottom(evidence)
    assert parameters_of(decide(evidence, Constraints(values={lowest: 10}))) == [10, 20, 30, 40, None]
    (chart,) = decide(evidence, Constraints(values={second: 10}))
    assert parameters_of([chart]) == [None, 10, 20, 30, 40]
    assert [curve.value_author for curve in from_lowest(chart)][1:3] == [Author.USER, Author.READER]


def test_a_deleted_curve_frees_its_label():
    def draw(axes):
        labelled(["k = 1", "k = 2", "k = 5"])(axes)
        axes.plot(0.755 * U, member(0.5, 0.755 * U) + 0.1 * (1 - U), "k")

    evidence = evidence_of(VECTOR, draw)
    _, *twins, _ = from_bottom(evidence)
    for twin in twins:
        assert parameters_of(decide(evidence, Constraints(deleted=frozenset([twin])))) == [1, 2, 5]


@needs_ocr
def test_a_trace_that_stops_short_is_doubted_at_its_end():
    evidence = evidence_of("png", labelled(["k = 1", "2", "5", "10"]))
    assert doubts_of(*decide(evidence)) == []
    number = from_bottom(evidence)[1]
    whole = evidence.traces[number]
    half = replace(whole, points=whole.points[: len(whole.points) // 2], line=whole.line[: len(whole.line) // 2])
    half = replace(half, measures={**whole.measures, "way_chance": 0.3, "way_margin": -0.1, "most_free_ahead": 0.9})
    traces = tuple(half if trace is whole else trace for trace in evidence.traces)
    (chart,) = decide(replace(evidence, traces=traces, blots=(Blot(whole.line[len(half.line) + 3 :], 0.9),)))
    assert [chart.curve(own.curve_id).parameter for own in chart.open_doubts if own.curve_id] == [2]
    assert "go on beyond" in next(own.message for own in chart.open_doubts if own.curve_id) and chart.confidence < 0.7


def test_chances_reach_the_json_and_the_saved_project(cli):
    path = saved(VECTOR, labelled(["0.01", "0.02", "", "0.04", "0.05"]))
    ran = cli("digitize", path, "--json", "-o", "a.chartfit")
    (chart,) = json.loads(ran.out)["charts"]
    (warning,) = chart["warnings"]
    assert 0.1 < warning["chance"] <= 1 and chart["confidence"] <= round(1 - warning["chance"], 3)
    assert f"Confidence {100 * chart['confidence']:.0f} %" in ran.err
    loaded = chartfit.load("a.chartfit")
    assert loaded.warnings == [warning] and loaded._document.charts[0].confidence == chart["confidence"]


def test_trees_follow_their_thresholds_and_survive_saving(tmp_path):
    features, thresholds = np.array([[0, 1, 1], [1, 0, 0]]), np.array([[0.5, 2, 4], [3, 0, 0]])
    save_models(
        {"a": Trees(("u", "v"), features, thresholds, np.array([[1.0, 2, 3, 4], [10, 20, 30, 40]]))}, tmp_path / "m.npz"
    )
    logits = load_models(tmp_path / "m.npz")["a"].logits({"v": np.array([1, 5, np.nan]), "u": np.array([[0], [1]])})
    assert logits.tolist() == [[11, 32, 32], [23, 44, 44]]


def test_the_shipped_models_are_small():
    assert MODELS.stat().st_size + WEIGHTS.stat().st_size < 15e6


@needs_ocr
@pytest.mark.parametrize("on_frame", [False, True])
def test_a_level_curve_on_a_ruling_is_traced_whole_or_doubted(on_frame):
    level = 0 if on_frame else 0.4

    def draw(axes):
        axes.set(xlim=(0, 1), ylim=(0, 1), xlabel="Flow", ylabel="Head")
        if not on_frame:
            axes.grid(color="k", linewidth=0.6)
        axes.plot(U, level + 0.8 * np.sqrt(np.maximum(U - 0.6, 0)), "k", clip_on=False, linewidth=2)

    (chart,) = decide(evidence_of("png", draw))
    (curve,) = chart.curves
    assert chart.calibrated().to_values(curve.pixels)[0, 0] < 0.03 or doubts_of(chart) == ["unsure-trace"]
