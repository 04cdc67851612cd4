"""A company's purchases and its retread plant, from its sales alone."""

import io

import numpy as np
import pandas as pd
import pytest
from scipy import stats

from mrpmodel.demand.variants import Change
from tirecast import InputError
from tirecast.tasks.common.results import Results
from tirecast.tasks.forecast.flow_tables import flow_tables
from tirecast.tasks.forecast.forecast import forecast
from tirecast.tasks.forecast.tables import forecast_tables
from tirecast.tasks.ingest import ingest

LIFE = {"sojourn": {"family": "gamma", "mean": 2.0, "sd": 0.4}, "next": {"retreading": 0.6}}
PLANT = {"sojourn": {"family": "gamma", "mean": 0.1, "sd": 0.05}, "next": {"retread_drive": 0.8}}
TIRE = {"max_retreads": 1, "drive": LIFE, "retreading": PLANT}


def sold(tires, product="new", region="North", size="A", months=48):
    """Monthly sales up to the end of 2025."""
    periods = pd.period_range(end="2025-12", periods=months, freq="M")
    names = {"product": product, "channel": "replacement", "region": region, "tire_group": size}
    return pd.DataFrame({"year": periods.year, "month": periods.month, **names, "tires": tires})


def table(text):
    return pd.read_csv(io.StringIO(text.replace("|", "\n")), dtype=str)


class Run:
    def __init__(self, results):
        self.tables, self.alerts = results.tables, {alert.code: alert.message for alert in results.alerts}

    def __getitem__(self, name):
        return self.tables[name].query("scenario == 'baseline'")


@pytest.fixture(scope="module")
def run(tmp_path_factory):
    def run(*sales, settings=None, draws=0, **tables):
        settings = {"sales": {"scope": "own"}, "forecast": {"years": 2}} | (settings or {})
        frames = {name: table(text) for name, text in tables.items()} | {"tire_sales": pd.concat(sales)}
        inputs = ingest(None, tmp_path_factory.mktemp("scratch"), frames, settings)
        return Run(forecast_tables(forecast(inputs), Results(), draws))

    return run


@pytest.fixture(scope="module")
def noisy():
    rng = np.random.default_rng(0)
    return [sold(rng.poisson(mean, 48), region=name) for name, mean in (("North", 300), ("South", 100))]


def test_nothing_appears_without_its_inputs(run, noisy):
    assert not {"purchases", "stock_cover", "plant"} & set(run(*noisy).tables)


def test_a_years_orders_cover_thirteen_months_less_the_stock_whatever_the_draws(run, noisy):
    stock = "tire_group,product,tires,due|A,new,900,|A,new,500,2026-01-20"
    found = run(*noisy, stock=stock, supply="lead_days,pack|31,10")
    orders = found["purchases"]
    assert (orders.region == "all").all()
    assert (orders.tires % 10 == 0).all()
    assert orders.tires.sum() == pytest.approx(13 * 405 - 1400 + orders.safety_stock.iloc[-1], rel=0.03)
    assert "stock_pooled" in found.alerts
    pd.testing.assert_frame_equal(
        run(*noisy, stock=stock, supply="lead_days,pack|31,10", draws=20)["purchases"], orders
    )


def test_with_poisson_sales_the_first_order_is_a_little_above_the_poisson_quantile(run, noisy):
    """The closed form knows the mean, while the order allows for an error in it."""
    orders = run(*noisy, stock="tire_group,product,tires,region|A,new,0,North", supply="lead_days|28")["purchases"]
    first = orders.groupby("region").tires.first()
    assert (first / stats.poisson.ppf(0.95, [600, 200])).between(1, 1.1).all()


def test_each_store_has_its_own_terms_and_its_share_of_a_central_stock(run, noisy):
    supply = "lead_days,region,service_level,min_order|10,,0.9,|60,South,,500"
    found = run(*noisy, stock="tire_group,product,tires|A,new,400", supply=supply)
    cover = found["stock_cover"].set_index("region")
    assert cover[["lead_days", "service_level", "min_order"]].to_numpy().tolist() == [[10, 0.9, 0], [60, 0.9, 500]]
    assert cover.in_store.sum() == 400
    assert cover.in_store.tolist() == pytest.approx([300, 100], abs=8)
    assert pd.isna(cover.runs_out["North"])
    assert abs((cover.runs_out["South"] - pd.Timestamp("2026-02-01")).days) <= 3
    assert "A new (South)" in found.alerts["stock_runs_out"]


def test_stock_that_nobody_buys_and_an_overdue_order_are_named(run, noisy):
    stock = "tire_group,product,tires,due|A,new,900,2025-12-20|A,retread,70,"
    alerts = run(*noisy, stock=stock).alerts
    assert "A retread has 70 for a year's demand of 0" in alerts["stock_lasts_over_a_year"]
    assert {"stock_order_overdue", "supply_assumed"} <= set(alerts)
    with pytest.raises(InputError, match="row 1: due is read as 20 December 2020"):
        run(*noisy, stock=stock.replace("2025", "2020"))


def test_with_no_stock_the_orders_replace_what_is_sold_and_follow_the_plan(run, noisy):
    found = run(*noisy, supply="lead_days|31", overrides="year,region,factor,reason|2026,North,1.5,Tender")
    orders = found.tables["purchases"].pivot_table("tires", "order_on", ["region", "scenario"])
    assert orders["North", "baseline"].mean() == pytest.approx(300, rel=0.04)
    assert orders["North", "plan"].sum() - orders["North", "baseline"].sum() == pytest.approx(1800, rel=0.05)
    assert orders["South", "plan"].tolist() == orders["South", "baseline"].tolist()
    assert "stock_assumed" in found.alerts


def test_orders_are_valued_at_the_price_of_their_month(run, noisy):
    orders = run(*noisy, supply="lead_days|31", prices="price,factor,from_month|400,,|,1.1,2026-07")["purchases"]
    assert (orders.amount / orders.tires)[:12].tolist() == pytest.approx([400] * 6 + [440] * 6)


def test_casings_rise_as_the_tires_of_higher_sales_wear_out(run):
    settings = {"plant": {"collected": 0.5}, "tires": {"default": TIRE}}
    plant = run(sold([1000] * 30 + [2000] * 18), settings=settings)["plant"]
    worn = stats.gamma(25, scale=0.08).cdf((18.5 + np.arange(12)) / 12)
    assert plant.casings_in[:12].tolist() == pytest.approx(0.5 * 0.6 * 1000 * (1 + worn), rel=0.005)
    assert plant.rejected.sum() / plant.retreads.sum() == pytest.approx(0.2 / 0.8, rel=0.01)


def test_a_short_history_is_taken_to_have_gone_on_before_and_a_size_has_its_own_tire(run):
    tires = {"default": TIRE, "B": {"drive": {"next": {"retreading": 0.3}}}}
    found = run(sold(1000, months=12), sold(1000, size="B", months=12), settings={"plant": {}, "tires": tires})
    assert found["plant"].groupby("tire_group").casings_in.first().tolist() == pytest.approx([600, 300], rel=0.005)
    assert {"plant_early_sales_assumed", "plant_collected_assumed"} <= set(found.alerts)


def test_casings_in_stock_put_off_a_shortage_and_capacity_limits_the_rest(run):
    """1,000 new tires a month give 240 retreads, and 500 casings in stock give 400 more."""
    settings = {"plant": {"collected": 0.5, "capacity": 320}, "tires": {"default": TIRE}}
    found = run(sold(1000), sold(340, "retread"), settings=settings, stock="tire_group,product,tires|A,casing,500")
    plant = found["plant"][:8]
    assert plant.retreads.tolist() == pytest.approx([320] * 5 + [240] * 3, abs=4)
    assert plant.short_of_capacity.tolist() == pytest.approx([20] * 4 + [0] * 4, abs=4)
    assert plant.short_of_casings.tolist() == pytest.approx([0] * 4 + [20] + [100] * 3, abs=4)
    assert "for A from May 2026" in found.alerts["plant_short_of_casings"]
    assert "320 retreads a month runs short from January 2026" in found.alerts["plant_short_of_capacity"]
    assert "purchases" not in found.tables


def test_collected_is_estimated_from_retread_sales_and_a_scenario_moves_the_casings(run):
    settings = {"plant": {}, "tires": {"default": TIRE}, "scenarios": {"fewer": {"retread_rate": 0.5}}}
    found = run(
        sold(1000),
        sold(np.tile(np.repeat([140, 100], 6), 4), "retread"),
        sold(50, "retread", size="B"),
        settings=settings,
    )
    first = found.tables["plant"].groupby(["scenario", "tire_group"]).first()
    assert first.collected["baseline", "A"] == pytest.approx(120 / 480, rel=0.005)
    assert first.casings_in["fewer", "A"] == pytest.approx(75, rel=0.005)
    assert "plant_short_of_casings" not in found.alerts
    assert "retreads of B" in found.alerts["plant_casings_unknown"]


def test_a_market_is_told_that_its_stock_and_plant_are_not_used(untested):
    results = untested(stock=table("tire_group,product,tires|default,new,5"), settings={"plant": {}})
    assert {"purchases_not_planned", "plant_not_planned"} <= {alert.code for alert in results.alerts}


def test_casings_balance_when_a_driver_lowers_retreads_alone(baseline_of):
    baseline = baseline_of()
    is_retread, later = baseline.demand.market.cells.kind == 2, baseline.axes.years >= 2027
    demand = baseline.demand.changed([Change()], driven=np.log(0.7) * np.outer(later, is_retread)[..., None])
    usual, tables = (dict(flow_tables(baseline, one)) for one in (baseline.demand, demand))
    before, casings = (one["casings"].groupby("year").sum(numeric_only=True) for one in (usual, tables))
    fitted = tables["demand"].query("channel == 'replacement'").pivot_table("tires", "year", "product", "sum")
    assert casings.sent[2028] == pytest.approx(0.7 * before.sent[2028], rel=0.01)
    assert (casings.sent + casings.disposed).tolist() == pytest.approx(fitted.sum(axis=1).tolist(), rel=1e-6)
    kept = (casings.in_plant + casings.waiting).diff()
    assert (casings.sent - casings.rejected - fitted.retread).iloc[1:].tolist() == pytest.approx(
        kept.iloc[1:].tolist(), abs=0.01
    )
