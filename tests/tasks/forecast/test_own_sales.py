"""The company's sales as a share of the market."""

import numpy as np
import pandas as pd
import pytest

from mrpmodel.demand.simulation import VehicleClass, Year
from tirecast.data.make_example import MODELS
from tirecast.data.simulated import Pool, simulate
from tirecast.tasks.forecast.sales.model import SalesModel

NEW, RETREAD = "new", "retread"
SEASON = 1 + 0.3 * np.cos(np.arange(12) * np.pi / 6)
SCENARIOS = {"gain": {"own_share": 1.2, "from_year": 2027}, "all": {"own_share": 50}, "slump": {"activity": 0.8}}


def yearly(tires, product=NEW, last=2025, **columns):
    years = range(last + 1 - len(tires), last + 1)
    return pd.DataFrame(
        {"year": years, "product": product, "channel": "replacement", "tires": tires, "scope": "own", **columns}
    )


def codes(results):
    return {alert.code for alert in results.alerts}


@pytest.fixture(scope="module")
def market(untested):
    return untested(draws=40, settings={"scenarios": SCENARIOS})


@pytest.fixture(scope="module")
def monthly(market):
    """A fifth of the east's retreads, with a season, from January 2022 to April 2026."""
    east = market.tables["demand_by_region"].query(
        "scenario == 'baseline' and region == 'east' and product == 'retread'"
    )
    rows = east[east.year.between(2022, 2026)].merge(
        pd.DataFrame({"month": range(1, 13), "season": SEASON}), how="cross"
    )
    rows = rows.assign(tires=(0.2 * rows.tires / 12 * rows.season).round(), scope="own")
    return rows[["year", "month", "region", "product", "channel", "tires", "scope"]][:52]


@pytest.fixture(scope="module")
def retreader(untested, monthly):
    return untested(draws=40, settings={"scenarios": SCENARIOS}, tire_sales=monthly)


def test_own_sales_leave_the_market_as_it_is(market, retreader):
    for name in ("demand", "demand_totals", "sojourns", "transitions", "casings"):
        pd.testing.assert_frame_equal(retreader.tables[name], market.tables[name], check_exact=True)
    assert "own_demand" not in market.tables
    assert "scenario_without_own_sales" in codes(market) - codes(retreader)


def test_a_retreader_gets_only_its_retreads_at_its_share(retreader):
    own = retreader.tables["own_demand"].query("scenario == 'baseline'")
    assert own[["region", "product", "year"]].to_numpy().tolist() == [["east", RETREAD, y] for y in range(2022, 2031)]
    assert own.share.to_numpy() == pytest.approx(0.2, rel=0.03)
    ahead = own[own.year >= 2026]
    assert ((ahead.p05 < ahead.p10) & (ahead.p10 < ahead.tires) & (ahead.tires < ahead.p95)).all()
    assert (ahead.p95 / ahead.p05).is_monotonic_increasing


def test_the_unknown_size_of_the_market_does_not_widen_the_interval(retreader):
    own, whole = (
        retreader.tables[name].query("product == 'retread' and year == 2027").iloc[0]
        for name in ("own_totals", "demand_totals")
    )
    assert np.log(own.p95 / own.p05) < np.log(whole.p95 / whole.p05) / 2


def test_months_are_actual_then_seasonal_and_add_up(retreader, monthly):
    months = retreader.tables["own_monthly"].assign(year=lambda rows: pd.to_datetime(rows.month).dt.year)
    for _, rows in months.groupby("scenario"):
        assert rows.tires[rows.is_actual].tolist() == pytest.approx(monthly.tires[-4:].tolist())
    later = months.query("scenario == 'baseline' and year == 2027").tires
    assert (later / later.mean()).tolist() == pytest.approx(SEASON, abs=0.04)
    totals = retreader.tables["own_totals"].query("year >= 2026").set_index(["scenario", "year"]).tires.sort_index()
    assert months.groupby(["scenario", "year"]).tires.sum().tolist() == pytest.approx(totals.tolist())


def test_scenarios_move_the_share_or_the_market(retreader):
    own = retreader.tables["own_demand"].pivot(index="year", columns="scenario", values=["tires", "share"])
    assert (own.tires.gain / own.tires.baseline).loc[2026:].tolist() == pytest.approx([1, 1.2, 1.2, 1.2, 1.2])
    assert own.share["all"].loc[2027:].tolist() == pytest.approx([1] * 4, abs=0.01)
    assert own.share.slump[2028] == pytest.approx(own.share.baseline[2028], rel=0.01)
    assert own.tires.slump[2028] < 0.9 * own.tires.baseline[2028]


def test_market_and_own_rows_come_together_and_each_has_its_backtest(forecast_from, registrations):
    whole = yearly([260_000, 268_000, 262_000, 275_000]).assign(scope="market")
    given = {"settings": "[forecast]\nyears = 2\n", "registrations": registrations.query("year < 2026"), "draws": 10}
    alone = forecast_from(**given, tire_sales=whole).tables
    both = forecast_from(**given, tire_sales=pd.concat([whole, yearly(whole.tires / 10)])).tables
    pd.testing.assert_frame_equal(both["demand_totals"], alone["demand_totals"], check_exact=True)
    assert both["own_totals"].share.tolist() == pytest.approx([0.1] * 6, rel=0.005)
    tested = both["backtest"].set_index(["scope", "method"])
    assert tested.loc[("own", "last_year"), ["forecast", "actual"]].tolist() == [26_200, 27_500]
    assert tested.forecast["own", "tirecast"] == pytest.approx(tested.forecast["market", "tirecast"] / 10, rel=0.005)


def test_sales_above_the_market_and_sales_that_stopped_are_named(untested):
    results = untested(tire_sales=pd.concat([yearly([5e6] * 3), yearly([900] * 3, RETREAD, last=2022)]))
    assert {"own_sales_above_market", "own_sales_stopped"} <= codes(results)
    own = results.tables["own_totals"].query("year > 2025")
    assert own["product"].eq(NEW).all() and own.share.eq(1).all()
    assert own.tires.tolist() == pytest.approx([5e6] * 5, rel=0.05)  # the market is wrong, and not the invoices


def test_sales_that_ended_long_ago_are_carried_on_with_a_caution(untested):
    results = untested(tire_sales=yearly([20_000] * 3, last=2021))
    assert "own_sales_old" in codes(results)
    assert results.tables["own_totals"].year.tolist() == [*range(2019, 2031)]


def test_a_share_from_12_to_18_percent_beats_last_year_over_many_seeds(baseline_of, inputs_of):
    years = [Year([round(150 * (1 + 0.2 * np.sin(year / 1.3)))]) for year in range(1990, 2029)]
    pool = Pool("all", "default", MODELS["regional"], [VehicleClass("truck", (2, 6, 0), 14, 2.5)], years)
    simulated = simulate([pool], 1990, seed=0)
    truth = (
        simulated.demand.query("product == 'new' and channel == 'replacement' and year >= 2018")
        .groupby("year")
        .tires.sum()
    )
    baseline = baseline_of(
        registrations=simulated.registrations.query("year < 2026"), vehicle_classes=simulated.vehicle_classes
    )
    market, errors = baseline.as_market(), []
    for seed in range(20):
        rng = np.random.default_rng(seed)
        sold = rng.binomial(truth, np.linspace(0.12, 0.18, 11) * rng.lognormal(0, 0.02, 11)).astype(float)
        own = SalesModel.of(inputs_of(tire_sales=yearly(sold[:8])), baseline.axes, "own", market).baseline
        tires = own.tires[own.during(2026, 2028)].reshape(3, -1).sum(axis=1)
        errors.append([np.abs(forecast / sold[8:] - 1).mean() for forecast in (tires, sold[7])])
    ours, last_year = np.transpose(errors)
    assert ours.mean() < 0.85 * last_year.mean()
    assert (ours < last_year).mean() >= 0.8
