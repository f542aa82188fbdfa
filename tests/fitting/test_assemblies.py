"""A set of panels and a chain each become one function."""

import json
import runpy
from pathlib import Path

import numpy as np
import openpyxl
import pytest
from draw_joined_samples import TEMPERATURES, by_mass, current, draw_chain, draw_panels, ground_roll, take_off
from office import named, needs_office, recalculated
from programs import output

import chartfit

DICE = np.random.default_rng(2)


@pytest.fixture(scope="module")
def drawn_panels(tmp_path_factory):
    path = tmp_path_factory.mktemp("panels") / "panels.png"
    return path, draw_panels(path)


@pytest.fixture
def panels(drawn_panels):
    """Their projects, of which the second lacks a curve that the others have."""
    path, every = drawn_panels
    for at, clicks in enumerate(every):
        curves = [own for own in clicks["curves"] if (at, own["parameter"]) != (1, 4)]
        chartfit.digitize(path, clicks | {"curves": curves}).save(f"{at}.chartfit")
    return [f"{at}.chartfit" for at in range(3)]


@pytest.fixture(scope="module")
def drawn_chain(tmp_path_factory):
    path = tmp_path_factory.mktemp("chain") / "chain.png"
    return path, draw_chain(path)


@pytest.fixture(scope="module")
def chain(drawn_chain):
    return chartfit.digitize(*drawn_chain)


def test_panels_in_any_order_give_the_law_between_them(panels, cli):
    cli("combine", *panels[::-1], "--third", "T [°C]=125,75,25", "-o", "all.chartfit")
    fit = chartfit.load("all.chartfit").fit
    volts, gates, heats = DICE.uniform((0, 3, 25), (10, 6, 125), (500, 3)).T
    assert fit.units == {"VDS": "V", "VGS": "V", "T": "°C", "ID": "A"}
    assert abs(fit(volts, gates, heats) - current(volts, gates, heats)).max() < 0.15
    assert (np.diff(fit(5, 5, np.linspace(25, 125, 200))) < 0).all() and not fit.covers(5, 5, 130)
    described = fit.to_dict()
    assert described["verdict"]["is_good"] and 0 < described["statistics"]["between_curves_share_of_range"] < 0.03


def test_a_peak_at_a_panel_is_not_overshot(panels, cli):
    cli("combine", *panels, "--third", "t=1,0,9", "-o", "all.chartfit")
    along = chartfit.load("all.chartfit")(8, 6, np.linspace(0, 9, 181))
    assert along.argmax() == 20 and along.max() == pytest.approx(current(8, 6, 25), rel=2e-3)


def test_the_third_is_taken_from_the_captions(panels, cli):
    assert "At Tj = 75" in cli("combine", *panels, "-o", "all.chartfit").err
    described = chartfit.load("all.chartfit").to_dict()
    assert described["range"]["Tj"] == [TEMPERATURES[0], TEMPERATURES[-1]]


def test_between_two_panels_it_holds_where_both_do(panels, cli):
    chartfit.load(panels[2]).edit({"delete": ["VGS = 6"]}).save(panels[2])
    cli("combine", *panels, "-o", "all.chartfit")
    assert chartfit.load("all.chartfit").covers(5, 5.8, [50, 75, 100]).tolist() == [True, True, False]


def test_correcting_a_panel_makes_the_saved_fit_stale(panels, cli):
    cli("combine", *panels, "-o", "all.chartfit")
    cli("fit", "all.chartfit", "-o", "all.chartfit")
    assert not chartfit.load("all.chartfit").fit.warnings
    edited = chartfit.load("all.chartfit").edit({"values": {"VGS = 6": 7}}, chart=1)
    assert "points have changed" in edited.fit.warnings[0]["message"]


@pytest.mark.parametrize(
    ("third", "cause"),
    [("T=1,2", "2 values for 3 charts"), ("T=1,1,2", "same value"), ("VGS=1,2,3", "another name"), ("T=1,x,3", "x")],
)
def test_a_bad_third_is_refused(third, cause, panels, cli):
    assert cause in cli("combine", *panels, "--third", third, "-o", "all.chartfit", status=2).err


def test_panels_in_different_units_are_refused(panels, cli):
    chartfit.load(panels[1]).edit({"y": {"name": "ID", "unit": "mA"}}).save(panels[1])
    assert "in mA" in cli("combine", *panels, "-o", "all.chartfit", status=2).err


def test_a_chain_gives_the_law_on_both_sides_of_a_reference(chain):
    cases = DICE.uniform((-20, 0, 900, -5), (40, 3000, 1200, 15), (500, 4)).T
    assert list(chain.units) == ["Temperature", "Altitude", "Mass", "Headwind", "Distance"]
    assert chain(*cases) == pytest.approx(take_off(*cases), rel=0.01)
    assert chain(10, 1000, 1200, 0) == pytest.approx(ground_roll(10, 1000), rel=1e-3)
    assert chain.covers(10, 1000, [1000, 850, 1000], [5, 5, 20]).tolist() == [True, False, False]
    assert chain.to_dict()["verdict"]["is_good"] and chain.to_dict()["range"]["Mass"] == pytest.approx(
        [900, 1200], 1e-3
    )


def test_a_path_far_from_the_guide_lines_is_out_of_range(drawn_chain):
    path, clicks = drawn_chain
    clicks = json.loads(json.dumps(clicks))
    del clicks["chain"]["panels"][1]["curves"][2:]
    project = chartfit.digitize(path, clicks)
    assert project.covers(40, [0, 3000, 3000], [1000, 1000, 1200], 0).tolist() == [True, False, True]


def test_a_chain_s_clicks_and_project_give_the_same_function(chain, drawn_chain):
    chain.fit.export("chain.chartfit")
    for again in (chartfit.load("chain.chartfit"), chartfit.digitize(drawn_chain[0], chain.clicks())):
        assert again(12, 1500, 1050, 7) == pytest.approx(chain(12, 1500, 1050, 7), rel=1e-12)


@needs_office
def test_a_chain_s_workbook_shows_each_panel_and_agrees_with_its_code(chain, tmp_path):
    for name in ("roll.xlsx", "roll.py", "roll.c", "roll.html"):
        chain.export(name)
    book, case = openpyxl.load_workbook("roll.xlsx"), (12, 1500, 1050, -3)
    for name, value in zip(chain.units, case, strict=False):
        named(book, f"in_{name}").value = value
    book.save(path := tmp_path / "case.xlsx")
    (done,) = recalculated(tmp_path, [path])
    rows = {row[0]: row[1] for row in done["Calculator"].values}
    roll = ground_roll(12, 1500)
    assert [rows[f"Panel {at}"] for at in (1, 2, 3)] == pytest.approx(
        [roll, by_mass(roll, 1050), take_off(*case)], 0.01
    )
    wanted = pytest.approx(chain(*case), rel=1e-9)
    assert named(done, "out_Distance").value == wanted == runpy.run_path("roll.py")["roll"](*case)
    body = f'printf("%.17g %d %d", roll{case}, roll_covers{case}, roll_covers(0, 0, 1, 0));'
    Path("main.c").write_text(f'#include <stdio.h>\n#include "roll.c"\nint main(void) {{ {body} }}')
    output("gcc", "-Wall", "-Werror", "main.c", "-lm", "-o", "main")
    assert list(map(float, output(str(tmp_path / "main")))) == [wanted, 1, 0]


def test_a_chain_makes_a_lookup_table(chain, cli):
    chain.save("chain.chartfit")
    cli("table", "chain.chartfit", "--tolerance", "0.01", "-o", "chain.npz")
    with np.load("chain.npz") as table:
        grid = np.meshgrid(*(table[name] for name in list(chain.units)[:-1]), indexing="ij")
        assert table["Distance"] == pytest.approx(take_off(*grid), rel=0.015)


@pytest.mark.parametrize(
    ("change", "cause"),
    [
        (lambda panels: panels[1].pop("reference"), "needs a reference"),
        (lambda panels: panels.reverse(), "starts with a family"),
        (lambda panels: panels[2].update(curves=panels[2]["curves"][:1]), "two guide lines"),
    ],
)
def test_a_chain_that_lacks_something_says_what(change, cause, drawn_chain):
    clicks = json.loads(json.dumps(drawn_chain[1]))
    change(clicks["chain"]["panels"])
    with pytest.raises(chartfit.InputError, match=cause):
        chartfit.digitize(drawn_chain[0], clicks).to_dict()


def test_a_chain_takes_no_formula(chain):
    for search in (lambda: chartfit.fit(chain, "linear"), lambda: chartfit.find(chain)):
        with pytest.raises(chartfit.InputError, match="panel by panel"):
            search()
