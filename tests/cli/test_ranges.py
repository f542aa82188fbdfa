import csv

import numpy as np
import pytest
from truth import SAMPLES, film

from chartfit.core.errors import InputError
from chartfit.data.ranges import parse_values

PROJECT = SAMPLES / "kunz_yerazunis.chartfit"


@pytest.mark.parametrize(
    ("text", "values"),
    [
        ("1,2,5", [1, 2, 5]),
        ("0,5; 1,5", [0.5, 1.5]),
        ("0,5 1,5", [0.5, 1.5]),
        ("1, 2", [1, 2]),
        ("7", [7]),
        ("0:0.3:4", [0, 0.1, 0.2, 0.3]),
    ],
)
def test_values_as_people_type_them(text, values):
    assert parse_values(text, np.linspace).tolist() == values


@pytest.mark.parametrize("text", ["1,000", "0,5", "1:5", "1:5:1", "1:5:2.5", "1:5:9999999999", "a,b", ""])
def test_unclear_values_are_refused(text):
    with pytest.raises(InputError):
        parse_values(text, np.linspace)


def test_points_at_round_values_follow_the_axis_and_stop_at_the_ends(cli):
    _, *rows = csv.reader(cli("points", PROJECT, "--at", "1:1e7:8").out.splitlines())
    pr, re, h = np.array([row[1:] for row in rows], dtype=float).T
    assert {100, 1000, 10000} <= set(re) <= {10, 100, 1000, 10000, 100000}
    errors = abs(h / film(re, pr) - 1)
    assert errors[re > 10].max() < 0.005 and errors.max() < 0.01  # the sample's traces are worst at the frame


def test_eval_takes_ranges_and_lists(cli):
    header, *rows = csv.reader(cli("eval", "kunz-yerazunis", "Re=100:1e4:3", "Pr=2,5,20").out.splitlines())
    re, pr, h = np.array(rows, dtype=float).T
    assert header[:2] == ["Re", "Pr"] and len(rows) == 9 and set(pr) == {2, 5, 20} and h == pytest.approx(film(re, pr))
    assert (
        cli("eval", "kunz-yerazunis", "Re=100", "Pr=2,5").out == cli("eval", "kunz-yerazunis", "Re=100", "Pr=2.5").out
    )


def test_points_at_too_many_places_are_refused(cli):
    assert "limit of 1,000,000" in cli("points", SAMPLES / "moody.chartfit", "--at", "1e4:1e7:200000", status=2).err
