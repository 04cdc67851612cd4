"""Fleets so simple that their demand is known exactly."""

import numpy as np
import pandas as pd
import pytest
from scipy import stats

CLASSES = pd.DataFrame({"vehicle_class": ["trailer"], "steer_tires": 0, "drive_tires": 0, "trailer_tires": 6})
FOR_EVER = CLASSES.assign(mean_life_years=100, life_shape=20)
END = {"start": "2024-01-01", "end": "2025-12-31"}
EDGES = (pd.date_range("2026-01-01", periods=37, freq="MS") - pd.Timestamp("2026-01-01")).days.to_numpy() / 365.25


def lot(count, joined, leaves=None, name="V"):
    ids = [f"{name}{number}" for number in range(count)]
    return pd.DataFrame({"vehicle_id": ids, "vehicle_class": "trailer", "in_service": joined, "out_of_service": leaves})


def fits(vehicles, day):
    rows = [(f"{name}-{n}", day, "fit", "trailer", name) for name in vehicles["vehicle_id"] for n in range(6)]
    return pd.DataFrame(rows, columns=["tire_id", "date", "event", "axle", "vehicle_id"])


def tire(family, mean, sd=None, **more):
    law = {"family": family, "mean": mean} | ({"sd": sd} if sd else {})
    return {"default": {"max_retreads": 0, "trailer": {"sojourn": law}} | more}


def erlang_renewals(years):
    """The renewal function of a gamma with shape 2 and mean 1."""
    years = np.maximum(years, 0)
    return years - 1 / 4 + np.exp(-4 * years) / 4


def test_unrecorded_positions_renew_from_the_day_their_vehicle_joined(plan):
    vehicles = pd.concat([lot(100, "2025-07-16"), lot(50, "2026-04-15", name="P")])
    settings = {"tires": tire("gamma", 1, 0.5**0.5), "forecast": {"first_year": 2026, "years": 3}}
    found = plan({"vehicles": vehicles, "vehicle_classes": FOR_EVER}, **settings)
    expected = 600 * erlang_renewals(EDGES + 168.5 / 365.25) + 300 * erlang_renewals(EDGES - 104.5 / 365.25)
    assert found.by_month()["new"].to_numpy() == pytest.approx(np.diff(expected), rel=0.015)
    assert found.by_month(channel="original")["new"].to_numpy().nonzero()[0].tolist() == [3]
    assert "positions_unrecorded" in found.codes


def test_mounted_tires_come_off_in_a_wave_and_leave_with_their_vehicle(plan):
    vehicles = pd.concat([lot(10, "2025-01-01"), lot(10, "2025-01-01", "2026-03-31", "S")])
    tables = {"vehicles": vehicles, "vehicle_classes": FOR_EVER, "tire_events": fits(vehicles, "2025-01-01")}
    found = plan(tables, tires=tire("normal", 1.25, 0.1), follow_up=END)
    age = 364 / 365.25

    def changes(years):
        done = sum(stats.norm(1.25 * n, 0.1 * n**0.5).cdf(age + years) for n in range(1, 6))
        return (done - stats.norm(1.25, 0.1).cdf(age)) / stats.norm(1.25, 0.1).sf(age)

    expected = 60 * changes(EDGES) + 60 * changes(np.minimum(EDGES, 89.5 / 365.25))
    assert found.by_month()["new"].cumsum().to_numpy() == pytest.approx(expected[1:], abs=2.5)
    assert found.due["p_off_90_days"].to_numpy() == pytest.approx(changes(90 / 365.25), abs=0.015)
    assert abs(pd.Timestamp(found.due["expected_off"][0]) - pd.Timestamp("2026-04-04")).days <= 2
    assert found.fleet.set_index("year")["in_use"].loc[2025:].tolist() == pytest.approx([20, 10, 10, 10])
    assert "vehicles_plan_shrinks" in found.codes


def test_beyond_the_plan_each_vehicle_that_leaves_is_replaced(plan):
    """With exponential lives of vehicles and tires, both flows are constant."""
    classes = CLASSES.assign(mean_life_years=5, life_shape=1)
    scenarios = {"fewer": {"registrations": 0.5}, "longer": {"tire_life": 2}, "busy": {"activity": 1.2}}
    settings = {"tires": tire("exponential", 2), "forecast": {"first_year": 2026, "years": 3}, "scenarios": scenarios}
    found = plan({"vehicles": lot(100, "2020-01-01"), "vehicle_classes": classes}, **settings)
    years = np.diff(EDGES)
    assert found.by_month()["new"].to_numpy() == pytest.approx(300 * years, rel=0.01)
    assert found.by_month(channel="original")["new"].to_numpy() == pytest.approx(120 * years, rel=0.01)
    assert found.by_month("busy")["new"].to_numpy() == pytest.approx(360 * years, rel=0.01)
    assert found.by_month("fewer", "original")["new"].to_numpy() == pytest.approx(60 * years, rel=0.01)
    old = np.exp(-(0.5 + 0.2) * (EDGES[1:] + EDGES[:-1]) / 2)  # the share of tires that were fitted before the change
    assert found.by_month("longer")["new"].to_numpy() == pytest.approx((150 + 150 * old) * years, rel=0.01)
    assert found.fleet.query("scenario == 'baseline'")["in_use"].to_numpy() == pytest.approx(100)


def test_casings_at_the_plant_and_tires_in_store_are_used_before_new_ones(plan):
    vehicles = lot(20, "2025-07-01")  # so that the 30 fits below are what the stated life leads to
    events = fits(vehicles, "2025-07-01")
    off = events[:30].assign(date="2025-12-31", event=["retread"] * 20 + ["remove"] * 10)
    on = events[:30].assign(date="2025-12-31", tire_id="N" + events["tire_id"][:30])
    law = {"family": "exponential", "mean": 2}
    tires = tire(
        "exponential",
        2,
        max_retreads=1,
        trailer={"sojourn": law, "next": {"retreading": 0}},
        retread_trailer={"sojourn": law},
        retreading={"sojourn": {"family": "gamma", "mean": 0.2, "sd": 0.05}, "next": {"retread_trailer": 0.75}},
    )
    tables = {"vehicles": vehicles, "vehicle_classes": FOR_EVER, "tire_events": pd.concat([events, off, on])}
    year = plan(tables, tires=tires, follow_up=END).by_month()[:12].sum()
    assert year["retread"] == pytest.approx(0.75 * 20, rel=0.01)
    assert year["new"] == pytest.approx(120 / 2 - 0.75 * 20 - 10, abs=0.5)


def test_the_interval_of_a_small_fleet_is_its_poisson_chance(plan):
    vehicles = lot(30, "2025-01-01")
    tables = {"vehicles": vehicles, "vehicle_classes": FOR_EVER, "tire_events": fits(vehicles, "2025-01-01")}
    totals = plan(tables, draws=400, tires=tire("exponential", 2), follow_up=END).demand_totals
    first = totals.query("year == 2026 and product == 'new' and channel == 'replacement'").iloc[0]
    assert [first["p05"], first["p95"]] == pytest.approx(stats.poisson(90).ppf([0.05, 0.95]), abs=3)
