"""Inputs as of a day, against files that were cut by hand."""

import pickle
from datetime import date

import pandas as pd
import pytest
from pandas.testing import assert_frame_equal

from tirecast.tasks.common.errors import InputError

MONTHS = pd.period_range("2015-01", "2023-12", freq="M")
QUARTERS = pd.period_range("2017Q1", "2026Q4", freq="Q")
YEARS = pd.period_range("2012", "2027", freq="Y")
EVENTS = """tire_id,date,event,axle,odometer_km
A,2016-03-01,fit,drive,1000
A,2018-05-01,retread,,190000
A,2018-07-01,fit,trailer,5000
A,2021-02-01,scrap,,200000
B,2017-01-01,fit,steer,100
B,2019-11-01,repair,,150000
B,2020-08-01,fit,steer,150000
B,2022-08-01,painted,,
C,2019-12-01,fit,drive,7
C,2019-12-01,remove,,7
C,2021-01-05,fit,drive,9
C,2022-01-05,inspect,,3
D,2018-01-01,polished,,
"""


def table(periods, figure, values, **names):
    frame = pd.DataFrame({"period": periods.astype(str), **names, figure: values})
    return frame.assign(last_day=periods.end_time.date)


def files(day=date.max):
    """Registrations have a plan and lack 2022, and the sales end in placeholders."""
    registrations = table(YEARS, "new_registrations", range(500, 516), vehicle_class="truck")
    sold = [0 if month.year == 2023 and month.month > 8 else 900 + month.month % 5 for month in MONTHS]
    events = pd.DataFrame([line.split(",") for line in EVENTS.split()[1:]], columns=EVENTS.split()[0].split(","))
    tables = {
        "registrations": registrations[registrations["period"] != "2022"],
        "tire_sales": table(MONTHS, "tires", sold, product="new", channel="replacement"),
        "activity": table(QUARTERS, "index", [1 + place / 100 for place in range(len(QUARTERS))]),
        "tire_events": events.assign(last_day=pd.to_datetime(events["date"]).dt.date),
    }
    return {
        f"{name}.csv": rows[rows["last_day"] <= day].drop(columns="last_day").to_csv(index=False)
        for name, rows in tables.items()
    }


LENIENT = "[follow_up]\nmax_rejected_share = 1\n"


@pytest.fixture(scope="module")
def whole(read):
    return pickle.loads(pickle.dumps(read(files(), LENIENT)))


def codes(inputs):
    return {alert.code for alert in inputs.results.alerts}


def assert_same(one, other):
    for name in ("registrations", "tire_sales", "activity", "stays"):
        assert_frame_equal(getattr(one, name), getattr(other, name), check_exact=True)
    assert one.settings == other.settings and one.follow_up.end == other.follow_up.end
    assert [alert[:3] for alert in one.results.alerts] == [alert[:3] for alert in other.results.alerts]


@pytest.mark.parametrize(
    "day, first_year",
    [(date(2015, 12, 31), 2016), (date(2019, 12, 31), 2020), (date(2020, 6, 29), 2020), (date(2024, 12, 31), 2025)],
)
def test_as_of_gives_what_files_cut_by_hand_give(read, whole, day, first_year):
    assert_same(whole.as_of(day), read(files(day), f"forecast.first_year = {first_year}\n{LENIENT}"))


def test_a_stated_end_of_the_follow_up_moves_back_to_the_day(read):
    day = date(2020, 12, 31)
    by_hand = read(files(day), f"forecast.first_year = 2021\n{LENIENT}end = {day}")
    assert_same(read(files(), f"{LENIENT}end = 2023-01-01").as_of(day), by_hand)


def test_a_second_cut_equals_one_cut_and_a_later_one_brings_nothing_back(whole):
    early, late = date(2019, 12, 31), date(2021, 12, 31)
    assert_same(whole.as_of(late).as_of(early), whole.as_of(early))
    assert_frame_equal(whole.as_of(early).as_of(late).stays, whole.as_of(early).stays)


def test_alerts_about_later_data_do_not_survive(whole):
    later = {"fleet_year_missing", "year_placeholders"}
    then = whole.as_of(date(2019, 12, 31))
    assert later <= codes(whole) and not later & codes(then)
    assert "2 follow-up rows" in " ".join(whole.results.warnings)
    assert "1 follow-up row " in " ".join(then.results.warnings)


@pytest.mark.parametrize("start", ["2019-12-20", "2021-01-01"])
def test_a_follow_up_that_starts_after_its_last_known_event_is_none(read, start):
    then = read(files(), f"{LENIENT}start = {start}").as_of(date(2019, 12, 31))
    assert then.stays.empty and then.follow_up.end is None


def test_a_day_before_the_first_registrations_is_refused(whole):
    with pytest.raises(InputError, match="from 2012-12-31 on"):
        whole.as_of(date(2012, 12, 30))
