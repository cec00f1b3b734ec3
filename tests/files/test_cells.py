"""Numbers and dates in their many spellings."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_array_equal

from smoothsayer.tables.numerals import read_numbers


def column(*cells, separator=";"):
    return f"v{separator}n\n" + "".join(f'"{cell}"{separator}7\n' for cell in cells)


@pytest.mark.parametrize(
    ("cell", "value"),
    [
        ("1.0D-3", 1e-3),
        ("1,5d+2", 150),
        ("0.25-100", 0.25e-100),
        ("\N{MINUS SIGN}2.5", -2.5),
        ("\uff11\uff12.\uff15", 12.5),
        ("\N{NO-BREAK SPACE}3 ", 3),
        ("1,234.5", 1234.5),
        ("1.234,5", 1234.5),
        ("1\N{NARROW NO-BREAK SPACE}234,5", 1234.5),
        ("1'234'567", 1234567),
        ("1,234,567", 1234567),
        ("0,123", 0.123),
    ],
)
def test_numbers(read, cell, value):
    assert_array_equal(read(column("1", cell, "2")).numbers("v"), [1, value, 2])


@pytest.mark.parametrize(
    "cell", ["1_000", "10²", "0x1F", "1.2.3", "12,34.5", "5%", "<0.1", "1-100", "1e", "*1", "1 2"]
)
def test_near_misses_are_not_numbers(read, cell):
    with pytest.raises(ValueError, match="line 3, column 1"):
        read(column("1", cell, "2")).numbers("v")


def test_one_column_has_one_decimal_mark(read):
    with pytest.raises(ValueError, match=r"line 3.*'2,5' is not a number with a decimal point"):
        read(column("1.5", "2,5")).numbers("v")


def test_three_digits_after_a_mark(read, remarks):
    def values(text, **options):
        return read(text, **options).numbers("v").tolist()

    assert values(column("1,234", "2,500")) == [1.234, 2.5]
    assert values(column("1.234", "2.500")) == [1.234, 2.5]
    assert values(column("1.234", "2,5")) == [1234, 2.5]
    assert values("v\tn\n1,234\t0,5\n") == [1.234]
    assert values(column("1,234", separator=","), decimal=".") == [1234]
    assert remarks == []
    assert values("v;n\n987;0,5\n1.234;1\n") == [987, 1234]
    assert "read as thousands" in remarks.pop()
    assert values(column("987", "1.234")) == [987, 1.234]
    assert "--decimal ," in remarks.pop()
    for text in (column("1,234", separator=","), "v\tn\n1,234\t5\n", "v;n\n1.234;0,5\n"):
        with pytest.raises(ValueError, match=r"line 2, column 1 .* ambiguous"):
            values(text)


@given(
    st.lists(st.floats(allow_nan=False, allow_infinity=False), min_size=1), st.sampled_from(".,")
)
def test_the_quick_and_the_careful_route_both_give_every_bit(values, mark):
    cells = [repr(value).replace(".", mark) for value in values]
    assert read_numbers(cells, mark)[0].tolist() == values
    # One cell that float() cannot read sends the whole column the careful way.
    assert read_numbers([*cells, "1Q0"], mark)[0].tolist() == [*values, 1]


@pytest.mark.parametrize(
    ("cell", "date"),
    [
        ("2024-01-31", "2024-01-31"),
        ("2024/1/31", "2024-01-31"),
        ("31/01/2024", "2024-01-31"),
        ("1/31/2024", "2024-01-31"),
        ("01.02.2024", "2024-02-01"),
        ("31-Jan-2024", "2024-01-31"),
        ("January 31, 2024", "2024-01-31"),
        ("2024-03", "2024-03-01"),
        ("Mar 2024", "2024-03-01"),
        ("2024Q3", "2024-07-01"),
        ("20240131", "2024-01-31"),
        ("20240131.0", "2024-01-31"),
        ("2024-01-31 08:15", "2024-01-31T08:15"),
        ("1/31/2024 12:05:00 AM", "2024-01-31T00:05"),
        ("1/31/2024 1:05 pm", "2024-01-31T13:05"),
        ("2024-01-31T08:15:00.123456789Z", "2024-01-31T08:15:00.123456789"),
        ("2024-01-31T00:15:00+05:30", "2024-01-30T18:45"),
        ("2024-01-31 23:00:00-0200", "2024-02-01T01:00"),
    ],
)
def test_dates(read, cell, date):
    values = read(column(cell, "", "NA")).abscissae("v")
    assert values[0] == np.datetime64(date)
    assert values.mask.tolist() == [False, True, True]


def test_one_clear_date_or_an_option_settles_the_order(read):
    def first(*cells, **options):
        return str(read(column(*cells), **options).abscissae("v")[0].astype("M8[D]"))

    assert first("01/02/2024", "13/02/2024") == "2024-02-01"
    assert first("01/02/2024", "01/13/2024") == "2024-01-02"
    assert first("01/02/2024", dates="day-first") == "2024-02-01"
    assert first("01/02/2024", dates="month-first") == "2024-01-02"
    assert first("01/02/24", dates="%d/%m/%y") == "2024-02-01"
    assert first("day 32 of 2024", dates="day %j of %Y") == "2024-02-01"


@pytest.mark.parametrize(
    ("cells", "message"),
    [
        (["01/02/2024", "03/04/2024"], "line 2.* ambiguous: give --dates"),
        (["13/01/2024", "01/13/2024"], "line 3.* not in the calendar"),
        (["2023-02-28", "2023-02-29"], "line 3.* not in the calendar"),
        (["2023-02-28", "today", "2023-03-01"], "line 3.* not a date"),
        (["2023-02-28", "2023", "2023-03-01"], "line 3.* not a date"),
        (["31/01/24"], "line 2.* two digits"),
        (["2024-01-01T00:00Z", "2024-01-01T01:00"], "line 3.* without a time zone"),
        (["2024-01-01T00:00:00.123456789", "1500-01-01"], "line 3.* nanoseconds"),
        (["20230228", "20230229", "20230301"], "line 3.* not in the calendar"),
    ],
)
def test_doubtful_dates_are_refused(read, cells, message):
    with pytest.raises(ValueError, match=message):
        read(column(*cells).replace("v", "date", 1)).abscissae("date")


def test_packed_dates_are_announced_and_can_be_declined(read, remarks):
    assert read(column("19580329")).abscissae("v").dtype == "M8[D]"
    assert "1958-03-29" in remarks.pop()
    assert read(column("19580329"), dates="none").abscissae("v")[0] == 19580329
    assert read(column("20000101", "20000199")).abscissae("v").dtype == float
    assert read("v\n195803\n").abscissae("v").dtype == float
    assert read("month\n195803\n").abscissae("month")[0] == np.datetime64("1958-03-01")
    assert read("time\n19580329120130\n").abscissae("time")[0] == np.datetime64(
        "1958-03-29T12:01:30"
    )


def test_times_of_day_are_durations(read):
    assert read(column("0:00:30", "13:00")).abscissae("v").astype("m8[s]").astype(int).tolist() == [
        30,
        13 * 3600,
    ]


def test_a_date_and_time_between_blanks_stay_together(read):
    table = read("time y\n2024-01-31 08:15:00 1.5\n2024-01-31 09:15:00 2.5\n")
    assert table.abscissae("time")[1] == np.datetime64("2024-01-31T09:15")
    table = read("date time y\n2024-01-31 08:15:00 1.5\n")
    assert table.joined_dates([0, 1])[0] == np.datetime64("2024-01-31T08:15")


def test_nanosecond_counts_keep_every_digit(read):
    stamps = [1_700_000_000_000_000_001, 1_700_000_000_000_000_002]
    assert read(column(*stamps, "")).abscissae("v").tolist() == [*stamps, None]
