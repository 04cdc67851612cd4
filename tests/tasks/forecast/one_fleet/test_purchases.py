"""One fleet's purchases, on trailers whose tires fail as a Poisson process."""

import numpy as np
import pandas as pd
import pytest
from scipy import stats

from tirecast.tasks.forecast.forecast import Outcome
from tirecast.tasks.forecast.supply import supply_tables

SUPPLY = pd.DataFrame([{"lead_days": 28}])  # from 1 January, the second order then arrives on 1 March


def only_purchases(plan):
    """Spares a plan its other tables, which take most of the time."""
    baseline = plan.baseline
    plan.results = supply_tables(baseline, {"baseline": Outcome(baseline.demand, baseline.forecasts)})
    return plan


@pytest.fixture(scope="module")
def fleet(trailers):
    return trailers(20)


@pytest.fixture(scope="module")
def ordered(plan, trailers):
    def ordered(fleet, events=None, **settings):
        tables = fleet.tables | {"supply": SUPPLY}
        tables |= {} if events is None else {"tire_events": events}
        settings = {"tires": trailers.stated(1.0), "forecast": {"years": 1}} | settings
        return plan(tables, follow_up=fleet.follow_up, **settings)

    return ordered


@pytest.fixture(scope="module")
def usual(ordered, fleet):
    return ordered(fleet)


def test_the_first_order_into_an_empty_store_is_the_poisson_quantile(usual):
    first = usual.purchases.iloc[0]
    assert (str(first.order_on.date()), str(first.arrives.date()), first["product"]) == (
        "2026-01-01",
        "2026-01-29",
        "new",
    )
    assert first.tires == pytest.approx(stats.poisson.ppf(0.95, 120 * 59 / 365.25), abs=2)
    assert usual.stock_cover.short[0] == pytest.approx(120 * 28 / 365.25, rel=0.03)
    assert "only the tires that the records show" in usual.alert("stock_assumed").message


def test_a_years_orders_are_its_fits_and_the_stock_that_is_left(usual):
    assert usual.purchases.demand.sum() == pytest.approx(usual.orders.new[:12].sum())
    last = usual.purchases.iloc[-1]
    assert usual.purchases.tires[:-1].sum() == pytest.approx(
        usual.orders.new[:11].sum() + last.in_store + last.on_order
    )


def test_fits_already_recorded_in_the_month_are_not_ordered_again(ordered, trailers):
    purchases = only_purchases(ordered(trailers(20, end="2025-12-20"))).purchases
    assert [str(day.date()) for day in purchases.order_on[:2]] == ["2025-12-21", "2026-01-21"]
    assert purchases.demand[0] == pytest.approx(120 * 31 / 365.25, rel=0.05)


def test_tires_that_the_records_show_in_the_store_count_as_stock(ordered, fleet, usual):
    """There are 20 that were never fitted, and 10 that were on a vehicle for a day."""
    unused = [(f"U{n}", None, "2025-12-15", "in stock") for n in range(20)]
    used = [(f"S{n}", "V0", *when) for n in range(10) for when in (("2025-12-01", "fit"), ("2025-12-02", "remove"))]
    spare = pd.DataFrame(unused + used, columns=["tire_id", "vehicle_id", "date", "event"])
    run = ordered(fleet, pd.concat([fleet.events, spare.assign(date=pd.to_datetime(spare.date), axle="trailer")]))
    only_purchases(run)
    assert run.stock_cover.in_store.tolist() == [20]
    assert run.purchases.tires.sum() == pytest.approx(usual.purchases.tires.sum() - 30, abs=6)


def test_only_retreads_from_a_dealer_are_bought(plan, small, trailers):
    own = plan(small.tables | {"supply": SUPPLY}, follow_up=small.follow_up, forecast={"years": 1})
    assert small.fits["product"].eq("retread").sum() > 30
    assert set(only_purchases(own).purchases["product"]) == {"new"}
    fleet = trailers(20, bought=0.4)
    dealer = plan(fleet.tables | {"supply": SUPPLY}, follow_up=fleet.follow_up, forecast={"years": 1})
    assert only_purchases(dealer).purchases.groupby("product").demand.sum().tolist() == pytest.approx([72, 48], rel=0.2)


def test_tires_that_are_changed_in_pairs_need_more_safety_stock(ordered, trailers, usual):
    fleet = trailers(10)
    twins = fleet.events.assign(tire_id=fleet.events.tire_id + "b")
    fleet.classes["trailer_tires"] = 12
    paired = only_purchases(ordered(fleet, pd.concat([fleet.events, twins])))
    assert paired.purchases.safety_stock.mean() / usual.purchases.safety_stock.mean() == pytest.approx(np.sqrt(2), 0.15)
