"""A user who does not wait, with jobs that end in any order."""

import random
from pathlib import Path

import numpy as np
import pytest
import small_chart
from PySide6.QtGui import QColor
from PySide6.QtWidgets import QApplication, QColorDialog
from small_chart import by_hand, drawn
from truth import distances
from user import ALT, CTRL, ManualExecutor

import chartfit
from chartfit.fitting.fit import choose_points
from chartfit.workflows.editing.jobs import State
from chartfit.workflows.functions import fit as fit_workflow

BLANK = (150, 60)


def open_chart(user, jobs, curves=()):
    small_chart.project(curves).save("small.chartfit")
    if curves:
        chartfit.fit("small.chartfit", "linear").export("small.chartfit")
    user.open(Path("small.chartfit"))
    jobs.wait()
    user.key("3", CTRL)


def open_table(user, jobs):
    x, p = (grid.ravel() for grid in np.meshgrid(np.linspace(1, 9, 6), [1, 2, 4]))
    rows = np.column_stack([x, p, 3 * x**0.5 * p, 2 + x + p])
    np.savetxt("runs.csv", rows, delimiter=",", header="x,p,f,g", comments="")
    chartfit.fit("runs.csv", "linear", inputs="x,p").export("runs.chartfit")
    user.open(Path("runs.chartfit"))
    jobs.wait()
    user.window.results.tab("Find").most.setValue(3)


def assert_nothing_is_stale(user):
    session, fit = user.session, user.session.current_fit
    if fit:
        assert fit.recipe == session.entry.recipe
        assert fit.dataset.fingerprint == choose_points(session.source, fit.recipe).fingerprint
    if session.fit_state is not State.RUNNING and not session.dragging:
        assert session.result is fit
    stored = session.to_store().fit_of(session.source_id)
    if stored and stored.solution and stored.recipe.model:
        assert stored.solution.model == stored.recipe.model


def chart_actions(dice):
    """Each means the same whether or not earlier work has ended."""
    lines, steps = drawn().lines, []
    for _ in range(9):
        line, at, number = lines[dice.choice([2, 3, 4])], dice.randrange(20, 80), dice.randrange(6, 99)
        dragged = dice.randrange(2), dice.randrange(1, 9)
        model = dice.choice(["linear", "power-law", "exponential"])

        def trace(user, line=line, at=at, number=number):
            user.window.curves_step.pick("Trace")
            user.click(line[at])
            if number % 2:
                user.type(str(number))
            else:
                user.key("Return")

        def add_points(user, line=line, at=at, number=number):
            user.window.curves_step.pick("Points")
            user.click(line[at] + (0, 2))
            user.click(line[at + 15], *[ALT][: number % 2])
            user.type(str(number), user.window.curves_step.value)

        def miss(user):
            user.window.curves_step.pick("Trace")
            user.click(BLANK)
            user.key("Return")

        def drag(user, dragged=dragged):
            user.window.curves_step.pick("Select")
            start = user.session.chart.curves[dragged[0]].pixels[dragged[1]]
            user.drag(start, start + np.array([0, 9]), meanwhile=user.pause)
            user.key("Return")

        def choose_model(user, model=model):
            user.key("4", CTRL)
            user.choose(user.window.fit_step.model, model)
            user.key("3", CTRL)

        def retype_mark(user, number=number):
            user.key("2", CTRL)
            user.type(str(number), user.window.axes_step.boxes["x"].rows[1].value, enter=False)
            user.key("S", CTRL)
            user.key("3", CTRL)
            assert chartfit.load("small.chartfit")._document.charts[0].x.marks[1].value == number

        steps.append(dice.choice([trace, trace, add_points, miss, drag, drag, choose_model, retype_mark]))
    return steps


def outcome(session):
    """Ids and colours depend on whether a click had failed by the time of the next."""
    chart = session.chart
    curves = [(curve.parameter, curve.pixels.round(0).tolist()) for curve in chart.curves]
    return chart.x, curves, session.entry.recipe


@pytest.mark.parametrize("seed", range(8))
@pytest.mark.one_case_in(8)
def test_a_hasty_user_ends_with_what_a_patient_one_does(seed, new_user):
    dice, outcomes = random.Random(seed), []
    actions = chart_actions(dice)
    for patient in (True, False):
        user = new_user(jobs := ManualExecutor())
        open_chart(user, jobs, [by_hand(0), by_hand(1)])

        def pause(user=user, jobs=jobs, patient=patient):
            while jobs.pending and (patient or dice.random() < 0.3):
                jobs.finish(dice.randrange(len(jobs.pending)))
                assert_nothing_is_stale(user)
            QApplication.processEvents()

        user.pause = pause
        for action in actions:
            action(user)
            assert_nothing_is_stale(user)
        pause(patient=True)
        assert user.session.fit_state is State.DONE
        outcomes.append((outcome(user.session), user.session.result.deviations.mean_percent))
        user.window.hide()
    (slow, slow_percent), (quick, quick_percent) = outcomes
    assert (quick[0], quick[2]) == (slow[0], slow[2]) and quick_percent == pytest.approx(slow_percent, rel=0.05)
    assert [value for value, _ in quick[1]] == [value for value, _ in slow[1]]
    for (_, first), (_, second) in zip(quick[1], slow[1], strict=True):
        assert distances(np.array(first), np.array(second)).max() <= 2
        assert distances(np.array(second), np.array(first)).max() <= 2


@pytest.mark.parametrize("seed", range(8))
@pytest.mark.one_case_in(8)
def test_no_job_takes_back_a_choice(seed, hasty, jobs):
    open_table(hasty, jobs)
    dice, window, session = random.Random(seed), hasty.window, hasty.session
    hasty.key("4", CTRL)
    hasty.press("More options")

    def choose_response():
        hasty.key("1", CTRL)
        hasty.choose(window.source_step.columns.rows[dice.choice("fg")][0], "response")
        hasty.key("4", CTRL)

    actions = [
        choose_response,
        lambda: hasty.choose(window.fit_step.model, dice.choice(["linear", "power-law", "exponential"])),
        lambda: hasty.choose(window.fit_step.objective, dice.choice(["relative", "absolute"])),
        lambda: hasty.press("Find formula"),
        lambda: hasty.choose(window.fit_step.model, dice.choice(["linear", "power-law", "exponential"])),
        lambda: hasty.key("Period", CTRL),
        session.undo,
        session.redo,
    ]
    searched_from = None
    for _ in range(16):
        (action := dice.choice(actions if session.jobs.busy("find") else [*actions, *[actions[3]] * 4]))()
        searched_from = session.entry.recipe if action is actions[3] else searched_from
        while jobs.pending and dice.random() < (0.1 if action is actions[3] else 0.7):
            before = session.entry.recipe
            jobs.finish(dice.randrange(len(jobs.pending)))
            after = session.entry.recipe
            assert_nothing_is_stale(hasty)
            if after != before:  # only a search may change the recipe: its form, and only if nobody else has
                assert before == searched_from and before.objective in (None, after.objective)
                assert choose_points(session.source, after).response == choose_points(session.source, before).response
        assert_nothing_is_stale(hasty)


def test_click_enter_click_gives_two_curves(hasty, jobs):
    open_chart(hasty, jobs)
    for line in drawn().lines[:2]:
        hasty.click(line[50])
        hasty.key("Return")
    jobs.wait()
    for curve, line in zip(hasty.session.chart.curves, drawn().lines[:2], strict=True):
        assert distances(curve.pixels, line).max() < 2 and distances(line, curve.pixels).max() < 4


def test_a_click_that_fails_or_is_undone_leaves_nothing(hasty, jobs):
    open_chart(hasty, jobs)
    hasty.click(BLANK)
    jobs.wait()
    assert "blank paper" in hasty.window.banner.text.text() and hasty.session.history.undo_label is None
    hasty.click(drawn().lines[0][50])
    hasty.key("Z", CTRL)
    hasty.click(drawn().lines[3][50])
    jobs.wait()
    (curve,) = hasty.session.chart.curves
    assert distances(curve.pixels, drawn().lines[3]).max() < 2


def test_a_trace_that_ends_during_a_drag_is_kept(hasty, jobs):
    open_chart(hasty, jobs, [by_hand(0)])
    hasty.click(drawn().lines[3][50])
    hasty.key("Return")
    hasty.window.curves_step.pick("Select")
    start = hasty.session.chart.curves[0].pixels[4]
    hasty.drag(start, start + np.array([0, 20]), meanwhile=jobs.wait)
    jobs.wait()
    moved, landed = hasty.session.chart.curves
    assert moved.pixels[4] == pytest.approx(start + np.array([0, 20]), abs=1.5) and len(landed.points) > 10


@pytest.mark.parametrize(("clicked", "curves"), [(0, 1), (2, 2)])
def test_a_trace_keeps_points_placed_by_hand(clicked, curves, hasty, jobs):
    open_chart(hasty, jobs, [by_hand(0)])
    hasty.session.choose_curve(1)
    placed = hasty.session.curve.points
    hasty.click(drawn().lines[clicked][50])
    jobs.wait()
    chart = hasty.session.chart
    assert set(placed) <= set(chart.curves[0].points) and len(chart.curves) == curves
    assert len(chart.curves[-1].points) > 20 and distances(chart.curves[-1].pixels, drawn().lines[clicked]).max() < 2


def test_the_points_tool_leaves_the_page_to_a_job(hasty, jobs, monkeypatch):
    from chartfit.vision import page

    open_chart(hasty, jobs)
    hasty.window.curves_step.pick("Points")
    with monkeypatch.context() as patched:
        patched.setattr(page, "prepare_page", lambda _: pytest.fail("the page was prepared on the window's thread"))
        hasty.click(drawn().lines[1][40] + (0, 3))
    jobs.wait()
    assert distances(hasty.session.curve.pixels, drawn().lines[1]) < 0.5


@pytest.mark.with_auto
@pytest.mark.thorough
def test_a_search_keeps_the_objective_and_survives_recolouring(hasty, jobs, monkeypatch):
    open_chart(hasty, jobs, map(by_hand, range(3)))
    window = hasty.window
    window.results.tab("Find").most.setValue(4)
    hasty.key("4", CTRL)
    hasty.press("More options")
    hasty.choose(window.fit_step.objective, "relative")
    hasty.press("Find formula")
    hasty.key("3", CTRL)
    hasty.session.choose_curve(1)
    monkeypatch.setattr(QColorDialog, "getColor", lambda *_: QColor("#123456"))
    hasty.press("Colour")
    jobs.wait()
    fit = hasty.session.result
    assert fit.held_out_percent is not None and fit.objective == "relative"
    assert hasty.session.chart.curves[0].colour == "#123456"


def test_a_search_gives_way_to_a_column_chosen_meanwhile(hasty, jobs):
    open_table(hasty, jobs)
    hasty.key("4", CTRL)
    hasty.press("Find formula")
    hasty.key("1", CTRL)
    hasty.choose(hasty.window.source_step.columns.rows["f"][0], "response")
    jobs.wait()
    assert hasty.session.result.dataset.response.symbol == "f" and "Search again" in hasty.window.banner.text.text()


def test_a_cancelled_fit_says_so_and_can_be_made_again(hasty, jobs):
    open_table(hasty, jobs)
    hasty.key("4", CTRL)
    hasty.choose(hasty.window.fit_step.model, "power-law")
    hasty.key("Period", CTRL)
    jobs.wait()
    assert "cancelled" in hasty.window.steps.hint.text() and hasty.session.result is None
    hasty.press("Fit again")
    jobs.wait()
    assert hasty.session.result.model == "power-law"


def test_a_fit_that_breaks_leaves_no_old_result(hasty, jobs, monkeypatch):
    open_table(hasty, jobs)
    hasty.key("4", CTRL)
    hasty.choose(hasty.window.fit_step.model, "power-law")
    with monkeypatch.context() as patched, pytest.raises(ZeroDivisionError):
        patched.setattr(fit_workflow, "fit_dataset", lambda *_: 1 / 0)
        jobs.wait()
    hasty.key("S", CTRL)
    assert hasty.session.result is None and "went wrong" in hasty.window.fit_step.failure.text()
    assert chartfit.load(hasty.session.path).to_dict()["formula"] == "a * x**b * p**c"


def test_a_cancelled_export_leaves_the_file_alone(hasty, jobs, tmp_path, monkeypatch):
    open_table(hasty, jobs)
    (target := tmp_path / "law.xlsx").write_bytes(b"yesterday")
    monkeypatch.setattr(hasty.window.files, "ask_target", lambda *_: target)
    hasty.key("E", CTRL)
    work, then = jobs.pending.pop()
    work()
    hasty.key("Period", CTRL)
    then()
    assert target.read_bytes() == b"yesterday" and "not written" in hasty.window.banner.text.text()


def test_an_export_outlasts_the_document_and_its_failure_stays_on_screen(hasty, jobs, tmp_path, monkeypatch):
    open_table(hasty, jobs)
    for target in (tmp_path / "law.xlsx", tmp_path / "no folder" / "law.xlsx"):
        monkeypatch.setattr(hasty.window.files, "ask_target", lambda *_, target=target: target)
        hasty.key("E", CTRL)
    hasty.open(Path("runs.csv"))
    jobs.finish(-1)
    jobs.wait()
    hasty.choose(hasty.window.source_step.columns.rows["f"][0], "response")
    assert (tmp_path / "law.xlsx").exists() and "folder does not exist" in " ".join(hasty.window.alerts.messages)


def test_closing_waits_for_an_export_of_the_newest_model(hasty, jobs, tmp_path, monkeypatch):
    open_table(hasty, jobs)
    hasty.key("4", CTRL)
    hasty.choose(hasty.window.fit_step.model, "power-law")
    monkeypatch.setattr(hasty.window.files, "ask_target", lambda *_: tmp_path / "law.py")
    hasty.window.export_step.save(".py")
    hasty.on_dialog("Discard")
    assert hasty.window.close() and "power-law" in (tmp_path / "law.py").read_text()


def test_straightening_follows_a_mark_that_is_retyped_meanwhile(hasty, jobs):
    open_chart(hasty, jobs)
    hasty.key("2", CTRL)
    hasty.press("Straighten")
    hasty.type("50", hasty.window.axes_step.boxes["x"].rows[1].value)
    jobs.wait()
    chart = hasty.session.chart
    assert chart.mesh and chart.calibration.to_values(chart.x.pixels[1])[0, 0] == pytest.approx(50, rel=0.01)
