"""Weeks, fiscal years, closing periods, time zones and coarse dates. The expected values are worked out by hand."""

import calendar
import datetime as dt

import pandas as pd
import pytest

from tirecast.tasks.reading.dates import is_no_date
from tirecast.tasks.reading.periods import period

ALONE = {"registrations.csv": None, "vehicle_classes.csv": None}
MONDAYS = [dt.date(2024, 1, 1) + dt.timedelta(7 * week) for week in range(15)]  # to Sunday 14 April


def sales(read, header, rows, settings=""):
    """Return the tires by first month, and the alerts about the calendar."""
    text = "\n".join([header, *(",".join(map(str, row)) for row in rows)])
    inputs = read(ALONE | {"tire_sales.csv": text}, f"[files.tire_sales]\n{settings}")
    rows = inputs.own_sales[["year", "month", "tires"]].to_numpy()
    doubts = [alert.severity for alert in inputs.results.alerts if alert.code == "file_calendar"]
    return {f"{year:.0f}-{month:02.0f}": round(tires, 6) for year, month, tires in rows}, doubts


def fiscal(start, label, part=lambda month, nth: calendar.month_abbr[month]):
    """Two fiscal years from that month of 2022, in which each month sells 100 and its calendar number."""
    months = pd.period_range(f"2022-{start}", periods=24, freq="M")
    rows = [(label(2022 + at // 12), part(one.month, at % 12 + 1), 100 + one.month) for at, one in enumerate(months)]
    return rows, {str(one): 100 + one.month for one in months}


@pytest.mark.parametrize(
    "header, label, doubts",
    [
        ("period", lambda day: f"KW {day:%V/%G}", []),
        ("Week", lambda day: f"{day:%G%V}", []),
        ("Year,Week", lambda day: f"{day:%G,%V}", []),
        ("Week ending", lambda day: day + dt.timedelta(6), []),
        ("date", lambda day: day, ["caution"]),
        ("date", lambda day: day + dt.timedelta(6), ["caution"]),
    ],
)
def test_weeks_are_shared_between_months_by_their_days(read, header, label, doubts):
    found = sales(read, f"{header},tires", [(label(day), 70) for day in MONDAYS])
    assert found == ({"2024-01": 310, "2024-02": 290, "2024-03": 310}, doubts)


def test_a_week_is_a_span_of_days():
    week = period("2025-W01")
    assert (week.first_day, week.last_day) == (dt.date(2024, 12, 30), dt.date(2025, 1, 5))
    assert period("2025-W53") is None and period("2024 Q1").last_day == dt.date(2024, 3, 31)


@pytest.mark.parametrize("order, century", [(1, 0), (-1, 2000)])
def test_a_fiscal_year_that_names_both_years_starts_where_the_file_shows(read, order, century):
    rows, true = fiscal(7, lambda year: f"{year - century}/{year - 1999}")
    assert sales(read, "year,month,tires", rows[::order]) == (true, [])


def test_fiscal_months_may_run_across(read):
    rows, true = fiscal(10, lambda year: f"FY{year}-{year + 1}")
    wide = [(rows[at][0], *(row[2] for row in rows[at : at + 12])) for at in (0, 12)]
    assert sales(read, ",".join(["year", *(row[1] for row in rows[:12])]), wide) == (true, [])


@pytest.mark.parametrize("label", [lambda year: f"FY{year - 1999}", lambda year: f"{year}年度"])
def test_a_fiscal_year_with_one_number_is_named_by_custom_with_a_caution(read, label):
    rows, true = fiscal(4, label, lambda month, nth: month)
    assert sales(read, "year,month,tires", rows) == (true, ["caution"])


def test_numbered_fiscal_periods_need_their_start(read):
    rows, true = fiscal(4, lambda year: year, lambda month, nth: nth)
    assert sales(read, "Fiscal year,Period,tires", rows)[1] == ["caution"]
    assert sales(read, "Fiscal year,Period,tires", rows, "fiscal_start = 4\nfiscal_named_by = 'start'") == (true, [])


def test_a_fiscal_quarter_that_is_none_of_the_calendar_is_shared_by_its_days(read):
    found, _ = sales(read, "period,tires", [("Q4 FY24", 920)], "fiscal_start = 2\nfiscal_named_by = 'end'")
    assert found == {"2023-11": 300, "2023-12": 310, "2024-01": 310}


def test_dates_beside_a_fiscal_year_say_when_the_rows_are(read):
    rows = [(2025, f"2024-{month}-01", month) for month in (10, 11, 12)]
    assert sales(read, "FY,date,tires", rows) == ({"2024-10": 10, "2024-11": 11, "2024-12": 12}, [])


@pytest.mark.parametrize("last, december", [(-20, 260), (3360, 280), (290, 310)])
def test_period_13_is_a_correction_a_total_or_four_weeks_by_its_size(read, last, december):
    rows = [(f"2023-P{nth:02}", 280 if nth < 13 else last) for nth in range(1, 14)]
    found, doubts = sales(read, "period,tires", rows)
    assert (len(found), found["2023-12"], doubts) == (12, december, ["caution"])


@pytest.mark.parametrize("zone", ["Asia/Tokyo", "Europe/London", "Australia/Sydney"])
def test_month_starts_written_in_utc_keep_their_month(read, zone):
    starts = pd.date_range("2024-01-01", periods=12, freq="MS", tz=zone)
    rows = [(f"{start.tz_convert('UTC'):%F %T}", 100 + start.month % 3) for start in starts]
    assert sales(read, "date,tires", rows) == (
        {f"{start:%Y-%m}": 100 + start.month % 3 for start in starts},
        ["caution"],
    )


def test_the_last_second_of_a_month_is_in_it(read):
    rows = [(f"2024-{day}T23:59:59Z", 5) for day in ("01-31", "02-29", "03-31")]
    assert sales(read, "date,tires", rows) == (dict.fromkeys(["2024-01", "2024-02", "2024-03"], 5), [])


def test_programs_write_their_first_or_last_day_for_none():
    assert all(map(is_no_date, ["0001-01-01T00:00:00", "1/1/1753 12:00:00 AM", "31-DEC-4712", "16010101"]))
    assert not any(map(is_no_date, ["2024-01-01", "2205-03-14", "31.12.2030"]))


def test_vehicles_may_have_coarse_dates_two_digit_years_and_placeholders(read):
    rows = "A,bus,2015,2021-06\nB,bus,03/28/49,1753-01-01\nC,bus,2020-09-01,2020\nD,bus,2044-01-05,1970-01-01\n"
    inputs = read({"registrations.csv": None, "vehicles.csv": "id,class,in_service,out_of_service\n" + rows})
    days = inputs.vehicles[["in_service", "out_of_service"]].map(lambda day: str(day)[:10])
    assert days.to_numpy().tolist() == [
        ["2015-07-02", "2021-06-15"],
        ["1949-03-28", "NaT"],
        ["2020-09-01", "2020-09-01"],
        ["2044-01-05", "NaT"],
    ]
    doubts = [alert.message for alert in inputs.results.alerts if alert.code == "vehicles_date_doubted"]
    assert len(doubts) == 2 and "1949" in doubts[0] and "2044" in doubts[1]
