"""Runs the test of the region in each language and workbook."""

import numpy as np
import openpyxl
import pytest
from office import named, needs_office, recalculated
from programs import output
from truth import ragged_family

import chartfit

PLACES = {(9.5, 1): 1, (9.5, 2): 0, (5, 2.5): 1, (6.5, 2.5): 0, (1, 3.5): 0, (-1, 2): 0}


@pytest.fixture(scope="module")
def fit():
    return chartfit.fit(ragged_family(), formula="a + b*x*p")


def each(template):
    return "".join(template.format(f"{x:f}", f"{p:f}") for x, p in PLACES)


def assert_as_expected(printed):
    assert [float({"T": 1, "F": 0}.get(word, word)) for word in printed] == list(PLACES.values())


def test_c(fit, tmp_path):
    fit.export("law.c")
    body = each('printf("%d ", law_covers({}, {}));')
    (tmp_path / "main.c").write_text(f'#include <stdio.h>\n#include "law.c"\nint main(void) {{ {body} }}')
    output("gcc", "-Wall", "-Werror", "main.c", "-lm", "-o", "main")
    assert_as_expected(output(str(tmp_path / "main")))


def test_fortran(fit, tmp_path):
    fit.export("law.f90")
    body = each("print *, law_covers({}d0, {}d0)\n")
    (tmp_path / "main.f90").write_text(f"program main\nlogical, external :: law_covers\n{body}end")
    output("gfortran", "main.f90", "law.f90", "-o", "main")
    assert_as_expected(output(str(tmp_path / "main")))


def test_gnuplot(fit):
    fit.export("law.gp")
    assert_as_expected(output("gnuplot", "-e", "set print '-'; load 'law.gp';" + each("print law_covers({}, {});")))


def test_octave(fit):
    fit.export("law.m")
    assert_as_expected(output("octave", "--quiet", "--eval", each("[~, c] = law({}, {}); printf('%d ', c);")))


@needs_office
def test_a_workbook_flags_the_empty_corner_and_has_no_value_for_a_blank(fit, tmp_path):
    fit.export("law.xlsx")
    places, paths = [*PLACES, (None, 2)], []
    for index, (x, p) in enumerate(places):
        book = openpyxl.load_workbook("law.xlsx")
        named(book, "in_x").value, named(book, "in_p").value = x, p
        book.save(path := tmp_path / f"case{index}.xlsx")
        paths.append(path)
    *results, blank = (named(book, "out_y") for book in recalculated(tmp_path, paths))
    assert [cell.value for cell in results] == pytest.approx(1 + np.prod(list(PLACES), axis=1))
    assert_as_expected([int("OUT OF RANGE" not in str(cell.offset(0, 2).value)) for cell in results])
    assert blank.value == "#N/A"
