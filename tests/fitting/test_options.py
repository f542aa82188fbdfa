import pytest

from chartfit.fitting.options import to_recipe


@pytest.mark.parametrize("option", ["fix", "start"])
@pytest.mark.parametrize("typed", ["a=.5,b=.25", "a=0,5,b=0,25", "a=,5,b=,25", "a = ,5; b = ,25,"])
def test_a_decimal_comma_reads_as_a_point_even_without_its_zero(option, typed):
    assert getattr(to_recipe({option: typed}), option) == {"a": 0.5, "b": 0.25}


def test_a_bound_keeps_its_leading_decimal_comma():
    assert to_recipe({"bounds": "a=,5:9"}).bounds == {"a": (0.5, 9)}
