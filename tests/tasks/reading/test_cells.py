"""Numbers, dates and periods, cell by cell and column by column."""

import datetime as dt
import math

import pytest

from tirecast.tasks.reading.dates import read_dates
from tirecast.tasks.reading.numbers import AmbiguousError, decimal_mark, number, units_named
from tirecast.tasks.reading.periods import Period, read_periods


@pytest.mark.parametrize(
    "text, mark, value",
    [
        ("1,234,567.5", ".", 1234567.5),
        ("1.234.567,5", ",", 1234567.5),
        ("1\u202f234,5", ",", 1234.5),
        ("1'234", ".", 1234),
        ("12,34,567", ".", 1234567),
        ("１，２３４", ".", 1234),
        ("123 p", ".", 123),
        ("123¹", ".", 123),
        ("123 [note 4]", ".", 123),
        ("1.2E+05", ".", 120000),
        ("−4", ".", -4),
        ("8 %", ".", 0.08),
        ("12k", ".", None),
        ("1,23", ".", None),
        ("<5", ".", None),
        ("#DIV/0!", ".", None),
        ("inf", ".", None),
    ],
)
def test_number_is_read_or_refused(text, mark, value):
    assert number(text, mark) == value


@pytest.mark.parametrize("text", ["", ":", ": c", "[x]", "..", "–", "n/a", "#N/A", "NULL"])
def test_a_statistical_mark_is_no_figure_rather_than_zero(text):
    assert math.isnan(number(text, "."))


@pytest.mark.parametrize(
    "cells, separator, kind, unit, mark",
    [
        (["2.284", "950"], ";", "count", "ones", ","),
        (["2,284", "950"], ",", "count", "ones", "."),
        (["2.284", "1.234.567"], "\t", "count", "ones", ","),
        (["2.284", "12.5"], ";", "count", "ones", "."),
        (["26.900", "25.300"], ",", "count", "thousands", "."),
        (["1,050", "0,980"], "\t", "small", "ones", ","),
        (["2.125"], ";", "small", "ones", "."),
    ],
)
def test_the_whole_column_settles_the_decimal_mark(cells, separator, kind, unit, mark):
    assert decimal_mark(cells, [], separator, kind, unit) == mark


@pytest.mark.parametrize("text", ["Sales ('000)", "Trucks [1 000]", "in 1,000 units", "x1000", "000s", "単位：千台"])
def test_thousands_are_known_in_their_usual_spellings(text):
    assert units_named(text) == ["thousands"]


@pytest.mark.parametrize("text", ["over 12 000 lb", "a survey of 1,000 fleets", "2 million trucks", "since 2000"])
def test_an_amount_is_no_unit(text):
    assert units_named(text) == []


@pytest.mark.parametrize("cells, separator", [(["12.500"], ","), (["12,500"], ";"), (["1.5", "2,5"], "\t")])
def test_a_column_that_can_be_read_in_two_ways_is_refused(cells, separator):
    with pytest.raises(AmbiguousError):
        decimal_mark(cells, [], separator, "count", "ones")


@pytest.mark.parametrize(
    "text",
    [
        "2024-01-31",
        "2024/1/31",
        "20240131",
        "31.01.2024",
        "1/31/2024",
        "31-Jan-24",
        "Jan 31st, 2024",
        "Wednesday, 31 January 2024",
        "45322",
        "45322.5",
        "31 de janeiro de 2024",
        "2024-01-31T23:30:00+09:00",
        "1/31/2024 11:30 PM",
        "令和6年1月31日",
        "R6.1.31",
        "２０２４年１月３１日",
    ],
)
def test_date_is_read_in_each_usual_form(text):
    assert read_dates([text], None)[0][text].date() == dt.date(2024, 1, 31)


@pytest.mark.parametrize("other, month", [("25/04/2024", 4), ("04/25/2024", 3)])
def test_another_date_of_the_column_settles_day_and_month(other, month):
    assert read_dates(["03/04/2024", other], None)[0]["03/04/2024"].month == month


@pytest.mark.parametrize(
    "cells",
    [
        ["03/04/2024", "05/06/2024"],
        ["25/04/2024", "04/25/2024"],
        [f"2024-{month:02}-03" for month in range(1, 10)] + [f"{day}/03/2024" for day in range(13, 25)],
    ],
    ids=["open", "mixed", "half converted by a spreadsheet"],
)
def test_dates_that_can_be_read_in_two_ways_are_refused(cells):
    with pytest.raises(AmbiguousError):
        read_dates(cells, None)


def test_a_stray_number_among_dates_is_not_a_day_in_1955():
    assert read_dates(["2024-01-31", "2024-02-01", "20240"], None)[0]["20240"] is None


@pytest.mark.parametrize(
    "text, expected",
    [
        ("2020 [note 3] [r]", Period(2020)),
        ("令和元年", Period(2019)),
        ("平成３０年度", Period(2018)),
        ("FY2020", Period(2020)),
        ("2020M07", Period(2020, 7, 1)),
        ("202007", Period(2020, 7, 1)),
        ("Jul-20", Period(2020, 7, 1)),
        ("令和2年7月", Period(2020, 7, 1)),
        ("Q3 2020", Period(2020, 7, 3)),
        ("2020 Jan-Sep", Period(2020, months=0)),
        ("H2 2020", Period(2020, 7, 6)),
        ("2,020", Period(2020)),
        ("2020-13", None),
    ],
)
def test_period_is_read_in_each_usual_form(text, expected):
    assert read_periods([text], None)[text] == expected


@pytest.mark.parametrize("step, months", [(1, 1), (3, 3), (12, 12)])
def test_dates_stand_for_months_quarters_or_years_by_their_spacing(step, months):
    cells = [f"01/{month % 12 + 1:02}/{2020 + month // 12}" for month in range(0, 36, step)]
    assert {found.months for found in read_periods(cells, None).values()} == {months}
