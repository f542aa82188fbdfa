from datetime import datetime

import pytest
from hypothesis import given
from hypothesis import strategies as st

from chartfit import InputError
from chartfit.data.dates import parse_date, write_date


@pytest.mark.parametrize(
    "text",
    [
        "2021-03-01",
        "2021/3/1",
        "2021-03",
        "Mar 2021",
        "MAR-21",
        "1 March 2021",
        "March 1, 2021",
        "1.3.2021",
        " 03/2021 ",
    ],
)
def test_a_date_however_it_is_typed_is_the_number_that_a_spreadsheet_gives_it(text):
    assert parse_date(text) == 44256


@given(st.datetimes(datetime(1000, 1, 1), datetime(9998, 1, 1)))
def test_a_written_date_reads_back(moment):
    text = moment.replace(microsecond=0).isoformat(" ")
    assert text.startswith(write_date(parse_date(text))) and parse_date(write_date(parse_date(text))) == parse_date(
        text
    )


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("3/4/2021", "2021-03-04 or 2021-04-03"),
        ("2021-02-30", "not a date"),
        ("2021-01-01 25:00", "not a date"),
        ("1.5", "not a date"),
    ],
)
def test_what_is_no_single_date_is_refused(text, cause):
    with pytest.raises(InputError, match=cause):
        parse_date(text)
