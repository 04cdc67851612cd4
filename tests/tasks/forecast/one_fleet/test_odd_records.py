"""Records that lack something still give about the plan of the whole ones, and say what they lack."""

import numpy as np
import pandas as pd
import pytest


@pytest.fixture(scope="module")
def whole(plan, small):
    return plan(small.tables, follow_up=small.follow_up)


def without(*columns):
    return lambda tables: tables | {"tire_events": tables["tire_events"].drop(columns=list(columns))}


def only(rows):
    return lambda tables: tables | {"tire_events": tables["tire_events"].query(rows)}


def in_two_regions(tables):
    vehicles = tables["vehicles"]
    return tables | {
        "vehicles": vehicles.assign(region=np.where(vehicles["vehicle_class"] == "rigid", "north", "south"))
    }


def half_followed(tables):
    events = tables["tire_events"]
    return tables | {"tire_events": events[events["tire_id"].str[-1].astype(int) % 2 == 0]}


def with_a_lost_tire(tables):
    events = tables["tire_events"]
    lost = (
        events.query("event == 'inspect'").tail(1).assign(tire_id="LOST", event="fit", date=pd.Timestamp("2025-01-01"))
    )
    return tables | {"tire_events": pd.concat([events, lost.assign(odometer_km=None)])}


@pytest.mark.parametrize(
    ("change", "code"),
    [
        (without("odometer_km"), "vehicles_plan_ends"),
        (without("tread_mm", "make", "price"), "vehicles_plan_ends"),
        (without("vehicle_id", "odometer_km"), "tires_without_position"),
        (only("event != 'inspect'"), "factor_levels_alike"),
        (in_two_regions, "vehicles_plan_ends"),
        (half_followed, "positions_unrecorded"),
        (with_a_lost_tire, "tires_without_position"),
        (lambda tables: {"tire_events": tables["tire_events"]}, "vehicles_plan_ends"),
    ],
)
def test_poorer_records_give_about_the_same_orders(plan, small, whole, change, code):
    found = plan(change(small.tables), draws=10, follow_up=small.follow_up)
    assert found.by_month().to_numpy().sum() == pytest.approx(whole.by_month().to_numpy().sum(), rel=0.2)
    assert found.demand_totals.query("year >= 2026")["p95"].notna().all()
    assert code in found.codes


def test_tires_that_are_only_listed_as_mounted_lean_on_the_default_and_say_so(plan, small):
    events = small.tables["tire_events"].query("event == 'fit' and tire_id in @small.mounted.tire_id")
    found = plan(small.tables | {"tire_events": events.drop_duplicates("tire_id", keep="last")}, draws=10)
    assert len(found.due) == len(small.mounted)
    assert "tire_defaults_used" in found.codes


def test_months_before_short_records_are_solved_and_not_called_actual(plan, small):
    events = small.tables["tire_events"]
    window = {"start": "2025-05-01", "end": "2025-10-15"}
    gone = events.query("event in ['scrap', 'exit'] and date < '2025-05-01'")["tire_id"]
    found = plan(small.tables | {"tire_events": events[~events["tire_id"].isin(gone)]}, follow_up=window)
    actual = pd.to_datetime(found.demand_monthly.query("is_actual")["month"]).dt.month
    assert sorted(set(actual)) == [5, 6, 7, 8, 9]
    assert (found.by_month()["new"][:4] > 0).all()
    assert str(found.orders["month"].min()) == "2025-10-01"


def test_sales_do_not_move_a_fleet_whose_fits_are_recorded(plan, small, whole):
    sales = pd.DataFrame({"year": [2024, 2025], "product": "new", "channel": "replacement", "tires": 500})
    found = plan(small.tables | {"tire_sales": sales}, follow_up=small.follow_up)
    assert found.by_month().to_numpy() == pytest.approx(whole.by_month().to_numpy())
    assert "sales_not_used" in found.codes
