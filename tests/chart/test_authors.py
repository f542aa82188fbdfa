"""A chart knows who set each of its parts, and its curves and doubts keep their ids."""

import numpy as np
import small_chart

import chartfit
from chartfit.chart.author import Author
from chartfit.chart.doubt import Doubt, DoubtKind, Subject
from chartfit.project import curve_edits, edits


def test_what_was_read_is_the_reader_s_until_the_user_changes_it(tmp_path):
    small_chart.two_charts_pdf(tmp_path / "two.pdf")
    chartfit.digitize("two.pdf").save("a.chartfit")
    chart = chartfit.load("a.chartfit")._document.charts[0]
    (curve,) = chart.curves
    assert {mark.author for mark in chart.x.marks} == {curve.trace_author} == {Author.READER}
    assert edits.shift_points(chart, {(curve.id, 3)}, 0, 2).curves[0].trace_author == Author.USER
    valued = edits.set_parameter(chart, curve, 3).curves[0]
    assert (valued.trace_author, valued.value_author) == (Author.READER, Author.USER)


def test_a_removed_curve_is_remembered_and_its_id_is_not_used_again():
    (chart,) = small_chart.project([small_chart.by_hand(index) for index in range(2)])._document.charts
    removed = edits.remove_curve(chart, chart.curves[1].id)
    assert [(own.curve_id, own.parameter) for own in removed.deletions] == [(chart.curves[1].id, 2)]
    assert removed.new_curve().id > chart.curves[1].id


def test_a_doubt_outlives_splitting_and_joining_its_curve():
    (chart,) = small_chart.project([small_chart.by_hand(0)])._document.charts
    (curve,) = chart.curves
    doubt = Doubt(DoubtKind.UNSURE_VALUE, Subject.CURVE, "Look here.", curve.points[-1][:2], curve.id)
    split = curve_edits.split(chart.with_doubts([doubt]), curve, np.array(curve.points[-4][:2]))
    assert [(own.id, own.curve_id) for own in split.doubts if own.id == doubt.id] == [(doubt.id, split.curves[1].id)]
    joined = curve_edits.join(split, *split.curves)
    assert [(own.id, own.curve_id) for own in joined.doubts] == [(doubt.id, curve.id)]
