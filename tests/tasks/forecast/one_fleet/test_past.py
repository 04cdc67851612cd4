"""A simulated fleet's forecast is held to its own fits. Lives are exponential, so a wheel takes 1 / life a year."""

import numpy as np
import pandas as pd
import pytest

from tirecast.tasks.forecast.backtest import backtest

AUTUMN = np.array([0.8] * 9 + [2.4, 1.6, 0.8])


@pytest.fixture(scope="module")
def steady(trailers):
    return trailers(100)


def test_a_right_model_is_left_alone(plan, steady):
    found = plan(steady.tables, tires=steady.stated(1), follow_up=steady.follow_up)
    months = found.by_month().loc["2026", "new"]
    assert months.to_numpy() == pytest.approx(600 * months.index.days_in_month.to_numpy() / 365.25, rel=0.015)
    assert "fits_have_season" not in found.codes
    assert [alert.code for alert in found.results.alerts if alert.severity == "serious"] == []


@pytest.mark.parametrize("life", [0.5, 1.5])
def test_a_stated_life_that_is_wrong_by_half_gives_way_to_the_fits(plan, steady, life):
    found = plan(steady.tables, tires=steady.stated(life), follow_up=steady.follow_up)
    assert found.by_month().loc["2026", "new"].sum() == pytest.approx(600, rel=0.06)
    assert found.orders["new"][:24].sum() == pytest.approx(2 * 600, rel=0.06)
    assert found.alert("fits_far_from_model").severity == "serious"


@pytest.mark.parametrize("end", ["2025-12-31", "2025-08-31"])
def test_a_season_of_removals_is_kept_in_every_year(plan, trailers, end):
    fleet = trailers(150, season=AUTUMN, end=end)
    found = plan(fleet.tables, tires=fleet.stated(1), follow_up=fleet.follow_up)
    months = found.by_month()["new"][pd.Timestamp(end) :][:24]
    assert months.to_numpy() == pytest.approx(75 * AUTUMN[months.index.month - 1], rel=0.2)
    assert months.sum() == pytest.approx(1800, rel=0.03)
    assert "October" in found.alert("fits_have_season").message


def test_tires_that_were_not_pulled_in_the_autumn_are_not_all_due_in_january(plan, trailers):
    fleet = trailers(150, shape=8, season=AUTUMN, tread=True)
    months = plan(fleet.tables, follow_up=fleet.follow_up).by_month().loc["2026", "new"]
    assert months.iloc[0] == pytest.approx(75 * AUTUMN[0], rel=0.5)
    assert months.iloc[9] == pytest.approx(75 * AUTUMN[9], rel=0.2)


@pytest.mark.parametrize(("unrecorded", "severities"), [(8, []), (15, ["serious"])])
def test_many_wheels_without_a_tire_are_serious(plan, steady, unrecorded, severities):
    events = steady.events[~steady.events["vehicle_id"].isin(steady.vehicles["vehicle_id"][:unrecorded])]
    found = plan(steady.tables | {"tire_events": events}, tires=steady.stated(1), follow_up=steady.follow_up)
    assert [one.severity for one in found.results.alerts if one.code == "fleet_wheels_unrecorded"] == severities
    assert found.by_month().loc["2026", "new"].sum() == pytest.approx(600, rel=0.02)


@pytest.mark.parametrize("lack", ["vehicle_id", "mounted tires"])
def test_records_with_no_tire_on_any_vehicle_are_not_ready_to_run(trailers, tirecast, tmp_path, lack):
    fleet = trailers(20)
    events = fleet.events
    fleet.events = events.drop(columns=lack) if lack in events else events[events.duplicated("tire_id", keep=False)]
    for name, rows in fleet.tables.items():
        rows.to_csv(tmp_path / f"{name}.csv", index=False)
    status, printed, _ = tirecast("check", tmp_path)
    assert status == 0
    assert "fleet_wheels_unrecorded" in printed
    assert "ready to run" not in printed


@pytest.mark.parametrize(("faster", "severities"), [(1, []), (3, ["serious"])])
def test_a_backtest_that_misses_grossly_is_serious(plan, trailers, faster, severities):
    """The tires of the last year wear so much faster, which no forecast from before could know."""
    fleet = trailers(40, end=f"{2024 + faster}-12-31")
    turn, dates = pd.Timestamp("2025-01-01"), fleet.events["date"]
    fleet.events["date"] = dates.where(dates < turn, (turn + (dates - turn) / faster).dt.floor("D"))
    settings = {"tires": fleet.stated(1), "forecast": {"years": 1}, "follow_up": {"end": "2025-12-31"}}
    alerts = backtest(plan(fleet.tables, **settings).baseline, 0).alerts
    assert [one.severity for one in alerts if one.code == "backtest_misses_fits"] == severities


@pytest.mark.parametrize("alike", [8, 3])
def test_one_unrecorded_vehicle_leaves_the_recorded_fits_in_this_year(plan, trailers, alike):
    """So many of the 20 trailers have the size of the unrecorded one."""
    fleet = trailers(20, end="2025-08-31")
    sizes = pd.Series(np.where(np.arange(20) < alike, "rare", "usual"), fleet.vehicles["vehicle_id"])
    fleet.events = fleet.events.assign(tire_group=fleet.events["vehicle_id"].map(sizes)).query("vehicle_id != 'V0'")
    fleet.vehicles["vehicle_class"] = sizes.to_numpy()
    fleet.classes = pd.concat(fleet.classes.assign(vehicle_class=size, tire_group=size) for size in sizes.unique())
    tires = dict.fromkeys(sizes, fleet.stated(1)["default"])
    year = plan(fleet.tables, tires=tires, follow_up=fleet.follow_up).this_year
    row = year.query("channel == 'replacement' and product == 'new'").iloc[0]
    assert row["sold"] == len(fleet.events.query("event == 'fit' and date >= '2025-01-01'"))
    assert row["months_known"] == 8
