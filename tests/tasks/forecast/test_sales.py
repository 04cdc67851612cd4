"""Calibration, the adjustment toward sales, and backtests."""

import datetime
import math
import tomllib

import numpy as np
import pandas as pd
import pytest
from scipy import integrate

from mrpmodel.demand.simulation import VehicleClass, Year
from mrpmodel.families import sojourn
from mrpmodel.tires.model import AXLES, RETREAD_STATES, RETREADING, Stay, TireModel
from tirecast.data.simulated import Pool, simulate
from tirecast.tasks.forecast.alerts import sales_alerts

KEYS = ["year", "product", "channel"]


@pytest.fixture(scope="module")
def truth(registrations):
    """Replacement demand, simulated tire by tire in a tenth of the market and scaled up.

    The tire is that of ``stated``, far from the default: it lasts 2.6 years, and half are sent for retreading.
    """
    stays = {(axle, 0): Stay.of(sojourn("weibull", 2.6, 0.78), retreading=0.5) for axle in AXLES}
    stays |= {(state, 1): Stay.of(sojourn("weibull", 2.08, 0.624), retreading=0.5) for state in RETREAD_STATES}
    stays[RETREADING, 0] = Stay.of(sojourn("gamma", 0.2, 0.1), retread_drive=0.5, retread_trailer=0.3)
    years = [Year([round(count / 10)]) for count in registrations.groupby("year").new_registrations.sum()]
    pool = Pool("all", "default", TireModel(stays, 1), [VehicleClass("truck", (2, 6, 4), 16, 2.5)], years)
    demand = simulate([pool], 1985, seed=0).demand.query("channel == 'replacement'")
    return (10 * demand.groupby(KEYS).tires.sum()).reset_index()


@pytest.fixture(scope="module")
def sales(truth):
    past = truth[truth.year.between(2019, 2025)]
    return past.assign(tires=(past.tires * np.random.default_rng(0).lognormal(0, 0.02, len(past))).round())


@pytest.fixture(scope="module")
def calibrated(forecast_from, registrations, horizon, sales):
    return forecast_from(horizon, 40, registrations=registrations, tire_sales=sales)


def ahead(table, column="tires"):
    return table[(table.year >= 2026) & (table.channel == "replacement")].groupby(KEYS)[column].sum()


def test_sales_alone_give_the_tire_life_and_the_demand(calibrated, truth):
    new = calibrated.tables["sojourns"].query("state in ['steer', 'drive', 'trailer']")
    assert set(new.source) == {"calibrated"}
    assert new["mean"].mean() == pytest.approx(2.6, rel=0.1)
    for column in ("tires", "model_tires"):
        assert ahead(calibrated.tables["demand"], column).values == pytest.approx(ahead(truth).values, rel=0.04)


def test_what_is_stated_stands_and_the_forecast_still_follows_the_sales(
    forecast_from, registrations, horizon, stated, sales, truth
):
    results = forecast_from(
        horizon + stated(life=1.5), registrations=registrations, tire_sales=sales[sales.year > 2023]
    )
    assert results.tables["sojourns"].query("state == 'drive'")["mean"].tolist() == [pytest.approx(1.5)]
    assert ahead(results.tables["demand"]).values == pytest.approx(ahead(truth).values, rel=0.06)
    assert (ahead(results.tables["demand"], "model_tires") > 1.5 * ahead(truth)).all()
    assert any("Sales are far from" in warning for warning in results.warnings)
    assert any("too few years for a backtest" in warning for warning in results.warnings)


def test_a_falling_retread_share_is_forecast_from_its_recent_level(
    forecast_from, registrations, horizon, stated, truth
):
    past = truth[truth.year.between(2015, 2025)]
    share = 0.34 - 0.014 * (past.year - 2015)
    tires = past.groupby("year").tires.transform("sum") * share.where(past["product"] == "retread", 1 - share)
    results = forecast_from(
        horizon + stated(), registrations=registrations, tire_sales=past.assign(tires=tires.round())
    )
    forecast = ahead(results.tables["demand"]).unstack("product")
    assert (forecast.retread / forecast.sum(axis=1)).values == pytest.approx(np.full(5, share.min()), abs=0.015)


def test_one_regions_sales_adjust_that_region_alone(forecast_from, registrations, horizon, stated):
    sales = "year,region,product,channel,tires\n2025,west,new,replacement,3000\n"
    tables = forecast_from(horizon + stated(), registrations=registrations, tire_sales=sales).tables
    demand = tables["demand"]
    assert tables["sales_totals"].is_whole_market.tolist() == [False]
    adjusted = demand[~np.isclose(demand.tires, demand.model_tires)]
    assert adjusted[["region", "product", "channel"]].drop_duplicates().values.tolist() == [
        ["west", "new", "replacement"]
    ]
    assert adjusted[adjusted.year == 2025].tires.sum() == pytest.approx(3000, rel=0.01)


def test_a_backtest_uses_nothing_after_its_origin(forecast_from, registrations, horizon, sales, calibrated):
    def doubled_later(table, column):
        return table.assign(**{column: table[column] * np.where(table.year > 2022, 2, 1)})

    changed = {
        "registrations": doubled_later(registrations, "new_registrations"),
        "tire_sales": doubled_later(sales, "tires"),
    }
    one, other = calibrated.tables["backtest"], forecast_from(horizon, 40, **changed).tables["backtest"]
    early, made = one.origin <= 2022, ["forecast", "p05", "p95"]
    pd.testing.assert_frame_equal(one.loc[early, made], other.loc[early, made], check_exact=True)
    assert (other.forecast[~early] > 1.02 * one.forecast[~early]).any()


def test_a_backtests_rows_are_the_forecast_as_of_its_origin(forecast_from, registrations, horizon, sales, calibrated):
    then = forecast_from(horizon, as_of=datetime.date(2022, 12, 31), registrations=registrations, tire_sales=sales)
    totals = then.tables["demand"].groupby(KEYS)[["tires", "model_tires"]].sum()
    rows = calibrated.tables["backtest"].query("origin == 2022").pivot(index=KEYS, columns="method", values="forecast")
    assert len(rows) == 6
    assert rows[["tirecast", "model"]].values == pytest.approx(totals.loc[rows.index].values, rel=1e-9)


def test_a_backtest_sets_each_method_beside_the_sales_that_followed(calibrated, sales):
    table, sold = calibrated.tables["backtest"], sales.set_index(["year", "product"]).tires
    assert set(zip(table.origin, table.year, strict=True)) == {
        (a, b) for a in range(2021, 2025) for b in range(a + 1, 2026)
    }
    assert set(table.method) == {"tirecast", "model", "last_year", "damped_trend"}
    assert table.actual.tolist() == [sold[key] for key in zip(table.year, table["product"], strict=True)]
    naive = table.query("method == 'last_year'")
    assert naive.forecast.tolist() == [sold[key] for key in zip(naive.origin, naive["product"], strict=True)]

    row = calibrated.tables["backtest_summary"].query(
        "method == 'last_year' and product == 'new' and horizon_years == 4"
    )
    bias = sold[2021, "new"] / sold[2025, "new"] - 1
    assert row[["n", "error", "bias"]].values.tolist() == [[1, pytest.approx(abs(bias)), pytest.approx(bias)]]


def test_sales_that_ignore_the_fleet_let_the_baseline_win_and_the_forecast_lean_to_it(
    forecast_from, registrations, horizon, stated
):
    sales = pd.DataFrame({"year": range(2016, 2026), "product": "new", "channel": "replacement", "tires": 180_000})
    results = forecast_from(horizon + stated(), registrations=registrations.query("year < 2026"), tire_sales=sales)
    assert any('"same as last year" forecast new replacement tires better' in warning for warning in results.warnings)
    assert ahead(results.tables["demand"]).xs("new", level="product").values == pytest.approx(
        np.full(5, 180_000), rel=0.02
    )


def test_sales_that_cannot_be_used_are_named(forecast_from, registrations, horizon, stated):
    sales = "year,product,channel,tires\n1970,new,replacement,5000\n2025,new,replacement,180000\n"
    warnings = forecast_from(horizon + stated(), registrations=registrations, tire_sales=sales).warnings
    assert any("tire_sales for 1970 is not among the fleet's past years" in warning for warning in warnings)


def test_retread_sales_where_none_are_allowed_are_a_warning(forecast_from, registrations, horizon, sales):
    results = forecast_from(
        horizon + "[tires.default]\nmax_retreads = 0\n[scenarios.allowed]\nmax_retreads = 1",
        registrations=registrations,
        tire_sales=sales.tail(2),
    )
    assert any("tire_sales has retread replacement tires, but" in warning for warning in results.warnings)
    retreads = results.tables["demand"].query("scenario == 'allowed' and product == 'retread'")
    assert retreads.tires.sum() == retreads.model_tires.sum() > 0
    assert not any("The forecast follows the sales" in warning for warning in results.warnings)


def test_a_plan_keeps_its_effect_beside_sales_that_agree_with_the_model(forecast_from, horizon):
    """Tires that do not age are replaced at the rate of positions over life. Vehicles have the default life."""
    life = 'sojourn = { family = "exponential", mean = 2 }'
    settings = "[tires.default]\nmax_retreads = 0\n" + "".join(f"[tires.default.{axle}]\n{life}\n" for axle in AXLES)
    years = np.arange(1970, 2031)
    plan = pd.DataFrame(
        {"year": years, "vehicle_class": "truck", "new_registrations": np.where(years < 2026, 1000, 5000)}
    )
    sold = pd.DataFrame({"year": range(2023, 2026), "product": "new", "channel": "replacement", "tires": 96_000})
    scale = 16 / math.gamma(1.4)
    added = [4000 * integrate.quad(lambda age: math.exp(-((age / scale) ** 2.5)), 0, k + 0.5)[0] for k in range(5)]
    totals = forecast_from(horizon + settings, registrations=plan, tire_sales=sold).tables["demand_totals"]
    assert ahead(totals).xs("new", level="product").values == pytest.approx(96_000 + 12 * np.array(added) / 2, rel=5e-3)


def test_a_total_beside_one_regions_sales_stands_for_the_other_regions(forecast_from, registrations, horizon, stated):
    rows = pd.DataFrame({"year": range(2022, 2026), "product": "new", "channel": "replacement"})
    sales = pd.concat([rows.assign(tires=200_000), rows.assign(region="east", tires=170_000)])
    tables = forecast_from(horizon + stated(), registrations=registrations, tire_sales=sales).tables
    new = tables["demand"].query("year == 2025 and product == 'new' and channel == 'replacement'")
    assert new.groupby("region").tires.sum().to_dict() == pytest.approx({"east": 170_000, "west": 30_000}, rel=0.03)
    assert set(tables["backtest"].actual) == {200_000}
    assert tables["sales_totals"][["tires", "is_whole_market"]].values.tolist() == [[200_000, True]] * 4


@pytest.mark.parametrize(("since", "factor", "far"), [(2025, 0.72, False), (2024, 0.6, True), (2025, 2, True)])
def test_sales_are_far_from_the_model_if_the_gap_lasts_or_is_wide(baseline_of, stated, truth, since, factor, far):
    sales = truth.query("2014 <= year <= 2025 and product == 'new'")
    sales = sales.assign(tires=sales.tires * np.where(sales.year >= since, factor, 1))
    baseline = baseline_of(settings=tomllib.loads(stated()), tire_sales=sales)
    assert ("sales_far_from_model" in {alert.code for alert in sales_alerts(baseline)}) == far
