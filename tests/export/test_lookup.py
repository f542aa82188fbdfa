"""Lookup tables keep their tolerance, and each format gives the same numbers to its own reader."""

import csv
import re
from pathlib import Path

import numpy as np
import openpyxl
import pytest
from office import named, needs_office, recalculated
from programs import output
from scipy.interpolate import RegularGridInterpolator
from scipy.io import loadmat
from truth import ragged_family

import chartfit

PLACES = [(0.97, 0.23), (2.5, 0.61), (0.1, 0.7)]


def resonance(x, p):
    return 1 / np.sqrt((1 - x**2) ** 2 + (2 * p * x) ** 2)


@pytest.fixture(scope="module")
def fit():
    x, p = (grid.ravel() for grid in np.meshgrid(np.linspace(0.1, 3, 40), np.linspace(0.2, 0.7, 6)))
    return chartfit.fit({"x": x, "p": p, "y": resonance(x, p)}, formula="a / sqrt((1 - x^2)^2 + (2*p*x)^2)")


@pytest.fixture
def table(fit, cli):
    """Writes the resonance as these files, and gives a plain linear lookup in its .npz."""

    def write(*names, words=("--tolerance", "0.004")):
        fit.export("law.chartfit")
        cli("table", "law.chartfit", *words, *(word for name in ("law.npz", *names) for word in ("-o", name)))
        with np.load("law.npz") as arrays:
            return RegularGridInterpolator((arrays["x"], arrays["p"]), arrays["y"])

    return write


def test_few_cells_keep_the_tolerance_at_random_points(table):
    lookup = table()
    x, p = np.random.default_rng(5).uniform((0.1, 0.2), (3, 0.7), (200_000, 2)).T
    assert lookup.values.size <= 1500
    assert abs(lookup((x, p)) - resonance(x, p)).max() <= 0.004 * np.ptp(resonance(x, p))


def test_given_breakpoints_are_kept_in_csv_and_mat(table):
    lookup = table("law.csv", "law.mat", words=("x=0.5:2.5:5", "p=0.2,0.3,0.7"))
    assert [own.tolist() for own in lookup.grid] == [[0.5, 1, 1.5, 2, 2.5], [0.2, 0.3, 0.7]]
    header, *rows = csv.reader(Path("law.csv").read_text().splitlines())
    x, p, y, covered = np.array(rows, dtype=float).T
    assert header == ["x", "p", "y", "covered"] and covered.all() and y == pytest.approx(resonance(x, p))
    matrices = loadmat("law.mat", squeeze_me=True)
    assert np.array_equal(matrices["y"], lookup.values) and matrices["p"].tolist() == [0.2, 0.3, 0.7]


def test_the_mask_follows_ragged_ends(cli):
    chartfit.fit(ragged_family(), formula="a + b*x*p").export("law.chartfit")
    ran = cli("table", "law.chartfit", "x=5,9.5", "p=1,2", "-o", "law.npz")
    with np.load("law.npz") as arrays:
        assert arrays["covered"].tolist() == [[True, True], [True, False]]
    assert "does not cover 1 of the cells" in ran.err


@pytest.mark.parametrize(("compiler", "standard"), [("gcc", "-std=c99"), ("g++", "-std=c++11")])
def test_the_c_header_looks_up(compiler, standard, table, tmp_path):
    lookup = table("law.h")
    body = "".join(f'printf("%.17g ", law({x}, {p}));' for x, p in PLACES)
    body += 'printf("%d %d", law_covers(1, 0.3), law_covers(4, 0.3));'
    Path("main.c").write_text(f'#include <stdio.h>\n#include "law.h"\nint main(void) {{ {body} }}')
    output(compiler, standard, "-Wall", "-Wextra", "-pedantic", "-Werror", "main.c", "-o", "main")
    assert list(map(float, output(str(tmp_path / "main")))) == pytest.approx([*lookup(PLACES), 1, 0], rel=1e-12)


def test_a_modelica_file_has_the_declared_size_and_its_breakpoints_at_the_edges(table):
    lookup = table("law.txt")
    text = Path("law.txt").read_text()
    declared = re.search(r"(?m)^double y\((\d+),(\d+)\)\n", text)
    matrix = np.loadtxt(text[declared.end() :].splitlines()[: int(declared[1])])
    assert text.startswith("#1\n") and matrix.shape == (int(declared[1]), int(declared[2]))
    assert RegularGridInterpolator((matrix[1:, 0], matrix[0, 1:]), matrix[1:, 1:])(PLACES) == pytest.approx(
        lookup(PLACES)
    )


def test_jsbsim_looks_up(table, tmp_path):
    jsbsim = pytest.importorskip("jsbsim", reason="JSBSim is not installed")
    lookup = table("law.xml")
    craft = tmp_path / "aircraft" / "ball"
    craft.mkdir(parents=True)
    ball = (Path(jsbsim.__file__).parent / "aircraft" / "ball" / "ball.xml").read_text()
    (craft / "ball.xml").write_text(ball.replace("<aerodynamics>", '<system file="law"/><aerodynamics>'))
    Path("law.xml").rename(craft / "law.xml")
    model = jsbsim.FGFDMExec(str(tmp_path))
    assert model.load_model("ball")
    for x, p in PLACES:
        model["law/x"], model["law/p"] = x, p
        model.run_ic()
        assert (model["law/y"], model["law/covered"]) == pytest.approx((float(lookup((x, p))), 1), rel=1e-12)


@needs_office
def test_the_workbook_looks_up(table, tmp_path):
    lookup = table("law.xlsx")
    book = openpyxl.load_workbook("law.xlsx")
    named(book, "in_x").value, named(book, "in_p").value = PLACES[0]
    book.save(path := tmp_path / "case.xlsx")
    (done,) = recalculated(tmp_path, [path])
    assert named(done, "out_y").value == pytest.approx(float(lookup(PLACES[0])), rel=1e-12)


@pytest.mark.parametrize(
    ("words", "cause"),
    [
        (["--tolerance", "5"], "share of the response's range"),
        (["x=1", "p=0.3"], "makes no table"),
        (["x=0.1:3:9000", "p=0.2:0.7:9000"], "too large"),
        (["q=1,2"], "q"),
        (["-o", "law.py"], "a lookup table is written as"),
    ],
)
def test_a_table_that_cannot_be_made_is_refused(words, cause, fit, cli):
    fit.export("law.chartfit")
    assert cause in cli("table", "law.chartfit", *words, status=2).err
