"""Tires that last an exponential 100,000 km, on trailers that drive that far in a year: one tire a wheel and year."""

import numpy as np
import pandas as pd
import pytest

INDEX = np.array([1, 1, 0.5, 0.5, 1, 1, 2, 2, 1, 0, 1, 1])
YEARS = pd.date_range("2026-01-01", periods=12, freq="MS").days_in_month.to_numpy() / 365.25


@pytest.fixture(scope="module")
def driven(plan, trailers):
    """The plan of ten trailers whose odometers are read monthly. V0 has stood still since the day ``parked``."""

    def driven(parked="2026-01-01", **tables):
        fleet = trailers(10)
        mounted = fleet.events.drop_duplicates("tire_id", keep=False)
        days = pd.DataFrame({"date": pd.date_range("2024-01-01", "2025-12-31", freq="ME")})
        read = mounted.merge(days, "cross", suffixes=("_on", "")).query("date > date_on").drop(columns="date_on")
        events = pd.concat([fleet.events, read.assign(event="inspect")], ignore_index=True)
        stood = (events["vehicle_id"] == "V0") & (events["date"] > parked)
        km = (events["date"].mask(stood, pd.Timestamp(parked)) - pd.Timestamp("2023-01-16")).dt.days / 365.25 * 1e5
        tables = fleet.tables | {"tire_events": events.assign(odometer_km=km.round())} | tables
        return plan(tables, tires=fleet.stated(1e5, "km"), follow_up=fleet.follow_up)

    return driven


def months(**names):
    return pd.DataFrame({"year": 2026, "month": range(1, 13), "index": INDEX} | names)


def new_tires(found):
    return found.by_month().loc["2026", "new"].to_numpy()


@pytest.mark.parametrize(("names", "wheels"), [({}, 60), ({"vehicle_id": "V3"}, 6)])
def test_activity_keeps_its_months_for_the_fleet_or_one_vehicle(driven, names, wheels):
    expected = (wheels * INDEX + 60 - wheels) * YEARS
    assert new_tires(driven(activity=months(**names))) == pytest.approx(expected, rel=0.02, abs=0.01)


def test_a_parked_vehicle_needs_no_tires_and_is_not_called_in(driven):
    found = driven("2025-06-30")
    parked, chance = found.due["vehicle_id"] == "V0", found.due["p_off_90_days"]
    assert parked.sum() == 6
    assert (chance[parked] < 0.005).all()
    assert (pd.to_datetime(found.due["expected_off"][parked]).dt.year > 2035).all()
    assert chance[~parked].to_numpy() == pytest.approx(1 - np.exp(-90 / 365.25), abs=0.01)
    assert new_tires(found) == pytest.approx(54 * YEARS, rel=0.02)
    assert "V0" in found.alert("vehicles_parked").message


@pytest.mark.parametrize("first_row", ["2025-07", "2026-01"])
def test_a_parked_vehicle_restarts_at_its_old_pace_when_activity_says(driven, first_row):
    stands = pd.period_range(first_row, "2026-02", freq="M")
    activity = pd.DataFrame({"year": stands.year, "month": stands.month, "vehicle_id": "V0", "index": 0})
    found = driven("2025-06-30", activity=activity)
    assert new_tires(found) == pytest.approx((54 + 6 * (np.arange(12) >= 2)) * YEARS, rel=0.02)
    due = found.due.query("vehicle_id == 'V0'")
    assert due["p_off_30_days"].to_numpy() == pytest.approx(0, abs=0.002)
    assert due["p_off_90_days"].to_numpy() == pytest.approx(1 - np.exp(-31 / 365.25), abs=0.005)
    assert "vehicles_parked" not in found.codes


def test_a_markets_activity_keeps_its_months(plan, trailers):
    registrations = pd.DataFrame({"year": range(1990, 2026), "vehicle_class": "trailer", "new_registrations": 1000})
    classes = trailers(1).classes.assign(mean_life_years=10, life_shape=3, annual_km=1e5, km_decline=0)
    tables = {"registrations": registrations, "vehicle_classes": classes, "activity": months()}
    found = plan(tables, tires=trailers.stated(1e5, "km"))
    assert new_tires(found) == pytest.approx(6 * 1000 * 10 * INDEX / 12, rel=0.03, abs=1)
